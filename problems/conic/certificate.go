package conic

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/prox"
)

// A checker tests points and rays against the caller's own data. It trusts nothing
// that an engine has computed.
//
// Each equation is measured against the size of its own terms, which no change of
// units alters. But the terms of an equation may all tend to zero. Such an equation
// is held to the smallest number in the data that is not zero, and only for this
// comparison of one row with another is the scaling used.
type checker struct {
	*form
	scaling
	duals []prox.Cone // of the blocks

	// Of the scaled bounds and entries of q that are not zero; zero if there are none.
	leastSide, typicalSide, leastTilt float64

	farkas, descent claim

	ax, rowTerms, slack, sizes []float64
	px, residual, columnTerms  []float64
	curvatureTerms             []float64
}

func newChecker(f *form, s scaling) *checker {
	m, n := f.dims()
	c := &checker{form: f, scaling: s}
	for _, v := range []*[]float64{&c.ax, &c.rowTerms, &c.slack, &c.sizes} {
		*v = make([]float64, m)
	}
	for _, v := range []*[]float64{&c.px, &c.residual, &c.columnTerms, &c.curvatureTerms} {
		*v = make([]float64, n)
	}
	for _, b := range f.blocks {
		c.duals = append(c.duals, dualOf(b.Cone))
	}
	sides := append(product(1, s.row, f.lower), product(1, s.row, f.upper)...)
	c.leastSide, c.typicalSide = quantile(sides, 0), quantile(sides, typical)
	c.leastTilt = quantile(product(s.cost, s.col, f.q), 0)
	return c
}

const (
	// A row is measured against its bound, or this share of its terms if that is more.
	rowShare = 1e-3

	// No equation is held to less than this share of its terms, or of the largest
	// equation if its own terms vanish. Rounding would keep it from ever being met.
	resolution = 1e-6

	// But no scale exceeds the data's own size by more than this factor. Otherwise a
	// point far enough out would meet any equations, even those that contradict each other.
	headroom = 1e3

	// An objective is zero, as far as a relative gap goes, below this share of the
	// terms that cancel in it, or this share of the smallest term that the data makes.
	cancelled, vanished = 1e-6, 1e-3

	// A datum below this share of the largest equation is rounding error.
	noise = 1e-15
)

// A gauge gives the rows, or the columns, their scales. Its sizes are those of the model.
type gauge struct {
	largest float64 // of the point's terms
	least   float64 // the smallest datum that is not zero, if there is one
	data    float64 // the size of the data; zero if the equations are homogeneous
}

// capped limits a scale to the headroom.
func (g gauge) capped(size float64) float64 {
	if g.data == 0 {
		return size
	}
	return min(size, headroom*g.data)
}

// floor returns the scale of an equation whose datum and terms vanish. It stays within
// the headroom of the least datum too, for as long as floating point can follow.
func (g gauge) floor() float64 {
	if g.largest == 0 {
		return g.least
	}
	low := max(headroom*g.least, resolution*g.largest/headroom)
	if g.least == 0 {
		low = inf
	}
	return g.capped(min(max(g.least, min(resolution*g.largest, low)), g.largest))
}

// size returns the scale of an equation, given its datum and its terms, of which it may
// use a share.
func (g gauge) size(datum, terms, share float64) float64 {
	allowed := share * terms
	if g.data > 0 {
		allowed = g.capped(min(allowed, max(g.data, resolution*terms)))
	}
	if datum = math.Abs(datum); datum > noise*g.largest {
		return max(datum, allowed)
	}
	return max(datum, allowed, g.floor())
}

// measure returns the certificate of (x, y). It first moves x within its bounds and y
// to where multipliers may lie, and it chooses the multipliers of the bounds itself.
//
// The gap adds up the magnitude of every term by which the primal and dual objectives
// differ, so that errors cannot cancel in it.
func (c *checker) measure(x, y []float64, tolerance float64) orthant.Certificate {
	for k, j := range c.bounded {
		x[j] = min(max(x[j], c.lower[c.general+k]), c.upper[c.general+k])
	}
	c.admit(y)
	primal, primalGap, rows := c.feasibility(x, y)
	dual, dualGap, columns := c.stationarity(x, y, tolerance)

	value, terms := kernel.Dot(x, c.px)/2+kernel.Dot(x, c.q), 0.0
	for j, v := range x {
		unit := c.col[j] * c.cost
		terms += math.Abs(v) * (columns.capped(unit*c.curvatureTerms[j]/2)/unit + math.Abs(c.q[j]))
	}
	objective := value + c.constant
	size := max(min(math.Abs(objective), math.Abs(value)), cancelled*terms, vanished*rows.floor()*columns.floor()/c.cost)
	return orthant.Certificate{Objective: objective, Gap: monitor.Ratio(primalGap+dualGap, size), PrimalResidual: primal, DualResidual: dual}
}

