package svm

import (
	"cmp"
	"context"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/vem"
)

// A linearKernel is K = XXᵀ. Its products go through X, and need no cache.
type linearKernel struct {
	gram
	x       linop.Operator
	weights []float64
}

// newLinearKernel multiplies on the device, unless that is nil.
func newLinearKernel(ctx context.Context, p *points, device linop.Operator) *linearKernel {
	if device == nil {
		device = p.Matrix
	}
	_, features := p.Dims()
	return &linearKernel{gram{kernel: Kernel{Kind: Linear}, left: p, right: p, ctx: ctx}, device, make([]float64, features)}
}

func (k *linearKernel) submatrix(dst kernel.Matrix, samples []int) {
	k.square(dst, samples, sequence(0, len(samples)))
}

func (k *linearKernel) multiply(dst, weights []float64) {
	k.x.ApplyT(k.weights, weights)
	k.x.Apply(dst, k.weights)
}

func (k *linearKernel) multiplyBlock(dst, weights kernel.Matrix) {
	middle := linop.Block(kernel.NewMatrix(weights.Rows, len(k.weights)))
	linop.ApplyBlockT(k.x, middle, linop.Block(weights))
	linop.ApplyBlock(k.x, linop.Block(dst), middle)
}

func (k *linearKernel) cost() float64 { return 2 * k.left.Cost() }

// An attempt is one engine's try at a linear machine.
type attempt struct {
	engine     orthant.Engine
	iterations int // after which the next one takes over; zero for no limit
}

// attempts returns the engines to try in turn. Newton steps in the weights cost
// little if there are few features, and do not mind their scales or a large cost;
// exchanges cost little otherwise, until those defeat them.
func (t *trainer) attempts(engine orthant.Engine) []attempt {
	const fewFeatures, samplesPerFeature = 128, 10
	n, features := t.points.Dims()
	newton, exchanges := attempt{orthant.PMM, 2000}, attempt{orthant.VEM, 10_000 + 100*n}
	lastResort := attempt{orthant.VEM, 0}
	switch {
	case engine != orthant.Auto:
		return []attempt{{engine, 0}}
	case t.problem.Backend != nil:
		return []attempt{lastResort}
	case features <= fewFeatures && n >= samplesPerFeature*features:
		return []attempt{newton, lastResort}
	}
	return []attempt{exchanges, newton, lastResort}
}

// linear trains with a linear kernel, and sets t.weights. It keeps the best point of
// all the attempts, from which those on the dual also start.
func (t *trainer) linear(ctx context.Context, settings orthant.Settings) (best orthant.Report, err error) {
	for k, a := range t.attempts(settings.Engine) {
		own, more := remaining(settings, best.Iterations)
		if !more {
			break
		}
		if own.Engine = a.engine; a.iterations > 0 {
			own.MaxIterations = min(a.iterations, cmp.Or(own.MaxIterations, a.iterations))
		}
		beta, weights := slices.Clone(t.beta), t.weights
		solve := t.linearDual
		if a.engine == orthant.PMM {
			solve = t.primal
		}
		r, err := solve(ctx, own)
		if err != nil {
			return r, err
		}
		if r.Iterations += best.Iterations; k > 0 && r.Worst() > best.Worst() {
			t.beta, t.weights, r.Engine = beta, weights, best.Engine
			r.Certificate = t.certifyPair(beta, weights)
		}
		if best = r; r.Status != orthant.Stalled && r.Status != orthant.IterationLimit {
			break
		}
	}
	return best, nil
}

// linearDual trains with an engine that works on the dual.
func (t *trainer) linearDual(ctx context.Context, settings orthant.Settings) (orthant.Report, error) {
	const refinements = 3
	h := t.hessian(ctx, nil)
	report, err := t.run(ctx, h, settings)
	t.weights = t.weightsOf(t.beta)
	for range refinements {
		rest, more := remaining(settings, report.Iterations)
		if err != nil || !more || report.Status != orthant.Stalled || report.Engine != orthant.VEM {
			break
		}
		before := report.Iterations
		report, err = t.refine(ctx, h, rest)
		report.Iterations += before
	}
	return report, err
}

// weightsOf returns Xᵀβ.
func (t *trainer) weightsOf(beta []float64) []float64 {
	n, features := t.points.Dims()
	folded, weights := make([]float64, n), make([]float64, features)
	fold(folded, beta)
	t.points.ApplyT(weights, folded)
	return weights
}

// certifyPair returns the certificate of β against weights that need not be Xᵀβ,
// and leaves their gradient in t.gradient.
func (t *trainer) certifyPair(beta, weights []float64) orthant.Certificate {
	n, own := t.dual.samples, t.weightsOf(beta)
	t.points.Apply(t.gradient[:n], weights)
	copy(t.gradient[n:], t.gradient[:n])
	kernel.Axpy(t.gradient, 1, t.dual.linear)
	return t.dual.compare(beta, kernel.Dot(own, own), t.gradient, kernel.Dot(weights, weights))
}

// refine is a step of iterative refinement. With a large cost on unscaled data, the
// sum w = Xᵀβ cancels so far that no β in float64 gives a good enough w. So this
// solves for a change of β, and adds its small, accurate image to w.
func (t *trainer) refine(ctx context.Context, h *hessian, settings orthant.Settings) (orthant.Report, error) {
	d := t.dual
	t.certifyPair(t.beta, t.weights)
	p := vem.Problem{P: h, Q: slices.Clone(t.gradient), Lower: slices.Clone(d.lower), Upper: slices.Clone(d.upper)}
	kernel.Axpy(p.Lower, -1, t.beta)
	kernel.Axpy(p.Upper, -1, t.beta)
	beta, weights := slices.Clone(t.beta), slices.Clone(t.weights)
	p.Certify = func(change, _ []float64) orthant.Certificate {
		for v, step := range change {
			if t.beta[v] = scalar.Clamp(beta[v]+step, d.lower[v], d.upper[v]); step == p.Lower[v] {
				t.beta[v] = d.lower[v]
			} else if step == p.Upper[v] {
				t.beta[v] = d.upper[v]
			}
		}
		kernel.Combine(t.weights, 1, weights, 1, t.weightsOf(change))
		return t.certifyPair(t.beta, t.weights)
	}
	return t.exchange.Solve(ctx, make([]float64, len(beta)), p, settings)
}
