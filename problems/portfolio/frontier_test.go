package portfolio_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/portfolio"
)

func TestFrontier(t *testing.T) {
	const points = 5
	combinations(t, history(1, 40, 7), func(t *testing.T, p portfolio.Problem) {
		if p.MaxSharpe || p.RiskAversion != 0 {
			return
		}
		frontier, err := portfolio.Frontier(t.Context(), p, points, orthant.Settings{})
		testutil.Must(t, err)
		first, last := frontier[0], frontier[len(frontier)-1]
		if len(frontier) != points || last.Status != orthant.Optimal {
			t.Fatalf("%d points, ending with %+v", len(frontier), last.Report)
		}
		for k, r := range frontier {
			tradable(t, p, r.X)
			testutil.Near(t, "return", r.Return, first.Return+(last.Return-first.Return)*float64(k)/(points-1), 1e-5)
			if p.MinReturn = &r.Return; p.Costs == nil {
				testutil.Near(t, "risk", r.Risk, solve(t, p, orthant.Settings{}).Risk, 1e-5)
			}
		}
		p.MinReturn = new(last.Return + 1e-4*math.Abs(last.Return))
		refuted(t, p, orthant.Infeasible, "the highest possible return is")
	})
}

func TestInterruptedFrontierReportsRisks(t *testing.T) {
	p := measured(portfolio.CVaR, history(1, 40, 7))
	everything(&p, 7)
	p.Costs = nil
	first := solve(t, p, orthant.Settings{})
	frontier, err := portfolio.Frontier(t.Context(), p, 3, orthant.Settings{MaxIterations: first.Iterations + 1})
	testutil.Must(t, err)
	last := frontier[len(frontier)-1]
	if last.Status != orthant.IterationLimit || last.Objective != last.Risk {
		t.Errorf("the last point has the risk %v and %+v", last.Risk, last.Report)
	}
}

// The OR-Library prints returns and variances to ten decimals, and the last of them
// is not always right: where port1 has 0.0029678556, exact fractions give at most
// 0.00296785546349167. So that value is checked to twelve digits, and the published
// ones to two units of their last decimal, over the returns that round to theirs.
func TestPublishedFrontiers(t *testing.T) {
	const half = 0.5e-10
	read := func(name string) *mat.Dense {
		table, err := new(input.Options).Table(testutil.Corpus(t, "portfolio/"+name))
		testutil.Must(t, err)
		return table.Values
	}
	for k, suffix := range []string{"", "", "", "", ".gz"} {
		name := fmt.Sprint("port", k+1)
		p := portfolio.Problem{Covariance: read(name + ".cov.csv" + suffix), Mean: mat.Col(nil, 0, read(name+".mean.csv"))}
		published := read(name + ".frontier.tsv")
		varianceAt := func(floor float64) float64 {
			p.MinReturn = new(min(floor, floats.Max(p.Mean)))
			return solve(t, p, orthant.Settings{}).Objective
		}
		if k == 0 {
			testutil.Near(t, "the exact variance", varianceAt(0.0096523685+half), 0.00296785546349167, 1e-12)
		}
		for row := range published.RawMatrix().Rows {
			floor, want := published.At(row, 0), published.At(row, 1)
			if low, high := varianceAt(floor-half), varianceAt(floor+half); want < low-4*half || want > high+4*half {
				t.Errorf("%s at %.10f: the variance is in [%.12f, %.12f], and %.10f is published", name, floor, low, high, want)
			}
		}
	}
}
