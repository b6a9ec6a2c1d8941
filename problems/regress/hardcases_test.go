package regress_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/regress"
)

// mix returns c + a·s + b·t, for the orthogonal s = (−1, −1, 1, 1) and t = (−1, 1, −1, 1).
func mix(c, a, b float64) []float64 { return []float64{c - a - b, c - a + b, c + a - b, c + a + b} }

func fromColumns(columns ...[]float64) *mat.Dense {
	x := mat.NewDense(len(columns[0]), len(columns), nil)
	for j, column := range columns {
		x.SetCol(j, column)
	}
	return x
}

// everyWay runs a test with each engine, on dense and on sparse data.
func everyWay(t *testing.T, name string, p regress.Problem, test func(*testing.T, regress.Problem, orthant.Settings)) {
	for _, engine := range smoothEngines {
		for storage, x := range map[string]mat.Matrix{"dense": p.X, "sparse": sparseOf(p.X)} {
			p.X = x
			t.Run(name+"/"+engine.String()+"/"+storage, func(t *testing.T) { test(t, p, orthant.Settings{Engine: engine}) })
		}
	}
}

func TestHardCases(t *testing.T) {
	s, u := mix(0, 1, 0), mix(0, 0, 1)
	constants := fromColumns(s, mix(7, 0, 0), mix(0, 0, 0), mix(0.1, 0, 0))
	scales := fromColumns(mix(0, 1e6, 0), mix(0, 0, 1e-6))
	for _, c := range []struct {
		name      string
		p         regress.Problem
		w         []float64
		intercept float64
	}{
		{"constant columns", regress.Problem{X: constants, Y: mix(3, 2, 0), L1: 0.5}, []float64{1.5, 0, 0, 0}, 3},
		{"constant columns, standardized", regress.Problem{X: constants, Y: mix(3, 2, 0), L1: 0.5, Standardize: true}, []float64{1.5, 0, 0, 0}, 3},
		{"constant columns, no penalty", regress.Problem{X: constants, Y: mix(3, 2, 0)}, []float64{2, 0, 0, 0}, 3},
		{"no penalty", regress.Problem{X: fromColumns(s, u), Y: mix(3, 2, 1)}, []float64{2, 1}, 3},
		{"penalty at its end", regress.Problem{X: fromColumns(s, u), Y: mix(3, 2, 1), L1: 2}, []float64{0, 0}, 3},
		{"penalty past its end", regress.Problem{X: fromColumns(s, u), Y: mix(3, 2, 1), L1: 5}, []float64{0, 0}, 3},
		{"column scales", regress.Problem{X: scales, Y: mix(3, 2, 1), L1: 0.5}, []float64{1.9999995e-6, 0}, 3},
		{"column scales, small penalty", regress.Problem{X: scales, Y: mix(3, 2, 1), L1: 5e-7}, []float64{2e-6, 5e5}, 3},
		{"tiny response", regress.Problem{X: fromColumns(s, u), Y: mix(3e-8, 2e-8, 1e-8), L1: 5e-9}, []float64{1.5e-8, 5e-9}, 3e-8},
		{"large offset", regress.Problem{X: fromColumns(mix(1e9, 1, 0)), Y: mix(3, 2, 0), L1: 0.5}, []float64{1.5}, 3 - 1.5e9},
		{"larger offsets", regress.Problem{X: fromColumns(mix(1e13, 1, 0), u), Y: mix(1e12, 2, 1), L1: 0.5}, []float64{1.5, 0.5}, 1e12 - 1.5e13},
		{"tiny penalty", regress.Problem{X: mat.NewDense(1, 2, []float64{1, 2}), Y: []float64{2}, L1: 1e-6, NoIntercept: true}, []float64{0, 0.99999975}, 0},
		{"one sample", regress.Problem{X: mat.NewDense(1, 2, []float64{1, 2}), Y: []float64{2}, L1: 1}, []float64{0, 0}, 2},
		{"separable, with a penalty", regress.Problem{X: fromColumns([]float64{-1, 1}), Y: []float64{0, 1}, Loss: regress.Logistic{}, L1: 0.1}, []float64{math.Log(9)}, 0},
		{"nothing to fit", regress.Problem{X: fromColumns(mix(0, 0, 0)), Y: mix(3, 2, 0), NoIntercept: true}, []float64{0}, 0},
		{"constant column held from zero", regress.Problem{X: fromColumns(s, mix(7, 0, 0)), Y: mix(3, 2, 0), L1: 0.5, Lower: []float64{0, 1}}, []float64{1.5, 1}, -4},
		{"unpenalized intercept", regress.Problem{X: fromColumns(mix(0, 0, 0)), Y: []float64{1, 1, 1, 0}, Loss: regress.Logistic{}, L1: 1}, []float64{0}, math.Log(3)},
	} {
		everyWay(t, c.name, c.p, func(t *testing.T, p regress.Problem, settings orthant.Settings) {
			tolerance := 1e-7
			if settings.Engine != orthant.Newton {
				tolerance = 1e-3 // all that a gap of 1e-6 promises
			}
			r := optimum(t, p, settings)
			for j, want := range c.w {
				if testutil.Near(t, "coefficient", r.X[j], want, tolerance); want == 0 && r.X[j] != 0 {
					t.Errorf("X[%d] = %v, want exactly 0", j, r.X[j])
				}
			}
			testutil.Near(t, "intercept", r.Intercept, c.intercept, tolerance)
		})
	}
}

