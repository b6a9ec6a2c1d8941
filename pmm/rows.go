package pmm

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

func denseOf(m kernel.Matrix) *linop.Dense { return linop.NewDense(blas64.General(m)) }

// stack returns one matrix above another, dense if a third of it is stored.
func stack(top, bottom linop.Matrix) linop.Matrix {
	above, n := top.Dims()
	if above == 0 {
		return bottom
	}
	m := above + operand.Height(bottom)
	if 3*(top.Cost()+bottom.Cost()) < float64(m)*float64(n) {
		return operand.Sparse(linop.Stack{top, bottom})
	}
	both := kernel.NewMatrix(m, n)
	for i := range above {
		top.Row(both.Row(i), i)
	}
	for i := above; i < m; i++ {
		bottom.Row(both.Row(i), i-above)
	}
	return denseOf(both)
}

// submatrix returns the given rows and columns of a, which are in order.
func submatrix(a linop.Matrix, rows, cols []int) linop.Matrix {
	m, n := a.Dims()
	if len(rows) < m {
		a = a.SelectRows(rows)
	}
	if len(cols) < n {
		a = a.SelectColumns(cols)
	}
	return a
}

// gather copies some rows of a to dst.
func gather(dst *kernel.Matrix, a linop.Matrix, rows []int) {
	_, n := a.Dims()
	dst.Resize(len(rows), n)
	for k, i := range rows {
		a.Row(dst.Row(k), i)
	}
}
