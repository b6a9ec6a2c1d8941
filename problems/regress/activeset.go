package regress

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// breakpoint returns the kink or bound toward which the face's step takes its coordinate
// k, and the fraction of the step that gets it there from the trial point.
func (q *quadraticModel) breakpoint(k int) (at, reach float64) {
	j, step := q.face.free[k], q.face.step[k]
	at, hi := q.sub.penalty.terms[j].smoothRange(q.u[j])
	if step > 0 {
		at = hi
	}
	return at, math.Abs((at - q.trial[j]) / step)
}

// pinSingly moves to the minimum over a part of a factored face, as an active-set method
// does. It follows Newton's step to the first breakpoint, pins that coordinate, and goes
// on with the rest. On a singular face the step runs along the null space, where it
// always meets a breakpoint.
func (q *quadraticModel) pinSingly(m *monitor.Monitor) {
	f, terms := &q.face, q.sub.penalty.terms
	copy(q.trial, q.u)
	for len(f.free) > 0 && (len(f.free)%64 != 0 || !m.Interrupted()) {
		f.solveFactored()
		step, blocker, end := 1.0, -1, 0.0
		for k := range f.free {
			if at, reach := q.breakpoint(k); reach < step {
				step, blocker, end = reach, k, at
			}
		}
		for k, j := range f.free {
			lo, hi := terms[j].smoothRange(q.u[j])
			q.trial[j] = min(max(q.trial[j]+step*f.step[k], lo), hi)
		}
		if blocker < 0 {
			break
		}
		q.trial[f.free[blocker]] = end
		kernel.Scale(f.rhs, 1-step, f.rhs)
		f.factor = chol.Delete(f.factor, blocker)
		f.free, f.rhs = slices.Delete(f.free, blocker, blocker+1), slices.Delete(f.rhs, blocker, blocker+1)
	}
	q.try(q.sub.hessian.Apply)
}

// pinInBlocks is faster for a large face whose step passes many breakpoints. It pins all
// those coordinates at once and factors again, until few are left to pin singly. That
// need not lower the model. If it does not, it is undone. The result says whether the
// step on the face is complete.
func (q *quadraticModel) pinInBlocks(m *monitor.Monitor) bool {
	q.savedU, q.savedCorrelation = append(q.savedU[:0], q.u...), append(q.savedCorrelation[:0], q.correlation...)
	blocks, factored := 0, true
	for ; factored && q.pinMany() && !m.Interrupted(); blocks++ {
		q.measureMove(q.sub.hessian.Apply)
		q.takeMove()
		factored = q.findFace() && q.face.factored
	}
	if blocks == 0 {
		return false
	}
	if factored {
		q.pinSingly(m)
	}
	kernel.Combine(q.move, 1, q.u, -1, q.savedU)
	fall := (kernel.Dot(q.move, q.correlation) + kernel.Dot(q.move, q.savedCorrelation)) / 2
	if q.sub.penalty.Value(q.u)-fall < q.sub.penalty.Value(q.savedU) {
		return true
	}
	copy(q.u, q.savedU)
	copy(q.correlation, q.savedCorrelation)
	return !q.findFace()
}

// pinMany sets the trial point to u, with each coordinate whose breakpoint Newton's step
// would pass moved there. It reports whether they are so many that factoring again costs
// less than deleting them from the factor one by one.
func (q *quadraticModel) pinMany() bool {
	const smallFace = 128
	f, pinned := &q.face, 0
	if len(f.free) < smallFace {
		return false
	}
	f.solveFactored()
	copy(q.trial, q.u)
	for k, j := range f.free {
		if at, reach := q.breakpoint(k); reach < 1 {
			q.trial[j] = at
			pinned++
		}
	}
	return pinned > 8+len(f.free)/smallFace
}
