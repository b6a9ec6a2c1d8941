package pursuit

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A fit is the system, and what is known of it at the last point measured.
type fit struct {
	a        orthant.Operator
	columns  func(index []int) linop.Matrix // nil if A is not stored
	remote   bool                           // a is on a backend
	lengths  []float64                      // of the columns, or estimates of them
	rowScale []float64                      // by which the caller's equations were multiplied; nil for ones
	b        []float64
	size     float64 // ‖b‖₂

	x           []float64
	residual    []float64 // r = b − Ax
	correlation []float64 // Aᵀr
	misfit      float64   // ‖r‖₂
	peak        float64   // ‖Aᵀr‖∞
	used        float64   // ‖x‖₁
	explained   float64   // xᵀAᵀr
}

// newFit sets up the system a·x ≈ p.B.
func newFit(a orthant.Operator, p Problem) (_ *fit, err error) {
	rows, cols := a.Dims()
	f := &fit{a: a, residual: make([]float64, rows), correlation: make([]float64, cols), lengths: make([]float64, cols)}
	stored, ok := a.(linop.Matrix)
	if ok {
		if p.exact() {
			stored, f.rowScale = balanceRows(stored)
		}
		stored.ColumnSquares(f.lengths, nil, nil)
	} else {
		f.probeSquares()
	}
	for j, square := range f.lengths {
		f.lengths[j] = math.Sqrt(square)
	}
	if err := cmp.Or(checkSize("A", kernel.NormInf(f.lengths)), f.setB(p.B)); err != nil {
		return nil, err
	}

	switch stored := stored.(type) {
	case *linop.Dense:
		f.a, f.columns = stored, stored.SelectColumns
		if f.remote = p.Backend != nil; f.remote {
			f.a, err = p.Backend.Upload(stored)
		}
	case *linop.Sparse: // kept by columns, so that Ax skips the zeros of x
		byColumn := stored.Transposed()
		f.a = linop.T(byColumn)
		f.columns = func(index []int) linop.Matrix { return byColumn.SelectRows(index).Transposed() }
	}
	return f, err
}

// setB takes a copy of the caller's right-hand side. An error changes nothing.
func (f *fit) setB(b []float64) error {
	if b = slices.Clone(b); f.rowScale != nil {
		kernel.Mul(b, b, f.rowScale)
	}
	size := kernel.Norm2(b)
	if err := checkSize("B", size); err != nil {
		return err
	}
	f.b, f.size, f.x = b, size, f.x[:0]
	return nil
}

// checkSize refuses data whose products and squares could leave the range of float64.
func checkSize(arg string, size float64) error {
	if size != 0 && !(size > 1e-70 && size < 1e70) {
		return check.Errorf(orthant.ErrInvalid, arg, check.Whole, "has a size outside 1e-70 to 1e70; change its units")
	}
	return nil
}

// balanceRows scales equations of very different sizes to a common one. That keeps
// the solutions of Ax = b, and stops a large row from hiding a small one. If the rows
// are alike, it returns a itself and no scale.
func balanceRows(a linop.Matrix) (balanced linop.Matrix, scale []float64) {
	const alike = 100 // the greatest ratio of lengths that is left alone
	rows, cols := a.Dims()
	scale, row := make([]float64, rows), make([]float64, cols)
	for i := range scale {
		if sparse, ok := a.(*linop.Sparse); ok {
			_, row = sparse.RawRow(i)
		} else {
			a.Row(row, i)
		}
		scale[i] = kernel.Norm2(row)
	}
	largest := slices.Max(scale)
	if !slices.ContainsFunc(scale, func(length float64) bool { return length > 0 && length < largest/alike }) {
		return a, nil
	}
	for i, length := range scale {
		if scale[i] = 1; length > 0 {
			scale[i] = largest / length
		}
	}
	return a.Scaled(scale, nil), scale
}

// probeSquares estimates the columns' squared lengths from random products.
func (f *fit) probeSquares() {
	const probes = 3
	rng := rand.New(rand.NewPCG(1, 2))
	for range probes {
		for i := range f.residual {
			f.residual[i] = rng.NormFloat64()
		}
		f.a.ApplyT(f.correlation, f.residual)
		for j, c := range f.correlation {
			f.lengths[j] += c * c / probes
		}
	}
}

// restrict returns the given columns of A.
func (f *fit) restrict(index []int) orthant.Operator {
	if f.columns != nil {
		return f.columns(index)
	}
	whole := make([]float64, len(f.correlation))
	return &linop.Func{
		Rows: len(f.b), Cols: len(index),
		Forward: func(dst, x []float64) {
			clear(whole)
			kernel.Scatter(whole, x, index)
			f.a.Apply(dst, whole)
		},
		Adjoint: func(dst, y []float64) {
			f.a.ApplyT(whole, y)
			kernel.Pick(dst, whole, index)
		},
	}
}

// measure computes everything from x and the data, unless it has just done so.
func (f *fit) measure(x []float64) {
	if slices.Equal(x, f.x) {
		return
	}
	f.x = append(f.x[:0], x...)
	f.a.Apply(f.residual, x)
	kernel.Combine(f.residual, 1, f.b, -1, f.residual)
	f.a.ApplyT(f.correlation, f.residual)
	f.misfit, f.peak = kernel.Norm2(f.residual), kernel.NormInf(f.correlation)
	f.used, f.explained = kernel.Norm1(x), kernel.Dot(x, f.correlation)
}

// Eval implements [orthant.Smooth] for ½‖Ax − b‖². An engine that uses it pays
// nothing for a certificate.
func (f *fit) Eval(grad, x []float64) float64 {
	f.measure(x)
	kernel.Scale(grad, -1, f.correlation)
	return f.misfit * f.misfit / 2
}

// ballGap returns the duality gap of the ball form, in the objective's units.
func (f *fit) ballGap(radius float64) float64 { return max(radius*f.peak-f.explained, 0) }
