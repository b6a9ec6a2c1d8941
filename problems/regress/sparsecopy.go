package regress

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// A sparseCopy holds some columns of a sparse matrix, in their original order. Unlike
// [linop.Sparse.SelectColumns], it reuses its memory, and declines a copy past a limit.
type sparseCopy struct {
	matrix  *linop.Sparse // nil if there is no copy
	place   []int32       // one more than a column's place in the copy, or 0
	columns []column
	start   []int
	index   []int32
	values  []float64
}

// update returns a view of a copy of the columns, unless that would pass the limit.
func (s *sparseCopy) update(x *linop.Sparse, columns []column, limit int) (view, bool) {
	if !s.serves(columns) && !s.copy(x, columns, limit) {
		return view{}, false
	}
	s.columns = append(s.columns[:0], columns...)
	for k, c := range columns {
		if c.source >= 0 {
			s.columns[k].source = int(s.place[c.source]) - 1
		}
	}
	return view{s.matrix, s.columns}, true
}

// serves reports whether the present copy has all the columns, and not many more.
func (s *sparseCopy) serves(columns []column) bool {
	if s.matrix == nil {
		return false
	}
	_, width := s.matrix.Dims()
	return 4*len(columns) >= 3*width && !slices.ContainsFunc(columns, func(c column) bool { return c.source >= 0 && s.place[c.source] == 0 })
}

// copy replaces the copy, and reports whether the new one is within the limit.
func (s *sparseCopy) copy(x *linop.Sparse, columns []column, limit int) bool {
	rows, cols := x.Dims()
	if s.place == nil {
		s.place, s.start = make([]int32, cols), make([]int, rows+1)
	}
	chosen := s.number(columns)
	if chosen > 0 {
		s.overRows(x, (*sparseCopy).count)
	} else {
		clear(s.start)
	}
	for i := range rows {
		s.start[i+1] += s.start[i]
	}
	entries := s.start[rows]
	if entries > limit {
		memory.Discard(s.index)
		memory.Discard(s.values)
		s.matrix, s.index, s.values = nil, nil, nil
		return false
	}
	s.index, s.values = reserve(s.index[:0], entries, limit), reserve(s.values[:0], entries, limit)
	s.overRows(x, (*sparseCopy).fill)
	s.matrix, _ = linop.NewCSR(rows, chosen, s.start, s.index, s.values) // valid as x is
	return true
}

// number gives the columns their places, and returns how many there are.
func (s *sparseCopy) number(columns []column) int {
	clear(s.place)
	for _, c := range columns {
		if c.source >= 0 {
			s.place[c.source] = 1
		}
	}
	chosen := int32(0)
	for j, wanted := range s.place {
		chosen += wanted
		s.place[j] = wanted * chosen
	}
	return int(chosen)
}

// overRows spreads the rows of x over the threads.
func (s *sparseCopy) overRows(x *linop.Sparse, visit func(s *sparseCopy, x *linop.Sparse, lo, hi int)) {
	rows, _ := x.Dims()
	workers := parallel.Workers(int(x.Cost()))
	if workers == 1 {
		visit(s, x, 0, rows)
		return
	}
	parallel.For(8*workers, workers, func(_, part int) {
		lo, hi := parallel.Part(rows, 8*workers, part)
		visit(s, x, lo, hi)
	})
}

// held is 1 for a place in the copy and 0 for none. A branch would be mispredicted.
func held(place int32) int { return int(uint32(-place) >> 31) }

// count sets start[i+1] to the length of the copy's row i.
func (s *sparseCopy) count(x *linop.Sparse, lo, hi int) {
	place := s.place
	for i := lo; i < hi; i++ {
		index, _ := x.RawRow(i)
		n := 0
		for _, j := range index {
			n += held(place[j])
		}
		s.start[i+1] = n
	}
}

// fill writes every entry, and keeps it only if its column is wanted.
func (s *sparseCopy) fill(x *linop.Sparse, lo, hi int) {
	start, index, values := x.RawCSR()
	first, last := s.start[lo], s.start[hi]
	place, keptIndex, keptValues := s.place, s.index[first:last], s.values[first:last]
	for k, kept := start[lo], 0; kept < len(keptIndex); k++ {
		at := place[index[k]]
		keptIndex[kept], keptValues[kept] = at-1, values[k]
		kept += held(at)
	}
}
