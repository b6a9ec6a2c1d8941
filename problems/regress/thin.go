package regress

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// thin holds some columns of a sparse matrix, in their original order. Unlike
// [linop.Sparse.SelectColumns], it reuses its memory, and declines a copy past a limit.
type thin struct {
	matrix  *linop.Sparse // nil if there is no copy
	place   []int32       // one more than a column's place in the copy, or 0
	columns []column
	start   []int
	index   []int32
	values  []float64
}

// update returns a view of a copy of the columns, unless that would pass the limit.
func (t *thin) update(x *linop.Sparse, columns []column, limit int) (view, bool) {
	if !t.serves(columns) && !t.copy(x, columns, limit) {
		return view{}, false
	}
	t.columns = append(t.columns[:0], columns...)
	for k, c := range columns {
		if c.source >= 0 {
			t.columns[k].source = int(t.place[c.source]) - 1
		}
	}
	return view{t.matrix, t.columns}, true
}

// serves reports whether the present copy has all the columns, and not many more.
func (t *thin) serves(columns []column) bool {
	if t.matrix == nil {
		return false
	}
	_, width := t.matrix.Dims()
	return 4*len(columns) >= 3*width && !slices.ContainsFunc(columns, func(c column) bool { return c.source >= 0 && t.place[c.source] == 0 })
}

// copy replaces the copy, and reports whether the new one is within the limit.
func (t *thin) copy(x *linop.Sparse, columns []column, limit int) bool {
	rows, cols := x.Dims()
	if t.place == nil {
		t.place, t.start = make([]int32, cols), make([]int, rows+1)
	}
	chosen := t.number(columns)
	if chosen > 0 {
		t.overRows(x, (*thin).count)
	} else {
		clear(t.start)
	}
	for i := range rows {
		t.start[i+1] += t.start[i]
	}
	entries := t.start[rows]
	if entries > limit {
		memory.Discard(t.index)
		memory.Discard(t.values)
		t.matrix, t.index, t.values = nil, nil, nil
		return false
	}
	t.index, t.values = reserve(t.index[:0], entries, limit), reserve(t.values[:0], entries, limit)
	t.overRows(x, (*thin).fill)
	t.matrix, _ = linop.NewCSR(rows, chosen, t.start, t.index, t.values) // valid as x is
	return true
}

// number gives the columns their places, and returns how many there are.
func (t *thin) number(columns []column) int {
	clear(t.place)
	for _, c := range columns {
		if c.source >= 0 {
			t.place[c.source] = 1
		}
	}
	chosen := int32(0)
	for j, wanted := range t.place {
		chosen += wanted
		t.place[j] = wanted * chosen
	}
	return int(chosen)
}

// overRows spreads the rows of x over the threads.
func (t *thin) overRows(x *linop.Sparse, visit func(t *thin, x *linop.Sparse, lo, hi int)) {
	rows, _ := x.Dims()
	workers := parallel.Workers(int(x.Cost()))
	if workers == 1 {
		visit(t, x, 0, rows)
		return
	}
	parallel.For(8*workers, workers, func(_, part int) {
		lo, hi := parallel.Part(rows, 8*workers, part)
		visit(t, x, lo, hi)
	})
}

// held is 1 for a place in the copy and 0 for none. A branch would be mispredicted.
func held(place int32) int { return int(uint32(-place) >> 31) }

// count sets start[i+1] to the length of the copy's row i.
func (t *thin) count(x *linop.Sparse, lo, hi int) {
	place := t.place
	for i := lo; i < hi; i++ {
		index, _ := x.RawRow(i)
		n := 0
		for _, j := range index {
			n += held(place[j])
		}
		t.start[i+1] = n
	}
}

// fill writes every entry, and keeps it only if its column is wanted.
func (t *thin) fill(x *linop.Sparse, lo, hi int) {
	start, index, values := x.RawCSR()
	first, last := t.start[lo], t.start[hi]
	place, keptIndex, keptValues := t.place, t.index[first:last], t.values[first:last]
	for k, kept := start[lo], 0; kept < len(keptIndex); k++ {
		at := place[index[k]]
		keptIndex[kept], keptValues[kept] = at-1, values[k]
		kept += held(at)
	}
}
