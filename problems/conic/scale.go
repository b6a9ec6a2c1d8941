package conic

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/order"
	"github.com/orthant-opt/orthant/linop"
)

// A scaling takes a form to one whose entries, solution and multipliers are all about
// one, whatever units it came in:
//
//	Â = row·A·col,  P̂ = cost·col·P·col,  x = col·x̂,  y = row·ŷ/cost.
type scaling struct {
	row, col []float64
	cost     float64
}

// equilibrate returns the scaling of a form. Ruiz's method alone would keep a trace
// of the form's units, so it starts from the geometric means, which have none. Package pmm
// starts there too, but goes on to rows of unit length, and leaves P out.
func equilibrate(f *form) scaling {
	m, n := f.dims()
	s := scaling{ones(m), ones(n), 1}
	if a, ok := f.a.(*linop.Sparse); ok {
		rows := operand.RowsOf(a)
		operand.Balance(s.row, s.col, &rows, f.groups, passes(f))
	}
	s.ruiz(f, false)
	s.normalize(f)
	if linop.Cost(f.p) > 0 {
		s.ruiz(f, true)
		s.normalize(f)
	}
	return s
}

// passes returns how many passes over its matrices a form can afford.
func passes(f *form) int {
	const work, least, most = 1 << 24, 2, 10
	return min(max(int(work/(linop.Cost(f.a)+linop.Cost(f.p)+1)), least), most)
}

// groups yields the ranges of general rows that must share a factor: each block, and
// each other row.
func (f *form) groups(yield func(lo, hi int) bool) {
	blocks := f.Blocks
	for lo, hi := 0, 1; lo < f.general; lo, hi = hi, hi+1 {
		if f.InBlock[lo] {
			hi, blocks = lo+blocks[0].Cone.Len(), blocks[1:]
		}
		if !yield(lo, hi) {
			return
		}
	}
}

// ruiz divides each row and column of A, or of [P Aᵀ; A 0], again and again by the
// root of its largest entry. The rows of the bounds take no part.
func (s *scaling) ruiz(f *form, withP bool) {
	ofRows, ofCols := make([]float64, len(s.row)), make([]float64, len(s.col))
	for range passes(f) {
		clear(s.row[f.general:])
		clear(ofCols)
		if withP {
			raiseToNorms(f.p, ofCols, ofCols, s.col, s.col)
			kernel.Scale(ofCols, s.cost, ofCols)
		}
		clear(ofRows)
		raiseToNorms(f.a, ofRows, ofCols, s.row, s.col)
		for lo, hi := range f.groups {
			kernel.Scale(s.row[lo:hi], inverse(math.Sqrt(slices.Max(ofRows[lo:hi]))), s.row[lo:hi])
		}
		for j, norm := range ofCols {
			s.col[j] *= inverse(math.Sqrt(norm))
		}
	}
	for k, j := range f.bounded {
		s.row[f.general+k] = 1 / s.col[j]
	}
}

// inverse returns 1/v, or 1 if that is no usable factor.
func inverse(v float64) float64 {
	if v > 1e-300 && v < 1e300 {
		return 1 / v
	}
	return 1
}

// raiseToNorms raises ofRows and ofCols to the largest entries in the rows and columns
// of diag(row)·A·diag(col), or to estimates of their lengths if A is not stored.
func raiseToNorms(a linop.Operator, ofRows, ofCols, row, col []float64) {
	for first, part := range operand.Parts(a) {
		rows, _ := part.Dims()
		ofRows, row := ofRows[first:first+rows], row[first:first+rows]
		stored, ok := part.(linop.Matrix)
		if !ok {
			raiseToSamples(ofRows, row, col, part)
			raiseToSamples(ofCols, col, row, linop.T(part))
			continue
		}
		r := operand.RowsOf(stored)
		for i := range rows {
			index, values := r.Raw(i)
			for k, j := range index {
				v := math.Abs(values[k]) * row[i] * col[j]
				if v > ofRows[i] {
					ofRows[i] = v
				}
				if v > ofCols[j] {
					ofCols[j] = v
				}
			}
		}
	}
}

// raiseToSamples rounds its estimates towards their median, since noise in them would
// spoil a matrix that is balanced already.
func raiseToSamples(norms, outer, inner []float64, a linop.Operator) {
	const noise = 16
	sample := make([]float64, len(norms))
	operand.Terms(sample, a, inner)
	kernel.Mul(sample, sample, outer)
	middle := quantile(sample, 0.5)
	for i, v := range sample {
		if v > 0 {
			norms[i] = max(norms[i], min(max(middle, v/noise), v*noise))
		}
	}
}

// typical is the quantile of the bounds that is taken for the size of the solution.
const typical = 0.75

// normalize makes the typical bound and the typical slope of the objective one.
func (s *scaling) normalize(f *form) {
	m, n := f.dims()
	sides, slopes, curvatures := make([]float64, 2*m), make([]float64, n), make([]float64, n)
	for i, r := range s.row {
		sides[2*i], sides[2*i+1] = r*f.Lower[i], r*f.Upper[i]
	}
	kernel.Mul(slopes, s.col, f.q)
	raiseToNorms(f.p, curvatures, curvatures, s.col, s.col)

	size := quantile(sides[:2*f.general], typical)
	if size == 0 {
		free := quantile(slopes, 0.5) / quantile(curvatures, 0.5) // where P alone would stop x
		size = quantile([]float64{quantile(sides, 0.5), free}, 0)
	}
	size = 1 / inverse(size)
	for j, curvature := range curvatures {
		slopes[j] = size * max(math.Abs(slopes[j]), size*curvature)
	}
	s.cost = inverse(quantile(slopes, 0.5))
	kernel.Scale(s.col, size, s.col)
	kernel.Scale(s.row, 1/size, s.row)
}

// quantile returns that of the finite magnitudes in v that are not zero, or else zero.
func quantile(v []float64, share float64) float64 {
	sizes := make([]order.Item[struct{}], 0, len(v))
	for _, value := range v {
		if size := math.Abs(value); size > 0 && size < inf {
			sizes = append(sizes, order.Item[struct{}]{Key: size})
		}
	}
	if len(sizes) == 0 {
		return 0
	}
	return order.Select(sizes, int(share*float64(len(sizes)-1)))
}
