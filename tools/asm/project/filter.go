package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/orthant-opt/orthant/tools/asm/vec"
)

// above emits Above for whole words of 64 entries. It has no branch that depends on
// the data, and compares float32 as it is. On its way it can clear as many bytes as
// it reads, which then costs little: the stores go on while the loads wait.
func (g gen) above() {
	g.Func("above"+g.suffix, fmt.Sprintf("func(set []uint64, y *%s, keep uint%d, bound %[1]s, wipe *%[1]s, uncached bool)", g.kind, 8*g.size),
		"is AboveAndClear for 64·len(set) entries. wipe is nil, or starts a cache line.")
	f := g.newFilter()
	clearing, streaming := vec.NewLabel("clearing"), vec.NewLabel("streaming")
	given := vec.Int("wipe")
	build.TESTQ(given, given)
	build.JNE(operand.LabelRef(clearing))
	f.pass(nil)
	vec.Return()

	build.Label(clearing)
	uncached := build.Load(build.Param("uncached"), build.GP8())
	build.TESTB(uncached, uncached)
	build.JNE(operand.LabelRef(streaming))
	f.pass(build.VMOVUPD)
	vec.Return()

	build.Label(streaming)
	f.pass(func(ops ...operand.Op) { build.VMOVNTPD(ops[0], ops[1]) })
	build.SFENCE()
	vec.Return()
}

// A filter holds the registers of above. It reads the two halves of y side by side,
// because one stream leaves memory idle at every page boundary. If the words are odd
// in number, the halves share one.
type filter struct {
	gen
	y, set            [2]reg.Register // of each half
	i, words          reg.Register    // in a half
	wipe              reg.Register    // as an offset from y
	keep, bound, zero value
}

func (g gen) newFilter() filter {
	set, words := vec.Slice("set")
	y, skip := vec.Int("y"), build.GP64()
	f := filter{gen: g, y: [2]reg.Register{y, build.GP64()}, set: [2]reg.Register{set, build.GP64()},
		words: words, wipe: vec.Int("wipe"), keep: g.repeated("keep"), bound: g.repeated("bound"), zero: g.Zero()}
	build.MOVQ(words, skip)
	build.SHRQ(operand.U8(1), skip)
	build.SUBQ(skip, words)
	build.LEAQ(vec.At(set, skip), f.set[1])
	build.IMUL3Q(operand.U32(64*g.size), skip, f.y[1])
	build.ADDQ(y, f.y[1])
	build.SUBQ(y, f.wipe)
	i := build.GP64()
	build.XORL(i.As32(), i.As32())
	f.i = i
	return f
}

// repeated returns a new register filled with the parameter name, of the size of a datum.
func (g gen) repeated(name string) value {
	if g.datum == double {
		return g.Param(name)
	}
	v := g.Reg()
	build.VBROADCASTSS(vec.Arg(name), v)
	return v
}

// pass emits the loop over the words, and clears with store unless that is nil.
func (f filter) pass(store func(...operand.Op)) {
	vec.Steps(f.i, f.words, 1, func() {
		words := [2]reg.GPVirtual{build.GP64(), build.GP64()}
		for line := 0; line < 64*f.size; line += cacheLine {
			for h, y := range f.y {
				for at := line; at < line+cacheLine; at += f.Bytes() {
					f.mark(words[h], operand.Mem{Base: y, Disp: at})
					if store != nil {
						store(f.zero, operand.Mem{Base: y, Index: f.wipe, Scale: 1, Disp: at})
					}
				}
			}
		}
		for h, y := range f.y {
			build.MOVQ(words[h], vec.At(f.set[h], f.i))
			build.ADDQ(operand.U32(64*f.size), y)
		}
	})
}

// mark puts into word the bits for one register of entries.
func (f filter) mark(word reg.GPVirtual, at operand.Mem) {
	compare, extract := build.VCMPPD, build.VMOVMSKPD
	if f.datum == single {
		compare, extract = build.VCMPPS, build.VMOVMSKPS
	}
	m, part := f.newMask(), word
	if at.Disp > 0 {
		part = build.GP64()
	}
	compare(operand.U8(notLessEqual), f.bound, f.and(f.keep, at), m)
	if f.wide() {
		build.KMOVW(m, part.As32())
	} else {
		extract(m, part.As32())
	}
	if at.Disp > 0 {
		build.SHLQ(operand.U8(at.Disp/f.size), part)
		build.ORQ(part, word)
	}
}

func (g gen) stream() {
	g.Func("stream", "func(dst *byte, n int)", "clears n bytes past the cache. dst and n are multiples of 64.")
	dst, n, zero, i := vec.Int("dst"), vec.Int("n"), g.Zero(), build.GP64()
	build.XORL(i.As32(), i.As32())
	vec.Steps(i, n, 64, func() {
		for at := 0; at < 64; at += g.Bytes() {
			build.VMOVNTPD(zero, operand.Mem{Base: dst, Index: i, Scale: 1, Disp: at})
		}
	})
	build.SFENCE()
	vec.Return()
}
