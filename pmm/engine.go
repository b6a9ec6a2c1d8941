package pmm

import (
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A watch is the monitor of a solve, with the context that nested solves need.
type watch struct {
	monitor.Monitor
	ctx context.Context
}

// A judge certifies a point, given the multipliers of the entries. It may repair x.
type judge func(x, multipliers []float64) orthant.Certificate

// A candidate is a point that has been judged.
type candidate struct {
	x, multipliers []float64
	certificate    orthant.Certificate
}

// An engine solves a model.
type engine struct {
	*model
	watch     *watch
	tolerance float64
	judge     judge

	x, y        []float64 // the iterate; y has a multiplier for each kink
	multipliers []float64 // y by entry
	best, trial candidate
	judged      bool
	ray         []float64

	system   system
	inner    subproblem
	interior interior
	sieve    sieve
	face     face
	checker  checker
	g, px    []float64
}

func (e *engine) reset(d *model, w *watch, tolerance float64) {
	e.model, e.watch, e.tolerance = d, w, tolerance
	e.x, e.y, e.multipliers = zeros(e.x, d.n), zeros(e.y, len(d.kinks)), zeros(e.multipliers, d.m+d.n)
	for _, c := range []*candidate{&e.best, &e.trial} {
		c.x, c.multipliers = zeros(c.x, d.n), zeros(c.multipliers, d.m+d.n)
	}
	e.g, e.px = zeros(e.g, d.n), zeros(e.px, d.n)
	e.judged, e.ray = false, nil
	e.system.reset(d.a, &d.p, w)
	e.inner.reset(d, &e.system)
	e.inner.sieve = &e.sieve
	e.face.reset(d)
	e.checker.reset(d, tolerance)
}

// solve leaves its result in e.best. It returns Infeasible or Unbounded if it has
// proved one of them, and otherwise Unsolved. Each stage runs only if those before
// it have not met the tolerance.
func (e *engine) solve(warm bool) orthant.Status {
	// The more soft rows there are for each variable, the fewer of them need to be
	// active to give a good Newton step.
	penalty := coldPenalty * scalar.Clamp(float64(e.soft)/float64(e.n)/tall, 1, fastGrowth)
	if warm {
		e.offer(e.x, e.y, false)
		e.stepBetweenFaces()
		penalty = scalar.Clamp(warmTrust/e.leastError(), penalty, warmPenalty)
	}
	e.multiplierMethod(penalty, true)
	if e.unfinished() {
		e.followPath()
	}
	if e.unfinished() {
		if verdict := e.diagnose(); verdict != orthant.Unsolved {
			return verdict
		}
		e.resume()
		e.multiplierMethod(warmPenalty, false)
	}
	if !e.judged {
		e.offer(e.x, e.y, false)
	}
	if e.leastError() > exact && !e.watch.Interrupted() {
		e.polish()
	}
	return orthant.Unsolved
}

// leastError returns the worst measure in the best certificate so far.
func (e *engine) leastError() float64 {
	if !e.judged {
		return inf
	}
	return e.best.certificate.Worst()
}

// unfinished reports whether the solve has to go on.
func (e *engine) unfinished() bool { return e.leastError() > e.tolerance && !e.watch.Interrupted() }

// offer judges a point, keeps it if it is the best so far, and returns its error.
// With snap, a variable goes exactly onto a kink that holds it.
func (e *engine) offer(x, y []float64, snap bool) float64 {
	c := &e.trial
	copy(c.x, x)
	if ofRows, ofVariables := e.split(); snap {
		for i, k := range ofVariables {
			if k.holds(y[len(ofRows)+i]) {
				c.x[k.entry-e.m] = k.at
			}
		}
	}
	e.confine(c.x)
	e.total(c.multipliers, y)
	if e.judged && max(kernel.FirstNotFinite(c.x), kernel.FirstNotFinite(c.multipliers)) >= 0 {
		return inf
	}
	c.certificate = e.judge(c.x, c.multipliers)
	worst := c.certificate.Worst()
	if worst <= e.leastError() {
		e.best, e.trial, e.judged = e.trial, e.best, true
	}
	return worst
}

// resume makes the best point the iterate.
func (e *engine) resume() {
	copy(e.x, e.best.x)
	e.share(e.y, e.best.multipliers)
}

// complete sets the multipliers of the variables to those that make x stationary.
func (e *engine) complete(x, multipliers []float64) {
	clear(multipliers[e.m:])
	e.gradient(e.g, e.px, x, multipliers)
	kernel.Scale(multipliers[e.m:], -1, e.g)
}
