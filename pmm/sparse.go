package pmm

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/ldl"
	"github.com/orthant-opt/orthant/internal/operand"
)

// maxDegree is the mean number of entries for each row and variable above which
// a sparse factor would be dense, and even its ordering too slow to try, unless
// there are few entries in all.
const maxDegree, fewEntries = 50, 1e6

// sparseKKT factors the whole system by sparse LDLᵀ. The pattern holds all rows,
// and one that is not active is cut loose by zeros, so one analysis serves every
// active set, and every later problem with the same pattern.
type sparseKKT struct {
	planCost     float64 // or 0, until estimated
	planned      bool    // the analysis is of the current matrices
	ldl.Triplets         // the diagonal, then the rest of P, then the rows
	firstOfRow   int
	analysis     *ldl.Analysis
	factored     *ldl.Factor
	watch        *watch
	full         []float64
}

// worthPlanning reports whether there is any sparsity to use, and whether dense
// factors have cost, with the next, as much as an analysis would.
func (f *sparseKKT) worthPlanning(s *system, next float64) bool {
	if f.planned || !operand.IsSparse(s.p.matrix) && s.g.IsDense() {
		return f.planned
	}
	if f.planCost == 0 {
		f.planCost = analysisCost(&s.g)
	}
	const steps = 30 // by MINRES, which is what a dense factor out of reach would leave
	return s.work+min(next, steps*s.affordable()) > f.planCost
}

// analysisCost estimates the cost of ordering. The list of a row or a column is
// read once for each of its entries, unless it is so long as to be set aside.
func analysisCost(g *operand.Rows) float64 {
	const entryCost = 1000
	m, n := g.Dims()
	lengths := make([]int32, m+n)
	for i := range m {
		index, _ := g.Raw(i)
		lengths[n+i] = int32(len(index))
		for _, j := range index {
			lengths[j]++
		}
	}
	cost, crowded := 1+entryCost*g.Cost(), ldl.Crowded(m+n)
	for _, length := range lengths {
		if int(length) <= crowded {
			cost += sparseCost * float64(length) * float64(length)
		}
	}
	return cost
}

func (f *sparseKKT) cost(s *system) float64 {
	if !f.planned {
		f.plan(s)
	}
	if f.analysis == nil || !fits(float64(f.analysis.Bytes())) {
		return inf
	}
	return 2*f.analysis.Flops() + 4*sparseCost*float64(f.analysis.Nonzeros()) + 4*loopCost*float64(len(s.weight)+s.n)
}

// plan lists the entries and, if the pattern is new, analyses it.
func (f *sparseKKT) plan(s *system) {
	f.planned = true
	size, stored := s.n+len(s.weight), s.g.Cost()
	if s.p.matrix != nil {
		stored += s.p.matrix.Cost() / 2
	}
	if s.p.operator != nil || stored > max(maxDegree*float64(size), fewEntries) {
		f.analysis, f.factored = nil, nil
		return
	}
	oldRows, oldCols, room := f.Rows, f.Cols, size+int(stored)
	f.Triplets = ldl.Triplets{Rows: make([]int32, 0, room), Cols: make([]int32, 0, room), Values: slices.Grow(f.Values[:0], room)}
	for i := range size {
		f.Add(i, i, 0)
	}
	if s.p.matrix != nil {
		p := operand.RowsOf(s.p.matrix)
		p.Lower(f.Add)
	}
	f.firstOfRow = len(f.Rows)
	for i := range s.weight {
		index, _ := s.g.Raw(i)
		for _, j := range index {
			f.Add(s.n+i, int(j), 0)
		}
	}
	if f.analysis != nil && slices.Equal(oldRows, f.Rows) && slices.Equal(oldCols, f.Cols) {
		f.Rows, f.Cols = oldRows, oldCols // which the analysis keeps alive
	} else {
		f.analysis, f.factored = ldl.Analyze(size, f.Rows, f.Cols), nil
	}
	f.full = kernel.Resize(f.full, size)
}

func (f *sparseKKT) factor(s *system) {
	if f.factored == nil {
		f.factored = f.analysis.NewFactor()
		f.factored.Interrupt = func() bool { return f.watch.Interrupted() }
	}
	copy(f.Values, s.diagonal)
	rest := f.Values[f.firstOfRow:]
	for i, w := range s.weight {
		_, values := s.g.Raw(i)
		if w > 0 {
			f.Values[s.n+i] = -1 / w
			copy(rest, values)
		} else {
			f.Values[s.n+i] = -1
			clear(rest[:len(values)])
		}
		rest = rest[len(values):]
	}
	f.watch = s.watch
	// A pivot is lost where the product of the two diagonals is near rounding.
	// The shift that cures it is undone by refinement, which converges faster if
	// the rows take most of it.
	const leastShift, mostShift, variableShare = 1e-10, 1e-5, 1e-4
	for shift := leastShift; f.factored.Compute(f.Values, s.n, 0) > 0 && shift < mostShift; shift *= 100 {
		for i := range f.full {
			if i < s.n {
				f.Values[i] += shift * variableShare
			} else {
				f.Values[i] -= shift
			}
		}
	}
}

func (f *sparseKKT) solve(s *system, v []float64) {
	clear(f.full[copy(f.full, v[:s.n]):])
	for k, i := range s.active {
		f.full[s.n+i] = v[s.n+k]
	}
	f.factored.Solve(f.full)
	copy(v, f.full[:s.n])
	for k, i := range s.active {
		v[s.n+k] = f.full[s.n+i]
	}
}
