package pmm

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A row or a column whose terms all vanish at the solution could never pass on
// its own scale. So its scale is at least this part of the size of the point.
const negligible = 1e-6

// An auditor recomputes the optimality conditions of a model from a point.
type auditor struct {
	*model
	t, multipliers []float64 // by entry
	y              []float64 // by kink
	g, px, terms   []float64 // by variable

	// The least sizes that the data gives to a variable and to a multiplier. They
	// stand in for the size of a point that is zero.
	leastPrimal, leastDual float64
}

func (a *auditor) reset(d *model) {
	a.model, a.y = d, zeros(a.y, len(d.kinks))
	a.t, a.multipliers = zeros(a.t, d.m+d.n), zeros(a.multipliers, d.m+d.n)
	a.g, a.px, a.terms = zeros(a.g, d.n), zeros(a.px, d.n), zeros(a.terms, d.n)
	a.leastPrimal, a.leastDual = 1, 1
	lower := func(least *float64, v float64) {
		if v = math.Abs(v); v > 0 && v < *least {
			*least = v
		}
	}
	for i := range d.kinks {
		lower(&a.leastPrimal, d.kinks[i].at)
		lower(&a.leastDual, d.kinks[i].max-d.kinks[i].min)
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

	primalFloor := negligible * scalar.Clamp(kernel.NormInf(x), a.leastPrimal, 1)
	dualFloor := negligible * scalar.Clamp(max(kernel.NormInf(multipliers), kernel.NormInf(a.px), kernel.NormInf(a.c)), a.leastDual, 1)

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
			size += (k.max - k.min) * math.Abs(k.at) / 1000
		}
		if math.IsInf(slope, 0) {
			if r != 0 {
				c.PrimalResidual = max(c.PrimalResidual, math.Abs(r)/max(math.Abs(k.at), a.a.Terms(k.entry, x), primalFloor))
			}
			slope = 0
		}
		c.Objective += slope * r
		gap += math.Abs((slope - a.y[i]) * r)
	}
	c.Gap = monitor.Ratio(gap, max(math.Abs(c.Objective), negligible*size, primalFloor*dualFloor))
	c.DualResidual = a.stationarity(multipliers, dualFloor, c.Gap)
	return c
}

// stationarity returns the largest entry of the gradient, relative to its terms.
// Leaving rows out of those terms can only overstate it, so a large matrix is read
// in parts, until the result is known to be below enough.
func (a *auditor) stationarity(multipliers []float64, floor, enough float64) (worst float64) {
	parts := min(1+int(a.a.Cost())>>18, 16)
	for j := range a.terms {
		a.terms[j] = math.Abs(a.c[j]) + math.Abs(a.px[j]) + math.Abs(multipliers[a.m+j])
	}
	for part := range parts {
		lo, hi := parallel.Part(a.m, parts, part)
		a.a.AddTermsT(a.terms, multipliers, lo, hi)
		worst = 0
		for j, g := range a.g {
			scale := a.terms[j]
			if a.c[j] == 0 { // a cost, however small, is a term that cannot vanish
				scale = max(scale, floor)
			}
			worst = max(worst, math.Abs(g)/scale)
		}
		if worst <= max(enough, exact) {
			break
		}
	}
	return worst
}
