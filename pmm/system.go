package pmm

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/operand"
)

// Costs are counted in operations of a dense matrix product.
const (
	streamCost = 12  // of an entry in a product of a dense matrix with a vector
	sparseCost = 30  // of an entry in a sparse product
	loopCost   = 150 // of a row, a variable or a kink in the loops of one step

	// A factor is worth making if it costs less than so many products with the
	// system, or next to nothing.
	worthProducts = 1000
	trivialCost   = 4e9
)

// A system is the Newton equations, in quasi-definite form:
//
//	[ P + diag(d)    Mᵀ  ] [ dx ]
//	[      M       −W⁻¹  ] [ dy ]  =  right-hand side.
//
// Only the active rows, those of positive weight, take part. A low-rank term FᵀF
// of P becomes further rows F, of weight one. Vectors hold the n entries for the
// variables, then one for each active row.
type system struct {
	n, m  int // m leaves out the rows of F
	p     *curvature
	g     operand.Rows // M above F
	watch *watch

	diagonal []float64 // d plus the separate part of P
	pinned   []bool    // the variables on which a kink has weight
	weight   []float64 // by row of g
	active   []int
	current  method // nil until the first factorization
	work     float64

	byVariables variableSpace
	byRows      rowSpace
	sparse      sparseKKT
	krylov      krylov

	rhs, solution, residual, trial []float64
}

// A method is one way to solve a system. The direct ones also tell the cost of
// their factor, which is infinite where they do not apply.
type method interface {
	factor(s *system)
	// solve overwrites a right-hand side with an approximate solution.
	solve(s *system, v []float64)
}

func (s *system) reset(a operand.Rows, p *curvature, w *watch) {
	s.m, s.n = a.Dims()
	s.p, s.g, s.watch, s.current, s.work = p, a, w, nil, 0
	if p.factor != nil {
		s.g = operand.RowsOf(stack(a.Matrix, p.factor))
	}
	size := s.n + operand.Height(s.g.Matrix)
	s.diagonal, s.pinned, s.weight = zeros(s.diagonal, s.n), kernel.Resize(s.pinned, s.n), zeros(s.weight, size-s.n)
	kernel.Fill(s.weight[s.m:], 1)
	s.active = slices.Grow(s.active[:0], size-s.n)
	s.rhs, s.solution = kernel.Resize(s.rhs, size), kernel.Resize(s.solution, size)
	s.residual, s.trial = kernel.Resize(s.residual, size), kernel.Resize(s.trial, size)
	s.sparse.planned, s.sparse.planCost, s.byVariables.built = false, 0, false
	s.krylov.reset()
}

// load takes the weights of the entries of (Mx, x), and a proximal weight for all
// variables. It reports whether the system has changed.
func (s *system) load(weights []float64, proximal float64) (changed bool) {
	changed = s.current == nil || !slices.Equal(s.weight[:s.m], weights[:s.m])
	copy(s.weight, weights[:s.m])
	for j, w := range weights[s.m:] {
		d := s.p.separate[j] + proximal + w
		changed = changed || d != s.diagonal[j]
		s.diagonal[j], s.pinned[j] = d, w >= 1
	}
	s.active = s.active[:0]
	for i, w := range s.weight {
		if w > 0 {
			s.active = append(s.active, i)
		}
	}
	return changed
}

// factor prepares to solve with the given weights, unless they are the last ones.
func (s *system) factor(weights []float64, proximal float64) {
	if !s.load(weights, proximal) {
		return
	}
	direct, cost := s.cheapest()
	if cost > s.affordable() {
		direct, cost = &s.krylov, 0
	}
	s.current = direct
	s.work += cost
	s.current.factor(s)
}

// affordable returns the most that a factor may cost.
func (s *system) affordable() float64 { return max(worthProducts*s.productCost(), trivialCost) }

// cheapest returns the best direct method for the loaded system.
func (s *system) cheapest() (best method, cost float64) {
	best, cost = &s.byVariables, s.byVariables.cost(s)
	// The other two are less stable, or take a set-up, so must win clearly, and only
	// where the cost matters.
	const noticeable, noticeableProducts = 1e6, 10
	if c := s.byRows.cost(s); 2*c < cost && cost > noticeable {
		best, cost = &s.byRows, c
	}
	if cost > noticeableProducts*s.productCost() && s.sparse.worthPlanning(s, cost) {
		if c := s.sparse.cost(s); c < cost {
			best, cost = &s.sparse, c
		}
	}
	return best, cost
}

