package regress_test

import (
	"flag"
	"math"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/regress"
)

var seeds = flag.Uint64("seeds", 80, "the number of random problems")

func TestRandomProblems(t *testing.T) {
	count := *seeds
	if testing.Short() {
		count /= 5
	}
	for seed := range count {
		p, name := randomProblem(seed)
		t.Run(name, func(t *testing.T) {
			tw := newTwin(p)
			best, err := regress.Solve(t.Context(), p, orthant.Settings{Tolerance: 1e-9})
			testutil.Must(t, err)
			if best.Status == orthant.Unbounded {
				checkSeparated(t, p, best)
				return
			}
			if best.Status != orthant.Optimal {
				t.Fatalf("%+v", best.Report)
			}
			tw.verify(t, best, 1e-9)
			zero := 1e-14 * tw.objective(make([]float64, len(best.X)), 0)
			for _, engine := range smoothEngines {
				// However early a solve stops, its gap must cover its distance from the optimum.
				for _, limit := range []int{1, 3, 0} {
					r, err := regress.Solve(t.Context(), p, orthant.Settings{Engine: engine, MaxIterations: limit})
					testutil.Must(t, err)
					if limit == 0 && r.Status != orthant.Optimal || r.Engine != engine || limit > 0 && r.Iterations > limit {
						t.Errorf("%v, limit %d: %+v", engine, limit, r.Report)
					}
					value := tw.objective(r.X, r.Intercept)
					if value-best.Objective > (r.Gap+1e-11)*value+zero || math.Abs(value-r.Objective) > 1e-9*value+zero {
						t.Errorf("%v, limit %d: %+v at a point of %v, and the optimum is %v", engine, limit, r.Certificate, value, best.Objective)
					}
				}
			}
		})
	}
}

func checkSeparated(t *testing.T, p regress.Problem, r regress.Result) {
	t.Helper()
	for j := range r.X {
		if p.L1+p.L2 > 0 && orDefault(p.PenaltyFactors, j, 1) > 0 {
			r.X[j] = 0
		}
	}
	if p.L1+p.L2 > 0 || p.Lower != nil {
		return // only a part of the model separates, and the intercept holds the centers of the rest
	}
	predictions, err := r.Model.Predict(p.X)
	testutil.Must(t, err)
	for i, eta := range predictions {
		if orDefault(p.Weights, i, 1) > 0 && eta*p.Y[i] <= 0 {
			t.Fatalf("sample %d is on the wrong side of a model said to separate", i)
		}
	}
}
