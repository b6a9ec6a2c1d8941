package pmm

import (
	"slices"

	"github.com/orthant-opt/orthant/cg"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
)

const (
	maxKrylovSteps = 500
	// slowKrylovSteps is the length of a solve that calls for the factor.
	slowKrylovSteps = 100
)

// krylov solves the system by MINRES, with the block preconditioner
//
//	diag(H)  and  W⁻¹ + M E Mᵀ,
//
// where H is the first block of the system, and E is diag(H)⁻¹ on the free
// variables and zero on the pinned ones. The second block is the Schur complement
// of a smaller system, of the active rows and the free variables, which is solved
// directly. The block's diagonal stands in for it until a solve is slow, and
// wherever even that factor costs too much.
type krylov struct {
	minres   cg.MINRES
	accuracy float64
	rhs      []float64

	first  []float64 // diag(H)
	second []float64 // the diagonal of the second block, if there is no factor

	wanted       bool    // a solve has been slow
	retry        float64 // the work of the system at which to try the factor again
	built        bool
	active, free []int // of the reduced system
	reduced      *system
	direct       method    // nil if there is no factor
	p            curvature // zero
	weights, v   []float64
}

func (f *krylov) reset() { f.wanted, f.retry, f.built, f.direct = false, 0, false, nil }

func (f *krylov) factor(s *system) {
	f.first = kernel.Resize(f.first, s.n)
	for j, d := range s.diagonal {
		f.first[j] = d
		if s.p.coupled() {
			f.first[j] += s.p.diagonal[j] - s.p.separate[j]
		}
	}
	if f.wanted && s.work >= f.retry {
		if !f.built || !f.holds(s) {
			f.restrict(s)
		}
		if f.factorReduced(s); f.direct != nil {
			return
		}
	}
	f.second = kernel.Resize(f.second, len(s.weight))
	for k, i := range s.active {
		f.second[k] = 1 / s.weight[i]
		index, values := s.g.Raw(i)
		for t, j := range index {
			f.second[k] += values[t] * values[t] / f.first[j]
		}
	}
}

// holds reports whether the active set is that of the reduced system.
func (f *krylov) holds(s *system) bool {
	free := f.free
	for j, pinned := range s.pinned {
		if listed := len(free) > 0 && free[0] == j; listed == pinned {
			return false
		} else if listed {
			free = free[1:]
		}
	}
	return slices.Equal(f.active, s.active)
}

// restrict sets up the reduced system.
func (f *krylov) restrict(s *system) {
	f.built, f.active, f.free = true, append(f.active[:0], s.active...), f.free[:0]
	for j, pinned := range s.pinned {
		if !pinned {
			f.free = append(f.free, j)
		}
	}
	if f.reduced == nil {
		f.reduced = new(system)
	}
	f.p = curvatureOf(nil, len(f.free))
	f.reduced.reset(operand.RowsOf(submatrix(s.g.Matrix, f.active, f.free)), &f.p, s.watch)
}

// factorReduced factors the reduced system, unless its factor is still that of
// the current weights, or would cost too much.
func (f *krylov) factorReduced(s *system) {
	r := f.reduced
	if r.m == 0 || r.n == 0 {
		f.direct = nil
		return
	}
	f.weights = f.weights[:0]
	for _, i := range f.active {
		f.weights = append(f.weights, s.weight[i])
	}
	for _, j := range f.free {
		f.weights = append(f.weights, f.first[j])
	}
	if !r.load(f.weights, 0) {
		return
	}
	direct, cost := r.cheapest()
	if f.direct = nil; cost <= s.affordable() {
		f.direct, r.current = direct, direct
		s.work += cost
		direct.factor(r)
	} else { // finding that out was not cheap either
		f.retry = 2*s.work + 10*s.affordable()
	}
}

// Dims implements [orthant.Operator].
func (f *krylov) Dims() (rows, cols int) { return len(f.rhs), len(f.rhs) }

// ApplyT implements [orthant.Operator].
func (f *krylov) ApplyT(dst, v []float64) { f.Apply(dst, v) }

// Apply multiplies by the inverse of the preconditioner.
func (f *krylov) Apply(dst, v []float64) {
	n := len(f.first)
	for j, d := range f.first {
		dst[j] = v[j] / d
	}
	if f.direct == nil {
		for k, y := range v[n:] {
			dst[n+k] = y / f.second[k]
		}
		return
	}
	r := f.reduced
	f.v = zeros(f.v, r.n+r.m)
	copy(f.v[r.n:], v[n:])
	f.direct.solve(r, f.v)
	kernel.Scale(dst[n:], -1, f.v[r.n:])
}

func (f *krylov) solve(s *system, v []float64) {
	f.rhs = append(f.rhs[:0], v...)
	clear(v)
	settings := s.watch.Inner(f.accuracy)
	settings.MaxIterations = maxKrylovSteps
	// The only error is a right-hand side that has overflowed, which leaves v zero.
	result, _ := f.minres.Solve(s.watch.ctx, v, cg.System{A: s, B: f.rhs, Preconditioner: f}, settings)
	f.wanted = f.wanted || result.Iterations > slowKrylovSteps
	s.work += float64(result.Iterations) * s.productCost()
}
