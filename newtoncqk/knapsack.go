package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// newtonBudget is the number of steps after which Newton gives way to the median
// search, which costs more than that many vector passes.
const newtonBudget = 96

// A root is where a search for the multiplier ended. It is four words, the most that
// the compiler keeps in registers; the sums there are in e.latest.
type root struct {
	at     multiplier
	state  dualroot.State
	target float64
}

// knapsack solves the problem in e.input and e.goal.
func (e *engine) knapsack() error {
	if e.fault != nil {
		e.input.n = 0
	}
	e.guessFromPoint()
	if e.method != Newton || e.input.n < foldFrom {
		if err := e.validate(); err != nil {
			return err
		}
	}
	if e.method == Median {
		return e.rescue()
	}
	r := e.locate()
	switch {
	case e.fault != nil:
		return e.fault
	case r.state != dualroot.Solved && r.state != dualroot.Unreachable, e.leavesRange(r):
		return e.rescue()
	case r.state == dualroot.Unreachable:
		if err := e.infeasible(&e.input, r.target, 0); err != nil {
			return err
		}
	}
	return e.write(r.at)
}

// locate finds the multiplier. For a range it must first learn which end binds,
// unless a warm start tells it correctly.
func (e *engine) locate() root {
	if e.goal.from == e.goal.to {
		return e.solve(e.goal.from)
	}
	if guess := e.hint.multiplier; e.hint.set && guess != 0 && scalar.IsFinite(e.goal.endFor(guess)) {
		r := e.solve(e.goal.endFor(guess))
		if r.state == dualroot.Solved && r.at.Hi != 0 && r.at.Hi > 0 == (guess > 0) {
			return r
		}
		e.hint.set = false
	}
	r, binds := e.bindingEnd(&e.input, e.goal)
	if binds {
		return e.solve(r.target).signed(e.goal)
	}
	if !e.checked {
		e.reject(e.validate())
	}
	return r
}

// endFor returns the end of a range that binds when the multiplier has a given sign.
func (goal interval) endFor(sign float64) float64 {
	if sign > 0 {
		return goal.from
	}
	return goal.to
}

// bindingEnd evaluates φ(0). If that lies outside goal, the target of the result
// is the end that it violates; otherwise the result is final.
func (e *engine) bindingEnd(t *table, goal interval) (r root, binds bool) {
	sums := e.dual(t).evaluate(multiplier{})
	r.target = min(max(sums.Value, goal.from), goal.to)
	if r.state = dualroot.Solved; !scalar.IsFinite(r.target) || r.target == sums.Value && !scalar.IsFinite(sums.Magnitude) {
		r.state = dualroot.Stalled
	}
	return r, r.state == dualroot.Solved && r.target != sums.Value
}

// signed corrects a multiplier that rounding has put on the wrong side of zero
// for its end of a range.
func (r root) signed(goal interval) root {
	if r.state == dualroot.Solved && goal.endFor(r.at.Hi) != r.target {
		r.at = multiplier{}
	}
	return r
}

// solve finds a root of φ(λ) = target for the input.
func (e *engine) solve(target float64) root {
	start, budget := e.hint, math.MaxInt
	if e.method == Newton {
		budget = newtonBudget
	}
	if e.method == Newton && e.input.n >= foldFrom {
		r, found := e.solveByFolding(target)
		if found {
			return r
		}
		if !e.checked {
			e.reject(e.validate())
		}
		start = hint{multiplier: r.at.Hi, set: true}
	}
	if e.fault != nil {
		return root{}
	}
	if !start.set {
		start.multiplier = e.relaxed.root(target)
	}
	return e.newton(&e.input, &dualroot.Search{Target: target, At: multiplier{Hi: start.multiplier}}, budget)
}

// newton runs a search on t, for at most budget steps.
func (e *engine) newton(t *table, s *dualroot.Search, budget int) root {
	r := root{target: s.Target}
	f := e.dual(t)
	for r.state == dualroot.Evaluate && s.Steps < budget {
		if r.state = s.Step(f.evaluate(s.At)); r.state == dualroot.Flat {
			r.state = s.Jump(f.nearestBreakpoint(s.At, s.Direction()))
		}
	}
	r.at = s.At
	return r
}
