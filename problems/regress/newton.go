package regress

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// byNewton is the proximal Newton method: it minimizes the penalty plus a quadratic
// model of the loss, and searches along the way to that minimum.
type byNewton struct {
	model   quadraticModel
	damping float64 // for [subproblem.curve]
	rate    float64 // by which the last step shrank the residual, or 1 if it was cut short

	from, along []float64 // the predictions at v, and their change along the step
	trial       []float64
	moved, fall []float64 // the change in v over a step, and the fall in the correlation
}

const (
	newtonSteps  = 20   // at most, between measurements of the whole problem
	forcing      = 0.03 // a model is solved until its residual has shrunk by this factor
	leastDamping = 1e-10
)

func newNewton(t traits) *byNewton {
	if t.flat {
		return &byNewton{damping: 1, rate: 1}
	}
	return &byNewton{damping: leastDamping, rate: 1}
}

func (n *byNewton) minimize(ctx context.Context, sub *subproblem, settings orthant.Settings) (orthant.Report, error) {
	settings.MaxIterations = min(settings.MaxIterations, newtonSteps)
	m, err := monitor.Start(ctx, settings, orthant.Newton, 0)
	violation := sub.violation()
	goal := sub.reduction * violation
	for err == nil && violation > goal && m.Next() {
		if sub.quadratic { // the model is the loss
			err = n.model.solve(ctx, &m, sub, goal)
			copy(sub.v, n.model.u)
			break
		}
		violation, err = n.step(ctx, &m, sub, violation, goal)
	}
	return m.Report(), err
}

// step takes one Newton step from a point with the given violation, and returns the new one.
func (n *byNewton) step(ctx context.Context, m *monitor.Monitor, sub *subproblem, previous, goal float64) (violation float64, err error) {
	fresh := !sub.hessian.worthKeeping(n.rate)
	if fresh {
		sub.curve(n.damping)
	}
	if err := n.model.solve(ctx, m, sub, max(goal/2, forcing*previous)); err != nil {
		return previous, err
	}
	n.moved, n.fall = append(n.moved[:0], sub.v...), append(n.fall[:0], sub.correlation...)
	length := n.search(sub)
	if fresh {
		n.adaptDamping(length)
	}
	violation, err = sub.violation(), sub.checkConvex()
	if n.rate = violation / previous; length < 1 {
		n.rate = 1
	}
	if !sub.flat && sub.hessian.worthKeeping(n.rate) {
		kernel.Combine(n.moved, 1, sub.v, -1, n.moved)
		kernel.Axpy(n.fall, -1, sub.correlation)
		sub.hessian.updateBFGS(n.moved, n.fall, sub.mean(sub.curvature))
	}
	return violation, err
}

// adaptDamping follows Levenberg and Marquardt: less after a full step, and more after
// a short one.
func (n *byNewton) adaptDamping(step float64) {
	const short, firstDamping = 0.25, 1e-6
	switch {
	case step == 1:
		n.damping = max(n.damping/10, leastDamping)
	case step < short:
		n.damping = scalar.Clamp(n.damping*10, firstDamping, 1)
	}
}

// search moves v toward the model's minimum, by Armijo's rule, and returns the
// fraction of the way that it went.
func (n *byNewton) search(sub *subproblem) (step float64) {
	const sufficient, shortest = 1e-4, 1e-20 // shares of the predicted fall, and of the way
	u := n.model.u
	n.from, n.along = append(n.from[:0], sub.eta...), kernel.Resize(n.along, len(sub.eta))
	n.trial = kernel.Resize(n.trial, len(u))
	kernel.Combine(n.trial, 1, u, -1, sub.v)
	sub.a.Apply(n.along, n.trial)

	penalty := sub.penalty.Value(sub.v)
	before := sub.value + penalty
	slope := min(sub.penalty.Value(u)-penalty-kernel.Dot(sub.correlation, n.trial), 0)
	rounding := 64 * epsilon * math.Abs(before)
	for step = 1; step > shortest; step *= max(step/2, 0.25) {
		for j := range u {
			n.trial[j] = sub.penalty.terms[j].clip(u[j] + (1-step)*(sub.v[j]-u[j]))
		}
		kernel.Combine(sub.eta, 1, n.from, step, n.along)
		if sub.evaluate()+sub.penalty.Value(n.trial) <= before+sufficient*step*slope+rounding {
			copy(sub.v, n.trial)
			return step
		}
	}
	copy(sub.eta, n.from)
	sub.evaluate()
	return 0
}
