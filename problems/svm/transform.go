package svm

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// maxDensified is the most entries that sparse data may have once made dense.
const maxDensified = 1 << 29

// prepared is the data of a problem, as its machines see it.
type prepared struct {
	center, scale []float64    // of standardizing; either may be nil
	standard      linop.Matrix // the data after that
	offset        []float64    // subtracted from standard for precision alone; may be nil
	points        *points      // the data after both
}

func (p *Problem) prepare(x linop.Matrix) (*prepared, error) {
	n, features := x.Dims()
	_, sparse := x.(*linop.Sparse)
	mustBeDense := p.Kernel.Func != nil || p.Backend != nil || p.Standardize && !p.ignoresShifts()
	if entries := float64(n) * float64(features); sparse && (mustBeDense || 3*x.Cost() >= entries) {
		if entries <= maxDensified {
			x, sparse = densify(x), false
		} else if mustBeDense {
			return nil, check.Errorf(orthant.ErrTooLarge, "X", check.Whole, "is %d × %d, and these options need it dense", n, features)
		}
	}
	d := &prepared{standard: x}
	if p.Standardize {
		d.center, d.scale = moments(x, p.Weights)
		if i := kernel.FirstNotFinite(d.scale); i >= 0 {
			return nil, check.Errorf(orthant.ErrTooLarge, "X", check.Whole, "has a variance that overflows, in column %d", i)
		}
		for j, deviation := range d.scale {
			if d.scale[j] = 1; deviation > 1e-14*math.Abs(d.center[j]) {
				d.scale[j] = 1 / deviation
			}
		}
		if sparse {
			d.center = nil // it would fill the matrix, and change nothing
		}
		d.standard = affine(x, d.center, d.scale)
	}
	d.points = newPoints(d.standard)
	if p.ignoresShifts() && (p.Kernel.is(Linear) || cancels(p.Kernel, d.points.largest)) {
		if d.offset = largeMeans(d.standard); d.offset != nil {
			d.points = newPoints(affine(d.standard, d.offset, nil))
		}
	}
	return d, d.points.checkRange(p.Kernel)
}

// moments returns the mean and the standard deviation of each column.
func moments(x linop.Matrix, weights []float64) (mean, deviation []float64) {
	n, features := x.Dims()
	shares := make([]float64, n)
	if weights == nil {
		kernel.Fill(shares, 1/float64(n))
	} else {
		kernel.Scale(shares, 1/kernel.Sum(weights), weights)
	}
	mean, deviation = make([]float64, features), make([]float64, features)
	x.ApplyT(mean, shares)
	if _, dense := x.(*linop.Dense); dense {
		// A second pass makes the mean of a constant column exact.
		row := make([]float64, features)
		for i, share := range shares {
			kernel.Combine(row, 1, rawOf(x).Row(i), -1, mean)
			kernel.Axpy(deviation, share, row)
		}
		kernel.Axpy(mean, 1, deviation)
	}
	x.ColumnSquares(deviation, shares, mean)
	for j, variance := range deviation {
		deviation[j] = math.Sqrt(max(variance, 0))
	}
	return mean, deviation
}

// largeMeans returns the means of the columns that lie so far from zero that inner
// products would lose digits, with zeros for the others; or nil if there are none.
// A sparse column counts only if it is full.
func largeMeans(x linop.Matrix) []float64 {
	mean, deviation := moments(x, nil)
	for j := range mean {
		if math.Abs(mean[j]) <= 10*deviation[j] {
			mean[j] = 0
		}
	}
	if sparse, ok := x.(*linop.Sparse); ok {
		n, _ := x.Dims()
		counts := make([]int, len(mean))
		for i := range n {
			index, _ := sparse.RawRow(i)
			for _, j := range index {
				counts[j]++
			}
		}
		for j, count := range counts {
			if count < n {
				mean[j] = 0
			}
		}
	}
	if kernel.NormInf(mean) == 0 {
		return nil
	}
	return mean
}

// affine returns (x − center)·scale, column by column, where nil changes nothing.
// A sparse x takes only one of the two, and only its stored entries change.
func affine(x linop.Matrix, center, scale []float64) linop.Matrix {
	if center == nil && scale == nil {
		return x
	}
	n, features := x.Dims()
	if _, sparse := x.(*linop.Sparse); sparse || center == nil {
		x = x.Scaled(nil, scale)
		if center != nil {
			_, index, values := x.(*linop.Sparse).RawCSR()
			for k, j := range index {
				values[k] -= center[j]
			}
		}
		return x
	}
	from, to := rawOf(x), kernel.NewMatrix(n, features)
	inParts(n, n*features, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if kernel.Combine(to.Row(i), 1, from.Row(i), -1, center); scale != nil {
				kernel.Mul(to.Row(i), to.Row(i), scale)
			}
		}
	})
	return linop.NewDense(linop.Block(to))
}

func densify(x linop.Matrix) linop.Matrix {
	dense := kernel.NewMatrix(x.Dims())
	for i := range dense.Rows {
		x.Row(dense.Row(i), i)
	}
	return linop.NewDense(linop.Block(dense))
}
