package pursuit

import (
	"cmp"
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/admm"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/workset"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
	"github.com/orthant-opt/orthant/spg"
	"github.com/orthant-opt/orthant/vem"
)

// balls solves the ball form for one radius after another, on one engine.
type balls struct {
	*fit
	engine orthant.Engine
	whole  bool // the engine takes all the columns at once

	squares orthant.Quadratic // ½‖Ax − b‖²
	ball    prox.L1Ball
	dual    []float64
	signed  signed
	set     workset.Set // the columns of a round, unless whole

	spg    spg.Solver
	admm   admm.Solver
	newton vem.Newton
}

// newtonRows is the most equations for which auto takes VEM. The support can grow
// as large, and VEM factors its Gram matrix.
const newtonRows = 3000

func newBalls(f *fit, engine orthant.Engine) (*balls, error) {
	err, auto := check.Engine(engine, "a pursuit by products alone", orthant.ADMM, orthant.SPG), orthant.SPG
	if f.columns != nil {
		err = check.Engine(engine, "a pursuit", orthant.ADMM, orthant.SPG, orthant.VEM)
		if min(f.a.Dims()) <= newtonRows {
			auto = orthant.VEM
		}
	}
	b := &balls{fit: f, engine: cmp.Or(engine, auto), signed: signed{fit: f}}
	// VEM keeps a working set of its own.
	b.whole = b.engine == orthant.VEM || f.columns == nil || f.remote || len(f.correlation) < manyColumns
	if b.engine == orthant.ADMM {
		b.dual, b.squares.Q = make([]float64, len(f.correlation)), make([]float64, len(f.correlation))
		b.squares.P, b.squares.Constant = &linop.Normal{A: f.a}, f.Eval(b.squares.Q, b.dual)
	}
	return b, err
}

// solve improves x within a ball, until certify is satisfied with the fit.
func (b *balls) solve(ctx context.Context, x []float64, radius float64, certify func() orthant.Certificate, settings orthant.Settings) (orthant.Report, error) {
	b.ball.Radius = radius
	if !b.whole {
		return b.solveOnSupport(ctx, x, radius, certify, settings)
	}
	at := func(x []float64) orthant.Certificate {
		b.measure(x)
		return certify()
	}
	switch b.engine {
	case orthant.SPG:
		p := spg.Problem{F: b.fit, G: &b.ball, Certify: func(x, _ []float64) orthant.Certificate { return at(x) }}
		return b.spg.Solve(ctx, x, p, settings)
	case orthant.ADMM:
		p := admm.Problem{F: &b.squares, G: &b.ball}
		p.Certify = func(p admm.Point) orthant.Certificate { return at(p.X) }
		b.admm.StartAt(b.dual)
		defer b.admm.Multipliers(b.dual)
		return b.admm.Solve(ctx, x, p, settings)
	}
	if err := b.ball.Prox(x, x, 1); err != nil {
		return orthant.Report{}, err
	}
	w := b.signed.split(x, radius)
	p := vem.NewtonProblem{F: &b.signed, R: radius, Lower: b.signed.zeros}
	p.Certify = func(_, _ []float64) orthant.Certificate { return certify() } // Eval has measured
	report, err := b.newton.Solve(ctx, w, p, settings)
	join(x, w)
	return report, err
}

// solveOne solves a problem of the ball form.
func (b *balls) solveOne(ctx context.Context, m *monitor.Monitor, x []float64, radius float64) error {
	var floor misfitFloor
	certify := func() orthant.Certificate {
		c := b.certifyBall(radius, floor.value)
		// In a ball far larger than the least-squares solution, the radius multiplies
		// the rounding in Aᵀr, and only the floor can close the gap.
		if c.Gap > m.Tolerance() && b.used < radius/2 && b.looksOrthogonal() {
			floor.seek(m, b.fit, 0)
			c = b.certifyBall(radius, floor.value)
		}
		return c
	}
	settings := m.Inner(m.Tolerance())
	settings.Progress = m.Relay()
	report, err := b.solve(ctx, x, radius, certify, settings)
	m.Count(report.Iterations)
	m.Observe(report.Certificate)
	m.Stop(report.Status)
	return err
}

// certifyBall measures the last point as a solution of the ball form, given a misfit
// that no point is below.
func (f *fit) certifyBall(radius, floor float64) orthant.Certificate {
	const negligible = 1e-9 // of ‖b‖², as an objective
	objective := f.misfit * f.misfit / 2
	bound := max(objective-f.ballGap(radius), floor*floor/2)
	return orthant.Certificate{
		Objective:      objective,
		Gap:            monitor.Gap(objective, bound, negligible*f.size*f.size),
		PrimalResidual: monitor.Ratio(max(f.used-radius, 0), radius),
	}
}
