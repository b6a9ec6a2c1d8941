package vem

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/workset"
)

// frankWolfeGap returns the most that gradᵀx can fall over the generalized simplex
// through x. By convexity, that bounds what the function itself can fall. It uses r
// as workspace.
//
// The best vertex fills the variables in order of gradient, up to some level. Any
// other level gives a larger sum below, so rounding cannot make the bound false.
func frankWolfeGap(r *workset.Ranking, x, grad, lower, upper []float64) (gap float64) {
	spare, highest := 0.0, math.Inf(-1) // the weight to share out, and a bound on the level
	for i, v := range x {
		if v > lower[i] {
			spare, highest = spare+(v-lower[i]), max(highest, grad[i])
		}
	}
	if spare == 0 {
		return 0
	}
	r.Reset()
	for i, g := range grad {
		if g <= highest {
			room := kernel.EntryOr(upper, i, math.Inf(1)) - lower[i]
			if r.AddWeighted(i, -g, room); room >= spare {
				highest = g // it can take all
			}
		}
	}
	level := -r.Score(r.Reach(spare) - 1)
	for i, g := range grad {
		if g > level {
			gap += (g - level) * (x[i] - lower[i])
		} else if g < level {
			gap += (level - g) * (kernel.EntryOr(upper, i, math.Inf(1)) - x[i])
		}
	}
	return gap
}
