package portfolio

import (
	"context"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
)

// Frontier returns portfolios of least risk for evenly spaced returns, from that of
// the least risky portfolio to the highest possible. Each solve starts from the one
// before. Costs count only against the return.
//
// The settings' limits apply to the whole frontier, and each report counts the
// iterations and the time so far. The first result that is not Optimal is the last.
func Frontier(ctx context.Context, p Problem, points int, settings orthant.Settings) ([]Result, error) {
	search, err := newSearch(ctx, settings) // first, so that the set-up is on the clock
	if err != nil {
		return nil, err
	}
	in, err := newInstance(p)
	if err != nil {
		return nil, err
	}
	return search.frontier(in, points)
}

// Frontier is the function [Frontier], for the problem as it stands. It neither uses
// nor changes the answer from which [Solver.Solve] starts.
func (s *Solver) Frontier(ctx context.Context, points int, settings orthant.Settings) ([]Result, error) {
	if s.instance == nil {
		return nil, errNotSetUp()
	}
	search, err := newSearch(ctx, settings)
	if err != nil {
		return nil, err
	}
	return search.frontier(s.instance, points)
}

func (s *search) frontier(in *instance, points int) ([]Result, error) {
	if err := in.checkFrontier(points); err != nil {
		return nil, err
	}
	if err := s.begin(in.withFloor(0)); err != nil {
		return nil, err
	}
	o, err := s.minimize(&in.base, point{}, s.monitor.Tolerance())
	if err != nil {
		return nil, err
	}
	results := []Result{s.result(in, &in.base, o)}
	if o.status != orthant.Optimal {
		return results, nil
	}

	top, err := s.highestReturn(in)
	if err != nil {
		return nil, err
	}
	if top.status != orthant.Optimal {
		top.Objective, top.Gap = top.risk, math.Inf(1) // its own were those of the return
		return append(results, s.result(in, &in.base, top)), nil
	}

	lowest, highest := results[0].Return, in.netReturn(top.w)
	for i := 1; i < points && o.status == orthant.Optimal; i++ {
		m := in.withFloor(highest - max(highest-lowest, 0)*float64(points-1-i)/float64(points-1))
		if o, err = s.minimize(m, o.point, s.monitor.Tolerance()); err != nil {
			return nil, err
		}
		results = append(results, s.result(in, m, o))
	}
	return slices.Clip(results), nil
}

func (in *instance) checkFrontier(points int) error {
	switch {
	case points < 2:
		return invalid("points", "is %d; a frontier needs at least 2", points)
	case in.MaxSharpe || in.RiskAversion != 0:
		return invalid("Frontier", "cannot be given MaxSharpe or RiskAversion")
	case in.Mean == nil:
		return check.Missing("Mean")
	}
	return nil
}

// highestReturn finds the portfolio with the highest return, whatever its risk.
func (s *search) highestReturn(in *instance) (outcome, error) {
	o, err := s.minimize(in.base.linearProgram(in.loss, in.base.limits), point{}, min(s.monitor.Tolerance(), linearTolerance))
	switch {
	case o.status == orthant.Unbounded:
		o.reason = "the return has no upper limit; " + boundThem
	case o.status == orthant.Stalled && o.Worst() <= s.monitor.Tolerance():
		o.status = orthant.Optimal
	}
	if o.w != nil {
		o.risk = in.base.risk.value(o.w)
	}
	return o, err
}
