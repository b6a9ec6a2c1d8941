package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// rescaled is a copy of the input in better units, and with no weights: a weighted
// variable becomes two, its positive and its negative part.
type rescaled struct {
	table
	values  [columnCount][]float64
	goal    dualroot.Goal
	unit    dualroot.Units
	moved   float64 // the part of λ that has been moved into a
	rounded bool    // some number became too small to keep all its digits
}

// rescue solves what the fast path cannot: problems on which Newton is slow, whose
// sums leave the range of float64, or whose multiplier needs more digits than it has.
func (e *engine) rescue() error {
	c := &e.rescaled
	if !e.rescale(c) || c.rounded && e.canWiden() {
		return e.solveWide()
	}
	r := root{Target: c.goal.From}
	if c.goal.From != c.goal.To {
		r = e.bindingEnd(&c.table, c.goal)
	}
	if r.State == dualroot.Evaluate {
		r = e.recentringSearch(c, r.Target)
	}
	if r.State == dualroot.Stalled || c.rounded && !c.unit.Resolves(r, e.latest) {
		return e.solveWide()
	}
	if r.State == dualroot.Unreachable {
		if err := e.infeasible(&c.table, r.Target, c.unit.Sum()); err != nil {
			return err
		}
	}
	return e.restore(c, r.At)
}

// recentringSearch finds a root in c. Whenever the search runs out of digits, it
// moves λ into the data, as a + λb, and starts again from zero.
func (e *engine) recentringSearch(c *rescaled, target float64) (r root) {
	for range dualroot.MaxRecentrings {
		s := dualroot.Search{Target: target, Slack: dualroot.Double.Floor}
		if e.reducer == nil {
			s.At.Hi = e.median(c, target)
		}
		if r = e.newton(&c.table, &s, math.MaxInt); r.State != dualroot.Stalled || math.IsNaN(e.latest.Value) {
			break
		}
		for i, b := range c.values[colB] {
			c.values[colA][i] = math.FMA(b, r.At.Hi, c.values[colA][i])
		}
		c.moved += r.At.Hi
	}
	return r
}

// rescale fills c, unless there are no units that would do.
func (e *engine) rescale(c *rescaled) (ok bool) {
	if c.unit, ok = dualroot.Double.Units(e.scales(), e.goal); !ok {
		return false
	}
	n := e.input.n
	if e.input.weighted {
		n *= 2
	}
	kernel.ResizeAll(n, &c.values[colD], &c.values[colA], &c.values[colB], &c.values[colLower], &c.values[colUpper])
	c.goal, c.rounded = c.unit.Goal(e.goal)
	store := func(i int, v variable, a, lower, upper float64) {
		c.values[colD][i] = c.in(v.d, c.unit.D)
		c.values[colA][i] = a
		c.values[colB][i] = c.in(v.b, c.unit.B)
		c.values[colLower][i] = c.in(lower, c.unit.X)
		c.values[colUpper][i] = c.in(upper, c.unit.X)
	}
	for i, v := range e.input.variables {
		a, w := c.in(v.a, c.unit.A()), c.in(v.w, c.unit.A())
		if e.input.weighted {
			store(i, v, a-w, max(v.lower, 0), max(v.upper, 0))
			store(e.input.n+i, v, a+w, min(v.lower, 0), min(v.upper, 0))
		} else {
			store(i, v, a, v.lower, v.upper)
		}
	}
	c.moved, c.rounded = 0, e.anyAcross(c.rounded)
	c.adopt(&table{}, &c.values)
	return true
}

// in returns x in units of 2^unit.
func (c *rescaled) in(x float64, unit int) float64 {
	scaled := math.Ldexp(x, -unit)
	c.rounded = c.rounded || scalar.IsFinite(scaled) && math.Ldexp(scaled, unit) != x
	return scaled
}

// restore delivers the solution of c at m, in the caller's units. It clamps to the
// caller's bounds, since those of c may have been rounded.
func (e *engine) restore(c *rescaled, m multiplier) error {
	e.result.Multiplier = math.Ldexp(c.moved+m.Hi, c.unit.Multiplier())
	return e.putAll(func(i int, v variable) float64 {
		x := c.variable(i).unbounded(m)
		if e.input.weighted {
			x = max(x, min(c.variable(e.input.n+i).unbounded(m), 0))
		}
		return v.clamp(math.Ldexp(x, c.unit.X))
	})
}

func (c *rescaled) variable(i int) variable {
	v := &c.values
	return variable{d: v[colD][i], a: v[colA][i], b: v[colB][i], lower: v[colLower][i], upper: v[colUpper][i]}
}
