package regress

import (
	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/linop"
)

// A subset is the working set's columns, for this process's samples. While they are
// a small part of the data it holds a copy, so that a product costs in proportion.
// Beyond that, and on a backend, it is a view of the whole matrix.
type subset struct {
	orthant.Operator
	data    *data
	columns []column

	view   view
	dense  denseCopy
	sparse sparseCopy

	rows     []int    // the samples that have weight, for a dense Gram matrix
	position []int32  // of each column of a sparse view in the subset, from 1, or else 0
	pairers  []pairer // one for each worker on a sparse Gram matrix
}

// freeEntries is the size of a copy that is too small to matter beside any data.
const freeEntries = 1 << 20

// update changes the columns. The first len(kept) are those that stood at the
// positions in kept, which increase.
func (s *subset) update(columns []column, kept []int) {
	wasCopied := s.Operator == &s.dense
	s.columns, s.view, s.Operator = columns, view{s.data.product, columns}, &s.view
	if s.data.Backend != nil {
		return
	}
	switch x := s.data.x.(type) {
	case *linop.Dense:
		limit := max(int(x.Cost())/2, freeEntries)
		together := max(int(0.75*x.Cost()), 10*freeEntries) // with a Gram matrix and its factor
		if k := len(columns); k*len(s.data.y) > limit || k*(len(s.data.y)+2*k) > together {
			memory.Discard(s.dense.Data)
			s.dense = denseCopy{}
			return
		}
		if !wasCopied {
			kept = nil
		}
		s.dense.update(kernel.Matrix(x.RawMatrix()), columns, kept, limit)
		s.Operator = &s.dense
	case *linop.Sparse:
		if narrow, ok := s.sparse.update(x, columns, max(int(x.Cost())/2, freeEntries)); ok {
			s.view = narrow
		}
	}
}

func (s *subset) ApplyBlock(dst, x linop.Block)  { linop.ApplyBlock(s.Operator, dst, x) }
func (s *subset) ApplyBlockT(dst, y linop.Block) { linop.ApplyBlockT(s.Operator, dst, y) }

// Cost returns the entries that a product reads on this process.
func (s *subset) Cost() float64 {
	if s.Operator == &s.dense {
		return float64(s.dense.Rows * s.dense.Cols)
	}
	return linop.Cost(s.view.x) + float64(len(s.data.y))
}

// reserve returns x at length n with its contents kept. If it has to move, it takes
// a little room to grow, within the limit, and gives up its old memory at once.
func reserve[T float64 | int32](x []T, n, limit int) []T {
	if n <= cap(x) {
		return x[:n]
	}
	memory.Discard(x[len(x):])
	grown := memory.Make[T](max(n, min(n+max(n/8, min(n, freeEntries/16)), limit)))[:n]
	copy(grown, x)
	memory.Discard(x)
	return grown
}
