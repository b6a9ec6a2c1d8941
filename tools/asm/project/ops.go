package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/orthant-opt/orthant/tools/asm/vec"
)

// gen writes vector arithmetic as expressions: each method emits one operation
// and returns a new register, with operands in the order of mathematics.
type gen struct {
	vec.ISA
	datum
}

type (
	value = reg.VecVirtual
	mask  = reg.Register // a K register for AVX-512, a YMM for AVX2
)

// Predicates of VCMPPD. The negated ones, and unordered, hold for NaN.
const (
	equal        = 0x00
	unordered    = 0x03
	notEqual     = 0x04
	lessEqual    = 0x12
	notLessEqual = 0x16
	notAtLeast   = 0x19
	atLeast      = 0x1d
	greater      = 0x1e
)

const (
	signBit   = 1 << 63
	cacheLine = 64 // bytes
)

func (g gen) wide() bool { return g.ISA == vec.AVX512 }

func (g gen) binary(op func(...operand.Op), x value, y operand.Op) value {
	v := g.Reg()
	op(y, x, v)
	return v
}

func (g gen) add(x value, y operand.Op) value { return g.binary(build.VADDPD, x, y) }
func (g gen) sub(x value, y operand.Op) value { return g.binary(build.VSUBPD, x, y) }
func (g gen) mul(x value, y operand.Op) value { return g.binary(build.VMULPD, x, y) }
func (g gen) div(x value, y operand.Op) value { return g.binary(build.VDIVPD, x, y) }
func (g gen) and(x value, y operand.Op) value { return g.binary(build.VANDPD, x, y) }
func (g gen) abs(x value) value               { return g.and(x, vec.Bits(signBit-1)) }

// min and max return y if either operand is NaN.
func (g gen) min(x value, y operand.Op) value { return g.binary(build.VMINPD, x, y) }
func (g gen) max(x value, y operand.Op) value { return g.binary(build.VMAXPD, x, y) }

// fma returns x·y + z.
func (g gen) fma(x value, y operand.Op, z value) value {
	v := g.Reg()
	build.VMOVAPD(z, v)
	build.VFMADD231PD(y, x, v)
	return v
}

// signed returns x, which is not negative, with the sign bits given, but never −0.
func (g gen) signed(x, signs value) value {
	return g.add(g.binary(build.VXORPD, x, signs), vec.Float(0))
}

func (g gen) newMask() mask {
	if g.wide() {
		return build.K()
	}
	return build.YMM()
}

func (g gen) noLanes() mask {
	if g.wide() {
		k := build.K()
		zero := build.GP32()
		build.XORL(zero, zero)
		build.KMOVW(zero, k)
		return k
	}
	return g.Zero()
}

func (g gen) compare(x value, predicate uint8, y operand.Op) mask {
	m := g.newMask()
	build.VCMPPD(operand.U8(predicate), y, x, m)
	return m
}

// intersect, unite and remove update m in place, and return it.
func (g gen) intersect(m, n mask) mask {
	if g.wide() {
		build.KANDW(n, m, m)
	} else {
		build.VANDPD(n, m, m)
	}
	return m
}

func (g gen) unite(m, n mask) mask {
	if g.wide() {
		build.KORW(n, m, m)
	} else {
		build.VORPD(n, m, m)
	}
	return m
}

func (g gen) remove(m, n mask) mask {
	if g.wide() {
		build.KANDNW(m, n, m)
	} else {
		build.VANDNPD(m, n, m)
	}
	return m
}

// where returns x in the lanes of m and zero elsewhere.
func (g gen) where(m mask, x value) value {
	v := g.Reg()
	if g.wide() {
		build.VMOVAPD_Z(x, m, v)
	} else {
		build.VANDPD(x, m, v)
	}
	return v
}

// choose returns x in the lanes of m and y elsewhere.
func (g gen) choose(m mask, x, y value) value {
	v := g.Reg()
	if g.wide() {
		build.VBLENDMPD(x, y, m, v)
	} else {
		build.VBLENDVPD(m, x, y, v)
	}
	return v
}

// padded returns x with fill in the lanes that lie past the end of the array.
func (g gen) padded(l vec.Lanes, x value, fill float64) value {
	if l.Mask == nil {
		return x
	}
	return g.choose(l.Mask, x, g.Const(fill))
}

// bits returns m as an integer, one bit per lane.
func (g gen) bits(m mask) reg.GPVirtual {
	r := build.GP64()
	if g.wide() {
		build.KMOVW(m, r.As32())
	} else {
		build.VMOVMSKPD(m, r.As32())
	}
	return r
}

var negativeInfinity = math.Inf(-1)

// unless returns zero in the lanes of m and x elsewhere.
func (g gen) unless(m mask, x value) value {
	if g.wide() {
		return g.choose(m, g.Zero(), x)
	}
	v := g.Reg()
	build.VANDNPD(x, m, v)
	return v
}
