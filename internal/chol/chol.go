// Package chol is the dense Cholesky factorization A = LLᵀ.
//
// L lies in the lower triangle of a square matrix. Nothing here uses or changes
// the entries above the diagonal.
package chol

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// leafOrder is the largest matrix that is factored row by row.
const leafOrder = 24

// Factor overwrites the lower triangle of a with L, reading only that triangle.
// It reports false if a is not positive definite to working precision, and then
// leaves the triangle unspecified.
//
// It recurses on halves, so that nearly all the work is in matrix products:
//
//	L₁₁L₁₁ᵀ = A₁₁,  L₂₁ = A₂₁L₁₁⁻ᵀ,  L₂₂L₂₂ᵀ = A₂₂ − L₂₁L₂₁ᵀ.
func Factor(a kernel.Matrix) bool {
	if a.Rows <= leafOrder {
		return factorLeaf(a)
	}
	a11, a21, a22 := split(a)
	if !Factor(a11) {
		return false
	}
	forwardRows(a11, a21)
	kernel.SyrkLower(a22, -1, a21, kernel.N, nil, 1)
	return Factor(a22)
}

// split cuts a lower triangle in two, at a multiple of the width of any register.
func split(l kernel.Matrix) (l11, l21, l22 kernel.Matrix) {
	n := l.Rows
	half := (n/2 + 7) &^ 7
	return l.Slice(0, half, 0, half), l.Slice(half, n, 0, half), l.Slice(half, n, half, n)
}

// factorLeaf goes column by column, because the entries of one do not wait for
// each other.
func factorLeaf(a kernel.Matrix) bool {
	for j := range a.Rows {
		done := a.Row(j)[:j]
		if !setDiagonal(a.Row(j)[:j+1]) {
			return false
		}
		diagonal := a.Row(j)[j]
		for i := j + 1; i < a.Rows; i++ {
			row := a.Row(i)[:j+1]
			v := row[j]
			for p, u := range done {
				v -= u * row[p]
			}
			row[j] = v / diagonal
		}
	}
	return true
}

// setDiagonal completes a row of L whose last entry is still that of A.
func setDiagonal(row []float64) bool {
	last := len(row) - 1
	pivot := row[last] - kernel.Dot(row[:last], row[:last])
	if !(pivot > 0 && pivot <= math.MaxFloat64) {
		return false
	}
	row[last] = math.Sqrt(pivot)
	return true
}
