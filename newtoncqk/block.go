package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// A block is a [kernel.Knapsack] of either type.
type block interface {
	Relax() (s kernel.KnapsackSums, valid bool)
	Evaluate(hi, lo float64) kernel.KnapsackSums
	Fold(undecided []uint64, from, to float64) (s kernel.KnapsackSums, valid bool)
	Breakpoint(hi, lo, direction float64) float64
}

// read returns the variables [from, to) of t. They are good until the next read.
func (w *worker) read(t *table, from, to int) block {
	if t.columns[colA].narrow != nil {
		return w.narrow.read(t, from, to)
	}
	return w.wide.read(t, from, to)
}

// A workspace holds the block of data that a worker is giving to the kernels.
type workspace[T Float] struct {
	block     kernel.Knapsack[T]
	whole     *table           // the caller's table, if block is all of it
	constants [columnCount][]T // filled once, and again only if the constant changes
	solution  []T              // for a block of x that the caller has no vector for
}

// read is [worker.read]. A short problem is read several times over, so it does
// nothing if it holds the whole input already.
func (s *workspace[T]) read(t *table, from, to int) *kernel.Knapsack[T] {
	k, whole := &s.block, t.given && to-from == t.n
	if whole && s.whole == t {
		return k
	}
	k.W, k.Abs, s.whole = nil, t.abs, nil
	for c, dst := range &[...]*[]T{colD: &k.D, colA: &k.A, colB: &k.B, colW: &k.W, colLower: &k.Lower, colUpper: &k.Upper} {
		if source := sliceOf[T](&t.columns[c].vector); len(source) > 0 {
			*dst = source[from:to]
		} else if c != colW || t.weighted {
			*dst = s.constant(c, T(t.columns[c].constant), to-from)
		}
	}
	if whole {
		s.whole = t
	}
	return k
}

// constant returns n copies of the value of column c.
func (s *workspace[T]) constant(c int, value T, n int) []T {
	filled := s.constants[c]
	if len(filled) < n || n > 0 && math.Float64bits(float64(filled[0])) != math.Float64bits(float64(value)) {
		filled = kernel.Resize(filled, n)
		for i := range filled {
			filled[i] = value
		}
		s.constants[c] = filled
	}
	return filled[:n]
}

// release lets go of the caller's memory.
func (s *workspace[T]) release() {
	if s.block.A != nil {
		s.block = kernel.Knapsack[T]{}
	}
	s.whole = nil
}
