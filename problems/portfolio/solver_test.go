package portfolio_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/portfolio"
)

func newSolver(t testing.TB, p portfolio.Problem) *portfolio.Solver {
	t.Helper()
	s, err := portfolio.NewSolver(p)
	testutil.Must(t, err)
	return s
}

// again requires the solver to find what a cold solve of p does, and returns both results.
func again(t *testing.T, step string, s *portfolio.Solver, p portfolio.Problem) (warm, cold portfolio.Result) {
	t.Helper()
	warm, err := s.Solve(t.Context(), orthant.Settings{})
	testutil.Must(t, err)
	cold, err = portfolio.Solve(t.Context(), p, orthant.Settings{})
	testutil.Must(t, err)
	if warm.Status != cold.Status || warm.Status != orthant.Optimal && warm.Status != orthant.Infeasible {
		t.Fatalf("%s: %+v, and from cold %+v", step, warm.Report, cold.Report)
	}
	if warm.Status == orthant.Optimal {
		tradable(t, p, warm.X)
		testutil.Near(t, step, warm.Objective, cold.Objective, 2e-6)
	}
	return warm, cold
}

func TestSolverMatchesColdSolves(t *testing.T) {
	const n = 7
	combinations(t, history(1, 40, n), func(t *testing.T, p portfolio.Problem) {
		s := newSolver(t, p)
		first, _ := again(t, "first", s, p)

		p.Mean = meanOf(history(2, 400, n))
		testutil.Must(t, s.SetMean(p.Mean))
		again(t, "mean", s, p)

		for _, p.MinReturn = range []*float64{new(0.005), new(1.0), nil} { // the second is out of reach
			testutil.Must(t, s.SetMinReturn(p.MinReturn))
			again(t, "floor", s, p)
		}

		p.Holdings = first.X
		testutil.Must(t, s.SetHoldings(p.Holdings))
		again(t, "holdings", s, p)

		p.Lower, p.Upper, p.Mean = all(-0.05, n), all(0.25, n), nil
		testutil.Must(t, errors.Join(s.SetBounds(p.Lower, p.Upper), s.SetMean(nil)))
		again(t, "bounds", s, p)

		for _, aversion := range []float64{2, 0} {
			if !p.MaxSharpe {
				p.RiskAversion = aversion
				testutil.Must(t, s.SetRiskAversion(aversion))
				again(t, "aversion", s, p)
			}
		}
	})
}

func TestSolverStartsFromTheLastAnswer(t *testing.T) {
	cvar := measured(portfolio.CVaR, history(3, 300, 120))
	cvar.RiskAversion = 0.3
	for _, p := range []portfolio.Problem{factorInstance(3, 4000, 20), cvar} {
		s := newSolver(t, p)
		again(t, "first", s, p)
		var warmSteps, coldSteps int
		for range 4 {
			p.RiskAversion *= 1.02
			testutil.Must(t, s.SetRiskAversion(p.RiskAversion))
			warm, cold := again(t, "aversion", s, p)
			warmSteps, coldSteps = warmSteps+warm.Iterations, coldSteps+cold.Iterations
		}
		if warmSteps >= coldSteps {
			t.Errorf("%v: %d iterations, and from cold %d", p.Risk, warmSteps, coldSteps)
		}
	}
}

func TestSolverSharesNothing(t *testing.T) {
	const n = 6
	p := portfolio.Problem{Returns: history(4, 30, n), Mean: all(0.01, n), RiskAversion: 5, Costs: all(1e-3, n), Holdings: all(1.0/n, n)}
	s := newSolver(t, p)
	p.Mean, p.Upper, p.MinReturn = meanOf(p.Returns), all(0.5, n), new(-1.0)
	mean, upper, holdings, floor := slices.Clone(p.Mean), slices.Clone(p.Upper), slices.Clone(p.Holdings), *p.MinReturn
	testutil.Must(t, errors.Join(s.SetMean(mean), s.SetBounds(nil, upper), s.SetHoldings(holdings), s.SetMinReturn(&floor)))
	first, _ := again(t, "first", s, p)

	floor = math.NaN()
	for _, x := range [][]float64{mean, upper, holdings, first.X} {
		copy(x, all(math.NaN(), n))
	}
	testutil.Must(t, s.SetRiskAversion(5))
	again(t, "after the caller wrote to its slices", s, p)
}

func TestSolverKeepsItsProblemAfterAnError(t *testing.T) {
	p := portfolio.Problem{Covariance: square(.01, 0, 0, .04), Mean: []float64{.05, .1}, MaxSharpe: true}
	s := newSolver(t, p)
	testutil.Refused(t, s.SetMean([]float64{1}), orthant.ErrDimension, "Mean")
	testutil.Refused(t, s.SetMean(nil), orthant.ErrInvalid, "Mean")
	testutil.Refused(t, s.SetRiskAversion(1), orthant.ErrInvalid, "MaxSharpe")
	testutil.Refused(t, s.SetMinReturn(&inf), orthant.ErrNotFinite, "MinReturn")
	testutil.Refused(t, s.SetBounds([]float64{0, 2}, nil), orthant.ErrBounds, "Lower[1]")
	testutil.Refused(t, s.SetHoldings([]float64{1}), orthant.ErrDimension, "Holdings")
	again(t, "unchanged", s, p)

	var zero portfolio.Solver
	_, solveErr := zero.Solve(t.Context(), orthant.Settings{})
	_, frontierErr := zero.Frontier(t.Context(), 2, orthant.Settings{})
	for _, err := range []error{solveErr, frontierErr, zero.SetMean(nil)} {
		testutil.Refused(t, err, orthant.ErrInvalid, "NewSolver")
	}
}

func TestSolverFrontierFollowsTheChanges(t *testing.T) {
	p := portfolio.Problem{Covariance: square(.01, 0, 0, .04), Mean: []float64{.1, .05}, MinReturn: new(0.0)}
	s := newSolver(t, p)
	p.Mean = []float64{.05, .1}
	testutil.Must(t, s.SetMean(p.Mean))
	frontier, err := s.Frontier(t.Context(), 3, orthant.Settings{})
	testutil.Must(t, err)
	for k, first := range []float64{0.8, 0.4, 0} {
		testutil.NearSlice(t, "weights", frontier[k].X, []float64{first, 1 - first}, 1e-6)
	}
	again(t, "after the frontier", s, p)
}
