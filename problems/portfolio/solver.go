package portfolio

import (
	"context"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// Solve finds the portfolio that p asks for.
//
// Every problem runs on pmm. A smooth risk, which is any but CVaR and
// Semideviation, also runs on admm, unless it has both a return floor and costs;
// on spg if it has no return floor and no leverage, turnover or group limit; and on
// vem if it has no costs either. On vem, Kelly needs finite lower bounds.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	search, err := newSearch(ctx, settings) // first, so that the set-up is on the clock
	if err != nil {
		return Result{}, err
	}
	s, err := NewSolver(p)
	if err != nil {
		return Result{}, err
	}
	return s.solve(search)
}

// A Solver solves for one set of assets under changing parameters. It estimates or
// checks the covariance once, and starts each solve from the last answer.
//
// Each Set method replaces the fields of the [Problem] that it names, and copies its
// arguments. After an error, the problem is as it was. A Solver is not safe for
// concurrent use.
type Solver struct {
	instance *instance
	last     point // empty if there is no answer to start from
}

// NewSolver checks the problem and sets it up. The problem's matrix, slices and
// pointers must not change while the solver is in use.
func NewSolver(p Problem) (*Solver, error) {
	in, err := newInstance(p)
	if err != nil {
		return nil, err
	}
	return &Solver{instance: in}, nil
}

// SetMean replaces the expected returns. It changes no risk.
func (s *Solver) SetMean(mean []float64) error {
	return s.update(func(p *Problem) { p.Mean = slices.Clone(mean) })
}

// SetRiskAversion replaces the risk aversion. Zero asks for the least risk.
func (s *Solver) SetRiskAversion(aversion float64) error {
	return s.update(func(p *Problem) { p.RiskAversion = aversion })
}

// SetMinReturn replaces the floor on the return. Nil removes it.
func (s *Solver) SetMinReturn(floor *float64) error {
	if floor != nil {
		floor = new(*floor)
	}
	return s.update(func(p *Problem) { p.MinReturn = floor })
}

// SetBounds replaces the bounds on the weights. As in a Problem, nil is 0 and 1.
func (s *Solver) SetBounds(lower, upper []float64) error {
	return s.update(func(p *Problem) { p.Lower, p.Upper = slices.Clone(lower), slices.Clone(upper) })
}

// SetHoldings replaces the weights from which costs and turnover are measured.
func (s *Solver) SetHoldings(holdings []float64) error {
	return s.update(func(p *Problem) { p.Holdings = slices.Clone(holdings) })
}

func (s *Solver) update(change func(*Problem)) error {
	if s.instance == nil {
		return errNotSetUp()
	}
	next := *s.instance
	change(&next.Problem)
	if err := next.loadParameters(); err != nil {
		return err
	}
	s.instance = &next
	return nil
}

func errNotSetUp() error { return invalid("the solver", "must come from NewSolver") }

// Solve solves the problem as it stands. See the function [Solve] for the engines.
func (s *Solver) Solve(ctx context.Context, settings orthant.Settings) (Result, error) {
	search, err := newSearch(ctx, settings)
	if err != nil {
		return Result{}, err
	}
	return s.solve(search)
}

func (s *Solver) solve(search *search) (_ Result, err error) {
	in := s.instance
	if in == nil {
		return Result{}, errNotSetUp()
	}
	m := in.model(in.RiskAversion)
	if err := search.begin(m); err != nil {
		return Result{}, err
	}
	var o outcome
	if in.MaxSharpe {
		o, err = search.maximizeSharpe(in, s.last)
	} else {
		o, err = search.minimize(m, s.last, search.monitor.Tolerance())
	}
	if err != nil {
		return Result{}, err
	}
	if o.isGoodStart() {
		s.last = o.clone()
	}
	return search.result(in, m, o), nil
}

// isGoodStart reports whether a later solve should begin at o. An engine that starts
// from vast positions keeps them where they carry no risk, and loses its digits to them.
func (o outcome) isGoodStart() bool {
	return o.hasPortfolio() && o.status != orthant.Stalled && kernel.NormInf(o.w) <= reach
}
