// Package vec lets one avo generator emit a float64 routine for both AVX2 and
// AVX-512. It hides the register width, broadcasts, reductions and masked
// tails; arithmetic is written with avo's own instructions.
//
// A generator is a main package under tools/asm:
//
//	func main() {
//		for _, s := range vec.All {
//			s.Func("sum", "func(x []float64) float64", "returns the sum of x.")
//			x, n := vec.Slice("x")
//			acc := s.Zero()
//			s.Loop(n, 1, func(i reg.Register, lanes []vec.Lanes) {
//				VADDPD(lanes[0].Load(vec.At(x, i)), acc, acc)
//			})
//			vec.Result(0, s.Sum(acc))
//			vec.Return()
//		}
//		vec.Generate()
//	}
//
// and is run from the package that holds its output by
//
//	//go:generate go -C ../../tools run ./asm/sum -pkg kernel -out ../internal/kernel/sum_amd64.s -stubs ../internal/kernel/sum_stubs_amd64.go
package vec

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An ISA is a vector instruction set.
type ISA struct {
	Name  string // suffix of the functions generated for it
	Width int    // float64 values in a register
}

var (
	// AVX2 is AVX2 with FMA: 16 registers of four values.
	AVX2 = ISA{"AVX2", 4}
	// AVX512 is AVX-512 F, DQ, BW and VL: 32 registers of eight values.
	AVX512 = ISA{"AVX512", 8}
	// All lists the instruction sets that every routine is generated for.
	All = []ISA{AVX2, AVX512}
)

// Bytes returns the size of a register.
func (s ISA) Bytes() int { return 8 * s.Width }

// Func starts the function name+s.Name, whose pointer arguments do not escape.
// Its comment is its name followed by doc.
func (s ISA) Func(name, signature, doc string) {
	build.TEXT(name+s.Name, build.NOSPLIT, signature)
	build.Pragma("noescape")
	build.Doc(name + s.Name + " " + doc)
	labels = 0
}

// Result stores the lowest lane of x as the i-th result. Unlike avo's Store it
// emits no SSE instruction, which stalls Intel CPUs amid AVX code.
func Result(i int, x reg.VecVirtual) { build.VMOVSD(x.AsX(), address(build.ReturnIndex(i))) }

// Arg returns the address of the scalar parameter name.
func Arg(name string) operand.Mem { return address(build.Param(name)) }

// Length is Arg for the length of a slice.
func Length(name string) operand.Mem { return address(build.Param(name).Len()) }

func address(c gotypes.Component) operand.Mem {
	p, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return p.Addr
}

// Return clears the upper halves of the registers and returns.
func Return() {
	build.VZEROUPPER()
	build.RET()
}

// Generate writes the assembly and its stubs under the constraint
// amd64 && !purego. It fails if an AVX2 function ran out of registers, for which
// avo would silently use those that only AVX-512 has.
func Generate() {
	build.ConstraintExpr("amd64,!purego")
	build.Generate()
	text, err := os.ReadFile(flag.Lookup("out").Value.String())
	if err != nil {
		log.Fatal(err)
	}
	wide := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|Z\d+|K[0-7])\b`)
	for _, function := range strings.Split(string(text), "\nTEXT ·")[1:] {
		name, body, _ := strings.Cut(function, "(")
		if r := wide.FindString(body); r != "" && strings.HasSuffix(name, AVX2.Name) {
			log.Fatalf("%s uses the AVX-512 register %s", name, r)
		}
	}
}

var labels int

// NewLabel returns a label that is unique in the current function.
func NewLabel(name string) string {
	labels++
	return fmt.Sprintf("%s%d", name, labels)
}

// Int loads the integer or pointer parameter name.
func Int(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// Base loads the address of the slice parameter name.
func Base(name string) reg.Register { return build.Load(build.Param(name).Base(), build.GP64()) }

// Slice loads the address and the length of the slice parameter name.
func Slice(name string) (base, length reg.Register) {
	return Base(name), build.Load(build.Param(name).Len(), build.GP64())
}

// At addresses the float64 at base[index].
func At(base, index reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: 8}
}

// Reg returns a new register.
func (s ISA) Reg() reg.VecVirtual {
	if s == AVX512 {
		return build.ZMM()
	}
	return build.YMM()
}

// Zero returns a new register of zeros.
func (s ISA) Zero() reg.VecVirtual {
	v := s.Reg()
	build.VXORPD(v, v, v)
	return v
}

// Broadcast returns a new register filled with the float64 at src, which is an
// address or an XMM register.
func (s ISA) Broadcast(src operand.Op) reg.VecVirtual {
	v := s.Reg()
	build.VBROADCASTSD(src, v)
	return v
}

// Param returns a new register filled with the float64 parameter name.
func (s ISA) Param(name string) reg.VecVirtual { return s.Broadcast(Arg(name)) }

var constants = map[uint64]operand.Mem{}

// Bits returns the address of eight copies of bits: a memory operand for either
// register width.
func Bits(bits uint64) operand.Mem {
	m, ok := constants[bits]
	if !ok {
		m = build.GLOBL(fmt.Sprintf("c%016x", bits), build.RODATA|build.NOPTR)
		for i := range 8 {
			build.DATA(8*i, operand.U64(bits))
		}
		constants[bits] = m
	}
	return m
}

// Float is Bits for the value x.
func Float(x float64) operand.Mem { return Bits(math.Float64bits(x)) }

// Const returns a new register filled with x.
func (s ISA) Const(x float64) reg.VecVirtual { return s.Broadcast(Float(x)) }

// Reduce folds the lanes of v with a three-operand instruction such as VMAXPD,
// and returns an XMM register with the result in its lowest lane.
func (s ISA) Reduce(op func(...operand.Op), v reg.VecVirtual) reg.VecVirtual {
	if s == AVX512 {
		half := build.YMM()
		build.VEXTRACTF64X4(operand.U8(1), v, half)
		op(v.AsY(), half, half)
		v = half
	}
	pair, high := build.XMM(), build.XMM()
	if s == AVX512 {
		build.VEXTRACTF64X2(operand.U8(1), v, pair)
	} else {
		build.VEXTRACTF128(operand.U8(1), v, pair)
	}
	op(v.AsX(), pair, pair)
	build.VUNPCKHPD(pair, pair, high)
	op(high, pair, pair)
	return pair
}

// Sum adds up every lane of every register in vs, which it overwrites, and
// returns an XMM register with the result in its lowest lane.
func (s ISA) Sum(vs ...reg.VecVirtual) reg.VecVirtual {
	for n := len(vs); n > 1; n = (n + 1) / 2 {
		for i := range n / 2 {
			build.VADDPD(vs[n-1-i], vs[i], vs[i])
		}
	}
	return s.Reduce(build.VADDPD, vs[0])
}
