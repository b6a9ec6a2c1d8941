package regress

import (
	"gonum.org/v1/gonum/floats"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A view is some columns of a matrix, centered and scaled inside each product. Unlike
// [linop.Centered], it picks and orders them, and may add the intercept's.
type view struct {
	x       orthant.Operator
	columns []column
}

func (v *view) Dims() (rows, cols int) {
	rows, _ = v.x.Dims()
	return rows, len(v.columns)
}

func (v *view) Apply(dst, x []float64) {
	wide, scratch := v.borrow(1)
	defer scratch.Return()
	offset := v.widen(wide.Data, x)
	v.x.Apply(dst, wide.Data)
	addConstant(dst, offset)
}

func (v *view) ApplyT(dst, y []float64) {
	wide, scratch := v.borrow(1)
	defer scratch.Return()
	v.x.ApplyT(wide.Data, y)
	v.narrow(dst, wide.Data, kernel.Sum(y))
}

func (v *view) ApplyBlock(dst, x linop.Block) {
	wide, scratch := v.borrow(x.Rows)
	defer scratch.Return()
	offsets := kernel.Borrow(x.Rows)
	defer offsets.Return()
	for k := range x.Rows {
		offsets.Data[k] = v.widen(wide.Row(k), kernel.Matrix(x).Row(k))
	}
	linop.ApplyBlock(v.x, dst, linop.Block(wide))
	for k, offset := range offsets.Data {
		addConstant(kernel.Matrix(dst).Row(k), offset)
	}
}

func (v *view) ApplyBlockT(dst, y linop.Block) {
	wide, scratch := v.borrow(y.Rows)
	defer scratch.Return()
	linop.ApplyBlockT(v.x, linop.Block(wide), y)
	for k := range y.Rows {
		v.narrow(kernel.Matrix(dst).Row(k), wide.Row(k), kernel.Sum(kernel.Matrix(y).Row(k)))
	}
}

// borrow returns temporary vectors with an entry for each column of x.
func (v *view) borrow(vectors int) (kernel.Matrix, *kernel.Scratch) {
	_, cols := v.x.Dims()
	return borrowMatrix(vectors, cols)
}

func borrowMatrix(rows, cols int) (kernel.Matrix, *kernel.Scratch) {
	s := kernel.Borrow(rows * cols)
	return kernel.Matrix{Rows: rows, Cols: cols, Data: s.Data, Stride: cols}, s
}

// widen turns coordinates into coefficients of x, and returns the constant that
// completes the product.
func (v *view) widen(wide, coordinates []float64) (offset float64) {
	clear(wide)
	for k, c := range v.columns {
		w := coordinates[k] * c.gain
		if offset -= w * c.center; c.source >= 0 {
			wide[c.source] = w
		}
	}
	return offset
}

// narrow turns wide = xᵀy into the view's product, given the sum of y.
func (v *view) narrow(dst, wide []float64, sum float64) {
	for k, c := range v.columns {
		product := -c.center * sum
		if c.source >= 0 {
			product += wide[c.source]
		}
		dst[k] = product * c.gain
	}
}

// addConstant spares the pass where c is zero, as it is in every product with no intercept.
func addConstant(x []float64, c float64) {
	if c != 0 {
		floats.AddConst(c, x)
	}
}
