package pursuit_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/pursuit"
)

// conditioned returns a matrix whose nonzero singular values fall evenly from 1 to
// 1/condition, and all its left singular vectors.
func conditioned(seed uint64, rows, cols, rank int, condition float64) (a, u *mat.Dense) {
	rng := testutil.Rand(seed)
	orthogonal := func(n int) *mat.Dense {
		var qr mat.QR
		var q mat.Dense
		qr.Factorize(testutil.Matrix(rng, n, n))
		qr.QTo(&q)
		return &q
	}
	a, u = new(mat.Dense), orthogonal(rows)
	values := mat.NewDense(rows, cols, nil)
	for k := range rank {
		values.Set(k, k, math.Pow(condition, -float64(k)/float64(rank-1)))
	}
	a.Product(u, values, orthogonal(cols))
	return a, u
}

// A has full row rank, so every b is within reach, though this one is all but
// orthogonal to the columns.
func TestIllConditioningGivesNoFalseVerdict(t *testing.T) {
	for _, condition := range []float64{1e11, 1e13} {
		for _, rows := range []int{2, 5} {
			a, u := conditioned(1, rows, rows+1, rows, condition)
			b := mat.Col(nil, rows-1, u)
			for _, engine := range engines {
				for _, p := range []pursuit.Problem{{}, {Sigma: 0.5}, {Form: pursuit.Ball, Radius: 100 * condition}} {
					p.A, p.B = a, b
					r, err := pursuit.Solve(t.Context(), p, orthant.Settings{Engine: engine, MaxIterations: 2000})
					testutil.Must(t, err)
					if r.Status == orthant.Infeasible || r.Status == orthant.Optimal && r.Residual > p.Sigma+1e-3 {
						t.Errorf("condition %g, form %v, sigma %v: %+v", condition, p.Form, p.Sigma, r.Report)
					}
				}
			}
		}
	}
}

// b lies at a distance of 1 from the range of A.
func TestTrueFloorsAreProven(t *testing.T) {
	for _, shape := range [][3]int{{30, 8, 8}, {20, 40, 6}} {
		for _, condition := range []float64{1, 100} {
			a, u := conditioned(2, shape[0], shape[1], shape[2], condition)
			b := mat.Col(nil, shape[0]-1, u)
			floats.AddScaled(b, 50, mat.Col(nil, 0, a))
			for _, engine := range engines {
				for _, stored := range []linop.Map{a, linop.T(linop.From(a.T()))} {
					for _, sigma := range []float64{0, 0.999} {
						r := solve(t, pursuit.Problem{A: stored, B: b, Sigma: sigma}, engine, orthant.Infeasible)
						testutil.Near(t, "residual", r.Residual, 1, 1e-6)
					}
					r := solve(t, pursuit.Problem{A: stored, B: b, Form: pursuit.Ball, Radius: 1e12}, engine, orthant.Optimal)
					testutil.Near(t, "objective", r.Objective, 0.5, 1e-6)
				}
			}
		}
	}
}
