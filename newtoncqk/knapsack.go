package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// newtonBudget is the number of steps after which Newton gives way to the median
// search, which costs more than that many vector passes.
const newtonBudget = 96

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
	case r.State != dualroot.Solved && r.State != dualroot.Unreachable, e.leavesRange(r):
		return e.rescue()
	case r.State == dualroot.Unreachable:
		if err := e.infeasible(&e.input, r.Target, 0); err != nil {
			return err
		}
	}
	return e.write(r.At)
}

// locate finds the multiplier. For a range it must first learn which end binds,
// unless a warm start tells it correctly.
func (e *engine) locate() root {
	if e.goal.From == e.goal.To {
		return e.solve(e.goal.From)
	}
	if guess := e.hint.multiplier; e.hint.set && guess != 0 && scalar.IsFinite(e.goal.EndFor(guess)) {
		r := e.solve(e.goal.EndFor(guess))
		if r.State == dualroot.Solved && r.At.Hi != 0 && r.At.Hi > 0 == (guess > 0) {
			return r
		}
		e.hint.set = false
	}
	r := e.bindingEnd(&e.input, e.goal)
	if r.State == dualroot.Evaluate {
		return e.goal.Signed(e.solve(r.Target))
	}
	if !e.checked {
		e.reject(e.validate())
	}
	return r
}

// bindingEnd evaluates φ(0) on t, to learn which end of a range binds, if any.
func (e *engine) bindingEnd(t *table, goal dualroot.Goal) root {
	return goal.BindingEnd(e.dual(t).evaluate(multiplier{}))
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
		start = hint{multiplier: r.At.Hi, set: true}
	}
	if e.fault != nil {
		return root{}
	}
	if !start.set {
		start.multiplier = e.relaxed.root(target)
	}
	return e.newton(&e.input, &dualroot.Search{Target: target, At: multiplier{Hi: start.multiplier}}, budget)
}

// newton runs a search on t, for at most budget steps. The sums where it ends are
// in e.latest.
func (e *engine) newton(t *table, s *dualroot.Search, budget int) root {
	f := e.dual(t)
	return s.Run(budget, f.evaluate, f.nearestBreakpoint)
}
