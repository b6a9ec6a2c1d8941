package pursuit

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/cg"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/linop"
)

// pareto finds the radius at which the ball form's residual falls to sigma.
type pareto struct {
	*balls
	sigma     float64
	tolerance float64
	noise     float64 // the rounding error in Aᵀr

	radius float64
	bound  float64   // the best lower bound on the optimum
	proof  []float64 // its dual point, up to scale
	price  float64   // the length of that point: the optimum's rate of change with sigma

	floor    misfitFloor
	whitened bool // the rows have been made orthonormal, which is the last resort
}

// ballIterations is how long a ball is worked on before the bound gets a turn. The
// support settles long before a first-order method has the digits that the bound needs.
const ballIterations = 2000

// solve runs Newton's method on the Pareto curve. A proof that is already there, from
// a nearby problem, gives the first bound.
func (p *pareto) solve(ctx context.Context, m *monitor.Monitor, x []float64) (err error) {
	p.tolerance, p.noise = m.Tolerance(), 2*epsilon*kernel.NormInf(p.lengths)*p.size
	if p.sigma >= p.size {
		clear(x)
	} else if p.proof != nil {
		p.offer(p.proof)
	}
	last := orthant.Unsolved // how the last ball ended
	spare := math.MaxInt     // the balls that may still be solved
	for p.measure(x); err == nil && !m.Accept(p.certify()) && !m.Interrupted(); {
		switch {
		case p.looksOutOfReach() && p.floor.seek(m, p.fit, p.sigma):
			m.Stop(orthant.Infeasible)
		case m.Interrupted():
		case m.Remaining() == 0:
			m.Stop(orthant.IterationLimit)
		case spare > 0 && (p.widen() || last == orthant.IterationLimit):
			spare--
			last, err = p.solveBall(ctx, m, x)
		case p.canWhiten():
			spare, err = polishingBalls, p.whiten(ctx, m, x)
		default:
			m.Stop(orthant.Stalled)
		}
	}
	return err
}

// solveBall works on the ball of the present radius, and returns how that ended.
func (p *pareto) solveBall(ctx context.Context, m *monitor.Monitor, x []float64) (orthant.Status, error) {
	settings := m.Inner(1)
	settings.MaxIterations = min(settings.MaxIterations, ballIterations)
	report, err := p.balls.solve(ctx, x, p.radius, p.enough(m), settings)
	if err != nil {
		return orthant.Unsolved, err
	}
	m.Absorb(report)
	if p.measure(x); p.blurred(report.Status) {
		p.sharpen(ctx, x, m.Inner(orthant.DefaultTolerance))
	}
	return report.Status, nil
}

// certify measures the last point. One that misses the constraint can be better than
// the optimum, so the gap includes what the miss is worth at the dual price.
func (p *pareto) certify() orthant.Certificate {
	const leastSigma = 1e-6   // of ‖b‖: a miss is measured against no less
	if !p.looksOrthogonal() { // or else the peak is mostly rounding
		p.offerMeasured(p.residual, p.peak)
	}
	excess, scale := max(p.misfit-p.sigma, 0), p.size
	if p.sigma > 0 {
		scale = max(p.sigma, leastSigma*p.size)
	}
	return orthant.Certificate{
		Objective:      p.used,
		Gap:            monitor.Gap(p.used, p.bound, p.bound) + monitor.Ratio(p.price*excess, max(p.used, p.bound)),
		PrimalResidual: monitor.Ratio(excess, scale),
	}
}

// offer raises the bound, if it can, with any vector r.
func (p *pareto) offer(r []float64) {
	correlation := kernel.Borrow(len(p.correlation))
	defer correlation.Return()
	p.a.ApplyT(correlation.Data, r)
	p.offerMeasured(r, kernel.NormInf(correlation.Data))
}

