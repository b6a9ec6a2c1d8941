package source

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// Dense returns a matrix that shares data. Unlike gonum's constructor, it allows
// a stride, and a matrix with no rows, as a part of a file may be.
func Dense(rows, cols, stride int, data []float64) *mat.Dense {
	size := 0
	if rows > 0 {
		size = (rows-1)*stride + cols
	}
	var m mat.Dense
	m.SetRawMatrix(blas64.General{Rows: rows, Cols: cols, Stride: stride, Data: data[:size:size]})
	return &m
}

// SortRow sorts the entries of a sparse row by index.
func SortRow(index []int32, values []float64) {
	if !slices.IsSorted(index) {
		sort.Sort(byIndex{index, values})
	}
}

type byIndex struct {
	index  []int32
	values []float64
}

func (r byIndex) Len() int           { return len(r.index) }
func (r byIndex) Less(a, b int) bool { return r.index[a] < r.index[b] }
func (r byIndex) Swap(a, b int) {
	r.index[a], r.index[b] = r.index[b], r.index[a]
	r.values[a], r.values[b] = r.values[b], r.values[a]
}
