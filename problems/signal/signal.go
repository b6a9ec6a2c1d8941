package signal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/admm"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/prox"
)

// A Problem is a series, sampled at equal intervals.
type Problem struct {
	Y []float64

	// Smoothness weighs the smooth part's second differences. That part follows
	// periods longer than about 2π·Smoothness^¼ samples. Zero means to estimate it.
	Smoothness float64

	// Amplitude is half the distance between the two levels. Zero means to
	// estimate it.
	Amplitude float64
}

// A Result is a decomposition Y = Noise + Smooth + Levels.
type Result struct {
	orthant.Report
	Noise, Smooth, Levels []float64
	Smoothness, Amplitude float64 // as given, or as estimated
}

const (
	// Beyond these, few correct digits are left: in the banded solve, and of a series
	// beside levels that are this many times its range.
	maxSmoothness = 1e13
	maxAmplitude  = 1e10

	defaultIterations = 10_000

	// With a penalty of 2, the Hessian's diagonal, ADMM stops only where no single
	// sample would rather change its level. If it cycles, a larger one settles it.
	firstPenalty         = 2
	iterationsPerPenalty = 200
)

// Solve decomposes the series.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.ADMM, defaultIterations)
	if err = cmp.Or(err, p.check(settings.Engine)); err != nil {
		return Result{}, err
	}
	y, offset, unit := p.standardize()
	if p.Amplitude/unit > 2*maxAmplitude {
		return Result{}, check.Errorf(orthant.ErrInvalid, "Amplitude", check.Whole,
			"is %v, and must be at most %g times the range of Y", p.Amplitude, maxAmplitude)
	}
	g := guess(y, p.Smoothness, p.Amplitude/unit, m.Interrupted)

	n := len(y)
	x := make([]float64, 2*n)
	smooth, levels := x[:n:n], x[n:]
	curvature := &smoother{weight: g.smoothness}
	kernel.Scale(levels, g.amplitude, g.signs)
	kernel.Combine(smooth, 1, y, -1, levels)
	curvature.fit(smooth, smooth)
	parts := prox.Separable{{Len: n, G: curvature}, {Len: n, G: twoLevels(g.amplitude)}}
	if err := refine(ctx, &m, x, y, parts, unit*unit/float64(n)); err != nil {
		return Result{}, err
	}

	r := Result{Report: m.Report(), Noise: y, Smooth: smooth, Levels: levels}
	r.Smoothness, r.Amplitude = g.smoothness, cmp.Or(p.Amplitude, g.amplitude*unit)
	for t, v := range p.Y {
		smooth[t], levels[t] = offset+unit*smooth[t], math.Copysign(r.Amplitude, levels[t])
		r.Noise[t] = v - smooth[t] - levels[t]
	}
	return r, nil
}

func (p Problem) check(engine orthant.Engine) error {
	if len(p.Y) < 3 {
		return check.Errorf(orthant.ErrDimension, "Y", check.Whole, "has %d values, and needs at least 3", len(p.Y))
	}
	if p.Smoothness > maxSmoothness {
		return check.Errorf(orthant.ErrInvalid, "Smoothness", check.Whole, "is %v, and must be at most %g", p.Smoothness, maxSmoothness)
	}
	return cmp.Or(
		check.Engine(engine, "a decomposition", orthant.ADMM), check.Finite("Y", p.Y),
		check.NonNegative("Smoothness", p.Smoothness), check.NonNegative("Amplitude", p.Amplitude),
	)
}

// standardize returns y = (Y − offset)/unit, which lies in [−1, 1].
func (p Problem) standardize() (y []float64, offset, unit float64) {
	lo, hi := slices.Min(p.Y)/2, slices.Max(p.Y)/2
	offset, unit = lo+hi, cmp.Or(hi-lo, p.Amplitude, 1)
	y = make([]float64, len(p.Y))
	for t, v := range p.Y {
		y[t] = (v - offset) / unit
	}
	return y, offset, unit
}

// refine runs ADMM on x, the two parts end to end. scale turns its objective into
// the caller's. It starts even if the time is up, so that x is measured.
func refine(ctx context.Context, m *monitor.Monitor, x, y []float64, parts prox.Operator, scale float64) error {
	f := &orthant.Quadratic{P: sumOfParts(len(y)), Q: slices.Concat(y, y), Constant: kernel.Dot(y, y)}
	kernel.Scale(f.Q, -2, f.Q)
	p := admm.Problem{F: f, G: parts, Nonconvex: true}
	multipliers := make([]float64, len(x))
	f.Eval(multipliers, x)
	kernel.Scale(multipliers, -1, multipliers)

	var s admm.Solver
	for p.Penalty = firstPenalty; ; p.Penalty *= 2 {
		settings := m.Inner(m.Tolerance())
		settings.MaxIterations = min(settings.MaxIterations, iterationsPerPenalty)
		if relay := m.Relay(); relay != nil {
			settings.Progress = func(r orthant.Report) {
				r.Objective *= scale
				relay(r)
			}
		}
		s.StartAt(multipliers)
		report, err := s.Solve(ctx, x, p, settings)
		if err != nil {
			return err
		}
		s.Multipliers(multipliers)
		report.Objective = max(report.Objective, 0) * scale
		m.Count(report.Iterations)
		m.Observe(report.Certificate)
		if report.Status != orthant.IterationLimit || m.Remaining() == 0 {
			m.Stop(cmp.Or(m.Status(), report.Status)) // a start that was cut short stays on record
			return nil
		}
	}
}
