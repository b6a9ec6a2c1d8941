package vem

import (
	"cmp"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
)

// A Function is a convex function that gives parts of its Hessian on demand. Where
// the gradient is only semismooth, any generalized Hessian will do.
type Function interface {
	orthant.Smooth

	// SubHessian returns the rows and columns of ∇²f(x) that index lists, in
	// increasing order, as a matrix of order len(index). x is the point last given
	// to Eval. The result need stay valid only until the next call of either method.
	SubHessian(x []float64, index []int) Hessian
}

// A NewtonProblem is to minimize F(x) over the generalized simplex
// Σx = R, Lower ≤ x ≤ Upper.
type NewtonProblem struct {
	F     Function
	R     float64
	Lower []float64 // finite, so that the set is bounded
	Upper []float64 // nil for none

	// Concordance, if positive, says that F is self-concordant with this
	// parameter: |F‴| ≤ Concordance·(F″)^(3/2) on every line. It is 2 for a sum of
	// negative logarithms of affine functions, and for −log det.
	Concordance float64

	// Unit, if positive, is what the Frank–Wolfe gap is measured against, in
	// place of |F(x)|. Give it where F is a logarithm, or its optimum may be zero.
	Unit float64

	// Certify, if not nil, measures a feasible point in place of that gap. It must
	// change neither x nor grad = ∇F(x), and must not evaluate F elsewhere.
	Certify func(x, grad []float64) orthant.Certificate
}

func (p *NewtonProblem) check(x []float64) error {
	if p.F == nil {
		return check.Missing("F")
	}
	return cmp.Or(
		check.NotEmpty("x", len(x)), check.Finite("x", x), check.Number("R", p.R),
		check.Vector("Lower", p.Lower, len(x)), check.Bounds("", p.Lower, p.Upper, len(x)),
		check.NonNegative("Concordance", p.Concordance), check.NonNegative("Unit", p.Unit),
	)
}
