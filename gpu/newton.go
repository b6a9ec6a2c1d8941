//go:build !static

package gpu

import (
	"errors"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// errInvalid says that some variable is outside its domain.
var errInvalid = errors.New("invalid variable")

// A root is where a search for the multiplier ended.
type root struct {
	at     dualroot.Multiplier
	state  dualroot.State
	target float64

	sums    dualroot.Sums // the last evaluated
	nonzero bool          // some term of them was not exactly zero
}

// solve writes the solution to e.x, and returns its multiplier. It starts from
// guess if that is finite.
func (e *engine) solve(guess float64) (multiplier float64, err error) {
	relaxed := e.survey(relaxPass)
	value, slope, invalid := relaxed[0], relaxed[1], relaxed[2]
	if invalid != 0 {
		return 0, errInvalid
	}
	r := e.bindingEnd(e.goal)
	if r.state == dualroot.Evaluate {
		if !scalar.IsFinite(guess) {
			guess = (r.target - value) / slope
		}
		if !scalar.IsFinite(guess) {
			guess = 0
		}
		r = e.newton(dualroot.Search{Target: r.target, At: dualroot.Multiplier{Hi: guess}})
	}
	if r.state == dualroot.Stalled || e.lostDigits(r) {
		return e.rescue()
	}
	if r.state == dualroot.Solved && e.goal.endFor(r.at.Hi) != r.target {
		r.at = dualroot.Multiplier{} // rounding put it on the wrong side of zero for its end of a range
	}
	return r.at.Hi, e.deliver(r)
}

// endFor returns the end of a range that binds when the multiplier has a given sign.
func (goal interval) endFor(sign float64) float64 {
	if sign > 0 {
		return goal.from
	}
	return goal.to
}

// bindingEnd finds the value that Σ bx must take. The state of the result is
// Evaluate if a search must follow, and Solved if the constraint does not bind.
func (e *engine) bindingEnd(goal interval) root {
	r := root{target: goal.from}
	if goal.from == goal.to {
		return r
	}
	e.evaluate(&r)
	switch r.target = min(max(r.sums.Value, goal.from), goal.to); {
	case !scalar.IsFinite(r.target), r.target == r.sums.Value && !scalar.IsFinite(r.sums.Magnitude):
		r.state = dualroot.Stalled
	case r.target == r.sums.Value:
		r.state = dualroot.Solved
	}
	return r
}

// newton runs a search to its end.
func (e *engine) newton(s dualroot.Search) root {
	s.Epsilon = e.real.epsilon
	r := root{at: s.At, target: s.Target}
	for ; r.state == dualroot.Evaluate; r.at = s.At {
		e.evaluate(&r)
		if r.state = s.Step(r.sums); r.state == dualroot.Flat {
			r.state = s.Jump(-e.reduce(breakpointPass, s.At, s.Direction())[0])
		}
	}
	return r
}

// evaluate sets the sums of r to those at its multiplier.
func (e *engine) evaluate(r *root) {
	e.iterations++
	sums := e.reduce(evaluatePass, r.at, 0)
	r.sums, r.nonzero = dualroot.Sums{Value: sums[0], Slope: sums[1], Magnitude: sums[2]}, sums[3] != 0
}

// lostDigits reports whether the sums behind r overflowed or underflowed.
func (e *engine) lostDigits(r root) bool {
	return !scalar.IsFinite(r.sums.Magnitude) || r.nonzero && r.sums.Magnitude < math.Ldexp(1, -e.real.ceiling)
}

// deliver writes the solution at r, unless the problem is infeasible by more than
// rounding error.
func (e *engine) deliver(r root) error {
	if r.state == dualroot.Unreachable {
		reach := e.survey(reachPass)
		least, most, leastSize, mostSize := reach[0], reach[1], reach[2], reach[3]
		if r.target < least-e.slack*leastSize || r.target > most+e.slack*mostSize {
			unit := e.unit.b + e.unit.x
			return &newtoncqk.InfeasibleError{R: math.Ldexp(r.target, unit), Min: math.Ldexp(least, unit), Max: math.Ldexp(most, unit)}
		}
	}
	if misfits := e.reduce(solutionPass, r.at, 0)[0]; misfits != 0 {
		return outOfRange()
	}
	return nil
}

func outOfRange() error {
	return check.Errorf(orthant.ErrTooLarge, "the problem", check.Whole,
		"has a solution or a multiplier beyond the range of the device's floating-point type")
}
