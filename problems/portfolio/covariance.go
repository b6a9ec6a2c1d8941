package portfolio

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/convex"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
)

// covarianceError is how far below zero an eigenvalue of the correlations may be.
const covarianceError = 1e-9

// givenCovariance returns the measure of a symmetric positive semidefinite matrix.
func givenCovariance(given linop.Matrix) (*variance, error) {
	if err := convex.CheckSymmetric("Covariance", given); err != nil {
		return nil, err
	}
	s := denseCopy(given)
	kernel.Mirror(s)
	if !convex.Semidefinite(given, covarianceError, math.Inf(1)) {
		return nil, check.Errorf(orthant.ErrNotConvex, "Covariance", check.Whole,
			"is not positive semidefinite: it has the eigenvalue %.4g", leastEigenvalue(s))
	}
	squares := make([]float64, s.Rows)
	for i := range squares {
		squares[i] = s.Row(i)[i]
	}
	return &variance{scales: newScales(squares), matrix: onHost(asOperator(s))}, nil
}

func leastEigenvalue(s kernel.Matrix) float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(s.Rows, s.Data), false) {
		return math.NaN()
	}
	return eigen.Values(nil)[0]
}

// factorModel returns the measure of FFᵀ + diag(specific). It reads F once, and
// does not copy it. An entry that is not finite shows in the scales.
func factorModel(f linop.Matrix, specific []float64) *variance {
	const rowsPerTask = 1024
	n, _ := f.Dims()
	squares := make([]float64, n)
	copy(squares, specific)
	rows, tasks := operand.RowsOf(f), 1+n/rowsPerTask
	parallel.For(tasks, parallel.Workers(int(f.Cost())), func(_, task int) {
		for i, end := parallel.Part(n, tasks, task); i < end; i++ {
			_, row := rows.Raw(i)
			squares[i] += kernel.Dot(row, row)
		}
	})
	return &variance{newScales(squares), onHost(f), true, specific}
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
	sampling, distance := fourth-norm/float64(a.Rows), norm-trace*target
	if distance <= 0 {
		return 0, target
	}
	return scalar.Clamp(sampling/distance, 0, 1), target
}

// addIdentity adds shift·I to a covariance that gram has made.
func (v *variance) addIdentity(shift float64) {
	squares := make([]float64, len(v.each))
	for i, scale := range v.each {
		squares[i] = scale*scale + shift
		if !v.factored {
			v.entries().Row(i)[i] += shift
		}
	}
	if v.factored {
		v.specific = repeat(shift, len(squares))
	}
	v.scales = newScales(squares)
}
