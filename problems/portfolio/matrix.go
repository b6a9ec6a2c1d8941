package portfolio

import (
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A dataMatrix has its entries in memory, and may make its products on a backend.
type dataMatrix struct {
	linop.Matrix
	product linop.Operator
}

func onHost(a linop.Matrix) dataMatrix { return dataMatrix{a, a} }

// upload has the backend, if there is one, make the products of a dense matrix.
func (a *dataMatrix) upload(backend linop.Backend) (err error) {
	if dense, ok := a.Matrix.(*linop.Dense); ok && backend != nil {
		a.product, err = backend.Upload(dense)
	}
	return err
}

// times returns a·x.
func (a dataMatrix) times(x []float64) []float64 {
	rows, _ := a.Dims()
	y := make([]float64, rows)
	a.product.Apply(y, x)
	return y
}

// denseCopy returns the entries of a.
func denseCopy(a linop.Matrix) kernel.Matrix {
	entries := kernel.NewMatrix(a.Dims())
	for i := range entries.Rows {
		a.Row(entries.Row(i), i)
	}
	return entries
}

func asOperator(a kernel.Matrix) *linop.Dense { return linop.NewDense(linop.Block(a)) }
