package linop

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// SelectRows implements [Matrix].
func (a *Sparse) SelectRows(rows []int) Matrix {
	entries := 0
	for _, i := range rows {
		entries += a.start[i+1] - a.start[i]
	}
	b := allocate(len(rows), a.cols, entries)
	for k, i := range rows {
		index, values := a.RawRow(i)
		copy(b.index[b.start[k]:], index)
		copy(b.values[b.start[k]:], values)
		b.start[k+1] = b.start[k] + len(index)
	}
	return b
}

// SelectColumns implements [Matrix].
func (a *Sparse) SelectColumns(cols []int) Matrix {
	place := make([]int32, a.cols) // one more than the new column, or 0
	for k, j := range cols {
		place[j] = int32(k + 1)
	}
	entries := 0
	for _, j := range a.index {
		entries += int(min(place[j], 1))
	}
	// Every entry is written, and kept only if its column is chosen: a branch
	// here would be mispredicted. The spare slot takes the last write.
	b := allocate(a.rows, len(cols), entries+1)
	kept := 0
	for i := range a.rows {
		index, values := a.RawRow(i)
		for k, j := range index {
			b.index[kept], b.values[kept] = place[j]-1, values[k]
			kept += int(min(place[j], 1))
		}
		b.start[i+1] = kept
	}
	b.index, b.values = b.index[:entries], b.values[:entries]
	if !slices.IsSorted(cols) {
		return b.transposed().transposed()
	}
	return b
}

// Scaled implements [Matrix].
func (a *Sparse) Scaled(rows, cols []float64) Matrix {
	b := &Sparse{a.rows, a.cols, a.start, a.index, make([]float64, len(a.values))}
	for i := range a.rows {
		for k := a.start[i]; k < a.start[i+1]; k++ {
			b.values[k] = kernel.EntryOr(rows, i, 1) * a.values[k] * kernel.EntryOr(cols, int(a.index[k]), 1)
		}
	}
	return b
}

// Transposed implements [Matrix].
func (a *Sparse) Transposed() Matrix { return a.transposed() }

func (a *Sparse) transposed() *Sparse {
	t := allocate(a.cols, a.rows, len(a.values))
	for _, j := range a.index {
		t.start[j+1]++
	}
	next := t.accumulate()
	for i := range a.rows {
		index, values := a.RawRow(i)
		for k, j := range index {
			t.index[next[j]], t.values[next[j]] = int32(i), values[k]
			next[j]++
		}
	}
	return t
}
