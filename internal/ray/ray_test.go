package ray_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/ray"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

type vec = []float64

var inf = math.Inf(1)

func matrix(entries ...float64) linop.Matrix { return linop.From(mat.NewDense(2, 2, entries)) }

func opaque(a linop.Operator) linop.Operator {
	return &linop.Func{Rows: 2, Cols: 2, Forward: a.Apply, Adjoint: a.ApplyT}
}

// checker completes a problem in two rows and two free variables.
func checker(t *testing.T, p ray.Problem) *ray.Checker {
	m, err := monitor.Start(t.Context(), orthant.Settings{}, orthant.Auto, 1)
	testutil.Must(t, err)
	p.Box, p.RowUnits, p.ColumnUnits = cones.Box(vec{-inf, -inf}, vec{inf, inf}), vec{1, 1}, vec{1, 1}
	return ray.NewChecker(t.Context(), &m, p, ray.Quality{Defect: ray.LinearDefect, Margin: 1e-11})
}

// x₁ − 3x₂ ≥ 1 and 2x₁ − (6 + tilt)x₂ ≤ 0 conflict only if the tilt is zero.
func TestOnlyATrueConflictIsProved(t *testing.T) {
	for _, tilt := range []float64{0, 1e-9, 1e-3} {
		a := matrix(1, -3, 2, -6-tilt)
		for _, a := range []linop.Operator{a, opaque(a)} {
			c := checker(t, ray.Problem{P: operand.Zero(2, 2), A: a, Rows: cones.Box(vec{1, -inf}, vec{inf, 0})})
			y := make(vec, 2)
			if _, proved := c.Infeasible(y, vec{-2, 1 + 1e-5}); proved != (tilt == 0) {
				t.Errorf("%T with the tilt %g: %v by %v", a, tilt, proved, y)
			} else if proved {
				testutil.Near(t, "the ratio of the weights", y[0]/y[1], -2, 1e-11)
			}
		}
	}
}

// Along (3, 1), Qᵀx falls by 3, and the second row rises by 4, at a price.
func TestOnlyATrueDescentIsProved(t *testing.T) {
	for _, c := range []struct {
		curvature, price float64
		want             bool
	}{{0, 0, true}, {0, 0.74, true}, {0, 0.75, false}, {1e-8, 0, false}} {
		hessian := matrix(1, -3, -3, 9+c.curvature)
		for _, hessian := range []linop.Operator{hessian, opaque(hessian)} {
			p := ray.Problem{
				P: hessian, Q: vec{-1, 0}, A: matrix(1, -3, 1, 1), Rows: cones.Box(vec{0, -inf}, vec{1, inf}),
				Below: vec{0, 5, 0, 0}, Above: vec{0, c.price, 0, 0},
			}
			d := make(vec, 2)
			if got := checker(t, p).Descends(d, vec{3, 1 + 1e-5}); got != c.want {
				t.Errorf("%T, %+v: %v along %v", hessian, c, got, d)
			}
		}
	}
}
