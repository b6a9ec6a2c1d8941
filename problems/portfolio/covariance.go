package portfolio

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
)

// rounding is the error that a given covariance may have, as a correlation.
const rounding = 1e-9

// givenCovariance returns the measure of a symmetric positive semidefinite matrix.
func givenCovariance(given linop.Matrix) (*variance, error) {
	s := denseCopy(given)
	squares := make([]float64, s.Rows)
	for i := range squares {
		squares[i] = math.Abs(s.Row(i)[i])
	}
	spreads := newSpreads(squares)
	for i := range s.Rows {
		for j, below := range s.Row(i)[:i] {
			above := s.Row(j)[i]
			if math.Abs(above-below) > rounding*spreads.each[i]*spreads.each[j] {
				return nil, check.Errorf(orthant.ErrInvalid, "Covariance", i,
					"has %v in its row where its column has %v: the matrix is not symmetric", below, above)
			}
			s.Row(j)[i] = below
		}
	}
	if !semidefinite(s, spreads.each) {
		return nil, check.Errorf(orthant.ErrNotConvex, "Covariance", check.Whole,
			"is not positive semidefinite: it has the eigenvalue %.4g", leastEigenvalue(s))
	}
	return &variance{spreads: spreads, matrix: local(asOperator(s))}, nil
}

// semidefinite factors the matrix of correlations, so that a small asset is held
// to the same standard as a large one.
func semidefinite(s kernel.Matrix, deviations []float64) bool {
	correlation := kernel.NewMatrix(s.Rows, s.Rows)
	for i := range s.Rows {
		row := correlation.Row(i)
		for j, entry := range s.Row(i)[:i+1] {
			if entry != 0 {
				row[j] = entry / deviations[i] / deviations[j]
			}
		}
		row[i] += rounding
	}
	return kernel.FirstNotFinite(correlation.Data) < 0 && chol.Factor(correlation)
}

func leastEigenvalue(s kernel.Matrix) float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(s.Rows, s.Data), false) {
		return math.NaN()
	}
	return eigen.Values(nil)[0]
}

// factorModel returns the measure of FFᵀ + diag(specific). It reads F once, and
// does not copy it. An entry that is not finite shows in the spreads.
func factorModel(f linop.Matrix, specific []float64) *variance {
	const rowsPerTask = 1024
	n, _ := f.Dims()
	squares := make([]float64, n)
	copy(squares, specific)
	tasks := 1 + n/rowsPerTask
	parallel.For(tasks, parallel.Workers(int(f.Cost())), func(_, task int) {
		for i, end := parallel.Part(n, tasks, task); i < end; i++ {
			row := storedRow(f, i)
			squares[i] += kernel.Dot(row, row)
		}
	})
	return &variance{newSpreads(squares), local(f), true, specific}
}

// storedRow returns the values that row i stores, not a copy.
func storedRow(a linop.Matrix, i int) []float64 {
	if s, ok := a.(*linop.Sparse); ok {
		_, values := s.RawRow(i)
		return values
	}
	return kernel.Matrix(a.(*linop.Dense).RawMatrix()).Row(i)
}

// columnMeans returns the mean of each column. It sums the differences from the
// first row, so that the mean of a constant column is that constant exactly.
func columnMeans(a linop.Matrix) []float64 {
	rows, cols := a.Dims()
	first, row, sum := make([]float64, cols), make([]float64, cols), make([]float64, cols)
	a.Row(first, 0)
	for t := 1; t < rows; t++ {
		a.Row(row, t)
		kernel.Axpy(row, -1, first)
		kernel.Axpy(sum, 1, row)
	}
	kernel.Axpy(first, 1/float64(rows), sum)
	return first
}

// deviations returns the returns less their means. With a benchmark, they are
// first taken over its returns: as the weights sum to 1, Rw − b is (R − b1ᵀ)w.
func deviations(returns linop.Matrix, benchmark []float64) kernel.Matrix {
	a := denseCopy(returns)
	for t, b := range benchmark {
		row := a.Row(t)
		for i := range row {
			row[i] -= b
		}
	}
	means := columnMeans(asOperator(a))
	for t := range a.Rows {
		kernel.Axpy(a.Row(t), -1, means)
	}
	return a
}

// sampleCovariance returns the measure of the covariance with divisor T − 1, and
// the weight of the shrinkage target. It overwrites the deviations.
func sampleCovariance(deviations kernel.Matrix, shrink bool) (v *variance, shrinkage float64) {
	kernel.Scale(deviations.Data, 1/math.Sqrt(float64(deviations.Rows-1)), deviations.Data)
	if !shrink {
		return gram(deviations), 0
	}
	shrinkage, target := ledoitWolf(deviations)
	kernel.Scale(deviations.Data, math.Sqrt(1-shrinkage), deviations.Data)
	v = gram(deviations)
	v.addIdentity(shrinkage * target)
	return v, shrinkage
}

// ledoitWolf returns the weight δ and the mean variance μ with which
// (1 − δ)S + δμI estimates the covariance best, for S = AᵀA. The weight is the
// sampling error of S over its distance from μI, in the Frobenius norm.
func ledoitWolf(a kernel.Matrix) (weight, target float64) {
	// AᵀA and AAᵀ have the same Frobenius norm, so take the smaller.
	size := min(a.Rows, a.Cols)
	product := kernel.NewMatrix(size, size)
	kernel.Syrk(product, a, kernel.Trans(a.Cols <= a.Rows), nil)
	norm := kernel.Dot(product.Data, product.Data)

	var trace, fourth float64
	for t := range a.Rows {
		square := kernel.Dot(a.Row(t), a.Row(t))
		trace += square
		fourth += square * square
	}
	target = trace / float64(a.Cols)
	noise, distance := fourth-norm/float64(a.Rows), norm-trace*target
	if distance <= 0 {
		return 0, target
	}
	return scalar.Clamp(noise/distance, 0, 1), target
}

// addIdentity adds shift·I to a covariance that gram has made.
func (v *variance) addIdentity(shift float64) {
	squares := make([]float64, len(v.each))
	for i, spread := range v.each {
		squares[i] = spread*spread + shift
		if !v.factored {
			storedRow(v.matrix.Matrix, i)[i] += shift
		}
	}
	if v.factored {
		v.specific = repeat(shift, len(squares))
	}
	v.spreads = newSpreads(squares)
}
