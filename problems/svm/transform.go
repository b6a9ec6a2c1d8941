package svm

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

const (
	// Sparse data is made dense if it is this full, or if the options need it, but only
	// up to maxDensified entries.
	denseShare   = 1.0 / 3
	maxDensified = 1 << 29

	// A column is constant, or far from zero, where its deviation is within this share
	// of its mean.
	constantColumn, distantColumn = 1e-14, 0.1
)

// prepared is the data of a problem, as its machines see it.
type prepared struct {
	center, scale []float64    // of standardizing; either may be nil
	standard      linop.Matrix // the data after that
	offset        []float64    // subtracted from standard for precision alone; may be nil
	points        *points      // the data after both
}

// prepare stores, standardizes and shifts the samples.
func (p *Problem) prepare(x linop.Matrix) (*prepared, error) {
	x, err := p.store(x)
	if err != nil {
		return nil, err
	}
	d := &prepared{standard: x}
	if p.Standardize {
		if d.center, d.scale, err = standardizing(x, p.Weights); err != nil {
			return nil, err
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

// store returns x, made dense if that is needed or faster.
func (p *Problem) store(x linop.Matrix) (linop.Matrix, error) {
	n, features := x.Dims()
	entries := float64(n) * float64(features)
	needed := p.Kernel.Func != nil || p.Backend != nil || p.Standardize && !p.ignoresShifts()
	switch _, sparse := x.(*linop.Sparse); {
	case sparse && entries <= maxDensified && (needed || x.Cost() >= denseShare*entries):
		return densify(x), nil
	case sparse && needed:
		return nil, check.Errorf(orthant.ErrTooLarge, "X", check.Whole, "is %d × %d, and these options need it dense", n, features)
	}
	return x, nil
}

// standardizing returns the center and the scale that give each column mean 0 and
// variance 1. Sparse data gets no center, which would fill it and change nothing.
func standardizing(x linop.Matrix, weights []float64) (center, scale []float64, err error) {
	center, scale = moments(x, weights)
	if j := kernel.FirstNotFinite(scale); j >= 0 {
		return nil, nil, check.Errorf(orthant.ErrTooLarge, "X", check.Whole, "has a variance that overflows, in column %d", j)
	}
	for j, deviation := range scale {
		if scale[j] = 1; deviation > constantColumn*math.Abs(center[j]) {
			scale[j] = 1 / deviation
		}
	}
	if _, sparse := x.(*linop.Sparse); sparse {
		center = nil
	}
	return center, scale, nil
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
		if deviation[j] >= distantColumn*math.Abs(mean[j]) {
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
