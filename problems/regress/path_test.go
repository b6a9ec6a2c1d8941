package regress_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/regress"
)

func TestPathMatchesSingleFits(t *testing.T) {
	for seed := range uint64(12) {
		p, name := randomProblem(1000 + seed)
		t.Run(name, func(t *testing.T) {
			path, err := regress.Path(t.Context(), p, regress.Grid{Count: 6, Ratio: 0.02}, orthant.Settings{})
			testutil.Must(t, err)
			for _, point := range path {
				if point.Status == orthant.Unbounded {
					return
				}
				p.L1 = point.L1
				r := point.Result()
				testutil.Near(t, "objective", r.Objective, newTwin(p).objective(r.X, r.Intercept), 1e-8)
				testutil.Near(t, "optimum", r.Objective, optimum(t, p, orthant.Settings{}).Objective, 1e-6)
			}
		})
	}
}

func TestPathStartsWhereTheFirstFeatureEnters(t *testing.T) {
	for _, loss := range smoothLosses {
		p := sample(testutil.Rand(1), 60, 8, 1, loss)
		p.PenaltyFactors, p.Standardize = []float64{0, 1, 2, 1, 1, 0.5, 1, 1}, true
		path, err := regress.Path(t.Context(), p, regress.Grid{Count: 2, Ratio: 0.99}, orthant.Settings{Tolerance: 1e-9})
		testutil.Must(t, err)
		if !slices.Equal(path[0].Support, []int{0}) || len(path[1].Support) != 2 {
			t.Errorf("%v: the supports are %v and %v", loss, path[0].Support, path[1].Support)
		}
	}
}

func TestGrid(t *testing.T) {
	p := regress.Problem{X: fromColumns(mix(0, 1, 0), mix(0, 0, 1)), Y: mix(3, 2, 1)}
	for _, c := range []struct {
		grid regress.Grid
		want []float64
	}{
		{regress.Grid{Count: 3}, []float64{2, 0.02, 0.0002}},
		{regress.Grid{Count: 3, Last: 0.5}, []float64{2, 1, 0.5}},
		{regress.Grid{Last: 7}, []float64{7}},
		{regress.Grid{Values: []float64{1.5, 0}}, []float64{1.5, 0}},
	} {
		path, err := regress.Path(t.Context(), p, c.grid, orthant.Settings{})
		testutil.Must(t, err)
		var got []float64
		for _, point := range path {
			got = append(got, point.L1)
			testutil.NearSlice(t, "X", point.Result().X, []float64{max(2-point.L1, 0), max(1-point.L1, 0)}, 1e-9)
		}
		testutil.NearSlice(t, "l1", got, c.want, 1e-12)
	}
	for mention, grid := range map[string]regress.Grid{"Count": {Count: -1}, "Ratio": {Ratio: 1}, "Values[1]": {Values: []float64{1, 2}}} {
		_, err := regress.Path(t.Context(), p, grid, orthant.Settings{})
		testutil.Refused(t, err, orthant.ErrInvalid, mention)
	}
}

// The twin copies out each fold, and fits it from scratch.
func TestCrossValidateMatchesItsTwin(t *testing.T) {
	const n, folds = 60, 4
	for k, loss := range smoothLosses {
		p := sample(testutil.Rand(2), n, 9, []float64{1, 0.5, 1}[k], loss)
		p.Standardize = true
		of := make([]int, n)
		for i := range of {
			of[i], p.Weights = i%folds, append(p.Weights, float64(1+i%3))
		}
		tight := orthant.Settings{Tolerance: 1e-12}
		v, err := regress.CrossValidate(t.Context(), p, regress.Grid{Count: 5, Ratio: 0.01}, orthant.Folds{Of: of}, tight)
		testutil.Must(t, err)
		part := func(keep func(i int) bool) regress.Problem {
			q, rows := regress.Problem{Loss: loss, Standardize: true}, []int{}
			for i := range n {
				if keep(i) {
					rows, q.Y, q.Weights = append(rows, i), append(q.Y, p.Y[i]), append(q.Weights, p.Weights[i])
				}
			}
			q.X = linop.From(p.X).SelectRows(rows)
			return q
		}
		for k, point := range v.Path {
			var errors, weights []float64
			for fold := range folds {
				training, held := part(func(i int) bool { return of[i] != fold }), part(func(i int) bool { return of[i] == fold })
				training.L1 = point.L1
				r := optimum(t, training, tight)
				errors, weights = append(errors, newTwin(held).objective(r.X, r.Intercept)), append(weights, floats.Sum(held.Weights))
			}
			mean, variance := stat.PopMeanVariance(errors, weights)
			testutil.Near(t, "error", v.Error[k], mean, 1e-5)
			testutil.Near(t, "standard error", v.StandardError[k], math.Sqrt(variance/(folds-1)), 1e-4)
		}
		limit := v.Error[v.Best] + v.StandardError[v.Best]
		if v.Status != orthant.Optimal || v.Best != floats.MinIdx(v.Error) || v.Error[v.Sparsest] > limit || v.Sparsest > 0 && v.Error[v.Sparsest-1] <= limit {
			t.Errorf("%v: best %d and sparsest %d of %v", v.Status, v.Best, v.Sparsest, v.Error)
		}
	}
}

func TestFolds(t *testing.T) {
	p := regress.Problem{X: testutil.Matrix(testutil.Rand(3), 12, 2), Y: make([]float64, 12), Loss: regress.Logistic{}}
	p.Y[3], p.Y[7] = 1, 1
	grid := regress.Grid{Count: 3, Ratio: 0.3}
	for seed := range uint64(10) { // a rare class must never fall into one fold
		_, err := regress.CrossValidate(t.Context(), p, grid, orthant.Folds{Count: 2, Seed: seed}, orthant.Settings{})
		testutil.Must(t, err)
	}
	v, err := regress.CrossValidate(t.Context(), p, grid, orthant.Folds{}, orthant.Settings{TimeLimit: time.Nanosecond})
	if err != nil || v.Status != orthant.TimeLimit || v.Best >= len(v.Path) {
		t.Errorf("out of time: %+v, %v", v, err)
	}
	for _, folds := range []orthant.Folds{{Count: 1}, {Count: 13}, {Of: make([]int, 12)}} {
		_, err := regress.CrossValidate(t.Context(), p, grid, folds, orthant.Settings{})
		testutil.Refused(t, err, orthant.ErrInvalid, "number of folds")
	}
	p.Y[3] = 0
	_, err = regress.CrossValidate(t.Context(), p, grid, orthant.Folds{}, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrInvalid, "too few samples")
}
