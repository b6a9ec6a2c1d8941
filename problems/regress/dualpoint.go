package regress

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A balancer corrects a dual point where scaling cannot. A θ bounds the optimum
// only if its correlation with each column is within the slopes of the penalty.
// Shrinking θ sees to that, but not for a coordinate with no penalty, and only at
// great loss for one with a weak penalty. For those, θ takes the change that a
// Newton step in these coordinates would make to the slopes of the loss.
//
// Nothing rests on its success: the bound is computed from the θ that results.
type balancer struct {
	face    face
	hessian *hessian // under the weights in room
	weak    []bool   // of each coordinate: its penalty is too weak for scaling
	member  []bool   // it is among those being corrected

	room     []float64 // how freely each θ may move
	original []float64
}

const (
	// weakness is the share of the loss's own correlation or curvature below which a
	// penalty counts as weak.
	weakness = 1e-5

	// nearOptimum is the largest residual, beside the size of θ, that is worth correcting.
	nearOptimum = 0.01

	balancePasses = 6
)

// balance corrects the dual point of sub, until the correlation of each weak coordinate is
// within noise[j] of a subgradient. slopeSize is the size of the slopes at the start.
func (b *balancer) balance(ctx context.Context, m *monitor.Monitor, sub *subproblem, noise []float64, slopeSize float64) error {
	weak := b.findWeak(sub, slopeSize)
	if weak == 0 {
		return nil
	}
	b.measureRoom(sub)
	if b.weak[0] && sub.a.columns[0] == intercept {
		if b.center(sub); weak == 1 {
			return nil
		}
	}
	b.original = append(b.original[:0], sub.dual...)
	for pass := 0; ; pass++ {
		sub.correlate(sub.correlation, sub.a, sub.dual)
		sub.penalty.residual(sub.residual, sub.v, sub.correlation)
		worst := b.enroll(sub, noise)
		switch {
		case worst == 0:
			return nil
		case pass == balancePasses || !(worst < nearOptimum*sub.size(sub.dual)):
			copy(sub.dual, b.original)
			return nil
		}
		if err := b.correct(ctx, m, sub, noise, pass); err != nil {
			return err
		}
	}
}

// findWeak returns the number of weak coordinates, and enrolls those of them that
// are free to move.
func (b *balancer) findWeak(sub *subproblem, slopeSize float64) (count int) {
	curvature := monitor.Ratio(slopeSize*slopeSize, sub.unit)
	b.weak, b.member = kernel.Resize(b.weak, len(sub.v)), kernel.Resize(b.member, len(sub.v))
	for j, t := range sub.penalty.terms {
		b.weak[j], b.member[j] = t.l1 <= weakness*slopeSize && t.l2 <= weakness*curvature && t.lower < t.upper, false
		if b.weak[j] {
			count++
		}
	}
	b.face.free = sub.penalty.face(b.face.free[:0], sub.v)
	for _, j := range b.face.free {
		b.member[j] = b.weak[j]
	}
	return count
}

// enroll adds the weak coordinates whose residual is above its noise to the face,
// and returns the largest of those residuals.
func (b *balancer) enroll(sub *subproblem, noise []float64) (worst float64) {
	b.face.free = b.face.free[:0]
	for j, r := range sub.residual {
		if b.weak[j] && !(math.Abs(r) <= noise[j]/2) {
			b.member[j], worst = true, max(worst, math.Abs(r))
		}
		if b.member[j] {
			b.face.free = append(b.face.free, j)
		}
	}
	return worst
}

// measureRoom lets each θ move as its loss curves. With no curvature to go by, it
// moves as far as it is from the ends of its range.
func (b *balancer) measureRoom(sub *subproblem) {
	b.room = append(b.room[:0], sub.curvature...)
	if !isPiecewise(sub.loss) {
		return
	}
	for i, theta := range sub.dual {
		lo, hi := sub.loss.slopes(sub.y[i])
		b.room[i] = (theta - lo) * (hi - theta)
	}
}

// center makes θ sum to zero, which is all that an intercept asks.
func (b *balancer) center(sub *subproblem) {
	for range balancePasses {
		excess, room := sub.mean(sub.dual), sub.mean(b.room)
		if !(room > 0) || math.Abs(excess) <= 2*epsilon*sub.size(sub.dual) {
			return
		}
		kernel.Axpy(sub.dual, -excess/room, b.room)
		sub.confine(sub.dual, b.room)
	}
}

// correct moves θ by room·Aδ, where δ solves Newton's system on the face.
func (b *balancer) correct(ctx context.Context, m *monitor.Monitor, sub *subproblem, noise []float64, pass int) error {
	const few = 8 // coordinates, for which conjugate gradients are a direct method
	f, h := &b.face, sub.hessian
	if !sub.quadratic {
		if b.hessian == nil {
			b.hessian = newHessian(sub.a)
		}
		h = b.hessian
		h.countCost()
		h.reweigh(sub.weights, b.room)
		h.spent = float64(pass) * faceProducts * h.cost
	}
	if !(h.mass > 0) {
		return nil
	}
	if f.set(h, sub.residual); (len(f.free) > few || pass > 0) && h.store() {
		f.factorize()
	}
	goal := math.Inf(1)
	for _, j := range f.free {
		if noise[j] > 0 {
			goal = min(goal, noise[j]/4)
		}
	}
	if err := f.solveIteratively(ctx, m, goal, faceProducts+2*len(f.free)); err != nil {
		return err
	}
	sub.a.Apply(sub.scratch, f.spread(f.step))
	kernel.Mul(sub.scratch, sub.scratch, b.room)
	kernel.Axpy(sub.dual, 1, sub.scratch)
	sub.confine(sub.dual, b.room)
	return nil
}
