package pmm

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// multiplierMethod is the proximal method of multipliers. Each round minimizes
// the augmented Lagrangian plus a proximal term around the iterate, and moves the
// multipliers to the slopes found there.
//
// If impatient, it returns once it has done the work that following the central
// path would take.
func (e *engine) multiplierMethod(penalty float64, impatient bool) {
	const maxIdle = 30 // rounds that do not halve the error
	weight, before, pathStep := proximalRatio, e.system.work, 0.0
	for idle, record := 0, inf; e.unfinished() && idle < maxIdle; idle++ {
		if impatient && e.outOfPatience(e.system.work-before, &pathStep) {
			return
		}
		ratio := balance(e.x, e.y)
		e.inner.center(e.x, e.y, ratio*penalty, ratio*max(weight/penalty, minProximal))
		steps, solved := e.inner.minimize(maxRoundSteps)
		if kernel.FirstNotFinite(e.inner.moved) >= 0 {
			return
		}
		kernel.Axpy(e.x, 1, e.inner.moved)
		if primal, dual := e.inner.distances(); primal > dual {
			weight /= proximalRelief
		}
		if solved {
			e.inner.slopes(e.y)
		}
		err := e.offer(e.x, e.y, true)
		if err < record/2 {
			idle, record = 0, err
		}
		if solved {
			penalty = min(penalty*growth(steps), maxPenalty)
		}
	}
}

// outOfPatience reports whether the interior method should take over, after so
// much work. pathStep keeps the cost of one of its steps, which may take an
// analysis to find, and so is zero until it can matter.
func (e *engine) outOfPatience(work float64, pathStep *float64) bool {
	steps := hardPatience
	if e.soft > 0 {
		steps = softPatience
	}
	const passesPerStep = 4 // of the interior method
	passes := passesPerStep * e.passCost()
	if *pathStep == 0 && work > steps*passes {
		*pathStep = passes + e.fullFactorCost()
	}
	return *pathStep > 0 && work > *pathStep*steps
}

// balance returns the size of the multipliers over that of the variables, which
// the scaling could only estimate. It is a power of two, so it seldom changes.
func balance(x, y []float64) float64 {
	size := func(v []float64) float64 { return max(kernel.Norm2(v)/math.Sqrt(float64(len(v)+1)), 1) }
	return powerOfTwo(size(y) / size(x))
}

// growth returns the factor by which the penalty rises after a round. A larger
// penalty takes fewer rounds, with more Newton steps in each.
func growth(steps int) float64 {
	const few, some = 4, 12
	switch {
	case steps <= few:
		return fastGrowth
	case steps <= some:
		return steadyGrowth
	}
	return slowGrowth
}
