package cli

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// certifyKnapsack measures the optimality conditions of x and its multiplier on
// the data as read, with none of the solver's code. p must state its constraint as
// a range. In a cluster, p and x are this rank's part.
func certifyKnapsack(ranks *cluster, p newtoncqk.Problem[float64], x []float64, multiplier float64) (c orthant.Certificate) {
	var sum, size, terms float64
	for i, x := range x {
		d, a, b, w := kernel.EntryOr(p.D, i, 1), p.A[i], kernel.EntryOr(p.B, i, 1), kernel.EntryOr(p.W, i, 0)
		lower, upper := kernel.EntryOr(p.Lower, i, p.AllLower.Or(math.Inf(-1))), kernel.EntryOr(p.Upper, i, math.Inf(1))
		t := math.FMA(multiplier, b, a)
		want := min(max((t-min(max(t, -w), w))/d, lower), upper)
		c.DualResidual = max(c.DualResidual, fractionOf(d*math.Abs(x-want), max(math.Abs(a), math.Abs(multiplier*b), w)))
		c.PrimalResidual = max(c.PrimalResidual, fractionOf(max(lower-x, x-upper, 0), math.Abs(x)))
		if x != 0 { // a may be a mask
			c.Objective += (d*x/2-a)*x + w*math.Abs(x)
			terms += (d*math.Abs(x)/2 + math.Abs(a) + w) * math.Abs(x)
			sum, size = sum+b*x, size+math.Abs(b*x)
		}
	}
	ranks.sum(&c.Objective, &terms, &sum, &size)
	ranks.max(&c.PrimalResidual, &c.DualResidual)
	least, most := p.AtLeast.Or(math.Inf(-1)), p.AtMost.Or(math.Inf(1))
	c.PrimalResidual = max(c.PrimalResidual, fractionOf(max(least-sum, sum-most, 0), size))
	if binding := least; multiplier != 0 {
		if multiplier < 0 {
			binding = most
		}
		c.Gap = fractionOf(math.Abs(sum-binding), size+terms/math.Abs(multiplier))
	}
	return c
}

// certifyBall is certifyKnapsack for the simplex or, with abs, the ℓ1 ball.
func certifyBall(ranks *cluster, y []float64, radius float64, abs bool, x []float64, multiplier float64) orthant.Certificate {
	p := newtoncqk.Problem[float64]{A: y, AllLower: newtoncqk.Set(0.0), AtLeast: newtoncqk.Set(radius), AtMost: newtoncqk.Set(radius)}
	sizes := x
	if abs {
		p.A, p.AtLeast, sizes = make([]float64, len(y)), newtoncqk.Set(math.Inf(-1)), make([]float64, len(y))
		for i, v := range y {
			p.A[i], sizes[i] = math.Abs(v), x[i]*math.Copysign(1, v)
		}
	}
	c := certifyKnapsack(ranks, p, sizes, multiplier)
	c.Objective = 0
	for i, v := range y {
		if !math.IsInf(v, -1) {
			c.Objective += (x[i] - v) / 2 * (x[i] - v)
		}
	}
	ranks.sum(&c.Objective)
	return c
}

// fractionOf returns part/whole, and zero for no part.
func fractionOf(part, whole float64) float64 {
	if part == 0 {
		return 0
	}
	return part / whole
}
