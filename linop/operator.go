package linop

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// Operator is a linear map, known by its products.
type Operator = orthant.Operator

// A Block is several vectors, one in each row.
type Block = blas64.General

// A Blocker multiplies many vectors faster together than one at a time.
type Blocker interface {
	ApplyBlock(dst, x Block)  // row k of dst = A · row k of x
	ApplyBlockT(dst, y Block) // row k of dst = Aᵀ · row k of y
}

// A Fuser computes Aᵀ diag(weights) A x in one pass over A. Nil weights are ones.
type Fuser interface {
	ApplyNormal(dst, weights, x []float64)
}

// A Coster knows the number of multiply-adds in one of its products. Engines use
// it to choose between methods, which they never do by the clock.
type Coster interface {
	Cost() float64
}

// A Backend is another place to multiply by dense matrices, such as a GPU.
type Backend interface {
	// Upload returns an operator with a's entries. The backend owns it.
	Upload(a *Dense) (Operator, error)
}

// ApplyBlock multiplies each row of x by a, into that row of dst.
func ApplyBlock(a Operator, dst, x Block) {
	if a, ok := a.(Blocker); ok {
		a.ApplyBlock(dst, x)
		return
	}
	for k := range x.Rows {
		a.Apply(row(dst, k), row(x, k))
	}
}

// ApplyBlockT multiplies each row of y by aᵀ, into that row of dst.
func ApplyBlockT(a Operator, dst, y Block) {
	if a, ok := a.(Blocker); ok {
		a.ApplyBlockT(dst, y)
		return
	}
	for k := range y.Rows {
		a.ApplyT(row(dst, k), row(y, k))
	}
}

// ApplyNormal sets dst = aᵀ diag(weights) a x. Nil weights are ones.
func ApplyNormal(a Operator, dst, weights, x []float64) {
	if a, ok := a.(Fuser); ok {
		a.ApplyNormal(dst, weights, x)
		return
	}
	rows, _ := a.Dims()
	ax := kernel.Borrow(rows)
	defer ax.Return()
	a.Apply(ax.Data, x)
	weigh(ax.Data, weights)
	a.ApplyT(dst, ax.Data)
}

// Cost returns the multiply-adds in one product with a. An operator that does
// not say is taken to be dense.
func Cost(a Operator) float64 {
	if a, ok := a.(Coster); ok {
		return a.Cost()
	}
	rows, cols := a.Dims()
	return float64(rows) * float64(cols)
}

func row(b Block, k int) []float64 { return kernel.Matrix(b).Row(k) }

// borrowBlock returns a temporary block, and the scratch to return after use.
func borrowBlock(rows, cols int) (Block, *kernel.Scratch) {
	s := kernel.Borrow(rows * cols)
	return Block{Rows: rows, Cols: cols, Data: s.Data, Stride: cols}, s
}

// weigh multiplies x by weights, unless they are nil.
func weigh(x, weights []float64) {
	if weights != nil {
		kernel.Mul(x, x, weights)
	}
}
