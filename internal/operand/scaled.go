package operand

import (
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// Scaled returns diag(rows)·A·diag(cols). It copies only the sparse parts of A, and
// keeps the two slices for the others.
func Scaled(a linop.Operator, rows, cols []float64) linop.Operator {
	switch a := a.(type) {
	case *linop.Sparse:
		return a.Scaled(rows, cols)
	case linop.Stack:
		parts := make(linop.Stack, len(a))
		for k, part := range a {
			parts[k], rows = Scaled(part, rows[:Height(part)], cols), rows[Height(part):]
		}
		return parts
	}
	return &scaledOperator{a, rows, cols}
}

type scaledOperator struct {
	linop.Operator
	rows, cols []float64
}

func (a *scaledOperator) Cost() float64 { return linop.Cost(a.Operator) }

func (a *scaledOperator) Apply(dst, x []float64)  { between(dst, a.rows, a.Operator.Apply, a.cols, x) }
func (a *scaledOperator) ApplyT(dst, y []float64) { between(dst, a.cols, a.Operator.ApplyT, a.rows, y) }

func (a *scaledOperator) ApplyBlock(dst, x linop.Block) {
	a.betweenBlocks(dst, a.rows, linop.ApplyBlock, a.cols, x)
}

func (a *scaledOperator) ApplyBlockT(dst, y linop.Block) {
	a.betweenBlocks(dst, a.cols, linop.ApplyBlockT, a.rows, y)
}

// between sets dst = outer ∘ apply(inner ∘ x).
func between(dst, outer []float64, apply func(dst, x []float64), inner, x []float64) {
	in := kernel.Borrow(len(x))
	defer in.Return()
	kernel.Mul(in.Data, inner, x)
	apply(dst, in.Data)
	kernel.Mul(dst, outer, dst)
}

func (a *scaledOperator) betweenBlocks(dst linop.Block, outer []float64, apply func(linop.Operator, linop.Block, linop.Block), inner []float64, x linop.Block) {
	in := kernel.NewMatrix(x.Rows, x.Cols)
	for k := range x.Rows {
		kernel.Mul(in.Row(k), inner, kernel.Matrix(x).Row(k))
	}
	apply(a.Operator, dst, linop.Block(in))
	for k := range dst.Rows {
		kernel.Mul(kernel.Matrix(dst).Row(k), outer, kernel.Matrix(dst).Row(k))
	}
}