// admit clears the multipliers of the bounds and of infinite sides, and projects those
// of the blocks onto the polar cones.
func (c *checker) admit(y []float64) {
	clear(y[c.general:])
	for i, v := range y[:c.general] {
		if math.IsInf(c.side(i, v), 0) {
			y[i] = 0
		}
	}
	for k, b := range c.blocks {
		part := span(b, y)
		kernel.Scale(part, -1, part)
		project(c.duals[k], part)
		kernel.Scale(part, -1, part)
	}
}

// feasibility returns the largest relative violation of a row, the rows' part of the
// gap, and their gauge.
func (c *checker) feasibility(x, y []float64) (worst, gap float64, g gauge) {
	c.a.Apply(c.ax, x)
	operand.Terms(c.rowTerms, c.a, x)
	g = gauge{least: c.leastSide, data: c.typicalSide}
	for j, v := range x {
		g.largest = max(g.largest, math.Abs(v)/c.col[j])
	}
	size := func(i int, side float64) float64 {
		return g.size(c.row[i]*side, c.row[i]*c.rowTerms[i], rowShare) / c.row[i]
	}
	for i, v := range c.ax[:c.general] {
		nearest := min(max(v, c.lower[i]), c.upper[i])
		if c.inBlock[i] {
			c.slack[i], c.sizes[i] = v-nearest, max(size(i, nearest), math.Abs(v-nearest))
			continue
		}
		worst = max(worst, monitor.Ratio(math.Abs(v-nearest), size(i, nearest)))
		gap += math.Abs(y[i] * (v - c.side(i, y[i])))
	}
	for _, b := range c.blocks {
		gap += c.blockGap(b, span(b, y))
		worst = max(worst, violation(b.Cone, span(b, c.slack), span(b, c.sizes)))
	}
	return worst, gap, g
}

// blockGap splits yᵀs at the point of the cone that is nearest to the slack s.
func (c *checker) blockGap(b block, y []float64) float64 {
	slack, nearest := span(b, c.slack), span(b, c.ax)
	copy(nearest, slack)
	project(b.Cone, nearest)
	inside := kernel.Dot(y, nearest)
	return math.Abs(inside) + math.Abs(kernel.Dot(y, slack)-inside)
}

// stationarity sets the multipliers of the bounds. It returns the largest relative
// entry of Px + q + Aᵀy, the columns' part of the gap, and their gauge.
func (c *checker) stationarity(x, y []float64, tolerance float64) (worst, gap float64, g gauge) {
	c.p.Apply(c.px, x)
	operand.Terms(c.curvatureTerms, c.p, x)
	c.a.ApplyT(c.residual, y)
	operand.TermsT(c.columnTerms, c.a, y)
	g = gauge{least: c.leastTilt}
	for j, q := range c.q {
		c.residual[j] += c.px[j] + q
		c.columnTerms[j] += c.curvatureTerms[j] + math.Abs(q)
		unit := c.col[j] * c.cost
		if g.largest = max(g.largest, unit*c.columnTerms[j]); c.leastTilt > 0 {
			g.data = max(g.data, unit*math.Abs(q), unit*math.Abs(c.px[j]))
		}
	}
	size := func(j int) float64 {
		unit := c.col[j] * c.cost
		return g.size(unit*c.q[j], unit*c.columnTerms[j], 1) / unit
	}

	// A bound takes up its variable's residual, unless that is small anyway, and would
	// weigh more in the gap for it.
	for k, j := range c.bounded {
		r := c.residual[j]
		distance := math.Abs(x[j] - c.side(c.general+k, -r))
		if distance <= math.Abs(x[j])/2 || distance < inf && math.Abs(r) > tolerance*size(j) {
			y[c.general+k], c.residual[j] = -r, 0
			gap += math.Abs(r) * distance
		}
	}
	for j, r := range c.residual {
		worst = max(worst, monitor.Ratio(math.Abs(r), size(j)))
		gap += math.Abs(r * x[j])
	}
	return worst, gap, g
}
