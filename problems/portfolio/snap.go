package portfolio

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// budgetSlack returns the error that rounding may leave in the sum of w.
func budgetSlack(w []float64) float64 { return rounding * kernel.Norm1(w) }

// A snapper turns an engine's weights into a portfolio that can be traded.
type snapper struct {
	projector       newtoncqk.Solver[float64]
	given, from, to []float64
}

// snap makes w meet the bounds exactly and the budget to rounding. A weight that is
// near a bound, zero or its holding goes there, and the others make up the difference
// without crossing such a breakpoint, if they can.
func (s *snapper) snap(m *model, w []float64, near float64) {
	kernel.ResizeAll(len(w), &s.given, &s.from, &s.to)
	for range 2 { // the projection may bring others near
		for i := range w {
			s.from[i], s.to[i] = m.between(i, w[i], near)
			w[i] = scalar.Clamp(w[i], s.from[i], s.to[i])
		}
		if math.Abs(total(w)-1) <= budgetSlack(w) {
			return
		}
		copy(s.given, w)
		if !s.project(w, s.from, s.to) && !s.project(w, m.lower, m.upper) {
			copy(w, s.given) // the certificate will show what is unspent
		}
	}
}

func (s *snapper) project(w, lower, upper []float64) bool {
	_, err := s.projector.Knapsack(w, newtoncqk.Problem[float64]{A: s.given, Lower: lower, Upper: upper, R: 1})
	return err == nil
}

// between returns the breakpoints of asset i on either side of w, or the same one
// twice if w is near it.
func (m *model) between(i int, w, near float64) (lo, hi float64) {
	lo, hi = m.lower[i], m.upper[i]
	for _, at := range m.breakpoints(i, math.Inf(1)) {
		switch {
		case math.Abs(w-at) <= near:
			return at, at
		case at < w:
			lo = at
		default:
			hi = min(hi, at)
		}
	}
	return lo, hi
}
