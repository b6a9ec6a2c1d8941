package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// Each recentring gains some fifty of the 2,100 binary orders that float64 spans.
const maxRecentrings = 48

// rescaled is a copy of the input in better units, and with no weights: a weighted
// variable becomes two, its positive and its negative part.
type rescaled struct {
	table
	values  [columnCount][]float64
	goal    interval
	b, d, x int  // the units of these, as powers of two
	tooWide bool // b and d vary too much for any units
	rounded bool // some number became too small to keep all its digits
}

// rescue solves what the fast path cannot: problems on which Newton is slow, whose
// sums leave the range of float64, or whose multiplier needs more digits than it
// has. For the last it moves λ into the data, as a + λb, and starts again from zero.
func (e *engine) rescue() error {
	c := e.rescale()
	if c.tooWide || c.rounded && e.reducer == nil && e.input.n <= wideLimit {
		return e.solveWide()
	}
	goal := c.goal
	target := goal.from
	if goal.from != goal.to {
		r, binds := e.bindingEnd(&c.table, goal)
		if r.state == dualroot.Stalled {
			return e.solveWide()
		}
		if !binds {
			return e.restore(r.at, 0)
		}
		target = r.target
	}
	moved := 0.0
	for range maxRecentrings {
		s := dualroot.Search{Target: target, Slack: 0x1p-1070}
		if e.reducer == nil {
			s.At.Hi = e.median(c, target)
		}
		r := e.newton(&c.table, &s, math.MaxInt)
		switch {
		case r.state == dualroot.Solved:
			return e.restore(r.at, moved)
		case math.IsNaN(e.latest.Value):
			return e.solveWide()
		case r.state == dualroot.Unreachable:
			if err := e.infeasible(&c.table, target, c.b+c.x); err != nil {
				return err
			}
			return e.restore(r.at, moved)
		}
		for i, b := range c.values[colB] {
			c.values[colA][i] = math.FMA(b, r.at.Hi, c.values[colA][i])
		}
		moved += r.at.Hi
	}
	return e.solveWide()
}

// rescale fills e.rescaled.
func (e *engine) rescale() *rescaled {
	c, n := &e.rescaled, e.input.n
	e.chooseUnits(c)
	if e.input.weighted {
		n *= 2
	}
	for col := range c.values {
		if col != colW {
			c.values[col] = kernel.Resize(c.values[col], n)
		}
	}
	c.rounded = false
	c.goal = interval{c.in(e.goal.from, c.b+c.x), c.in(e.goal.to, c.b+c.x)}
	store := func(i int, v variable, a, lower, upper float64) {
		c.values[colD][i] = c.in(v.d, c.d)
		c.values[colA][i] = a
		c.values[colB][i] = c.in(v.b, c.b)
		c.values[colLower][i] = c.in(lower, c.x)
		c.values[colUpper][i] = c.in(upper, c.x)
	}
	for i, v := range e.input.variables {
		a, w := c.in(v.a, c.d+c.x), c.in(v.w, c.d+c.x)
		if e.input.weighted {
			store(i, v, a-w, max(v.lower, 0), max(v.upper, 0))
			store(e.input.n+i, v, a+w, min(v.lower, 0), min(v.upper, 0))
		} else {
			store(i, v, a, v.lower, v.upper)
		}
	}
	c.adopt(&table{}, &c.values)
	return c
}

// in returns x in units of 2^unit.
func (c *rescaled) in(x float64, unit int) float64 {
	scaled := math.Ldexp(x, -unit)
	c.rounded = c.rounded || scalar.IsFinite(scaled) && math.Ldexp(scaled, unit) != x
	return scaled
}

// chooseUnits centres b and d on 1, and brings the largest x that the data call
// for to between 1 and a size that can still be summed.
func (e *engine) chooseUnits(c *rescaled) {
	e.countPass(&e.input)
	bs, ds, xs := newSpan(), newSpan(), newSpan()
	for _, v := range e.input.variables {
		bs.include(v.b, 0)
		ds.include(v.d, 0)
	}
	e.maxAcross(&bs.top, &bs.depth, &ds.top, &ds.depth)
	c.b, c.d = bs.middle(), ds.middle()
	for _, v := range e.input.variables {
		xs.include(max(math.Abs(v.a), v.w), -c.d)
		xs.include(v.clamp(0), 0)
	}
	xs.include(e.goal.from, -c.b)
	xs.include(e.goal.to, -c.b)
	e.maxAcross(&xs.top)
	spread := bs.width() + ds.width()
	c.tooWide = spread > 400
	ceiling := 980 - spread
	if c.x = 0; scalar.IsFinite(xs.top) {
		c.x = int(xs.top - min(max(xs.top, 0), ceiling))
	}
}

// A span is the range of binary exponents among some numbers: from −depth to top.
type span struct{ top, depth float64 }

func newSpan() span { return span{math.Inf(-1), math.Inf(-1)} }

// include adds x·2^shift, unless it is zero or infinite.
func (s *span) include(x float64, shift int) {
	if x != 0 && scalar.IsFinite(x) {
		exponent := float64(math.Ilogb(x) + shift)
		s.top, s.depth = max(s.top, exponent), max(s.depth, -exponent)
	}
}

func (s span) width() float64 { return max(s.top+s.depth, 0) }

func (s span) middle() int {
	if !scalar.IsFinite(s.top) {
		return 0
	}
	return int(s.top-s.depth) / 2
}

// restore delivers the solution of the rescaled problem at m, in the caller's units.
func (e *engine) restore(m multiplier, moved float64) error {
	c := &e.rescaled
	e.result.Multiplier = math.Ldexp(moved+m.Hi, c.d+c.x-c.b)
	return e.putAll(func(i int, v variable) float64 {
		x := c.variable(i).at(m)
		if e.input.weighted {
			x += c.variable(e.input.n + i).at(m)
		}
		return v.clamp(math.Ldexp(x, c.x))
	})
}

func (c *rescaled) variable(i int) variable {
	v := &c.values
	return variable{d: v[colD][i], a: v[colA][i], b: v[colB][i], lower: v[colLower][i], upper: v[colUpper][i]}
}
