package linop

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// Dense is a [Matrix] stored row by row. Its products skip the zeros of a sparse
// vector.
type Dense struct{ m kernel.Matrix }

// NewDense returns a matrix that shares the entries of raw.
func NewDense(raw blas64.General) *Dense { return &Dense{kernel.Matrix(raw)} }

// RawMatrix returns the entries, not a copy.
func (a *Dense) RawMatrix() blas64.General { return blas64.General(a.m) }

// Dims implements [Operator].
func (a *Dense) Dims() (rows, cols int) { return a.m.Rows, a.m.Cols }

// At implements [mat.Matrix].
func (a *Dense) At(i, j int) float64 { return a.m.Row(i)[j] }

// T implements [mat.Matrix].
func (a *Dense) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// Cost implements [Coster].
func (a *Dense) Cost() float64 { return float64(a.m.Rows) * float64(a.m.Cols) }

// Apply implements [Operator].
func (a *Dense) Apply(dst, x []float64) { kernel.Gemv(dst, a.m, x) }

// ApplyT implements [Operator].
func (a *Dense) ApplyT(dst, y []float64) { kernel.GemvT(dst, a.m, y) }

// ApplyNormal implements [Fuser].
func (a *Dense) ApplyNormal(dst, weights, x []float64) { kernel.Normal(dst, a.m, weights, x) }

// ApplyBlock implements [Blocker].
func (a *Dense) ApplyBlock(dst, x Block) {
	kernel.Gemm(kernel.Matrix(dst), 1, kernel.Matrix(x), kernel.N, a.m, kernel.T, 0)
}

// ApplyBlockT implements [Blocker].
func (a *Dense) ApplyBlockT(dst, y Block) {
	kernel.Gemm(kernel.Matrix(dst), 1, kernel.Matrix(y), kernel.N, a.m, kernel.N, 0)
}

// Row implements [Matrix].
func (a *Dense) Row(dst []float64, i int) { copy(dst, a.m.Row(i)) }

// SelectRows implements [Matrix].
func (a *Dense) SelectRows(rows []int) Matrix {
	return buildDense(len(rows), a.m.Cols, func(dst []float64, i int) { copy(dst, a.m.Row(rows[i])) })
}

// SelectColumns implements [Matrix].
func (a *Dense) SelectColumns(cols []int) Matrix {
	return buildDense(a.m.Rows, len(cols), func(dst []float64, i int) {
		source := a.m.Row(i)
		for k, j := range cols {
			dst[k] = source[j]
		}
	})
}

// Scaled implements [Matrix].
func (a *Dense) Scaled(rows, cols []float64) Matrix {
	return buildDense(a.m.Rows, a.m.Cols, func(dst []float64, i int) {
		kernel.Scale(dst, kernel.EntryOr(rows, i, 1), a.m.Row(i))
		weigh(dst, cols)
	})
}

// buildDense returns a matrix whose rows fill writes, in parallel.
func buildDense(rows, cols int, fill func(dst []float64, i int)) *Dense {
	m := kernel.NewMatrix(rows, cols)
	workers := parallel.Workers(rows * cols)
	parallel.For(4*workers, workers, func(_, part int) {
		lo, hi := parallel.Part(rows, 4*workers, part)
		for i := lo; i < hi; i++ {
			fill(m.Row(i), i)
		}
	})
	return &Dense{m}
}

// Transposed implements [Matrix].
func (a *Dense) Transposed() Matrix {
	t := kernel.NewMatrix(a.m.Cols, a.m.Rows)
	kernel.Transpose(t, a.m)
	return &Dense{t}
}

// Gram implements [Matrix].
func (a *Dense) Gram(dst Block, weights []float64) {
	kernel.Syrk(kernel.Matrix(dst), a.m, kernel.T, weights)
}

// ColumnSquares implements [Matrix].
func (a *Dense) ColumnSquares(dst, weights, center []float64) {
	parts := min(a.m.Rows/16, a.m.Rows*a.m.Cols/partSize)
	sumParts(dst, parts, parallel.Workers(a.m.Rows*a.m.Cols), func(sum []float64, part, parts int) {
		square := kernel.Borrow(a.m.Cols)
		defer square.Return()
		lo, hi := parallel.Part(a.m.Rows, parts, part)
		for i := lo; i < hi; i++ {
			deviation := a.m.Row(i)
			if center != nil {
				kernel.Combine(square.Data, 1, deviation, -1, center)
				deviation = square.Data
			}
			kernel.Mul(square.Data, deviation, deviation)
			kernel.Axpy(sum, kernel.EntryOr(weights, i, 1), square.Data)
		}
	})
}

func (a *Dense) firstNotFinite() (i, j int) {
	if workers := parallel.Workers(a.m.Rows * a.m.Cols); workers == 1 {
		i = a.firstBadRow(0, a.m.Rows)
	} else {
		found := make([]int, workers)
		parallel.For(workers, workers, func(_, part int) { found[part] = a.firstBadRow(parallel.Part(a.m.Rows, workers, part)) })
		i = slices.Min(found)
	}
	if i == a.m.Rows {
		return -1, -1
	}
	return i, kernel.FirstNotFinite(a.m.Row(i))
}

// firstBadRow returns the first row in [lo, hi) that is not finite, or else the number of rows.
func (a *Dense) firstBadRow(lo, hi int) int {
	for i := lo; i < hi; i++ {
		if kernel.FirstNotFinite(a.m.Row(i)) >= 0 {
			return i
		}
	}
	return a.m.Rows
}
