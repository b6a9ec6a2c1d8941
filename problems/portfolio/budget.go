package portfolio

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// budgetSlack returns the error that rounding may leave in the sum of w.
func budgetSlack(w []float64) float64 { return 0x1p-50 * kernel.Norm1(w) }

// A settler turns an engine's weights into a portfolio that can be traded.
type settler struct {
	projector       newtoncqk.Solver[float64]
	given, from, to []float64
}

// settle makes w meet the bounds exactly and the budget to rounding. A weight
// within dust of a bound, of zero or of its holding goes there, and the others
// make up the difference without crossing such a corner, if they can.
func (s *settler) settle(m *model, w []float64, dust float64) {
	s.given, s.from, s.to = kernel.Resize(s.given, len(w)), kernel.Resize(s.from, len(w)), kernel.Resize(s.to, len(w))
	for range 2 { // the projection may leave new dust
		for i := range w {
			s.from[i], s.to[i] = m.between(i, w[i], dust)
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

func (s *settler) project(w, lower, upper []float64) bool {
	_, err := s.projector.Knapsack(w, newtoncqk.Problem[float64]{A: s.given, Lower: lower, Upper: upper, R: 1})
	return err == nil
}

// between returns the corners of asset i on either side of w, or the same one
// twice if w is within dust of it.
func (m *model) between(i int, w, dust float64) (lo, hi float64) {
	lo, hi = m.lower[i], m.upper[i]
	for _, corner := range m.corners(i, math.Inf(1)) {
		switch {
		case math.Abs(w-corner) <= dust:
			return corner, corner
		case corner < w:
			lo = corner
		default:
			hi = min(hi, corner)
		}
	}
	return lo, hi
}
