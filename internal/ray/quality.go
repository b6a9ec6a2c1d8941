package ray

import (
	"math"

	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
)

// separation tests whether yᵀAx must exceed, within the box, the most that the rows
// allow. It sets the weights of the bounds.
func (c *Checker) separation(y []float64) (q Quality) {
	c.A.ApplyT(c.aty, y)
	operand.TermsT(c.columnTerms, c.A, y)
	var excess, terms float64
	for i, v := range y {
		term := v * c.Rows.Side(i, v)
		excess, terms = excess-term, terms+math.Abs(term)
	}
	clear(c.z)
	for j, r := range c.aty {
		// A weight that is only rounding counts as a defect, lest a far bound magnify it.
		if side := c.Box.Side(j, -r); math.Abs(r) > c.leastWeight*c.columnTerms[j] && !math.IsInf(side, 0) {
			c.z[j], c.aty[j] = -r, 0
			excess += r * side
			terms += c.columnTerms[j] * math.Abs(side)
		} else {
			q.Defect = max(q.Defect, monitor.Ratio(math.Abs(r), c.columnTerms[j]))
		}
	}
	q.Margin = monitor.Ratio(excess, terms)
	for _, b := range c.Rows.Blocks {
		if !c.accepts(q) {
			break
		}
		slack, sizes := b.Of(c.slack), b.Of(c.sizes)
		for i, v := range b.Of(y) {
			slack[i], sizes[i] = -v, math.Abs(v)
		}
		q.Defect = max(q.Defect, cones.Violation(b.Dual, slack, sizes))
	}
	return q
}

// recession tests whether the objective falls along d, Pd = 0, and no row ends d.
func (c *Checker) recession(d []float64) (q Quality) {
	products := c.aty
	kernel.Mul(products, c.Q, d)
	slope, terms := kernel.Sum(products), kernel.Norm1(products)
	if q.Margin = monitor.Ratio(-slope, terms); !c.accepts(q) {
		return q // and the piecewise-linear terms can only add to the slope
	}
	c.A.Apply(c.ad, d)
	operand.Terms(c.rowTerms, c.A, d)
	if c.Above != nil {
		cost := c.piecewiseSlope(d)
		q.Margin = -(slope + cost) / (terms + cost)
	}
	if q.Defect = c.rowDefect(); q.Defect < 1 {
		c.P.Apply(c.pd, d)
		operand.Terms(c.curvatureTerms, c.P, d)
		for j, v := range c.pd {
			q.Defect = max(q.Defect, monitor.Ratio(math.Abs(v), c.curvatureTerms[j]))
		}
	}
	return q
}

// piecewiseSlope returns the most that the piecewise-linear terms can cost along d, given
// the rounding in Ad.
func (c *Checker) piecewiseSlope(d []float64) (slope float64) {
	add := func(entry int, rate, doubt float64) {
		slope += max(c.Above[entry]*(rate+doubt), c.Below[entry]*(doubt-rate))
	}
	for i, rate := range c.ad {
		add(i, rate, rounding*c.rowTerms[i])
	}
	for j, rate := range d {
		add(len(c.ad)+j, rate, 0)
	}
	return slope
}

// rowDefect returns how far Ad is from a direction that the rows allow. It clears the
// entries of Ad that are right as they are.
func (c *Checker) rowDefect() (worst float64) {
	const cancelling = 1e-3 // such a row of a cone is better zero
	copy(c.slack, c.ad)
	copy(c.sizes, c.rowTerms)
	for i, v := range c.ad {
		switch defect := monitor.Ratio(math.Abs(v), c.rowTerms[i]); {
		case math.IsInf(c.Rows.Side(i, v), 0), c.Rows.InBlock[i] && defect > cancelling:
			c.ad[i] = 0
		case !c.Rows.InBlock[i]:
			worst = max(worst, defect)
		}
	}
	for _, b := range c.Rows.Blocks {
		if !(worst < 1) {
			break
		}
		worst = max(worst, cones.Violation(b.Cone, b.Of(c.slack), b.Of(c.sizes)))
	}
	return worst
}
