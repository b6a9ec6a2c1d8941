package conic

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
)

// A checker tests points against the caller's own data. It trusts nothing
// that an engine has computed.
//
// Each equation is measured against the size of its own terms, which no change of
// units alters. The scaling serves only where a [kkt.Gauge] compares one equation with
// the others: when its terms vanish, or outgrow the data.
type checker struct {
	*form
	scaling

	// Of the scaled bounds and entries of q that are not zero; zero if there are none.
	leastSide, typicalSide, leastCost float64

	ax, rowTerms, slack, sizes []float64
	px, residual, columnTerms  []float64
	curvatureTerms             []float64
}

func newChecker(f *form, s scaling) *checker {
	m, n := f.dims()
	c := &checker{form: f, scaling: s}
	kernel.ResizeAll(m, &c.ax, &c.rowTerms, &c.slack, &c.sizes)
	kernel.ResizeAll(n, &c.px, &c.residual, &c.columnTerms, &c.curvatureTerms)
	sides := append(product(1, s.row, f.Lower), product(1, s.row, f.Upper)...)
	c.leastSide, c.typicalSide = quantile(sides, 0), quantile(sides, typical)
	c.leastCost = quantile(product(s.cost, s.col, f.q), 0)
	return c
}

// An objective is zero, as far as a relative gap goes, below this share of the smallest
// term that the data makes.
const vanished = 1e-3

// measure returns the certificate of (x, y). It first moves x within its bounds and y
// to where multipliers may lie, and it chooses the multipliers of the bounds itself.
//
// The gap adds up the magnitude of every term by which the primal and dual objectives
// differ, so that errors cannot cancel in it.
func (c *checker) measure(x, y []float64, tolerance float64) orthant.Certificate {
	for k, j := range c.bounded {
		x[j] = min(max(x[j], c.Lower[c.general+k]), c.Upper[c.general+k])
	}
	clear(y[c.general:])
	c.Admit(y[:c.general])
	primal, primalGap, rows := c.feasibility(x, y)
	dual, dualGap, columns := c.stationarity(x, y, tolerance)

	objective := kkt.Objective{
		Value: kernel.Dot(x, c.px)/2 + kernel.Dot(x, c.q), Constant: c.constant,
		Terms: c.objectiveTerms(x, rows, columns), Floor: vanished * rows.Floor * columns.Floor / c.cost,
	}
	gap := primalGap + dualGap
	for j, r := range c.residual {
		gap = max(gap, c.col[j]*kkt.Unseen(r, c.columnTerms[j], rows.Largest))
	}
	return orthant.Certificate{Objective: objective.Value + c.constant, Gap: objective.Gap(gap, tolerance), PrimalResidual: primal, DualResidual: dual}
}

// objectiveTerms returns the size of the terms of the objective. They grow along a flat
// direction, so a variable and its curvature count only within the headroom over their data.
func (c *checker) objectiveTerms(x []float64, rows, columns kkt.Gauge) (terms float64) {
	for j, v := range x {
		unit, cost := c.col[j]*c.cost, math.Abs(c.q[j])
		own := kkt.Gauge{Data: min(columns.Data, max(1, unit*cost, unit*math.Abs(c.px[j])))}
		terms += c.col[j] * rows.Cap(math.Abs(v)/c.col[j]) * (own.Cap(unit*c.curvatureTerms[j]/2)/unit + cost)
	}
	return terms
}

// feasibility returns the largest relative violation of a row, the rows' part of the
// gap, and their gauge.
func (c *checker) feasibility(x, y []float64) (worst, gap float64, g kkt.Gauge) {
	c.a.Apply(c.ax, x)
	operand.Terms(c.rowTerms, c.a, x)
	g.Data = c.typicalSide
	for j, v := range x {
		g.Largest = max(g.Largest, math.Abs(v)/c.col[j])
	}
	g.SetFloor(c.leastSide)
	size := func(i int, side float64) float64 {
		return g.Scale(c.row[i]*side, c.row[i]*c.rowTerms[i], kkt.RowShare) / c.row[i]
	}
	for i, v := range c.ax[:c.general] {
		nearest := min(max(v, c.Lower[i]), c.Upper[i])
		if c.InBlock[i] {
			c.slack[i], c.sizes[i] = v-nearest, max(size(i, nearest), math.Abs(v-nearest))
			continue
		}
		worst = max(worst, monitor.Ratio(math.Abs(v-nearest), size(i, nearest)))
		gap += math.Abs(y[i] * (v - c.Side(i, y[i])))
	}
	for _, b := range c.Blocks {
		gap += c.blockGap(b, b.Of(y))
		worst = max(worst, cones.Violation(b.Cone, b.Of(c.slack), b.Of(c.sizes)))
	}
	return worst, gap, g
}

// blockGap splits yᵀs at the point of the cone that is nearest to the slack s.
func (c *checker) blockGap(b cones.Block, y []float64) float64 {
	slack, nearest := b.Of(c.slack), b.Of(c.ax)
	copy(nearest, slack)
	cones.Project(b.Cone, nearest)
	inside := kernel.Dot(y, nearest)
	return math.Abs(inside) + math.Abs(kernel.Dot(y, slack)-inside)
}

// stationarity sets the multipliers of the bounds. It returns the largest relative
// entry of Px + q + Aᵀy, the columns' part of the gap, and their gauge.
func (c *checker) stationarity(x, y []float64, tolerance float64) (worst, gap float64, g kkt.Gauge) {
	c.p.Apply(c.px, x)
	operand.Terms(c.curvatureTerms, c.p, x)
	c.a.ApplyT(c.residual, y)
	operand.TermsT(c.columnTerms, c.a, y)
	for j, q := range c.q {
		c.residual[j] += c.px[j] + q
		c.columnTerms[j] += c.curvatureTerms[j] + math.Abs(q)
		unit := c.col[j] * c.cost
		if g.Largest = max(g.Largest, unit*c.columnTerms[j]); c.leastCost > 0 {
			g.Data = max(g.Data, unit*math.Abs(q), unit*math.Abs(c.px[j]))
		}
	}
	g.SetFloor(c.leastCost)
	size := func(j int) float64 {
		unit := c.col[j] * c.cost
		return g.Scale(unit*c.q[j], unit*c.columnTerms[j], 1) / unit
	}

	// A bound takes up its variable's residual, unless that is small anyway, and would
	// weigh more in the gap for it.
	for k, j := range c.bounded {
		r := c.residual[j]
		distance := math.Abs(x[j] - c.Side(c.general+k, -r))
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
