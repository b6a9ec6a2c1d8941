package linop

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// Apply implements [Operator].
func (a *Sparse) Apply(dst, x []float64) {
	mustHave(a.rows, dst)
	mustHave(a.cols, x)
	workers := parallel.Workers(len(a.values))
	if workers == 1 {
		a.gather(dst, x, 0, 1)
		return
	}
	parallel.For(4*workers, workers, func(_, part int) { a.gather(dst, x, part, 4*workers) })
}

// ApplyT implements [Operator]. It skips the rows at which y is zero.
func (a *Sparse) ApplyT(dst, y []float64) {
	mustHave(a.cols, dst)
	mustHave(a.rows, y)
	a.sumRows(dst, y, nil)
}

// ApplyNormal implements [Fuser].
func (a *Sparse) ApplyNormal(dst, weights, x []float64) {
	mustHave(a.cols, dst, x)
	a.sumRows(dst, weights, x)
}

// mustHave panics unless each vector has n entries. A sparse product might not
// touch those that are missing, and would hide the mistake.
func mustHave(n int, vectors ...[]float64) {
	for _, v := range vectors {
		if len(v) != n {
			panic("linop: a vector has the wrong length")
		}
	}
}

// part returns the rows of one part, where all parts hold about as many entries.
func (a *Sparse) part(part, parts int) (lo, hi int) {
	first, last := parallel.Part(len(a.values), parts, part)
	lo, _ = slices.BinarySearch(a.start, first)
	hi, _ = slices.BinarySearch(a.start, last)
	if part == parts-1 {
		hi = a.rows
	}
	return lo, hi
}

func (a *Sparse) gather(dst, x []float64, part, parts int) {
	lo, hi := a.part(part, parts)
	for i := lo; i < hi; i++ {
		index, values := a.RawRow(i)
		dst[i] = kernel.SparseDot(index, values, x)
	}
}

// sumRows sets dst = Σ cᵢaᵢ over the rows aᵢ. The coefficient cᵢ is weights[i],
// times aᵢᵀx if x is not nil.
func (a *Sparse) sumRows(dst, weights, x []float64) {
	// Each part has a sum of its own to clear and add, which must cost little
	// beside its entries.
	parts := min(len(a.values)/max(partSize, 16*a.cols), maxParts)
	if workers := parallel.Workers(len(a.values)); parts > 1 && workers > 1 {
		sumParts(dst, parts, workers, func(sum []float64, part, parts int) { a.scatter(sum, weights, x, part, parts) })
		return
	}
	clear(dst)
	a.scatter(dst, weights, x, 0, max(parts, 1))
	for part := 1; part < parts; part++ {
		sum := kernel.Borrow(a.cols)
		clear(sum.Data)
		a.scatter(sum.Data, weights, x, part, parts)
		kernel.Axpy(dst, 1, sum.Data)
		sum.Return()
	}
}

func (a *Sparse) scatter(sum, weights, x []float64, part, parts int) {
	lo, hi := a.part(part, parts)
	for i := lo; i < hi; i++ {
		c := kernel.EntryOr(weights, i, 1)
		if c == 0 {
			continue
		}
		index, values := a.RawRow(i)
		if x != nil {
			c *= kernel.SparseDot(index, values, x)
		}
		kernel.SparseAxpy(sum, c, index, values)
	}
}

// ApplyBlock implements [Blocker].
func (a *Sparse) ApplyBlock(dst, x Block) {
	parallel.For(x.Rows, parallel.Workers(x.Rows*len(a.values)), func(_, k int) { a.Apply(row(dst, k), row(x, k)) })
}

// ApplyBlockT implements [Blocker].
func (a *Sparse) ApplyBlockT(dst, y Block) {
	parallel.For(y.Rows, parallel.Workers(y.Rows*len(a.values)), func(_, k int) { a.ApplyT(row(dst, k), row(y, k)) })
}

// Gram implements [Matrix].
func (a *Sparse) Gram(dst Block, weights []float64) {
	// A worker owns the rows of dst that are congruent to its number.
	workers := parallel.Workers(len(a.values) * (1 + len(a.values)/(2*a.rows+1)))
	for j := range a.cols {
		clear(row(dst, j))
	}
	parallel.For(workers, workers, func(_, own int) {
		for i := range a.rows {
			w := kernel.EntryOr(weights, i, 1)
			if w == 0 {
				continue
			}
			index, values := a.RawRow(i)
			for k, j := range index {
				if uint32(j)%uint32(workers) == uint32(own) {
					kernel.SparseAxpy(row(dst, int(j)), w*values[k], index[:k+1], values[:k+1])
				}
			}
		}
	})
	kernel.Mirror(kernel.Matrix(dst))
}

// ColumnSquares implements [Matrix].
func (a *Sparse) ColumnSquares(dst, weights, center []float64) {
	clear(dst)
	if center == nil {
		center = make([]float64, a.cols)
	}
	stored, total := make([]float64, a.cols), 0.0 // weight of a column's entries, and of all rows
	for i := range a.rows {
		w := kernel.EntryOr(weights, i, 1)
		total += w
		index, values := a.RawRow(i)
		for k, j := range index {
			deviation := values[k] - center[j]
			dst[j] += w * deviation * deviation
			stored[j] += w
		}
	}
	for j, c := range center {
		dst[j] += (total - stored[j]) * c * c
	}
}
