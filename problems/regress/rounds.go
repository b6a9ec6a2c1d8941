package regress

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// progress is what a solve remembers from round to round.
type progress struct {
	best     orthant.Certificate
	mark     orthant.Certificate // the best, when it last improved by enough to count
	idle     int                 // rounds since then
	tries    int                 // rounds in a row that aimed to finish
	l1Factor float64             // by which the last round multiplied l1
}

const (
	defaultIterations = 1_000_000
	idleRounds        = 5     // without progress, before a solve has stalled
	objectiveRounding = 1e-13 // the relative error in an objective
)

// solve minimizes under the present penalty, and leaves the best point in f.v.
func (f *fitter) solve(ctx context.Context, settings orthant.Settings) (orthant.Report, error) {
	if err := checkEngine(settings.Engine, f.data.Loss); err != nil {
		return orthant.Report{}, err
	}
	engine, method := f.method(settings.Engine)
	m, err := monitor.Start(ctx, settings, engine, defaultIterations)
	if err != nil {
		return orthant.Report{}, err
	}
	f.begin(m.Tolerance())
	for {
		c, err := f.certify(ctx, &m)
		if err != nil {
			return orthant.Report{}, err
		}
		if f.outliers.release(f.sub.samples) {
			if err := f.takeScales(); err != nil {
				return orthant.Report{}, err
			}
			f.measured = false
			f.begin(m.Tolerance())
			continue
		}
		if f.separated() {
			m.Observe(c)
			m.Stop(orthant.Unbounded)
			return m.Report(), nil
		}
		if m.Accept(f.withOutliers(c)) {
			return m.Report(), nil
		}
		fallen := f.remember(c)
		if f.exhausted(&m) {
			return f.giveBest(&m), nil
		}
		f.screen(c.Objective)
		violated := f.choose(fallen)
		if err := f.descend(ctx, &m, method, c.Worst(), violated); err != nil {
			return orthant.Report{}, err
		}
	}
}

// begin forgets what held only under the last penalty.
func (f *fitter) begin(tolerance float64) {
	// No relative gap can close on an optimum of zero. The floor never asks for
	// more than rounding allows, however fine the tolerance.
	f.floor = f.negligible * max(1, orthant.DefaultTolerance/tolerance)
	for j, v := range f.v {
		f.v[j] = f.penalty.terms[j].clip(v)
		f.measured = f.measured && f.v[j] == v
	}
	clear(f.set.screened)
	f.addNeeded()
	none := orthant.Certificate{Objective: math.Inf(1)}
	f.progress = progress{best: none, mark: none}
	copy(f.bestV, f.v)
	if f.bound = (bound{best: math.Inf(-1), latest: math.Inf(-1)}); !f.sub.noDual {
		f.bound.offer(f.dualValue(0), 0)
	}
}

// remember keeps the best point, and reports whether the objective has fallen.
func (f *fitter) remember(c orthant.Certificate) (fallen bool) {
	rounding := objectiveRounding * math.Abs(c.Objective)
	fallen = c.Objective < f.best.Objective-rounding
	if fallen || c.Objective <= f.best.Objective+rounding && c.Worst() <= f.best.Worst() {
		f.best = c
		copy(f.bestV, f.v)
	} else if f.bound.best > math.Inf(-1) {
		f.best.Gap = monitor.Gap(f.best.Objective, f.bound.best, f.floor)
	}
	// A fall counts unless closing the gap would take a million like it, and so does a
	// tenth off the certificate.
	enough := max(rounding, 1e-6*min(f.best.Worst(), 1)*math.Abs(f.best.Objective))
	if f.idle++; f.best.Objective < f.mark.Objective-enough || f.best.Worst() < 0.9*f.mark.Worst() || f.l1Factor > 1 {
		f.mark, f.idle = f.best, 0
	}
	return fallen
}

// withOutliers returns c with the objective of the true responses.
func (f *fitter) withOutliers(c orthant.Certificate) orthant.Certificate {
	c.Objective += f.outliers.loss(f.sub.samples)
	return c
}

// exhausted reports whether the solve has to stop short of the tolerance.
func (f *fitter) exhausted(m *monitor.Monitor) bool {
	switch {
	case m.Interrupted():
	case m.Remaining() == 0:
		m.Stop(orthant.IterationLimit)
	case f.idle >= idleRounds:
		m.Stop(orthant.Stalled)
	}
	return m.Status() != orthant.Unsolved
}

func (f *fitter) giveBest(m *monitor.Monitor) orthant.Report {
	copy(f.v, f.bestV)
	f.measured = false
	m.Observe(f.withOutliers(f.best))
	return m.Report()
}

// descend runs the method on the working set, from a point whose certificate is at the
// given distance.
func (f *fitter) descend(ctx context.Context, m *monitor.Monitor, method minimizer, distance float64, violated bool) error {
	sub := &f.sub
	if len(sub.v) == 0 {
		m.Count(1)
		return nil
	}
	f.measured = false
	f.nextStage()
	tolerance := f.aimRound(m.Tolerance(), distance, violated)
	for k := range sub.penalty.terms {
		sub.penalty.terms[k].l1 *= f.l1Factor
	}
	report, err := method.minimize(ctx, sub, m.Inner(tolerance))
	report.Iterations = max(report.Iterations, 1)
	m.Absorb(report)
	for k, j := range f.set.coordinates {
		f.v[j], sub.penalty.terms[k] = sub.v[k], f.penalty.terms[j]
	}
	return err
}

// aimRound sets the subproblem's goal, and returns the gap to ask of it. While blocks
// outside still have to move, a rough answer is enough to tell which. After that a round
// aims to finish, and each one without progress asks for another digit.
func (f *fitter) aimRound(tolerance, distance float64, violated bool) float64 {
	const rough, finest = 0.05, 1e-6 // reductions of the residual
	sub := &f.sub
	tolerance /= 4 // so that the whole problem's gap is safely inside
	sub.reduction, sub.illConditioned = scalar.Clamp(tolerance/distance, finest, rough), f.tries > 1
	if f.tries++; violated {
		sub.reduction, tolerance = rough, max(tolerance, min(distance, 1)*rough*rough)
	}
	if violated || f.l1Factor > 1 {
		f.tries = 0
	}
	return tolerance * math.Pow(0.1, float64(f.idle))
}

// nextStage brings a small l1 down by continuation, where there are more features than
// samples. Many models then fit the data alike, and a weak penalty alone would take
// very long to lead from one of them to the sparsest.
func (f *fitter) nextStage() {
	const firstStage, laterStages = 100, 10
	if f.l1Factor == 0 && !isPiecewise(f.data.Loss) && f.data.samples < float64(f.data.features) {
		f.l1Factor = min(laterStages/f.penalty.dualScale(f.v, f.correlation, f.noise)/firstStage, 1/epsilon)
	}
	f.l1Factor = max(f.l1Factor/laterStages, 1)
}
