package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/orthant-opt/orthant/tools/asm/vec"
)

// A datum is the type of the arrays that a pass reads and writes. The arithmetic is
// in float64 either way: float32 is widened as it is loaded, and rounded as it is stored.
type datum struct {
	kind   string // in Go
	suffix string // of the functions generated for it
	size   int    // in bytes
}

var (
	double = datum{"float64", "", 8}
	single = datum{"float32", "Single", 4}
)

// at addresses the lanes l of base[i:].
func (g gen) at(l vec.Lanes, base, i reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: i, Scale: uint8(g.size), Disp: l.Offset / 8 * g.size}
}

// read loads the lanes l of base[i:] into a new register. Masked lanes read as zero.
func (g gen) read(l vec.Lanes, base, i reg.Register) value {
	if g.datum == double {
		return l.Load(vec.At(base, i))
	}
	v, source := g.Reg(), operand.Op(g.at(l, base, i))
	if l.Mask != nil {
		half := g.half()
		if g.wide() {
			build.VMOVUPS_Z(source, l.Mask, half)
		} else {
			build.VMASKMOVPS(source, g.narrowed(l.Mask), half)
		}
		source = half
	}
	build.VCVTPS2PD(source, v)
	return v
}

// readOnce is read for a value that is used once, which may then need no register.
func (g gen) readOnce(l vec.Lanes, base, i reg.Register) operand.Op {
	if g.datum == double {
		return l.Operand(vec.At(base, i))
	}
	return g.read(l, base, i)
}

// write stores the lanes l of v in base[i:].
func (g gen) write(l vec.Lanes, v value, base, i reg.Register) {
	switch {
	case g.datum == double:
		l.Store(v, vec.At(base, i))
	case l.Mask == nil:
		build.VMOVUPS(g.narrowed(v), g.at(l, base, i))
	case g.wide():
		build.VMOVUPS(g.narrowed(v), l.Mask, g.at(l, base, i))
	default:
		build.VMASKMOVPS(g.narrowed(v), g.narrowed(l.Mask), g.at(l, base, i))
	}
}

// writeUncached is write for all lanes, at an aligned address, past the cache.
func (g gen) writeUncached(l vec.Lanes, v value, base, i reg.Register) {
	if g.datum == single {
		v = g.narrowed(v)
	}
	build.VMOVNTPD(v, g.at(l, base, i))
}

// half returns a new register with room for as many float32 as g has lanes.
func (g gen) half() value {
	if g.wide() {
		return build.YMM()
	}
	return build.XMM()
}

// narrowed rounds v to float32. It also narrows a mask of AVX2, whose set lanes are
// NaNs that keep their sign.
func (g gen) narrowed(v reg.Register) value {
	half := g.half()
	if g.wide() {
		build.VCVTPD2PS(v, half)
	} else {
		build.VCVTPD2PSY(v, half)
	}
	return half
}

// convert emits a pass that copies whole registers from one type to the other.
func convert(s vec.ISA, name string, to, from datum) {
	s.Func(name, "func(dst *"+to.kind+", src *"+from.kind+", n int)", "converts n values, a multiple of 8.")
	dst, src, n, i, l := vec.Int("dst"), vec.Int("src"), vec.Int("n"), build.GP64(), s.Full(0)
	build.XORL(i.As32(), i.As32())
	vec.Steps(i, n, s.Width, func() { gen{s, to}.write(l, gen{s, from}.read(l, src, i), dst, i) })
	vec.Return()
}
