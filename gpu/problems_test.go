//go:build !static

package gpu_test

import (
	"context"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/portfolio"
	"github.com/orthant-opt/orthant/problems/pursuit"
	"github.com/orthant-opt/orthant/problems/regress"
	"github.com/orthant-opt/orthant/problems/svm"
)

type solve func(context.Context, linop.Backend) (orthant.Report, error)

// problems returns one problem of each kind that takes a backend.
func problems() map[string]solve {
	rng := testutil.Rand(1)
	tall, wide, y := testutil.Matrix(rng, 60, 12), testutil.Matrix(rng, 12, 40), testutil.Vector(rng, 60)
	var returns mat.Dense
	returns.Scale(0.02, tall)
	var settings orthant.Settings
	machine := func(kernel svm.Kernel) solve {
		return func(ctx context.Context, b linop.Backend) (orthant.Report, error) {
			r, err := svm.Solve(ctx, svm.Problem{X: tall, Y: y, Type: svm.Regress, Kernel: kernel, Backend: b}, settings)
			return r.Report, err
		}
	}
	risk := func(risk portfolio.Risk) solve {
		return func(ctx context.Context, b linop.Backend) (orthant.Report, error) {
			r, err := portfolio.Solve(ctx, portfolio.Problem{Returns: &returns, Risk: risk, Backend: b}, settings)
			return r.Report, err
		}
	}
	return map[string]solve{
		"lasso": func(ctx context.Context, b linop.Backend) (orthant.Report, error) {
			r, err := regress.Solve(ctx, regress.Problem{X: tall, Y: y, L1: 0.02, Backend: b}, settings)
			return r.Report, err
		},
		"pursuit": func(ctx context.Context, b linop.Backend) (orthant.Report, error) {
			r, err := pursuit.Solve(ctx, pursuit.Problem{A: wide, B: y[:12], Backend: b}, settings)
			return r.Report, err
		},
		"rbf svm": machine(svm.Kernel{}), "linear svm": machine(svm.Kernel{Kind: svm.Linear}),
		"variance": risk(portfolio.Variance), "cvar": risk(portfolio.CVaR), "kelly": risk(portfolio.Kelly),
	}
}

func TestProblemsRunOnTheDevice(t *testing.T) {
	d := open(t)
	for name, solve := range problems() {
		want, err := solve(t.Context(), nil)
		testutil.Must(t, err)
		before := d.Launches()
		got, err := solve(t.Context(), d)
		if err != nil || d.Err() != nil || got.Status != orthant.Optimal || d.Launches() == before {
			t.Errorf("%s: %v after %d kernels, with the errors %v and %v", name, got.Status, d.Launches()-before, err, d.Err())
		}
		testutil.Near(t, name+": the objective", got.Objective, want.Objective, 2e-6)
	}
}

// A doomed device is lost once it has run so many kernels.
type doomed struct {
	*gpu.Device
	after int
}

func (d doomed) Upload(a *linop.Dense) (linop.Operator, error) {
	m, err := d.Device.Upload(a)
	if err != nil {
		return nil, err
	}
	guarded := func(product func(dst, x []float64)) func(dst, x []float64) {
		return func(dst, x []float64) {
			if d.Launches() >= d.after {
				d.Break()
			}
			product(dst, x)
		}
	}
	rows, cols := m.Dims()
	return &linop.Func{Rows: rows, Cols: cols, Forward: guarded(m.Apply), Adjoint: guarded(m.ApplyT)}, nil
}

func TestALostDeviceEndsTheSolve(t *testing.T) {
	for name, solve := range problems() {
		for _, after := range []int{0, 3} {
			d := open(t)
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // against a hang
			r, err := solve(ctx, doomed{d, after})
			if d.Err() == nil || ctx.Err() != nil || err == nil && r.Status != orthant.Stalled {
				t.Errorf("%s, lost after %d kernels: %v after %d iterations, with the errors %v and %v", name, after, r.Status, r.Iterations, err, d.Err())
			}
			cancel()
		}
	}
}
