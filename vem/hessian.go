package vem

import (
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// A Hessian is a symmetric positive semidefinite matrix P, known by its columns. Its
// order is the number of variables. The solver calls it from one goroutine, and only
// lends it the slices.
type Hessian interface {
	// Column overwrites dst with column j.
	Column(dst []float64, j int)
}

// A BlockHessian serves many columns faster together than one at a time. The solver
// uses these methods in place of Column. Every index is in increasing order, and
// must not be changed.
type BlockHessian interface {
	Hessian

	// Submatrix sets entry (a, b) of dst to P[index[a], index[b]], in both
	// triangles. The stride of dst may exceed its width.
	Submatrix(dst linop.Block, index []int)

	// AddColumns adds Σ weights[k]·P[:, index[k]] to dst.
	AddColumns(dst []float64, index []int, weights []float64)
}

// Dense returns the Hessian with the entries of p, or nil if p is nil. It shares the
// entries of a [*mat.Dense] or a [*linop.Dense], and copies any other matrix.
func Dense(p mat.Matrix) BlockHessian {
	switch a := linop.From(p).(type) {
	case nil:
		return nil
	case *linop.Dense:
		return &dense{kernel.Matrix(a.RawMatrix())}
	default:
		return Dense(mat.DenseCopyOf(a))
	}
}

type dense struct{ kernel.Matrix }

func (d *dense) Column(dst []float64, j int) { copy(dst, d.Row(j)) }

func (d *dense) Submatrix(dst linop.Block, index []int) {
	if workers := parallel.Workers(len(index) * len(index)); workers > 1 {
		parallel.For(len(index), workers, func(_, a int) { kernel.Pick(kernel.Matrix(dst).Row(a), d.Row(index[a]), index) })
		return
	}
	for a, i := range index {
		kernel.Pick(kernel.Matrix(dst).Row(a), d.Row(i), index)
	}
}

func (d *dense) AddColumns(dst []float64, index []int, weights []float64) {
	room := kernel.Borrow(2 * d.Rows)
	defer room.Return()
	spread, sum := room.Data[:d.Rows], room.Data[d.Rows:]
	clear(spread)
	kernel.Scatter(spread, weights, index)
	kernel.GemvT(sum, d.Matrix, spread)
	kernel.Axpy(dst, 1, sum)
}

func (d *dense) check(n int) error {
	if d.Rows != n || d.Cols != n {
		return check.Errorf(orthant.ErrDimension, "P", check.Whole, "is %d × %d, and must be %d × %d", d.Rows, d.Cols, n, n)
	}
	return nil
}

// columns makes a BlockHessian of any Hessian.
type columns struct {
	Hessian
	column []float64
}

func (c *columns) Submatrix(dst linop.Block, index []int) {
	for a, j := range index {
		c.Column(c.column, j)
		kernel.Pick(kernel.Matrix(dst).Row(a), c.column, index)
	}
}

func (c *columns) AddColumns(dst []float64, index []int, weights []float64) {
	for k, j := range index {
		c.Column(c.column, j)
		kernel.Axpy(dst, weights[k], c.column)
	}
}