// offerMeasured is offer, given ‖Aᵀr‖∞.
func (p *pareto) offerMeasured(r []float64, peak float64) {
	length := kernel.Norm2(r)
	if bound := (kernel.Dot(p.b, r) - p.sigma*length) / peak; peak > 0 && bound > p.bound {
		p.bound, p.proof, p.price = bound, append(p.proof[:0], r...), length/peak
	}
}

// resolution returns the gap of a ball that costs the bound a negligible amount.
func (p *pareto) resolution() float64 { return p.tolerance / 32 * p.radius * p.peak }

// blurred reports whether rounding, or slow progress, kept the last ball from that gap.
func (p *pareto) blurred(status orthant.Status) bool {
	gap := p.ballGap(p.radius)
	stuck := gap <= p.noise*p.radius || status == orthant.Stalled || status == orthant.IterationLimit
	return gap > p.resolution() && stuck && p.certify().Worst() > p.tolerance
}

// sharpen improves the bound where the residual is so small that the last digits of
// x distort it. At a solution Aᵀr = ‖Aᵀr‖∞·sign(x) on the support. One step of
// iterative refinement restores that in r, which can take a correction that x cannot.
func (p *pareto) sharpen(ctx context.Context, x []float64, settings orthant.Settings) {
	var support []int
	var defect []float64
	for j, v := range x {
		if v != 0 {
			support, defect = append(support, j), append(defect, p.correlation[j]-math.Copysign(p.peak, v))
		}
	}
	if support == nil {
		return
	}
	a, correction := p.restrict(support), make([]float64, len(support))
	settings.MaxIterations = 0
	if _, err := new(cg.Solver).Solve(ctx, correction, cg.System{A: &linop.Normal{A: a}, B: defect}, settings); err != nil {
		return // the defect is not finite, and the bound stands as it is
	}
	r := make([]float64, len(p.b))
	a.Apply(r, correction)
	kernel.Combine(r, 1, p.residual, -1, r)
	p.offer(r)
}

// looksOutOfReach reports whether the last point seems to solve least squares, and yet
// misses by more than sigma. An ill-conditioned A gives the same look.
func (p *pareto) looksOutOfReach() bool {
	return p.looksOrthogonal() && kernel.Dot(p.b, p.residual) > p.sigma*p.misfit
}

// widen moves to the next radius, if there is a larger one.
func (p *pareto) widen() bool {
	next := p.bound
	// A step too small for the bound to resolve may pass the optimum, but only by a
	// fraction of the tolerance.
	if step := p.misfit * (p.misfit - p.sigma) / p.peak; step < p.tolerance*p.bound/8 {
		next = max(next, min(p.radius+step, p.bound*(1+p.tolerance/2)))
	}
	widened := next > p.radius || p.radius == 0 && p.used > 0 // a start may give no bound
	p.radius = next
	return widened
}

// enough returns the stopping rule of one ball, for a tolerance of 1. The gap need
// only be small beside the step that it will shorten. As the root nears, it must be
// smaller still, which makes the convergence superlinear.
func (p *pareto) enough(m *monitor.Monitor) func() orthant.Certificate {
	const (
		forcing  = 0.1  // the gap's greatest share of the step
		fall     = 0.99 // the factor by which the misfit must fall to count
		patience = 4    // measures at the level of rounding, with no such fall
	)
	least, idle := math.Inf(1), 0
	return func() orthant.Certificate {
		whole := p.certify()
		m.Observe(whole)
		excess := p.misfit - p.sigma
		allowed := max(min(forcing, excess/p.size)*p.misfit*excess, p.resolution())
		remaining := min(monitor.Ratio(p.ballGap(p.radius), allowed), whole.Worst()/p.tolerance)
		if p.misfit < fall*least {
			least, idle = p.misfit, 0
		} else if p.ballGap(p.radius) <= p.noise*p.radius {
			idle++
		}
		if idle >= patience || p.used < p.radius && p.looksOutOfReach() {
			remaining = 0
		}
		return orthant.Certificate{Objective: p.misfit, Gap: remaining}
	}
}
