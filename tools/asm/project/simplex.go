package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/orthant-opt/orthant/tools/asm/vec"
)

// The parameter keep of these passes holds the bits of an entry that count: all
// of them for the simplex, all but the sign for the ℓ1 ball.

// entries loads y[i:], with −Inf past its end.
func (g gen) entries(l vec.Lanes, y, i reg.Register, keep value) value {
	return g.padded(l, g.and(keep, g.readOnce(l, y, i)), negativeInfinity)
}

// largest emits a pass that returns the largest entry, and an integer that is not
// zero if one is NaN.
func (g gen) largest(y, n reg.Register, keep value) (value, reg.GPVirtual) {
	nan, peaks := g.noLanes(), []value{g.Const(negativeInfinity), g.Const(negativeInfinity)}
	g.Loop(n, len(peaks), func(i reg.Register, lanes []vec.Lanes) {
		var read []value
		for k, l := range lanes {
			read = append(read, g.entries(l, y, i, keep))
			build.VMAXPD(read[k], peaks[k], peaks[k])
		}
		g.unite(nan, g.compare(read[0], unordered, read[len(read)-1]))
	})
	return g.Reduce(build.VMAXPD, g.max(peaks[0], peaks[1])), g.bits(nan)
}

func (g gen) peak() {
	g.Func("peak", "func(y []float64, keep uint64) (peak float64, nan uint64)", "is Peak.")
	y, n := vec.Slice("y")
	peak, nan := g.largest(y, n, g.Param("keep"))
	vec.Result(0, peak)
	build.Store(nan, build.Return("nan"))
	vec.Return()
}

func (g gen) excess() {
	g.Func("excess"+g.suffix, "func(y []"+g.kind+", keep uint64, hi, lo float64) (sum, count float64)",
		"returns the sum and the number of the values y − hi that exceed lo.")
	y, n := vec.Slice("y")
	keep, hi, lo, one := g.Param("keep"), g.Param("hi"), g.Param("lo"), g.Const(1)
	sums, counts := []value{g.Zero(), g.Zero()}, []value{g.Zero(), g.Zero()}
	g.Loop(n, len(sums), func(i reg.Register, lanes []vec.Lanes) {
		for k, l := range lanes {
			x := g.sub(g.entries(l, y, i, keep), hi)
			above := g.compare(x, notLessEqual, lo)
			build.VADDPD(g.where(above, x), sums[k], sums[k])
			build.VFMADD231PD(one, g.where(above, one), counts[k]) // the adders are busier than the multipliers
		}
	})
	vec.Result(0, g.Sum(sums...))
	vec.Result(1, g.Sum(counts...))
	vec.Return()
}

func (g gen) byRank() {
	g.Func("byRank", "func(dst *float64, y []float64, keep uint64, radius, floor float64) (theta float64, invalid uint64)",
		"is CutByRank, with a threshold of at least floor, which is 0 or −Inf.")
	y, n := vec.Slice("y")
	keep, radius, one := g.Param("keep"), g.Param("radius"), g.Const(1)
	done, found := vec.NewLabel("done"), vec.NewLabel("found")
	top, invalid := g.largest(y, n, keep)
	peak := g.Broadcast(top)
	build.ORQ(g.bits(g.compare(g.sub(peak, peak), unordered, one)), invalid)
	build.Store(invalid, build.Return("invalid"))
	build.JNE(operand.LabelRef(done))

	// The threshold that keeps every entry is right if they all exceed it.
	sum, count, least := g.Zero(), g.Zero(), g.Zero()
	g.Loop(n, 1, func(i reg.Register, lanes []vec.Lanes) {
		x := g.padded(lanes[0], g.sub(g.and(keep, lanes[0].Operand(vec.At(y, i))), peak), 0)
		build.VADDPD(x, sum, sum)
		build.VADDPD(g.padded(lanes[0], one, 0), count, count)
		build.VMINPD(x, least, least)
	})
	offset := g.div(g.sub(g.Broadcast(g.Sum(sum)), radius), g.Broadcast(g.Sum(count)))
	short := g.bits(g.compare(least, lessEqual, offset))
	build.TESTQ(short, short)
	build.JEQ(operand.LabelRef(found))

	best := g.Const(negativeInfinity)
	g.Loop(n, 1, func(i reg.Register, lanes []vec.Lanes) {
		last, sum, count, j := g.sub(g.entries(lanes[0], y, i, keep), peak), g.Zero(), g.Zero(), build.GP64()
		build.XORL(j.As32(), j.As32())
		vec.Steps(j, n, 1, func() {
			x := g.sub(g.and(g.Broadcast(vec.At(y, j)), keep), peak)
			counted := g.compare(x, atLeast, last)
			build.VADDPD(g.where(counted, x), sum, sum)
			build.VADDPD(g.where(counted, one), count, count)
		})
		build.VMAXPD(g.div(g.sub(sum, radius), count), best, best)
	})
	build.VBROADCASTSD(g.Reduce(build.VMAXPD, best), offset)

	build.Label(found)
	theta := g.add(peak, offset)
	binds := g.compare(theta, atLeast, g.Param("floor"))
	vec.Result(0, g.where(binds, theta))
	g.cutLoop(y, n, keep, g.where(binds, peak), g.where(binds, offset))
	build.Label(done)
	vec.Return()
}

func (g gen) cut() {
	g.Func("cut"+g.suffix, "func(dst *"+g.kind+", y []"+g.kind+", keep uint64, hi, lo float64)", "is Cut.")
	y, n := vec.Slice("y")
	g.cutLoop(y, n, g.Param("keep"), g.Param("hi"), g.Param("lo"))
	vec.Return()
}

func (g gen) cutLoop(y, n reg.Register, keep, hi, lo value) {
	dst, zero := vec.Int("dst"), g.Zero()
	g.Loop(n, 2, func(i reg.Register, lanes []vec.Lanes) {
		for _, l := range lanes {
			v := g.read(l, y, i)
			x := g.max(g.sub(g.sub(g.and(v, keep), hi), lo), zero)
			g.write(l, g.signed(x, g.binary(build.VANDNPD, keep, v)), dst, i)
		}
	})
}
