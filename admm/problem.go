package admm

import (
	"cmp"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

// A Problem is to minimize F(x) + G(z) subject to Mx − z = C.
type Problem struct {
	F orthant.Curved // nil for zero
	G prox.Operator  // nil for zero; a [prox.Inexact] is solved inexactly
	M linop.Map      // a gonum matrix or an operator; nil for the identity, and then the result x is z + C exactly
	C []float64      // nil for zero

	// Penalty, if positive, is the first value of ρ, such as [Solver.Penalty]
	// gave on a similar problem.
	Penalty float64

	// Weights, if not nil, multiply the penalty row by row. G must then be a set
	// whose projection they do not change: a product of intervals, and of sets
	// whose rows weigh the same.
	Weights []float64

	// Direct, if not nil, solves the linear systems in place of conjugate
	// gradients. F must then be quadratic.
	Direct Factorizer

	// Certify, if not nil, measures a point in place of the default, which is
	// the relative residuals of the constraint and of ∇F(x) + Mᵀy = 0.
	Certify func(Point) orthant.Certificate

	// Diagnose, if not nil, is shown each measured point that is not optimal, and
	// ends the solve by returning a status other than Unsolved. On a problem with
	// no solution, the changes in X and Y between calls tend to a proof of that.
	Diagnose func(Point) orthant.Status

	// Nonconvex says that G is not convex. The penalty then stays fixed, nothing
	// is extrapolated, and the best outcome is Stationary.
	Nonconvex bool
}

// A Point is the solver's state, lent to a function that must not change it.
type Point struct {
	X []float64
	Z []float64 // a result of G's proximal map
	Y []float64 // a subgradient of G at Z
}

// A Factorizer solves systems with the matrix ∇²F + penalty·MᵀWM + proximal·I,
// where W holds the problem's Weights.
type Factorizer interface {
	Factor(penalty, proximal float64) error
	Solve(dst, rhs []float64)
}

// operator returns M, for n variables.
func (p *Problem) operator(n int) (orthant.Operator, error) {
	if p.M == nil {
		return linop.Identity(n), nil
	}
	m, err := linop.FromMap("M", p.M)
	if err != nil {
		return nil, err
	}
	rows, _ := m.Dims()
	return m, check.Dims("M", m, rows, n)
}

// check validates all but M, which has the given number of rows.
func (p *Problem) check(x, y []float64, rows int) error {
	if err := cmp.Or(check.Finite("x", x), kkt.CheckSmooth(p.F, len(x))); err != nil {
		return err
	}
	if _, quadratic := p.F.(*orthant.Quadratic); p.Direct != nil && p.F != nil && !quadratic {
		return check.Errorf(orthant.ErrInvalid, "Direct", check.Whole, "needs a quadratic F")
	}
	if i := slices.IndexFunc(p.Weights, func(w float64) bool { return w <= 0 }); i >= 0 {
		return check.Errorf(orthant.ErrInvalid, "Weights", i, "is %v, and must be positive", p.Weights[i])
	}
	return cmp.Or(
		check.Optional("C", p.C, rows), check.Optional("y", y, rows),
		check.Optional("Weights", p.Weights, rows), check.NonNegative("Penalty", p.Penalty),
	)
}
