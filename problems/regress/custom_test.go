package regress_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/hyperdual"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/regress"
)

func TestDifferentiateMatchesLogistic(t *testing.T) {
	p := sample(testutil.Rand(1), 80, 100, 1, regress.Logistic{})
	p.L1 = 0.02
	want := optimum(t, p, orthant.Settings{Tolerance: 1e-12})
	p.Loss = regress.Differentiate(func(y float64, eta hyperdual.Number) hyperdual.Number {
		return hyperdual.Log(hyperdual.Add(hyperdual.Number{Real: 1}, hyperdual.Exp(hyperdual.Scale(-y, eta))))
	})
	for _, engine := range smoothEngines {
		r := optimum(t, p, orthant.Settings{Engine: engine})
		if testutil.NearSlice(t, "X", r.X, want.X, 1e-3); r.Gap != 0 {
			t.Errorf("a loss with no conjugate reports the gap %v", r.Gap)
		}
	}
}

// At the optimum of a Poisson regression, the residuals are orthogonal to the features.
func TestPoisson(t *testing.T) {
	rng := testutil.Rand(2)
	x, y := testutil.Matrix(rng, 200, 4), make([]float64, 200)
	for i := range y {
		y[i] = math.Floor(math.Exp(4+x.At(i, 0)) * rng.Float64())
	}
	loss := regress.Custom{Func: func(y, eta float64) (value, slope, curvature float64) {
		mean := math.Exp(eta)
		return mean - y*eta, mean - y, mean
	}}
	withDual := loss
	withDual.Conjugate = func(y, theta float64) float64 {
		if mean := y + theta; mean > 0 {
			return mean*math.Log(mean) - mean
		} else if mean == 0 {
			return 0
		}
		return math.Inf(1)
	}
	for _, loss := range []regress.Custom{loss, withDual} {
		for _, engine := range smoothEngines {
			r := optimum(t, regress.Problem{X: x, Y: y, Loss: loss}, orthant.Settings{Engine: engine, Tolerance: 1e-12})
			residuals, err := r.Model.Predict(x)
			testutil.Must(t, err)
			for i, eta := range residuals {
				residuals[i] = (math.Exp(eta) - y[i]) / floats.Sum(y)
			}
			testutil.Near(t, "sum", floats.Sum(residuals), 0, 1e-5)
			for j := range r.X {
				testutil.Near(t, "correlation", floats.Dot(residuals, mat.Col(nil, j, x)), 0, 1e-5)
			}
		}
	}
}

// Written without care, the conjugate of this loss is 0·log 0 at θ = 0. That must not
// spoil the bounds from other points.
func TestConjugateThatIsNaNAtZero(t *testing.T) {
	p := sample(testutil.Rand(1), 80, 10, 1, regress.Logistic{})
	p.L1 = 0.02
	want := optimum(t, p, orthant.Settings{})
	p.Loss = regress.Custom{
		Func: func(y, eta float64) (value, slope, curvature float64) {
			chance := 1 / (1 + math.Exp(y*eta))
			return -math.Log1p(-chance), -y * chance, chance * (1 - chance)
		},
		Conjugate: func(y, theta float64) float64 {
			chance := -y * theta
			return chance*math.Log(chance) + (1-chance)*math.Log1p(-chance)
		},
	}
	testutil.Near(t, "objective", optimum(t, p, orthant.Settings{}).Objective, want.Objective, 1e-6)
}

func TestForeignLossIsRefused(t *testing.T) {
	type wrapper struct{ regress.Loss }
	for _, loss := range []regress.Loss{wrapper{}, wrapper{regress.Squared{}}, &regress.Huber{}, (*regress.Huber)(nil)} {
		_, err := regress.Solve(t.Context(), sample(testutil.Rand(3), 50, 3, 1, loss), orthant.Settings{})
		testutil.Refused(t, err, orthant.ErrInvalid, "this package's losses")
	}
}

func TestBadCustomLoss(t *testing.T) {
	p := sample(testutil.Rand(3), 50, 3, 1, nil)
	p.Loss = regress.Differentiate(func(y float64, eta hyperdual.Number) hyperdual.Number {
		return hyperdual.Cos(hyperdual.Sub(eta, hyperdual.Number{Real: y}))
	})
	_, err := regress.Solve(t.Context(), p, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrNotConvex, "second derivative")

	p.Loss = regress.Differentiate(func(_ float64, eta hyperdual.Number) hyperdual.Number { return hyperdual.Log(eta) })
	_, err = regress.Solve(t.Context(), p, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrNotFinite, "η = 0")

	p.Loss = regress.Custom{Func: func(_, eta float64) (value, slope, curvature float64) { return eta, 1, 0 }}
	if r, err := regress.Solve(t.Context(), p, orthant.Settings{MaxIterations: 200}); err != nil || r.Status == orthant.Optimal {
		t.Errorf("a loss with no minimum gives %+v, %v", r.Report, err)
	}
}