func TestRepeatedColumn(t *testing.T) {
	p := regress.Problem{X: fromColumns(mix(0, 1, 0), mix(0, 1, 0)), Y: mix(3, 2, 0), L1: 0.5}
	everyWay(t, "", p, func(t *testing.T, p regress.Problem, settings orthant.Settings) {
		r := optimum(t, p, settings)
		if testutil.Near(t, "sum", floats.Sum(r.X), 1.5, 1e-3); slices.Min(r.X) < 0 {
			t.Errorf("X = %v", r.X)
		}
	})
}

func TestConstantResponse(t *testing.T) {
	p := regress.Problem{X: fromColumns(mix(0, 1, 0), mix(0, 0, 1)), Y: mix(0.3, 0, 0), Weights: []float64{0.1, 0.7, 1, 3}}
	everyWay(t, "", p, func(t *testing.T, p regress.Problem, settings orthant.Settings) {
		v, err := regress.CrossValidate(t.Context(), p, regress.Grid{}, orthant.Folds{}, settings)
		testutil.Must(t, err)
		if v.Status != orthant.Optimal || len(v.Path) != 1 || v.Path[0].L1 != 0 || v.Error[0] != 0 || v.StandardError[0] != 0 {
			t.Errorf("%+v", v)
		}
		for _, r := range []regress.Result{optimum(t, p, settings), v.Path[0].Result()} {
			if r.Iterations != 0 || r.Intercept != 0.3 || floats.Norm(r.X, 1) != 0 || r.Gap != 0 {
				t.Errorf("%+v", r)
			}
		}
	})
}

func TestSeparableClasses(t *testing.T) {
	p := regress.Problem{X: fromColumns([]float64{-1, 1}), Y: []float64{0, 1}, Loss: regress.Logistic{}}
	everyWay(t, "", p, func(t *testing.T, p regress.Problem, settings orthant.Settings) {
		r, err := regress.Solve(t.Context(), p, settings)
		if testutil.Must(t, err); r.Status != orthant.Unbounded || r.X[0] <= math.Abs(r.Intercept) {
			t.Errorf("%+v", r)
		}
		p.Upper = []float64{3}
		testutil.Near(t, "a bounded coefficient", optimum(t, p, settings).X[0], 3, 1e-5)
	})
}

// With one class alone on a side, no point is best, but points come as near as one likes.
func TestPartlySeparableClasses(t *testing.T) {
	p := regress.Problem{X: fromColumns([]float64{0, 0, 0, 1, 1}), Y: []float64{0, 1, 1, 1, 1}, Loss: regress.Logistic{}}
	everyWay(t, "", p, func(t *testing.T, p regress.Problem, settings orthant.Settings) {
		testutil.Near(t, "objective", optimum(t, p, settings).Objective, (math.Log(3)+2*math.Log(1.5))/5, 1e-6)
	})
}

