package regress

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// A subproblem is the problem over a working set, in the solver's coordinates:
//
//	minimize Σ weights[i]·loss(y[i], (Av)[i]) + penalty(v).
//
// The intercept, if there is one, is coordinate 0, and has no penalty.
type subproblem struct {
	*samples
	a       *subset
	penalty penalty
	v       []float64
	hessian *hessian
	unit    float64 // the mean loss with no model

	// dual is the θ behind the certificate. The method of a piecewise loss sets
	// it: θ[i] is a slope of sample i's loss, without its weight. For a smooth loss
	// it is derived from v.
	dual []float64

	// reduction is the factor by which a method for a smooth loss has to shrink
	// the residual of the optimality conditions.
	reduction float64

	// illConditioned says that such reductions have not closed the gap: the columns may be
	// too nearly dependent for the residual to show the way.
	illConditioned bool

	correlation, residual []float64 // of each column with θ, and of its optimality condition
}

// A minimizer improves the v of a subproblem. On entry the samples are evaluated at
// v. The working set may differ from call to call. The settings carry the limits,
// and as their tolerance, the relative gap that is wanted.
type minimizer interface {
	minimize(ctx context.Context, sub *subproblem, settings orthant.Settings) (orthant.Report, error)
}

// moveTo evaluates the samples at v, and returns the mean loss.
func (sub *subproblem) moveTo(v []float64) float64 {
	sub.a.Apply(sub.eta, v)
	return sub.evaluate()
}

// violation sets the correlation from the samples' slopes, and returns the norm of the
// residual of the optimality conditions at v.
func (sub *subproblem) violation() float64 {
	sub.correlate(sub.correlation, sub.a, sub.slope)
	return sub.penalty.residual(sub.residual, sub.v, sub.correlation)
}

// expand sets f to the quadratic with the subproblem's hessian that has the given
// correlation at v.
func (sub *subproblem) expand(f *orthant.Quadratic, v, correlation []float64) {
	f.P, f.Q = sub.hessian, kernel.Resize(f.Q, len(v))
	sub.hessian.Apply(f.Q, v)
	kernel.Combine(f.Q, -1, f.Q, -1, correlation)
}

// curve sets the hessian from the samples. Where the loss is nearly straight, it
// adds damping times the curvature of a parabola with its vertex at y. For Huber's
// loss, a damping of 1 gives iteratively reweighted least squares.
func (sub *subproblem) curve(damping float64) {
	reach := 1.0 // the least distance to the vertex
	if !sub.classifies && !sub.ofResidual {
		kernel.Combine(sub.scratch, 1, sub.eta, -1, sub.y)
		const near = 1e-3 // of the typical distance
		reach = near*sub.size(sub.scratch) + underflowed
	}
	for i, h := range sub.curvature {
		distance := math.Abs(sub.eta[i] - sub.y[i])
		if distance < reach && !sub.ofResidual {
			distance = reach
		}
		if damped := damping * math.Abs(sub.slope[i]) / distance; damped > h {
			h = damped
		}
		sub.scratch[i] = h
	}
	sub.hessian.reweigh(sub.weights, sub.scratch)
}
