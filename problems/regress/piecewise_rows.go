package regress

import (
	"math/bits"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// A rowMatrix stores the working set's columns sample by sample, since an
// active-set method reads a few rows at a time. Its columns are in the data's
// order, after the intercept. Sparse ones are not centered; the intercept's
// variable takes up the difference. All are scaled to make rows of length about
// one, which spares the engine a copy.
type rowMatrix struct {
	matrix  linop.Matrix
	columns []column  // of the working set, in its own order
	order   []int     // the coordinate behind each column of matrix
	scale   float64   // a power of two; a coordinate is its variable times this
	shift   []float64 // what each column of matrix exceeds its centered form by

	dense  kernel.Matrix
	start  []int
	index  []int32
	values []float64
}

// denseShare is the share of nonzeros from which dense rows are faster.
const denseShare = 0.25

func (r *rowMatrix) update(a *subset) {
	if slices.Equal(r.columns, a.columns) {
		return
	}
	r.columns, r.order = append(r.columns[:0], a.columns...), r.order[:0]
	for k := range r.columns {
		r.order = append(r.order, k)
	}
	slices.SortFunc(r.order, func(k, l int) int { return r.columns[k].source - r.columns[l].source })
	r.shift, r.scale = make([]float64, len(r.order)), 1/float64(int(1)<<(bits.Len(uint(len(r.order)))/2))
	switch x := a.data.x.(type) {
	case *linop.Dense:
		r.copyDense(kernel.Matrix(x.RawMatrix()))
	case *linop.Sparse:
		r.copySparse(x)
	}
}

func (r *rowMatrix) copyDense(x kernel.Matrix) {
	sorted := make([]column, len(r.order))
	for j, k := range r.order {
		sorted[j] = r.columns[k]
		sorted[j].gain *= r.scale
	}
	r.dense.Resize(x.Rows, len(sorted))
	workers := parallel.Workers(4 * x.Rows * len(sorted))
	parallel.For(4*workers, workers, func(_, part int) {
		for i, end := parallel.Part(x.Rows, 4*workers, part); i < end; i++ {
			in, out := x.Row(i), r.dense.Row(i)
			for j, c := range sorted {
				if out[j] = c.gain; c.source >= 0 {
					out[j] = (in[c.source] - c.center) * c.gain
				}
			}
		}
	})
	r.matrix = linop.NewDense(linop.Block(r.dense))
}

func (r *rowMatrix) copySparse(x *linop.Sparse) {
	rows, cols := x.Dims()
	place, gain := make([]int32, cols), make([]float64, cols) // a gain of zero leaves a column out
	for j, k := range r.order {
		if c := r.columns[k]; c != intercept {
			place[c.source], gain[c.source], r.shift[j] = int32(j), c.gain*r.scale, c.center*c.gain
		}
	}
	entries := rows
	_, sources, _ := x.RawCSR()
	for _, j := range sources {
		if gain[j] != 0 {
			entries++
		}
	}
	r.start = append(r.start[:0], 0)
	r.index, r.values = slices.Grow(r.index[:0], entries), slices.Grow(r.values[:0], entries)
	for i := range rows {
		if r.columns[0] == intercept {
			r.index, r.values = append(r.index, 0), append(r.values, r.scale)
		}
		index, values := x.RawRow(i)
		for k, j := range index {
			if gain[j] != 0 {
				r.index, r.values = append(r.index, place[j]), append(r.values, values[k]*gain[j])
			}
		}
		r.start = append(r.start, len(r.index))
	}
	r.matrix, _ = linop.NewCSR(rows, len(r.order), r.start, r.index, r.values) // the order of x is kept
	if float64(entries) >= denseShare*float64(rows)*float64(len(r.order)) {
		r.expand()
	}
}

// expand replaces a sparse matrix with its dense and centered form.
func (r *rowMatrix) expand() {
	r.dense.Resize(r.matrix.Dims())
	for i := range r.dense.Rows {
		r.matrix.Row(r.dense.Row(i), i)
		kernel.Axpy(r.dense.Row(i), -r.scale, r.shift)
	}
	clear(r.shift)
	r.matrix = linop.NewDense(linop.Block(r.dense))
}

// enter sets the variables x that predict what the coordinates v do.
func (r *rowMatrix) enter(x, v []float64) {
	for j, k := range r.order {
		x[j] = v[k] / r.scale
	}
	x[0] -= kernel.Dot(r.shift, x)
}

// leave is the inverse of enter.
func (r *rowMatrix) leave(v, x []float64) {
	for j, k := range r.order {
		v[k] = x[j] * r.scale
	}
	v[r.order[0]] += kernel.Dot(r.shift, x) * r.scale
}
