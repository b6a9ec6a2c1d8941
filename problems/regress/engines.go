package regress

import (
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/admm"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/spg"
)

// checkEngine requires an engine that fits the loss.
func checkEngine(engine orthant.Engine, loss Loss) error {
	fit := []orthant.Engine{orthant.Newton, orthant.ADMM, orthant.SPG}
	if isPiecewise(loss) {
		fit = []orthant.Engine{orthant.PMM}
	}
	return check.Engine(engine, "the "+loss.String()+" loss", fit...)
}

// method returns the engine that stands for the one asked for, and its minimizer.
func (f *fitter) method(engine orthant.Engine) (orthant.Engine, minimizer) {
	switch {
	case engine != orthant.Auto:
	case isPiecewise(f.data.Loss):
		engine = orthant.PMM
	case f.data.Backend != nil:
		engine = orthant.ADMM
	default:
		engine = orthant.Newton
	}
	if f.methods[engine] == nil {
		switch engine {
		case orthant.PMM:
			f.methods[engine] = new(byPMM)
		case orthant.ADMM:
			f.methods[engine] = new(byADMM)
		case orthant.SPG:
			f.methods[engine] = new(bySPG)
		default:
			f.methods[engine] = newNewton(f.data.traits)
		}
	}
	return engine, f.methods[engine]
}

// meanLoss is the smooth part of a subproblem, as the engines see it.
type meanLoss struct {
	sub       *subproblem
	quadratic orthant.Quadratic
}

// of returns the smooth part of sub, whose correlation must be up to date.
func (f *meanLoss) of(sub *subproblem) orthant.Curved {
	if f.sub = sub; !sub.quadratic {
		return f
	}
	sub.hessian.store()
	sub.expand(&f.quadratic, sub.v, sub.correlation)
	return &f.quadratic
}

func (f *meanLoss) Eval(grad, v []float64) float64 {
	value := f.sub.moveTo(v)
	f.sub.correlate(grad, f.sub.a, f.sub.slope)
	kernel.Scale(grad, -1, grad)
	return value
}

func (f *meanLoss) Hessian([]float64) orthant.Operator {
	f.sub.hessian.reweigh(f.sub.weights, f.sub.curvature)
	return f.sub.hessian
}

// A stopRule ends an engine's run on the residual of the optimality conditions.
type stopRule struct {
	sub  *subproblem
	unit float64   // the residual that counts as 1
	last []float64 // the point last measured

	// certify is measure, bound once so that a run allocates nothing.
	certify func(v, grad []float64) orthant.Certificate
}

func (r *stopRule) reset(sub *subproblem, unit float64) {
	if r.sub, r.unit, r.last = sub, unit, r.last[:0]; r.certify == nil {
		r.certify = r.measure
	}
}

func (r *stopRule) measure(v, grad []float64) orthant.Certificate {
	residual := r.sub.residual
	kernel.Scale(residual, -1, grad)
	r.last = append(r.last[:0], v...)
	return orthant.Certificate{DualResidual: monitor.Ratio(r.sub.penalty.residual(residual, v, residual), r.unit)}
}

// resume sets v to where the engine stopped. An engine that runs out of iterations
// gives the point of least residual, which in a narrow valley can be its start.
func (r *stopRule) resume(v []float64, report orthant.Report) {
	if report.Status == orthant.IterationLimit {
		copy(v, r.last)
	}
}

// roundIterations bounds an engine's run, so that the whole problem is measured
// now and then: the gap may have closed, or the classes may separate.
const roundIterations = 1000

// aim turns the settings of a round into those of an engine under a [stopRule].
func aim(settings orthant.Settings, sub *subproblem) orthant.Settings {
	settings.Tolerance, settings.MaxIterations = sub.reduction, min(settings.MaxIterations, roundIterations)
	return settings
}

// bySPG minimizes with package spg.
type bySPG struct {
	solver spg.Solver
	loss   meanLoss
	stop   stopRule
}

func (e *bySPG) minimize(ctx context.Context, sub *subproblem, settings orthant.Settings) (orthant.Report, error) {
	e.stop.reset(sub, sub.violation())
	problem := spg.Problem{F: e.loss.of(sub), G: &sub.penalty, Certify: e.stop.certify}
	report, err := e.solver.Solve(ctx, sub.v, problem, aim(settings, sub))
	e.stop.resume(sub.v, report)
	return report, err
}

// byADMM minimizes with package admm, which splits the loss from the penalty.
type byADMM struct {
	solver  admm.Solver
	problem admm.Problem
	loss    meanLoss
	stop    stopRule
	grad    []float64
}

func (e *byADMM) minimize(ctx context.Context, sub *subproblem, settings orthant.Settings) (orthant.Report, error) {
	p := &e.problem
	if p.Certify == nil {
		p.Certify = e.certify
	}
	e.stop.reset(sub, sub.violation())
	e.grad = kernel.Resize(e.grad, len(sub.v))
	kernel.Combine(e.grad, 1, sub.correlation, -1, sub.residual) // the subgradient nearest to the correlation
	e.solver.StartAt(e.grad)
	p.F, p.G = e.loss.of(sub), &sub.penalty
	report, err := e.solver.Solve(ctx, sub.v, *p, aim(settings, sub))
	e.stop.resume(sub.v, report)
	// The penalty carries over only where it worked, and the curvature stays the same.
	if p.Penalty = 0; sub.quadratic && report.Status == orthant.Optimal {
		p.Penalty = e.solver.Penalty()
	}
	return report, err
}

func (e *byADMM) certify(p admm.Point) orthant.Certificate {
	e.problem.F.Eval(e.grad, p.Z)
	return e.stop.measure(p.Z, e.grad)
}
