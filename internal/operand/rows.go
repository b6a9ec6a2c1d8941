package operand

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// Rows reads a dense or a sparse matrix one row at a time.
type Rows struct {
	linop.Matrix
	sparse *linop.Sparse // nil if the matrix is dense
	dense  kernel.Matrix
	every  []int32 // the columns of a dense row
}

// RowsOf returns the rows of a, which it does not copy.
func RowsOf(a linop.Matrix) Rows {
	if a, ok := a.(*linop.Sparse); ok {
		return Rows{Matrix: a, sparse: a}
	}
	r := Rows{Matrix: a, dense: kernel.Matrix(a.(*linop.Dense).RawMatrix())}
	r.every = make([]int32, r.dense.Cols)
	for j := range r.every {
		r.every[j] = int32(j)
	}
	return r
}

// IsDense reports whether every row stores every column.
func (r *Rows) IsDense() bool { return r.sparse == nil }

// Raw returns the columns and the values that row i stores, not copies.
func (r *Rows) Raw(i int) (index []int32, values []float64) {
	if r.sparse != nil {
		return r.sparse.RawRow(i)
	}
	return r.every, r.dense.Row(i)
}

// Dot returns the product of row i with x.
func (r *Rows) Dot(i int, x []float64) float64 {
	if r.sparse == nil {
		return kernel.Dot(r.dense.Row(i), x)
	}
	index, values := r.sparse.RawRow(i)
	return kernel.SparseDot(index, values, x)
}

// AddTo adds a multiple of row i to dst.
func (r *Rows) AddTo(dst []float64, factor float64, i int) {
	if r.sparse == nil {
		kernel.Axpy(dst, factor, r.dense.Row(i))
		return
	}
	index, values := r.sparse.RawRow(i)
	kernel.SparseAxpy(dst, factor, index, values)
}

// Terms returns Σⱼ|aᵢⱼxⱼ|.
func (r *Rows) Terms(i int, x []float64) (sum float64) {
	index, values := r.Raw(i)
	for k, j := range index {
		sum += math.Abs(values[k] * x[j])
	}
	return sum
}

// AddTermsT adds Σᵢ|aᵢⱼyᵢ| to each dst[j], over the rows from lo to hi − 1.
func (r *Rows) AddTermsT(dst, y []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		v := y[i]
		if v == 0 {
			continue
		}
		index, values := r.Raw(i)
		for k, j := range index {
			dst[j] += math.Abs(values[k] * v)
		}
	}
}

// Lower calls visit for each entry on or below the diagonal that is not zero.
func (r *Rows) Lower(visit func(i, j int, value float64)) {
	for i := range Height(r.Matrix) {
		index, values := r.Raw(i)
		for k, j := range index {
			if int(j) <= i && values[k] != 0 {
				visit(i, int(j), values[k])
			}
		}
	}
}
