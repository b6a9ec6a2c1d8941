package pmm

import (
	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// maxOrder is the order of the largest dense factor. A larger one would take
// seconds, in which a solve could not be interrupted.
const maxOrder = 5000

// choleskyCost returns the cost of factoring a matrix of order n.
func choleskyCost(n int) float64 {
	if n > maxOrder {
		return inf
	}
	return float64(n) * float64(n) * (float64(n)/2 + 4*streamCost)
}

// factorDense sets l to the Cholesky factor of the lower triangle that fill writes,
// row by row. The matrix is positive definite but for rounding, so its diagonal is
// enlarged as little as lets the factorization through.
func factorDense(l *kernel.Matrix, n int, fill func(row []float64, i int)) {
	l.Resize(n, n)
	const leastBoost, mostBoost = 1e-14, 1e3
	for boost := 0.0; boost < mostBoost; boost = max(100*boost, leastBoost) {
		for i := range n {
			fill(l.Row(i), i)
			l.Row(i)[i] *= 1 + boost
		}
		if chol.Factor(*l) {
			return
		}
	}
}

// variableSpace eliminates dy, and factors P + diag(d) + MᵀWM.
type variableSpace struct {
	gram, factored kernel.Matrix // gram is the lower triangle of MᵀWM
	built          bool
	included       []float64 // the weights in gram
	updated        int       // the rows changed since gram was last formed anew

	changed  []int
	gathered kernel.Matrix
	changes  []float64
}

func (*variableSpace) cost(s *system) float64 {
	if s.p.operator != nil {
		return inf
	}
	if s.g.IsDense() {
		return choleskyCost(s.n) + s.entries()*float64(s.n+2*streamCost)
	}
	var pairs float64
	for _, i := range s.active {
		index, _ := s.g.Raw(i)
		pairs += float64(len(index)) * float64(len(index)+8) / 2
	}
	return choleskyCost(s.n) + sparseCost*pairs
}

func (f *variableSpace) factor(s *system) {
	f.listChanges(s)
	f.applyChanges(s)
	factorDense(&f.factored, s.n, func(row []float64, j int) {
		if s.p.matrix == nil {
			copy(row[:j+1], f.gram.Row(j))
		} else {
			s.p.matrix.Row(row, j)
			kernel.Axpy(row[:j+1], 1, f.gram.Row(j)[:j+1])
		}
		row[j] += s.diagonal[j]
	})
}

// listChanges lists the rows whose weights differ from those in gram. It starts
// from zero where that is cheaper, or before rounding errors can pile up.
func (f *variableSpace) listChanges(s *system) {
	f.changed = f.changed[:0]
	var removed, held float64
	for i, w := range s.weight {
		if f.built && w != f.included[i] {
			f.changed, removed = append(f.changed, i), max(removed, f.included[i])
		}
		if w > held {
			held = w
		}
	}
	const maxTurnover = 8 // changes for each active row
	f.updated += len(f.changed)
	dearer, inexact := 3*len(f.changed) > 2*len(s.active), f.updated > maxTurnover*len(s.active) || removed > held
	if !f.built || dearer || inexact {
		f.gram.Resize(s.n, s.n)
		clear(f.gram.Data)
		f.built, f.updated, f.included, f.changed = true, 0, zeros(f.included, len(s.weight)), append(f.changed[:0], s.active...)
	}
}

func (f *variableSpace) applyChanges(s *system) {
	f.changes = f.changes[:0]
	for _, i := range f.changed {
		f.changes, f.included[i] = append(f.changes, s.weight[i]-f.included[i]), s.weight[i]
	}
	if !s.g.IsDense() {
		for k, i := range f.changed {
			index, values := s.g.Raw(i)
			for t, j := range index {
				kernel.SparseAxpy(f.gram.Row(int(j)), f.changes[k]*values[t], index[:t+1], values[:t+1])
			}
		}
		return
	}
	block := max(1<<17/s.n, 256) // rows that stay in the cache between their copy and their use
	for lo := 0; lo < len(f.changed); lo += block {
		hi := min(lo+block, len(f.changed))
		gather(&f.gathered, s.g.Matrix, f.changed[lo:hi])
		kernel.SyrkLower(f.gram, 1, f.gathered, kernel.T, f.changes[lo:hi], 1)
	}
}

func (f *variableSpace) solve(s *system, v []float64) {
	x, y := v[:s.n], v[s.n:]
	for k, i := range s.active {
		if y[k] != 0 {
			s.g.AddTo(x, s.weight[i]*y[k], i)
		}
	}
	chol.Solve(f.factored, x)
	for k, i := range s.active {
		y[k] = s.weight[i] * (s.g.Dot(i, x) - y[k])
	}
}

// rowSpace eliminates dx, where P is diagonal, and factors W⁻¹ + M diag(d)⁻¹ Mᵀ.
type rowSpace struct {
	gram, factored  kernel.Matrix
	inverse, scaled []float64 // by variable

	gathered kernel.Matrix // the active rows, if dense

	// The active rows by columns, if sparse.
	start, end []int
	index      []int32
	values     []float64
}

func (f *rowSpace) cost(s *system) float64 {
	cost := choleskyCost(len(s.active))
	if s.p.coupled() || cost == inf {
		return inf
	}
	if s.g.IsDense() {
		return cost + s.entries()*float64(len(s.active)+2*streamCost)
	}
	f.countColumns(s)
	for _, count := range f.end {
		cost += sparseCost * float64(count) * float64(count+16) / 2
	}
	return cost
}

// countColumns sets end to the number of entries in each column of the active rows.
func (f *rowSpace) countColumns(s *system) {
	f.end = kernel.Resize(f.end, s.n)
	clear(f.end)
	for _, i := range s.active {
		index, _ := s.g.Raw(i)
		for _, j := range index {
			f.end[j]++
		}
	}
}

func (f *rowSpace) factor(s *system) {
	f.inverse, f.scaled = kernel.Resize(f.inverse, s.n), kernel.Resize(f.scaled, s.n)
	for j, d := range s.diagonal {
		f.inverse[j] = 1 / d
	}
	f.gram.Resize(len(s.active), len(s.active))
	if s.g.IsDense() {
		gather(&f.gathered, s.g.Matrix, s.active)
		kernel.SyrkLower(f.gram, 1, f.gathered, kernel.N, f.inverse, 0)
	} else {
		f.sparseGram(s)
	}
	factorDense(&f.factored, len(s.active), func(row []float64, k int) {
		copy(row[:k+1], f.gram.Row(k))
		row[k] += 1 / s.weight[s.active[k]]
	})
}

// sparseGram files each row's entries under their columns, where they meet those
// of the rows before it.
func (f *rowSpace) sparseGram(s *system) {
	f.countColumns(s)
	f.start = kernel.Resize(f.start, s.n)
	entries := 0
	for j, count := range f.end {
		f.start[j], f.end[j] = entries, entries
		entries += count
	}
	f.index, f.values = kernel.Resize(f.index, entries), kernel.Resize(f.values, entries)
	for k, i := range s.active {
		out := f.gram.Row(k)
		clear(out[:k+1])
		index, values := s.g.Raw(i)
		for t, j := range index {
			lo, hi := f.start[j], f.end[j]+1
			f.index[hi-1], f.values[hi-1], f.end[j] = int32(k), values[t], hi
			kernel.SparseAxpy(out, values[t]*f.inverse[j], f.index[lo:hi], f.values[lo:hi])
		}
	}
}

func (f *rowSpace) solve(s *system, v []float64) {
	x, y := v[:s.n], v[s.n:]
	kernel.Mul(f.scaled, x, f.inverse)
	for k, i := range s.active {
		y[k] = s.g.Dot(i, f.scaled) - y[k]
	}
	chol.Solve(f.factored, y)
	for k, i := range s.active {
		s.g.AddTo(x, -y[k], i)
	}
	kernel.Mul(x, x, f.inverse)
}