// entries returns the number of entries in the active rows.
func (s *system) entries() (sum float64) {
	if s.g.IsDense() {
		return float64(len(s.active)) * float64(s.n)
	}
	for _, i := range s.active {
		index, _ := s.g.Raw(i)
		sum += float64(len(index))
	}
	return sum
}

// entryCost returns the cost of one entry in a product with r.
func entryCost(r *operand.Rows) float64 {
	if r.IsDense() {
		return streamCost
	}
	return sparseCost
}

func (s *system) productCost() float64 {
	cost := 2*s.entries()*entryCost(&s.g) + loopCost*float64(s.n+len(s.active))
	if s.p.matrix != nil {
		cost += streamCost * s.p.matrix.Cost()
	}
	return cost
}

// fits reports whether a factor of so many bytes may be allocated.
func fits(bytes float64) bool { return bytes < memory.Small || bytes < memory.Total()/4 }

// Dims implements [orthant.Operator].
func (s *system) Dims() (rows, cols int) { return s.n + len(s.active), s.n + len(s.active) }

// ApplyT implements [orthant.Operator].
func (s *system) ApplyT(dst, v []float64) { s.Apply(dst, v) }

// Apply implements [orthant.Operator].
func (s *system) Apply(dst, v []float64) {
	top, x := dst[:s.n], v[:s.n]
	s.p.applyCoupled(top, x)
	for j, d := range s.diagonal {
		top[j] += d * x[j]
	}
	for k, i := range s.active {
		y := v[s.n+k]
		dst[s.n+k] = s.g.Dot(i, x) - y/s.weight[i]
		s.g.AddTo(top, y, i)
	}
}

// direction finds dx for a right-hand side whose second part is zero, as accurately
// as a Newton step needs it.
func (s *system) direction(dx, top []float64) {
	const iterativeAccuracy, directAccuracy = 1e-3, 1e-7
	switch s.current {
	case method(&s.byVariables): // refinement would add nothing
		copy(dx, top)
		chol.Solve(s.byVariables.factored, dx)
	case method(&s.krylov):
		s.solve(dx, nil, top, nil, iterativeAccuracy)
	default:
		s.solve(dx, nil, top, nil, directAccuracy)
	}
}

// solve finds dx and dy for the right-hand side (top, bottom), to about the given
// relative accuracy. bottom and dy have an entry for each row of M, and may be
// nil for zeros and for not wanted.
func (s *system) solve(dx, dy, top, bottom []float64, accuracy float64) {
	size := s.n + len(s.active)
	rhs, v := s.rhs[:size], s.solution[:size]
	copy(rhs, top)
	for k, i := range s.active {
		if rhs[s.n+k] = 0; bottom != nil && i < s.m {
			rhs[s.n+k] = bottom[i]
		}
	}
	copy(v, rhs)
	s.krylov.accuracy = accuracy
	s.current.solve(s, v)
	if !s.iterative() {
		s.refine(v, rhs, accuracy)
	}
	copy(dx, v[:s.n])
	if dy != nil {
		clear(dy)
		for k, i := range s.active {
			if i < s.m {
				dy[i] = v[s.n+k]
			}
		}
	}
}

func (s *system) iterative() bool { return s.current == method(&s.krylov) }

// refine corrects v while that halves its residual.
func (s *system) refine(v, rhs []float64, accuracy float64) {
	const maxCorrections = 6
	residual, trial := s.residual[:len(v)], s.trial[:len(v)]
	measure := func(v []float64) float64 {
		s.Apply(residual, v)
		kernel.Combine(residual, 1, rhs, -1, residual)
		return kernel.NormInf(residual)
	}
	last, goal := measure(v), accuracy*kernel.NormInf(rhs)
	for range maxCorrections {
		if last <= goal || math.IsNaN(last) {
			return
		}
		s.current.solve(s, residual)
		kernel.Combine(trial, 1, v, 1, residual)
		size := measure(trial)
		if size < last {
			copy(v, trial)
		}
		if !(size < last/2) {
			return
		}
		last = size
	}
}