// leastSquares returns the optimum of an unpenalized fit with no intercept, by QR.
func leastSquares(x *mat.Dense, y []float64) float64 {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(x)
	qr.QTo(&q)
	rows, cols := x.Dims()
	var rest mat.VecDense
	rest.MulVec(q.Slice(0, rows, cols, rows).T(), mat.NewVecDense(rows, y))
	return mat.Dot(&rest, &rest) / 2 / float64(rows)
}

// A small gradient is no proof here: the optimum lies far along a nearly flat valley.
func TestNearlyDependentColumns(t *testing.T) {
	rng := testutil.Rand(3)
	for _, distance := range []float64{1e-3, 1e-5, 1e-7, 1e-9} {
		a, hidden, y := testutil.Vector(rng, 60), testutil.Vector(rng, 60), testutil.Vector(rng, 60)
		floats.Add(y, hidden)
		x := fromColumns(a, floats.AddScaledTo(make([]float64, 60), a, distance, hidden), testutil.Vector(rng, 60))
		want := leastSquares(x, y)
		everyWay(t, "", regress.Problem{X: x, Y: y, NoIntercept: true}, func(t *testing.T, p regress.Problem, settings orthant.Settings) {
			settings.MaxIterations = 3000
			r, err := regress.Solve(t.Context(), p, settings)
			testutil.Must(t, err)
			if r.Objective-want > (r.Gap+1e-6)*r.Objective || settings.Engine == orthant.Newton && r.Status != orthant.Optimal {
				t.Errorf("at %g apart: %+v, and the optimum is %v", distance, r.Report, want)
			}
		})
	}
}

func TestPolynomialFit(t *testing.T) {
	const n, degree = 80, 10
	x, y := mat.NewDense(n, degree+1, nil), testutil.Vector(testutil.Rand(4), n)
	x.Apply(func(i, j int, _ float64) float64 { return math.Pow(float64(i)/n, float64(j)) }, x)
	r := optimum(t, regress.Problem{X: x, Y: y, NoIntercept: true}, orthant.Settings{})
	testutil.Near(t, "objective", r.Objective, leastSquares(x, y), 1e-6)
}

// The objective at zero is 1e14 times the optimum, which must not pass for zero.
func TestLargeResponseWithoutIntercept(t *testing.T) {
	p := regress.Problem{X: fromColumns(mix(1, 0, 0), mix(1, 1, 0)), Y: mix(1e7, 2, 1), NoIntercept: true}
	everyWay(t, "", p, func(t *testing.T, p regress.Problem, settings orthant.Settings) {
		testutil.Near(t, "objective", optimum(t, p, settings).Objective, 0.5, 1e-6)
	})
}

func TestVanishingPenalty(t *testing.T) {
	for _, features := range []int{10, 100} {
		for _, l1 := range []float64{1e-6, 1e-9, 1e-12, 1e-30} {
			p := sample(testutil.Rand(5), 40, features, 1, regress.Squared{})
			p.L1 = l1
			newTwin(p).verify(t, optimum(t, p, orthant.Settings{}), 1e-6)
		}
	}
}

// With a threshold far below the residuals, Huber's loss is nearly their absolute value.
func TestNarrowHuber(t *testing.T) {
	for _, delta := range []float64{1e-2, 1e-4, 1e-6} {
		for _, l1 := range []float64{0, 0.05 * delta} {
			p := sample(testutil.Rand(6), 300, 12, 1, regress.Huber{Delta: delta})
			p.L1 = l1
			newTwin(p).verify(t, optimum(t, p, orthant.Settings{}), 1e-6)
		}
	}
}

// The last sample is so far from the others that its prediction is ∞ − ∞.
func TestOverflowInAHeldOutPrediction(t *testing.T) {
	x := fromColumns(append(mix(0, 1e-100, 0), 1e130), append(mix(0, 0, 1e-100), -1e130))
	p := regress.Problem{X: x, Y: append(mix(0, 1e100, 1e100), 0), NoIntercept: true}
	v, err := regress.CrossValidate(t.Context(), p, regress.Grid{Values: []float64{0}}, orthant.Folds{Of: []int{0, 0, 0, 0, 1}}, orthant.Settings{})
	if testutil.Must(t, err); len(v.Error) != 1 || !math.IsInf(v.Error[0], 1) || v.Best != 0 || v.Sparsest != 0 {
		t.Errorf("%+v", v)
	}
}
