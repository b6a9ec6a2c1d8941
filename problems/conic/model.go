package conic

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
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
	d.p, d.a = operand.Scaled(f.p, weighted, weighted), operand.Scaled(f.a, d.row, d.col)
	switch p := f.p.(type) {
	case *linop.Dense:
		d.p = operand.Scaled(symmetric.Operator{Dense: p}, weighted, weighted)
	case *linop.LowRank:
		_, rank := p.Factor.Dims()
		scaled := &linop.LowRank{Factor: operand.Scaled(p.Factor, weighted, ones(rank))}
		if p.Diagonal != nil {
			scaled.Diagonal = product(d.cost, p.Diagonal, product(1, d.col, d.col))
		}
		d.p = scaled
	}
}

// setVectors scales all of a form but its matrices.
func (d *model) setVectors(f *form) {
	p, a := d.p, d.a
	d.form = *f
	d.p, d.a, d.generalRows, d.constant = p, a, nil, d.cost*f.constant
	d.q, d.Lower, d.Upper = product(d.cost, d.col, f.q), product(1, d.row, f.Lower), product(1, d.row, f.Upper)
}

// checkRange refuses a problem whose scaling has overflowed.
func (d *model) checkRange() error {
	parts := [][]float64{d.q, d.row, d.col}
	for _, a := range []linop.Operator{d.p, d.a} {
		if sparse, ok := a.(*linop.Sparse); ok {
			_, _, values := sparse.RawCSR()
			parts = append(parts, values)
		}
	}
	overflowed := slices.ContainsFunc(parts, func(v []float64) bool { return kernel.FirstNotFinite(v) >= 0 })
	if overflowed || slices.Contains(d.Lower, inf) || slices.Contains(d.Upper, -inf) {
		return check.Errorf(orthant.ErrTooLarge, "the problem", check.Whole, "has numbers over a wider range than floating point can work with")
	}
	return nil
}

// sparseModel returns a stored form with the given scaling, as sparse matrices.
func sparseModel(f *form, s scaling) *model {
	sparse, d := *f, &model{scaling: s}
	sparse.p, sparse.a = operand.Sparse(f.p), operand.Sparse(f.a)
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
