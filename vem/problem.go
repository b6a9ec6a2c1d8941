package vem

import (
	"cmp"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// Problem is: minimize ½xᵀPx + Qᵀx subject to Bᵀx = R and Lower ≤ x ≤ Upper.
type Problem struct {
	P            Hessian
	Q            []float64 // nil for zeros
	B            []float64 // of any signs, zeros too; nil for ones
	R            float64
	Lower, Upper []float64 // nil for none

	// Certify, if not nil, measures a feasible point given its gradient, in place
	// of the optimality conditions. It must change neither. Before a point is
	// called optimal, it is measured with a gradient computed afresh from P.
	Certify func(x, gradient []float64) orthant.Certificate
}

func (p *Problem) check(x []float64) error {
	n := len(x)
	if p.P == nil {
		return check.Missing("P")
	}
	err := cmp.Or(
		check.NotEmpty("x", n), check.Finite("x", x),
		check.Optional("Q", p.Q, n), check.Optional("B", p.B, n), check.Number("R", p.R),
		check.Bounds("", p.Lower, p.Upper, n),
	)
	if d, ok := p.P.(*dense); ok && err == nil {
		return d.check(n)
	}
	return err
}

func (p *Problem) bounds(i int) (lower, upper float64) {
	return kernel.EntryOr(p.Lower, i, math.Inf(-1)), kernel.EntryOr(p.Upper, i, math.Inf(1))
}

func (p *Problem) coefficient(i int) float64 { return kernel.EntryOr(p.B, i, 1) }

// drift is the relative error in the equality that is put down to rounding.
const drift = 1e-13

// imbalance returns Bᵀx − R, and the size of the terms in it.
func (p *Problem) imbalance(x []float64) (excess, size float64) {
	for i, v := range x {
		term := p.coefficient(i) * v
		excess += term
		size += math.Abs(term)
	}
	return excess - p.R, size + math.Abs(p.R)
}

// project sets dst to the feasible point nearest to x. One that is feasible up to
// rounding is kept, because projecting it could free every variable at a bound.
func (p *Problem) project(projector *newtoncqk.Solver[float64], dst, x []float64) error {
	excess, size := p.imbalance(x)
	feasible := math.Abs(excess) <= drift*size
	for i, v := range x {
		lower, upper := p.bounds(i)
		feasible = feasible && lower <= v && v <= upper
	}
	if feasible {
		copy(dst, x)
		return nil
	}
	_, err := projector.Knapsack(dst, newtoncqk.Problem[float64]{A: x, B: p.B, R: p.R, Lower: p.Lower, Upper: p.Upper})
	return err
}
