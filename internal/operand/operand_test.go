package operand_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

func TestAStackActsAsItsMatrix(t *testing.T) {
	const m, n = 7, 4
	rng := testutil.Rand(1)
	whole := testutil.Matrix(rng, m, n)
	whole.Set(1, 2, 0)
	top, bottom := linop.From(whole.Slice(0, 3, 0, n)), linop.From(whole.Slice(3, m, 0, n))
	a := operand.Stack(top, operand.Zero(0, n), linop.Stack{operand.Sparse(bottom)})
	if s := operand.Sparse(a); !operand.Stored(a) || !mat.Equal(s, whole) || s.Cost() != m*n-1 {
		t.Errorf("the sparse form is\n%v", mat.Formatted(s))
	}

	x, y := testutil.Vector(rng, n), testutil.Vector(rng, m)
	ofRows, ofCols, scaledSums := make([]float64, m), make([]float64, n), make([]float64, m)
	for i := range m {
		for j := range n {
			ofRows[i] += math.Abs(whole.At(i, j) * x[j])
			ofCols[j] += math.Abs(whole.At(i, j) * y[i])
			scaledSums[i] += y[i] * whole.At(i, j) * x[j] * x[j]
		}
	}
	byRow, byCol := make([]float64, m), make([]float64, n)
	operand.Terms(byRow, a, x)
	testutil.NearSlice(t, "|A||x|", byRow, ofRows, 1e-14)
	operand.TermsT(byCol, a, y)
	testutil.NearSlice(t, "|A|ᵀ|y|", byCol, ofCols, 1e-14)
	operand.Scaled(a, y, x).Apply(byRow, x)
	testutil.NearSlice(t, "the scaled product", byRow, scaledSums, 1e-13)

	operand.Terms(byRow, &linop.Func{Rows: m, Cols: n, Forward: a.Apply, Adjoint: a.ApplyT}, x)
	for i, bound := range byRow {
		if !(0 < bound && bound <= ofRows[i]*(1+1e-14)) {
			t.Errorf("row %d has the terms %g, and their lower bound is %g", i, ofRows[i], bound)
		}
	}
}
