package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/scalar"
)

// The passes in this file are seldom needed, and so are not vectorized.

// reach returns the values that Σ bx can take in t, and Σ |bx| at each end.
func (e *engine) reach(t *table) (reach, size interval) {
	var least, most total
	for _, v := range t.variables {
		if v.b != 0 {
			low, high := min(v.b*v.lower, v.b*v.upper), max(v.b*v.lower, v.b*v.upper)
			least.add(low)
			most.add(high)
			size.from += math.Abs(low)
			size.to += math.Abs(high)
		}
	}
	reach = interval{least.rounded(), most.rounded()}
	e.sumAcross(&reach.from, &reach.to, &size.from, &size.to)
	return reach, size
}

// feasibilitySlack is how far, relative to Σ |bx|, the right-hand side may lie
// beyond reach, as 1 does for a hundred caps of 0.01 in float32.
func (e *engine) feasibilitySlack() float64 {
	if e.out.single {
		return 0x1p-23
	}
	return 16 * epsilon
}

// infeasible returns an error if target is out of reach in t. The values in the
// error are multiplied by 2^exponent.
func (e *engine) infeasible(t *table, target float64, exponent int) error {
	reach, size := e.reach(t)
	if slack := e.feasibilitySlack(); target < reach.from-slack*size.from || target > reach.to+slack*size.to {
		return &InfeasibleError{
			R:   math.Ldexp(target, exponent),
			Min: math.Ldexp(reach.from, exponent),
			Max: math.Ldexp(reach.to, exponent),
		}
	}
	return nil
}

// leavesRange reports whether r cannot be trusted. Either something may have
// overflowed, be it only a + λb on its way to a bound, or the sums are too small to
// have kept their digits without being exactly zero.
func (e *engine) leavesRange(r root) bool {
	if e.latest.Magnitude > 0x1p-960 {
		return !(e.latest.Magnitude*math.Abs(r.at.Hi) < 0x1p1020)
	}
	lost := false
	for _, v := range e.input.variables {
		if v.b != 0 && v.at(r.at) != 0 {
			lost = true
			break
		}
	}
	return e.anyAcross(lost)
}

// guessFromPoint turns a guess of the solution into one of the multiplier: the
// root, if the same variables are free as in the guess.
func (e *engine) guessFromPoint() {
	if !e.hint.fromPoint {
		return
	}
	e.countPass(&e.input)
	var l line
	for i, v := range e.input.variables {
		x := e.hint.point.at(i)
		if e.input.abs {
			x = math.Abs(x)
		}
		if x = v.clamp(x); v.isFree(x) {
			x = (v.a - math.Copysign(v.w, x)) / v.d
			l.slope += v.b / v.d * v.b
		}
		l.value += v.b * x
	}
	e.sumAcross(&l.value, &l.slope)
	guess := (min(max(l.value, e.goal.from), e.goal.to) - l.value) / l.slope
	e.hint = hint{multiplier: guess, set: scalar.IsFinite(guess)}
}
