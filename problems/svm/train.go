package svm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/admm"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
	"github.com/orthant-opt/orthant/spg"
	"github.com/orthant-opt/orthant/vem"
)

// A trainer fits one machine after another, in the same memory.
type trainer struct {
	problem *Problem
	data    *points // of all the machines
	budget  int     // of the cache, in bytes

	loaded *task         // the one that points belongs to
	points *points       // its samples
	room   kernel.Matrix // for them, if they must be copied
	cache  cache

	exchange vem.Solver

	// The machine at hand.
	dual     *dual
	beta     []float64
	gradient []float64 // at the point last certified
	weights  []float64 // of the features, for a linear kernel
	fallback fallback
}

// A fit is a trained machine.
type fit struct {
	orthant.Report
	support   []int     // the samples whose coefficient is not zero, in increasing order
	beta      []float64 // their coefficients
	unitBound float64   // of the problem, when they were found
	weights   []float64 // for a linear kernel
	intercept float64
}

// train solves a task from its last fit, which is empty the first time.
func (t *trainer) train(ctx context.Context, task *task, last *fit, settings orthant.Settings) (fit, error) {
	samples := task.samples()
	t.dual = newDual(t.problem, task, samples)
	t.beta = t.dual.start(t.problem, samples, last)
	t.gradient, t.weights = slices.Clone(t.dual.linear), nil
	if ctx.Err() != nil && kernel.NormInf(t.beta) == 0 {
		// There may be thousands of machines left, whose samples need not be copied.
		t.markStart()
		return t.fit(t.fallBack(ctx, orthant.Report{Engine: cmp.Or(settings.Engine, orthant.VEM)}), samples, last), nil
	}
	if t.loaded != task {
		t.loaded, t.points = task, t.data.subset(&t.room, samples)
	}
	if t.problem.Type == OneClass && t.problem.Kernel.mayCancel() {
		t.dual.lengths = t.points.lengths(t.problem.Kernel)
	}
	solve := t.onHost
	if t.problem.Backend != nil {
		solve = t.onDevice
	}
	report, err := solve(ctx, settings)
	if bad := (*orthant.InputError)(nil); errors.As(err, &bad) && bad.Arg == "P" {
		bad.Arg, bad.Index = "the kernel matrix", check.Whole
	}
	if err != nil {
		return fit{}, err
	}
	return t.fit(report, samples, last), nil
}

// fit returns the machine of t.beta.
func (t *trainer) fit(report orthant.Report, samples []int, last *fit) fit {
	f := fit{Report: report, unitBound: t.problem.unitBound(), weights: t.weights, intercept: last.intercept}
	if !math.IsNaN(report.Objective) { // or else the gradient is unknown
		f.intercept = t.dual.level - t.dual.multiplier(t.beta, t.gradient)
	}
	folded := make([]float64, len(samples))
	fold(folded, t.beta)
	for v, b := range folded {
		if b != 0 {
			f.support, f.beta = append(f.support, samples[v]), append(f.beta, b)
		}
	}
	return f
}

func (t *trainer) onHost(ctx context.Context, settings orthant.Settings) (orthant.Report, error) {
	if t.problem.Kernel.is(Linear) {
		return t.linear(ctx, settings)
	}
	return t.run(ctx, t.hessian(ctx, nil), settings)
}

// hessian returns the dual's Hessian, whose long products give up once ctx ends. It
// keeps the cached rows only if the host has computed them for the same samples.
func (t *trainer) hessian(ctx context.Context, device linop.Operator) *hessian {
	if t.problem.Kernel.is(Linear) {
		return newHessian(newLinearKernel(ctx, t.points, device), t.dual)
	}
	c := &t.cache
	if c.left != t.points || c.device != nil || device != nil {
		c.reset(t.problem.Kernel, t.points, t.budget)
	}
	c.device, c.ctx, c.gaveUp = device, ctx, false
	return newHessian(c, t.dual)
}

// run minimizes the dual from t.beta, with the engine that the settings name.
func (t *trainer) run(ctx context.Context, h *hessian, settings orthant.Settings) (report orthant.Report, err error) {
	d := t.dual
	t.markStart()
	f := &orthant.Quadratic{P: h, Q: d.linear}
	g := &prox.Knapsack{R: d.sum, Lower: d.lower, Upper: d.upper}
	certify := func(beta, gradient []float64) orthant.Certificate { return t.certify(h, beta, gradient) }
	switch settings.Engine {
	case orthant.SPG:
		report, err = new(spg.Solver).Solve(ctx, t.beta, spg.Problem{F: f, G: g, Certify: certify}, settings)
	case orthant.ADMM:
		measure := func(p admm.Point) orthant.Certificate { return t.measure(h, p.Z) }
		report, err = new(admm.Solver).Solve(ctx, t.beta, admm.Problem{F: f, G: g, Certify: measure}, settings)
	default:
		settings.Engine, t.exchange.Memory = orthant.VEM, max(t.budget/4, 1)
		p := vem.Problem{P: h, Q: d.linear, R: d.sum, Lower: d.lower, Upper: d.upper, Certify: certify}
		report, err = t.exchange.Solve(ctx, t.beta, p, settings)
	}
	if err == nil && settings.Engine != orthant.VEM {
		// Only vertex exchange always returns the last point that it has measured.
		report.Certificate = t.measure(h, t.beta)
	}
	if h.k.abandoned() {
		report.Engine = settings.Engine
		return t.fallBack(ctx, report), nil
	}
	return report, err
}

// measure computes the gradient at β, and returns its certificate.
func (t *trainer) measure(h *hessian, beta []float64) orthant.Certificate {
	h.Apply(t.gradient, beta)
	kernel.Axpy(t.gradient, 1, t.dual.linear)
	return t.certify(h, beta, t.gradient)
}

// certify returns the certificate of β, given a gradient from h, and records both.
func (t *trainer) certify(h *hessian, beta, gradient []float64) orthant.Certificate {
	if h.k.abandoned() {
		return t.fallback.Certificate
	}
	copy(t.gradient, gradient)
	c := t.dual.certify(beta, gradient)
	if !(c.Objective > t.fallback.Objective) {
		t.fallback.set(c, beta, gradient)
	}
	return c
}

// remaining returns the settings for a solve that follows some iterations, and
// whether the limit leaves it any.
func remaining(s orthant.Settings, used int) (orthant.Settings, bool) {
	if s.MaxIterations == 0 {
		return s, true
	}
	s.MaxIterations -= used
	return s, s.MaxIterations > 0
}
