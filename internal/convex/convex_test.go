package convex_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/convex"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

// forms returns a matrix as dense, as sparse, and as known only by its products.
func forms(a linop.Matrix) []linop.Operator {
	n := operand.Height(a)
	return []linop.Operator{a, operand.Sparse(a), &linop.Func{Rows: n, Cols: n, Forward: a.Apply}}
}

func TestTheLeastEigenvalueDecides(t *testing.T) {
	for least, want := range map[float64]bool{1: true, 0: true, -1e-12: true, -1e-5: false, -1: false} {
		a := linop.From(testutil.Spectrum(testutil.Rand(1), []float64{least, 0, 1, 2, 3, 4}))
		for _, p := range forms(a) {
			testutil.Must(t, convex.CheckSymmetric("P", p))
			for _, flops := range []float64{0, convex.Affordable} {
				if got := convex.Semidefinite(p, 1e-8, flops); got != want {
					t.Errorf("%T with the eigenvalue %g, in %g operations: %v", p, least, flops, got)
				}
			}
		}
		units := []float64{1e-100, 1e100, 1, 1e-8, 1e8, 1}
		for _, p := range forms(a.Scaled(units, units))[:2] {
			if got := convex.Semidefinite(p, 1e-8, math.Inf(1)); got != want {
				t.Errorf("%T with the eigenvalue %g, in other units: %v", p, least, got)
			}
		}
	}
}

func TestOneTriangleIsRefused(t *testing.T) {
	for _, entry := range []linop.Entry{{Row: 0, Col: 1, Value: 1}, {Row: 1, Col: 0, Value: 1}} {
		sparse := operand.FromEntries(2, 2, []linop.Entry{{Value: 2}, {Row: 1, Col: 1, Value: 2}, entry})
		for _, p := range forms(linop.From(mat.DenseCopyOf(sparse))) {
			testutil.Refused(t, convex.CheckSymmetric("P", p), orthant.ErrInvalid, "not symmetric")
		}
	}
}
