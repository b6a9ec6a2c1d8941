package regress

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A hessian is AᵀWA over the working set, summed over the cluster. It starts as
// two products with A, and becomes a stored matrix when that pays.
type hessian struct {
	cluster
	a      *subset
	normal linop.Normal // holds the weights
	mass   float64      // their sum

	gram   kernel.Matrix // its leading rows and columns that are known
	stored bool          // all of them are, and products use them
	spent  float64       // on products, since the weights last changed
	cost   float64       // of one product with A, per process

	processes float64
	updates   []float64 // the pairs of vectors by which [hessian.updateBFGS] has changed gram
}

func newHessian(a *subset) *hessian {
	h := &hessian{cluster: a.data.cluster, a: a, processes: a.data.total(1)}
	h.normal = linop.Normal{A: a, Weights: make([]float64, len(a.data.y))}
	return h
}

// reweigh sets W to the product of the samples' weights and curvatures.
func (h *hessian) reweigh(weights, curvature []float64) {
	kernel.Mul(h.normal.Weights, weights, curvature)
	h.mass, h.spent = h.total(kernel.Sum(h.normal.Weights)), 0
	h.follow(nil)
}

// follow keeps what is known of the columns that a change of A has kept.
func (h *hessian) follow(kept []int) {
	for len(kept) > 0 && kept[len(kept)-1] >= h.gram.Rows {
		kept = kept[:len(kept)-1]
	}
	if len(kept) > 0 {
		h.undoBFGS()
	}
	old := h.gram
	h.updates = h.updates[:0]
	h.gram.Rows, h.gram.Cols, h.gram.Stride, h.stored = len(kept), len(kept), len(kept), false
	for i, from := range kept {
		row, source := h.gram.Row(i), old.Row(from)
		for j, k := range kept[:i+1] {
			row[j] = source[k]
		}
	}
}

// countCost finds the cost of a product, after a change of A.
func (h *hessian) countCost() { h.cost = h.total(h.a.Cost()) / h.processes }

const (
	// blockSpeedup is how many multiply-adds of a matrix product take as long as
	// one entry read from memory.
	blockSpeedup = 8

	// expectedProducts is a guess at the products that a subproblem takes.
	expectedProducts = 40
)

// limit returns the most entries that the stored matrix may have. Its factor
// takes as many again.
func (h *hessian) limit() int {
	const share = 0.4 // of the data's entries, so that the two are smaller than it
	return max(int(share*h.a.data.entries/h.processes), 4*freeEntries)
}

// buildCost returns the cost of the matrix's rows beyond those known.
func (h *hessian) buildCost(known float64) float64 {
	k, rows := float64(len(h.a.columns)), h.a.data.samples/h.processes
	if h.a.data.sparse {
		return h.cost * (4 + 2*h.cost/rows*(k-known)/k)
	}
	return rows * (k*k - known*known) / 2 / blockSpeedup
}

// storeCost returns the cost of completing the matrix and factoring it a few times.
func (h *hessian) storeCost() float64 {
	k := float64(len(h.a.columns))
	return h.buildCost(float64(h.gram.Rows)) + k*k*(4+k/3/blockSpeedup)
}

// worthKeeping reports whether to go on with an outdated matrix, under which a
// Newton step shrinks the residual by the given rate. It is, if the steps that a
// fresh one would cost achieve as much as it could.
func (h *hessian) worthKeeping(rate float64) bool {
	const passesPerStep, freshRate = 4, 1e-3
	return h.gram.Rows > 0 && h.worthStoring() && math.Pow(rate, h.buildCost(0)/(passesPerStep*h.cost)) < freshRate
}

// worthStoring reports whether the matrix fits, and products have cost as much as it
// would or are expected to. One that is half known is worth completing where the
// building is most of its cost: on sparse data the factoring soon costs more.
func (h *hessian) worthStoring() bool {
	k := len(h.a.columns)
	switch {
	case h.stored:
		return true
	case h.a.data.Backend != nil || k*k > h.limit():
		return false
	case 2*h.gram.Rows >= k && !h.a.data.sparse:
		return true
	}
	return h.storeCost() <= h.spent+expectedProducts*2*h.cost
}

// store completes the matrix if that is worth while, and reports whether it is stored.
func (h *hessian) store() bool {
	if h.stored || !h.worthStoring() {
		return h.stored
	}
	k, known := len(h.a.columns), h.gram.Rows
	old := h.gram
	old.Data = reserve(old.Data[:known*known], k*k, h.limit())
	h.gram = kernel.Matrix{Rows: k, Cols: k, Data: old.Data, Stride: k}
	for i := known - 1; i > 0; i-- {
		copy(h.gram.Row(i), old.Row(i)[:i+1])
	}
	if fresh := h.gram.Slice(known, k, 0, k); known < k {
		h.a.gram(fresh, h.normal.Weights)
		h.sumRows(fresh)
	}
	kernel.Mirror(h.gram)
	h.stored = true
	return true
}

func (h *hessian) Dims() (rows, cols int)  { return len(h.a.columns), len(h.a.columns) }
func (h *hessian) ApplyT(dst, y []float64) { h.Apply(dst, y) }

func (h *hessian) Apply(dst, x []float64) {
	if h.stored {
		kernel.GemvT(dst, h.gram, x)
		return
	}
	h.applyExact(dst, x)
}

// applyExact multiplies through A, which keeps digits that the stored matrix loses.
func (h *hessian) applyExact(dst, x []float64) {
	h.normal.Apply(dst, x)
	h.sum(dst)
	h.spent += 2 * h.cost
}

func (h *hessian) ApplyBlockT(dst, y linop.Block) { h.ApplyBlock(dst, y) }

func (h *hessian) ApplyBlock(dst, x linop.Block) {
	if h.stored {
		kernel.Gemm(kernel.Matrix(dst), 1, kernel.Matrix(x), kernel.N, h.gram, kernel.N, 0)
		return
	}
	if len(h.normal.Weights) > 0 {
		h.normal.ApplyBlock(dst, x)
	} else {
		for k := range dst.Rows {
			clear(kernel.Matrix(dst).Row(k))
		}
	}
	h.sumRows(kernel.Matrix(dst))
}

// Cost implements [linop.Coster], with the same answer on every process.
func (h *hessian) Cost() float64 {
	if h.stored {
		return float64(h.gram.Rows * h.gram.Cols)
	}
	return 2 * h.cost
}
