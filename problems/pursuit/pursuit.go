package pursuit

import (
	"cmp"
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/linop"
)

// A Form says which of ‖x‖₁ and ‖Ax − b‖₂ is minimized, and which is bounded.
type Form int

// The forms.
const (
	Denoise Form = iota // minimize ‖x‖₁ subject to ‖Ax − b‖₂ ≤ Sigma
	Ball                // minimize ½‖Ax − b‖₂² subject to ‖x‖₁ ≤ Radius
)

// A Problem is a system Ax ≈ B. With A and B alone, it is basis pursuit.
type Problem struct {
	A linop.Map // a gonum matrix, or an operator
	B []float64

	Form   Form
	Sigma  float64 // for Denoise
	Radius float64 // for Ball

	// Start, if not nil, is a guess of the solution, such as that of a nearby problem.
	Start []float64

	// Backend, if not nil, does the products with A, which must be dense.
	Backend linop.Backend
}

// A Result is a solution. If the status is Infeasible, no x comes within Sigma, and
// X is the nearest that was found.
type Result struct {
	orthant.Report
	X        []float64
	Residual float64 // ‖AX − B‖₂
}

// Solve solves p. The engine may be SPG, ADMM, or for a stored A, VEM.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.Auto, defaultIterations)
	if err != nil {
		return Result{}, err
	}
	s, err := NewSolver(p)
	if err != nil {
		return Result{}, err
	}
	return s.solve(ctx, &m, settings.Engine)
}

const defaultIterations = 1_000_000

// exact reports whether p is basis pursuit.
func (p Problem) exact() bool { return p.Form == Denoise && p.Sigma == 0 }

// check returns the problem's operator.
func (p Problem) check() (orthant.Operator, error) {
	invalid := func(arg, reason string) error {
		return check.Errorf(orthant.ErrInvalid, arg, check.Whole, "%s", reason)
	}
	switch {
	case p.Form != Denoise && p.Form != Ball:
		return nil, invalid("Form", "is neither Denoise nor Ball")
	case p.Form == Denoise && p.Radius != 0:
		return nil, invalid("Radius", "needs the form Ball")
	case p.Form == Ball && p.Sigma != 0:
		return nil, invalid("Sigma", "needs the form Denoise")
	}
	a, err := linop.FromMap("A", p.A)
	if err != nil {
		return nil, err
	}
	if _, dense := a.(*linop.Dense); p.Backend != nil && !dense {
		return nil, invalid("Backend", "needs a dense A")
	}
	rows, cols := a.Dims()
	return a, cmp.Or(
		check.Vector("B", p.B, rows), check.Optional("Start", p.Start, cols),
		check.NonNegative("Sigma", p.Sigma), check.NonNegative("Radius", p.Radius),
	)
}
