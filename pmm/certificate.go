package pmm

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A row or a column whose terms all vanish at the solution could never pass on
// its own scale. So its scale is at least this part of the size of the point.
const negligible = 1e-6

// softShare is the share of a soft row's price times its limit against which a perfect
// fit closes its gap.
const softShare = 1e-9

// A checker recomputes the optimality conditions of a model from a point. Unlike the
// check of package conic, it knows kinks and no cones, and it reads only as much of a
// tall matrix as it must. The two measure a row or a column by the same [kkt.Gauge].
type checker struct {
	*model
	tolerance    float64
	t            []float64 // by entry
	y            []float64 // by kink
	g, px, terms []float64 // by variable

	// The least sizes that the data gives to a variable and to a multiplier. They
	// stand in for the size of a point that is zero.
	leastPrimal, leastDual float64

	// The size of the data in the rows, which rescaling has made one unless there is
	// none, and the most that the finite slopes can add to a column.
	primalData, slopes float64
}

func (ch *checker) reset(d *model, tolerance float64) {
	ch.model, ch.tolerance, ch.y = d, tolerance, zeros(ch.y, len(d.kinks))
	ch.t = zeros(ch.t, d.m+d.n)
	ch.g, ch.px, ch.terms = zeros(ch.g, d.n), zeros(ch.px, d.n), zeros(ch.terms, d.n)
	ch.leastPrimal, ch.leastDual, ch.primalData, ch.slopes = 1, 1, 0, 0
	lower := func(least *float64, v float64) {
		if v = math.Abs(v); v > 0 && v < *least {
			*least = v
		}
	}
	for i := range d.kinks {
		k := &d.kinks[i]
		lower(&ch.leastPrimal, k.at)
		lower(&ch.leastDual, k.max-k.min)
		if k.at != 0 && !k.far() {
			ch.primalData = 1
		}
		for _, slope := range [...]float64{-k.min, k.max} {
			if slope < inf {
				ch.slopes += slope
			}
		}
	}
	for j, c := range d.c {
		lower(&ch.leastPrimal, c/d.p.diagonal[j])
		lower(&ch.leastDual, c)
	}
	for _, q := range d.p.diagonal {
		lower(&ch.leastDual, q*ch.leastPrimal)
	}
}

// certify measures x, which lies in its box, and the multipliers of the entries.
// Each residual is relative to the terms of its own row or column. The gap is the
// sum of the magnitudes of every error in complementarity, so none can cancel.
func (ch *checker) certify(x, multipliers []float64) orthant.Certificate {
	var c orthant.Certificate
	ch.lift(ch.t, x)
	ch.share(ch.y, multipliers)
	ch.gradient(ch.g, ch.px, x, multipliers)

	rows, columns := ch.gauges(x, multipliers)

	objective, gap := kkt.Objective{Constant: ch.constant, Floor: rows.Floor * columns.Floor}, 0.0
	for j, v := range x {
		objective.Value += v * (ch.c[j] + ch.px[j]/2)
		objective.Terms += rows.Cap(math.Abs(v)) * (math.Abs(ch.c[j]) + math.Abs(ch.px[j]))
		gap += math.Abs(v * ch.g[j])
	}
	for i := range ch.kinks {
		k := &ch.kinks[i]
		r := ch.t[k.entry] - k.at
		slope := k.slope(r)
		if !k.hard() && k.entry < ch.m {
			objective.Floor += (k.max - k.min) * math.Abs(k.at) * softShare
		}
		if math.IsInf(slope, 0) {
			if r != 0 {
				c.PrimalResidual = max(c.PrimalResidual, math.Abs(r)/rows.Scale(k.at, ch.a.Terms(k.entry, x), kkt.RowShare))
			}
			slope = 0
		}
		objective.Value += slope * r
		gap += math.Abs((slope - ch.y[i]) * r)
	}
	c.Objective, c.Gap = objective.Value+ch.constant, objective.Gap(gap, ch.tolerance)
	c.DualResidual = ch.stationarity(multipliers, columns, c.Gap)
	for j, g := range ch.g {
		gap = max(gap, kkt.Unseen(g, ch.terms[j], rows.Largest))
	}
	c.Gap = objective.Gap(gap, ch.tolerance)
	return c
}

// gauges returns those of the rows and of the columns, given Px. The second has no
// Largest, so that a cost, however small, is never taken for rounding error.
func (ch *checker) gauges(x, multipliers []float64) (rows, columns kkt.Gauge) {
	rows = kkt.Gauge{Data: ch.primalData, Largest: kernel.NormInf(x)}
	rows.Floor = negligible * scalar.Clamp(rows.Largest, ch.leastPrimal, 1)
	cost, curvature := kernel.NormInf(ch.c), kernel.NormInf(ch.px)
	columns.Floor = negligible * scalar.Clamp(max(kernel.NormInf(multipliers), curvature, cost), ch.leastDual, 1)
	if cost+ch.slopes > 0 {
		columns.Data = max(cost, curvature) + ch.slopes
	}
	return rows, columns
}

// stationarity returns the largest entry of the gradient, relative to its terms.
// Leaving rows out of those terms can only overstate it, so a large matrix is read
// in parts, until the result is known to be below enough.
func (ch *checker) stationarity(multipliers []float64, columns kkt.Gauge, enough float64) (worst float64) {
	const partSize, maxParts = 1 << 18, 16
	parts := min(1+int(ch.a.Cost())/partSize, maxParts)
	for j := range ch.terms {
		ch.terms[j] = math.Abs(ch.c[j]) + math.Abs(ch.px[j]) + math.Abs(multipliers[ch.m+j])
	}
	for part := range parts {
		lo, hi := parallel.Part(ch.m, parts, part)
		ch.a.AddTermsT(ch.terms, multipliers, lo, hi)
		worst = 0
		for j, g := range ch.g {
			worst = max(worst, math.Abs(g)/columns.Scale(ch.c[j], ch.terms[j], 1))
		}
		if worst <= max(enough, exact) {
			break
		}
	}
	return worst
}
