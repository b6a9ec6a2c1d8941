package svm

import (
	"context"
	"errors"
	"io"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// onDevice solves with the backend's products. It then measures the point with the
// host's, and goes on there if the device's precision was not enough.
func (t *trainer) onDevice(ctx context.Context, settings orthant.Settings) (orthant.Report, error) {
	report, err := t.runOnDevice(ctx, settings)
	if err != nil {
		return report, err
	}
	if report.Status == orthant.Optimal || report.Status == orthant.Stalled {
		h := t.hessian(ctx, nil)
		report.Certificate = t.measure(h, t.beta)
		switch rest, more := remaining(settings, report.Iterations); {
		case h.k.abandoned():
			report = t.fallBack(ctx, report)
		case report.Worst() <= settings.Tolerance:
			report.Status = orthant.Optimal
		case !more:
			report.Status = orthant.IterationLimit
		default:
			onHost, err := t.onHost(ctx, rest)
			onHost.Iterations += report.Iterations
			return onHost, err
		}
	}
	if t.problem.Kernel.is(Linear) {
		t.weights = t.weightsOf(t.beta)
	}
	return report, nil
}

// runOnDevice is run with the samples uploaded for as long as it takes.
func (t *trainer) runOnDevice(ctx context.Context, settings orthant.Settings) (orthant.Report, error) {
	device, err := t.problem.Backend.Upload(t.points.Matrix.(*linop.Dense))
	if err != nil {
		return orthant.Report{}, err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	w := &watched{Operator: device, stop: stop}
	report, err := t.run(ctx, t.hessian(ctx, w), settings)
	if w.failed {
		err = check.Errorf(orthant.ErrNotFinite, "Backend", check.Whole, "gave a product that is not finite")
	}
	if closer, ok := device.(io.Closer); ok {
		err = errors.Join(err, closer.Close())
	}
	return report, err
}

// A watched operator stops the solve at a product that is not finite, which is the
// only way that a device has to fail.
type watched struct {
	linop.Operator
	stop   context.CancelFunc
	failed bool
}

func (w *watched) Apply(dst, x []float64) {
	w.Operator.Apply(dst, x)
	w.inspect(dst)
}

func (w *watched) ApplyT(dst, y []float64) {
	w.Operator.ApplyT(dst, y)
	w.inspect(dst)
}

func (w *watched) ApplyBlock(dst, x linop.Block) {
	linop.ApplyBlock(w.Operator, dst, x)
	w.inspectRows(kernel.Matrix(dst))
}

func (w *watched) ApplyBlockT(dst, y linop.Block) {
	linop.ApplyBlockT(w.Operator, dst, y)
	w.inspectRows(kernel.Matrix(dst))
}

func (w *watched) inspectRows(products kernel.Matrix) {
	for k := range products.Rows {
		w.inspect(products.Row(k))
	}
}

func (w *watched) inspect(product []float64) {
	if kernel.FirstNotFinite(product) >= 0 {
		w.failed = true
		w.stop()
	}
}
