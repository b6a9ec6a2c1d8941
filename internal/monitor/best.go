package monitor

import (
	"math"

	"github.com/orthant-opt/orthant"
)

// Best remembers the best certificate of a solve whose points do not improve steadily.
type Best struct {
	orthant.Certificate
	Iteration int // at which it was offered
	found     bool
}

// Found reports whether any certificate has been offered.
func (b *Best) Found() bool { return b.found }

// Offer records c if it is the best so far, and then returns true, so that the
// caller can keep the point. Feasible points are compared by their objectives, as
// long as rounding can tell those apart.
func (b *Best) Offer(c orthant.Certificate, iteration int) bool {
	better := c.Worst() < b.Worst()
	if c.PrimalResidual == 0 && b.PrimalResidual == 0 && math.Abs(c.Objective-b.Objective) > 1e-9*math.Abs(b.Objective) {
		better = c.Objective < b.Objective
	}
	if !better && b.found {
		return false
	}
	*b = Best{c, iteration, true}
	return true
}
