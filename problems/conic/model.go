package conic

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/symmetric"
	"github.com/orthant-opt/orthant/linop"
)

// A model is a form after scaling: what ADMM and the interior-point method work on.
type model struct {
	form
	scaling
}

// setMatrices scales those of a form. Only sparse matrices are copied.
func (d *model) setMatrices(f *form) {
	weighted := make([]float64, len(d.col))
	kernel.Scale(weighted, math.Sqrt(d.cost), d.col)
	d.p, d.a = f.p.scaled(weighted, weighted), f.a.scaled(d.row, d.col)
	switch p := f.p.Operator.(type) {
	case *linop.Dense:
		d.p = operand{symmetric.Operator{Dense: p}}.scaled(weighted, weighted)
	case *linop.LowRank:
		_, rank := p.Factor.Dims()
		scaled := &linop.LowRank{Factor: operand{p.Factor}.scaled(weighted, ones(rank)).Operator}
		if p.Diagonal != nil {
			scaled.Diagonal = product(d.cost, p.Diagonal, product(1, d.col, d.col))
		}
		d.p = operand{scaled}
	}
}

// setVectors scales all of a form but its matrices.
func (d *model) setVectors(f *form) {
	p, a := d.p, d.a
	d.form = *f
	d.p, d.a, d.constant = p, a, d.cost*f.constant
	d.q, d.lower, d.upper = product(d.cost, d.col, f.q), product(1, d.row, f.lower), product(1, d.row, f.upper)
}

// checkRange refuses a problem whose scaling has overflowed.
func (d *model) checkRange() error {
	parts := [][]float64{d.q, d.row, d.col}
	for _, a := range []operand{d.p, d.a} {
		if sparse, ok := a.Operator.(*linop.Sparse); ok {
			_, _, values := sparse.RawCSR()
			parts = append(parts, values)
		}
	}
	overflowed := slices.ContainsFunc(parts, func(v []float64) bool { return kernel.FirstNotFinite(v) >= 0 })
	if overflowed || slices.Contains(d.lower, inf) || slices.Contains(d.upper, -inf) {
		return check.Errorf(orthant.ErrTooLarge, "the problem", check.Whole, "has numbers over a wider range than floating point can work with")
	}
	return nil
}

// sparseModel returns a stored form with the given scaling, as sparse matrices.
func sparseModel(f *form, s scaling) *model {
	sparse, d := *f, &model{scaling: s}
	sparse.p, sparse.a = operand{f.p.sparse()}, operand{f.a.sparse()}
	d.setMatrices(&sparse)
	d.setVectors(&sparse)
	return d
}

// A point is a vector x, with a multiplier for each row.
type point struct{ x, y []float64 }

func newPoint(f *form) point {
	m, n := f.dims()
	return point{make([]float64, n), make([]float64, m)}
}

func (p point) set(from point) {
	copy(p.x, from.x)
	copy(p.y, from.y)
}

// unscale sets dst to factor times a point of the model, in the caller's units.
func (s *scaling) unscale(dst, p point, factor float64) {
	kernel.Mul(dst.x, s.col, p.x)
	kernel.Scale(dst.x, factor, dst.x)
	kernel.Mul(dst.y, s.row, p.y)
	kernel.Scale(dst.y, factor/s.cost, dst.y)
}

// scale is the inverse of unscale.
func (s *scaling) scale(dst, p point) {
	for j, v := range p.x {
		dst.x[j] = v / s.col[j]
	}
	for i, v := range p.y {
		dst.y[i] = v * s.cost / s.row[i]
	}
}

func ones(n int) []float64 {
	v := make([]float64, n)
	kernel.Fill(v, 1)
	return v
}

func product(factor float64, u, v []float64) []float64 {
	out := make([]float64, len(u))
	kernel.Mul(out, u, v)
	kernel.Scale(out, factor, out)
	return out
}

// scaled returns diag(rows)·A·diag(cols).
func (a operand) scaled(rows, cols []float64) operand {
	switch a := a.Operator.(type) {
	case *linop.Sparse:
		return operand{a.Scaled(rows, cols)}
	case linop.Stack:
		parts := make(linop.Stack, len(a))
		for k, part := range a {
			height, _ := part.Dims()
			parts[k], rows = operand{part}.scaled(rows[:height], cols).Operator, rows[height:]
		}
		return operand{parts}
	}
	return operand{&scaledOperator{a.Operator, rows, cols}}
}

type scaledOperator struct {
	orthant.Operator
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
