// Blas generates the dense linear algebra and the elementary functions of
// internal/kernel.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/orthant-opt/orthant/tools/asm/vec"
)

func main() {
	for _, s := range vec.All {
		arithmetic(s)
		reductions(s)
		rowGroups(s)
		panels(s)
		tiles(s)
		elementary(s)
	}
	vec.Generate()
}

// byteStride loads the parameter name, a count of float64 values, in bytes.
func byteStride(name string) reg.Register {
	r := vec.Int(name)
	build.SHLQ(operand.U8(3), r)
	return r
}

// clone returns a new general register with the value of r.
func clone(r operand.Op) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

// at addresses the byte that r points to.
func at(r reg.Register) operand.Mem { return operand.Mem{Base: r} }

// zeros returns n new registers of zeros.
func zeros(s vec.ISA, n int) []reg.VecVirtual {
	vs := make([]reg.VecVirtual, n)
	for i := range vs {
		vs[i] = s.Zero()
	}
	return vs
}

// repeat emits a loop that runs body count times, and uses count up.
func repeat(count reg.Register, body func()) {
	loop, done := vec.NewLabel("loop"), vec.NewLabel("done")
	build.TESTQ(count, count)
	build.JLE(operand.LabelRef(done))
	build.Label(loop)
	body()
	build.DECQ(count)
	build.JNZ(operand.LabelRef(loop))
	build.Label(done)
}

// A stride addresses up to eight equally spaced rows from one pointer. It maps
// 1, 3, 5 and 7 to registers that hold that many times the spacing in bytes.
type stride map[int]reg.Register

func newStride(bytes reg.Register, rows int) stride {
	st := stride{1: bytes}
	for k := 3; k < rows; k += 2 {
		st[k] = build.GP64()
		build.LEAQ(operand.Mem{Base: st[k-2], Index: bytes, Scale: 2}, st[k])
	}
	return st
}

// row addresses the i-th row after base.
func (st stride) row(base reg.Register, i int) operand.Mem {
	if i == 0 {
		return at(base)
	}
	scale := i & -i
	return operand.Mem{Base: base, Index: st[i/scale], Scale: uint8(scale)}
}
