package pmm

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A row or a column whose terms all vanish at the solution could never pass on
// its own scale. So its scale is at least this part of the size of the point.
const negligible = 1e-6

// softShare is the share of a soft row's price times its limit that counts among the
// terms of the objective, so that a perfect fit can close its gap.
const softShare = 1e-3

// An auditor recomputes the optimality conditions of a model from a point. Unlike the
// check of package conic, it knows kinks and no cones, and it reads only as much of a
// tall matrix as it must. The two measure a row or a column by the same [kkt.Gauge].
type auditor struct {
	*model
	t, multipliers []float64 // by entry
	y              []float64 // by kink
	g, px, terms   []float64 // by variable

	// The least sizes that the data gives to a variable and to a multiplier. They
	// stand in for the size of a point that is zero.
	leastPrimal, leastDual float64

	// The size of the data in the rows, which rescaling has made one unless there is
	// none, and the most that the finite slopes can add to a column.
	primalData, slopes float64
}

func (a *auditor) reset(d *model) {
	a.model, a.y = d, zeros(a.y, len(d.kinks))
	a.t, a.multipliers = zeros(a.t, d.m+d.n), zeros(a.multipliers, d.m+d.n)
	a.g, a.px, a.terms = zeros(a.g, d.n), zeros(a.px, d.n), zeros(a.terms, d.n)
	a.leastPrimal, a.leastDual, a.primalData, a.slopes = 1, 1, 0, 0
	lower := func(least *float64, v float64) {
		if v = math.Abs(v); v > 0 && v < *least {
			*least = v
		}
	}
	for i := range d.kinks {
		k := &d.kinks[i]
		lower(&a.leastPrimal, k.at)
		lower(&a.leastDual, k.max-k.min)
		if k.at != 0 && !k.far() {
			a.primalData = 1
		}
		for _, slope := range [...]float64{-k.min, k.max} {
			if slope < inf {
				a.slopes += slope
			}
		}
	}
	for j, c := range d.c {
		lower(&a.leastPrimal, c/d.p.diagonal[j])
		lower(&a.leastDual, c)
	}
	for _, q := range d.p.diagonal {
		lower(&a.leastDual, q*a.leastPrimal)
	}
}

// certify measures x, which lies in its box, and the multipliers of the entries.
// Each residual is relative to the terms of its own row or column. The gap is the
// sum of the magnitudes of every error in complementarity, so none can cancel.
func (a *auditor) certify(x, multipliers []float64) orthant.Certificate {
	var c orthant.Certificate
	a.lift(a.t, x)
	a.share(a.y, multipliers)
	a.gradient(a.g, a.px, x, multipliers)

	rows, columns := a.gauges(x, multipliers)

	c.Objective = a.constant
	var gap, size float64
	for j, v := range x {
		c.Objective += v * (a.c[j] + a.px[j]/2)
		size += math.Abs(v*a.c[j]) + math.Abs(v*a.px[j])
		gap += math.Abs(v * a.g[j])
	}
	for i := range a.kinks {
		k := &a.kinks[i]
		r := a.t[k.entry] - k.at
		slope := k.slope(r)
		if !k.hard() && k.entry < a.m {
			size += (k.max - k.min) * math.Abs(k.at) * softShare
		}
		if math.IsInf(slope, 0) {
			if r != 0 {
				c.PrimalResidual = max(c.PrimalResidual, math.Abs(r)/rows.Scale(k.at, a.a.Terms(k.entry, x), kkt.RowShare))
			}
			slope = 0
		}
		c.Objective += slope * r
		gap += math.Abs((slope - a.y[i]) * r)
	}
	c.Gap = monitor.Ratio(gap, max(math.Abs(c.Objective), negligible*size, rows.Floor*columns.Floor))
	c.DualResidual = a.stationarity(multipliers, columns, c.Gap)
	return c
}

// gauges returns those of the rows and of the columns, given Px. The second has no
// Largest, so that a cost, however small, is never taken for rounding error.
func (a *auditor) gauges(x, multipliers []float64) (rows, columns kkt.Gauge) {
	rows = kkt.Gauge{Data: a.primalData, Largest: kernel.NormInf(x)}
	rows.Floor = negligible * scalar.Clamp(rows.Largest, a.leastPrimal, 1)
	cost, curvature := kernel.NormInf(a.c), kernel.NormInf(a.px)
	columns.Floor = negligible * scalar.Clamp(max(kernel.NormInf(multipliers), curvature, cost), a.leastDual, 1)
	if cost+a.slopes > 0 {
		columns.Data = max(cost, curvature) + a.slopes
	}
	return rows, columns
}

// stationarity returns the largest entry of the gradient, relative to its terms.
// Leaving rows out of those terms can only overstate it, so a large matrix is read
// in parts, until the result is known to be below enough.
func (a *auditor) stationarity(multipliers []float64, columns kkt.Gauge, enough float64) (worst float64) {
	const partSize, maxParts = 1 << 18, 16
	parts := min(1+int(a.a.Cost())/partSize, maxParts)
	for j := range a.terms {
		a.terms[j] = math.Abs(a.c[j]) + math.Abs(a.px[j]) + math.Abs(multipliers[a.m+j])
	}
	for part := range parts {
		lo, hi := parallel.Part(a.m, parts, part)
		a.a.AddTermsT(a.terms, multipliers, lo, hi)
		worst = 0
		for j, g := range a.g {
			worst = max(worst, math.Abs(g)/columns.Scale(a.c[j], a.terms[j], 1))
		}
		if worst <= max(enough, exact) {
			break
		}
	}
	return worst
}
