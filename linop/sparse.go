package linop

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// Sparse is a [Matrix] in compressed sparse row form.
type Sparse struct {
	rows, cols int
	start      []int // row i is entries start[i] to start[i+1]
	index      []int32
	values     []float64
}

// An Entry is one value of a sparse matrix, at a place counted from 0.
type Entry struct {
	Row, Col int
	Value    float64
}

// NewSparse returns the matrix with the given entries, which may come in any
// order. Entries at the same place are added.
func NewSparse(rows, cols int, entries []Entry) (*Sparse, error) {
	if err := checkShape(rows, cols); err != nil {
		return nil, err
	}
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return nil, check.Errorf(orthant.ErrDimension, "entries", k, "is at (%d, %d), outside a %d × %d matrix", e.Row, e.Col, rows, cols)
		}
	}
	return assemble(rows, cols, entries), nil
}

// NewCSR returns the matrix whose row i has the columns index[start[i]:start[i+1]],
// in increasing order, and the matching values. It shares the three slices.
func NewCSR(rows, cols int, start []int, index []int32, values []float64) (*Sparse, error) {
	if err := checkShape(rows, cols); err != nil {
		return nil, err
	}
	if err := check.Len("start", len(start), rows+1); err != nil {
		return nil, err
	}
	if start[0] != 0 || start[rows] != len(index) || !slices.IsSorted(start) {
		return nil, check.Errorf(orthant.ErrInvalid, "start", check.Whole, "must rise from 0 to the number of entries, %d", len(index))
	}
	if err := check.Len("values", len(values), len(index)); err != nil {
		return nil, err
	}
	a := &Sparse{rows, cols, start, index, values}
	if err := a.checkIndices(); err != nil {
		return nil, err
	}
	return a, nil
}

// checkIndices returns the first fault in the indices.
func (a *Sparse) checkIndices() error {
	workers := parallel.Workers(len(a.index))
	if workers == 1 {
		return a.checkRows(0, a.rows)
	}
	faults := make([]error, workers)
	parallel.For(workers, workers, func(_, part int) { faults[part] = a.checkRows(a.part(part, workers)) })
	return cmp.Or(faults...)
}

func (a *Sparse) checkRows(lo, hi int) error {
	cols := int32(a.cols)
	for i := lo; i < hi; i++ {
		previous := int32(-1)
		for k, j := range a.index[a.start[i]:a.start[i+1]] {
			if j <= previous || j >= cols {
				return check.Errorf(orthant.ErrInvalid, "index", a.start[i]+k, "is %d; the columns of a row must increase within [0, %d)", j, cols)
			}
			previous = j
		}
	}
	return nil
}

func checkShape(rows, cols int) error {
	if min(rows, cols) < 0 || max(rows, cols) > math.MaxInt32 {
		return check.Errorf(orthant.ErrDimension, "the shape", check.Whole, "is %d × %d; each must lie in [0, 2³¹)", rows, cols)
	}
	return nil
}

// assemble sorts entries by column and then, stably, by row, and merges repeats.
func assemble(rows, cols int, entries []Entry) *Sparse {
	byColumn := allocate(cols, rows, len(entries))
	for _, e := range entries {
		byColumn.start[e.Col+1]++
	}
	next := byColumn.accumulate()
	for _, e := range entries {
		byColumn.index[next[e.Col]], byColumn.values[next[e.Col]] = int32(e.Row), e.Value
		next[e.Col]++
	}
	a := byColumn.transposed()
	kept, lo := 0, 0
	for i := range rows {
		for k := lo; k < a.start[i+1]; k++ {
			if kept > a.start[i] && a.index[kept-1] == a.index[k] {
				a.values[kept-1] += a.values[k]
				continue
			}
			a.index[kept], a.values[kept] = a.index[k], a.values[k]
			kept++
		}
		lo, a.start[i+1] = a.start[i+1], kept
	}
	a.index, a.values = a.index[:kept], a.values[:kept]
	return a
}

func allocate(rows, cols, entries int) *Sparse {
	return &Sparse{rows, cols, make([]int, rows+1), make([]int32, entries), make([]float64, entries)}
}

// accumulate turns the row lengths in start[1:] into offsets, and returns a copy.
func (a *Sparse) accumulate() []int {
	for i := range a.rows {
		a.start[i+1] += a.start[i]
	}
	return slices.Clone(a.start)
}

// RawCSR returns the slices that [NewCSR] describes, not copies.
func (a *Sparse) RawCSR() (start []int, index []int32, values []float64) {
	return a.start, a.index, a.values
}

// RawRow returns the columns and values stored in row i, not copies.
func (a *Sparse) RawRow(i int) (index []int32, values []float64) {
	lo, hi := a.start[i], a.start[i+1]
	return a.index[lo:hi], a.values[lo:hi]
}

// Dims implements [Operator].
func (a *Sparse) Dims() (rows, cols int) { return a.rows, a.cols }

// At implements [mat.Matrix].
func (a *Sparse) At(i, j int) float64 {
	index, values := a.RawRow(i)
	if k, ok := slices.BinarySearch(index, int32(j)); ok {
		return values[k]
	}
	return 0
}

// T implements [mat.Matrix].
func (a *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// Cost implements [Coster]. It is the number of entries stored.
func (a *Sparse) Cost() float64 { return float64(len(a.values)) }

// Row implements [Matrix].
func (a *Sparse) Row(dst []float64, i int) {
	clear(dst)
	index, values := a.RawRow(i)
	kernel.SparseAxpy(dst, 1, index, values)
}

func (a *Sparse) firstNotFinite() (i, j int) {
	k := kernel.FirstNotFinite(a.values)
	if k < 0 {
		return -1, -1
	}
	after, _ := slices.BinarySearch(a.start, k+1)
	return after - 1, int(a.index[k])
}
