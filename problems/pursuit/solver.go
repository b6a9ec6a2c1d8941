package pursuit

import (
	"cmp"
	"context"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A Solver solves one system again as its radius, its sigma or its right-hand side
// changes. Each solve starts from the answer to the last, and keeps the set-up.
// A setter that returns an error changes nothing.
type Solver struct {
	problem Problem
	a       orthant.Operator

	// Basis pursuit may scale the equations, and the other forms may not. So each has
	// its own set-up, keyed by Problem.exact and made when it is first needed.
	fits map[bool]*fit

	balls    *balls         // of the last solve
	engine   orthant.Engine // as it was asked for then
	x, proof []float64      // its answer, and the dual point of the last Denoise
}

// NewSolver checks the problem and sets it up. A must not change while the solver is
// in use.
func NewSolver(p Problem) (*Solver, error) {
	a, err := p.check()
	if err != nil {
		return nil, err
	}
	_, cols := a.Dims()
	s := &Solver{a: a, fits: map[bool]*fit{}, x: make([]float64, cols)}
	copy(s.x, p.Start)
	p.B, p.Start = slices.Clone(p.B), nil
	if err := s.pose(p); err != nil {
		return nil, err
	}
	return s, nil
}

// SetSigma makes the problem one of the form Denoise, with the given Sigma.
func (s *Solver) SetSigma(sigma float64) error {
	if err := check.NonNegative("Sigma", sigma); err != nil {
		return err
	}
	p := s.problem
	p.Form, p.Sigma, p.Radius = Denoise, sigma, 0
	return s.pose(p)
}

// SetRadius makes the problem one of the form Ball, with the given Radius.
func (s *Solver) SetRadius(radius float64) error {
	if err := check.NonNegative("Radius", radius); err != nil {
		return err
	}
	p := s.problem
	p.Form, p.Sigma, p.Radius = Ball, 0, radius
	return s.pose(p)
}

// SetB replaces the right-hand side with a copy of b.
func (s *Solver) SetB(b []float64) error {
	if err := cmp.Or(s.check(), check.Vector("B", b, len(s.problem.B))); err != nil {
		return err
	}
	p := s.problem
	p.B = slices.Clone(b)
	s.balls = nil // ADMM's quadratic holds Aᵀb
	return s.pose(p)
}

func (s *Solver) check() error {
	if s.a == nil {
		return check.Errorf(orthant.ErrInvalid, "the solver", check.Whole, "must come from NewSolver")
	}
	return nil
}

// pose makes p the problem, and brings its set-up up to date.
func (s *Solver) pose(p Problem) (err error) {
	if err := s.check(); err != nil {
		return err
	}
	f := s.fits[p.exact()]
	if f == nil {
		f, err = newFit(s.a, p)
	} else {
		err = f.setB(p.B)
	}
	if err == nil {
		s.problem, s.fits[p.exact()] = p, f
	}
	return err
}

// Solve solves the problem as it now stands, like the function [Solve].
func (s *Solver) Solve(ctx context.Context, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.Auto, defaultIterations)
	if err := cmp.Or(s.check(), err); err != nil {
		return Result{}, err
	}
	return s.solve(ctx, &m, settings.Engine)
}

func (s *Solver) solve(ctx context.Context, m *monitor.Monitor, engine orthant.Engine) (_ Result, err error) {
	p := s.problem
	if f := s.fits[p.exact()]; s.balls == nil || s.balls.fit != f || s.engine != engine {
		b, err := newBalls(f, engine)
		if err != nil {
			return Result{}, err
		}
		s.balls, s.engine = b, engine
	}
	m.SetEngine(s.balls.engine)
	x := slices.Clone(s.x)
	if p.Form == Ball {
		err = s.balls.solveOne(ctx, m, x, p.Radius)
	} else {
		curve := pareto{balls: s.balls, sigma: p.Sigma, proof: s.proof}
		err = curve.solve(ctx, m, x)
		s.proof = curve.proof
	}
	if err != nil {
		return Result{}, err
	}
	copy(s.x, x)
	residual := make([]float64, len(p.B))
	s.a.Apply(residual, x)
	kernel.Axpy(residual, -1, p.B)
	return Result{m.Report(), x, kernel.Norm2(residual)}, nil
}
