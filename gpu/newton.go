//go:build !static

package gpu

import (
	"errors"
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// errInvalid says that some variable is outside its domain.
var errInvalid = errors.New("invalid variable")

// solve writes the solution to e.x, and returns its multiplier. It starts from
// guess if that is finite.
func (e *engine) solve(guess float64) (multiplier float64, err error) {
	relaxed := e.survey(relaxPass)
	value, slope, invalid := relaxed[0], relaxed[1], relaxed[2]
	if invalid != 0 {
		return 0, errInvalid
	}
	r := e.bindingEnd(e.goal)
	if r.State == dualroot.Evaluate {
		if !scalar.IsFinite(guess) {
			guess = (r.Target - value) / slope
		}
		if !scalar.IsFinite(guess) {
			guess = 0
		}
		r = e.goal.Signed(e.newton(dualroot.Search{Target: r.Target, At: dualroot.Multiplier{Hi: guess}}))
	}
	if r.State == dualroot.Stalled || e.real.Overflows(e.latest, r.At) || e.nonzero && e.real.Underflows(e.latest) {
		return e.rescue()
	}
	return r.At.Hi, e.deliver(r)
}

// bindingEnd is [dualroot.Goal.BindingEnd], which an equality needs no pass for.
func (e *engine) bindingEnd(goal dualroot.Goal) dualroot.Root {
	if goal.From == goal.To {
		return dualroot.Root{Target: goal.From}
	}
	return goal.BindingEnd(e.evaluate(dualroot.Multiplier{}))
}

// newton runs a search to its end.
func (e *engine) newton(s dualroot.Search) dualroot.Root {
	s.Epsilon = e.real.Epsilon
	return s.Run(math.MaxInt, e.evaluate, func(at dualroot.Multiplier, direction float64) float64 {
		return -e.reduce(breakpointPass, at, direction)[0]
	})
}

// evaluate returns the sums at a multiplier, and leaves them in e.latest.
func (e *engine) evaluate(at dualroot.Multiplier) dualroot.Sums {
	e.iterations++
	sums := e.reduce(evaluatePass, at, 0)
	e.latest, e.nonzero = dualroot.Sums{Value: sums[0], Slope: sums[1], Magnitude: sums[2]}, sums[3] != 0
	return e.latest
}

// deliver writes the solution at r, unless the problem is infeasible by more than
// rounding error.
func (e *engine) deliver(r dualroot.Root) error {
	if r.State == dualroot.Unreachable {
		ends, unit := e.survey(reachPass), e.unit.Sum()
		reach := dualroot.Reach{Min: ends[0], Max: ends[1], MinSize: ends[2], MaxSize: ends[3]}
		if reach.Excludes(r.Target, e.slack) {
			return &newtoncqk.InfeasibleError{R: math.Ldexp(r.Target, unit), Min: math.Ldexp(reach.Min, unit), Max: math.Ldexp(reach.Max, unit)}
		}
	}
	if misfits := e.reduce(solutionPass, r.At, 0)[0]; misfits != 0 {
		return dualroot.OutOfRange()
	}
	return nil
}
