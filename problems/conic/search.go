package conic

import (
	"cmp"
	"errors"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/operand"
)

const (
	// near is the error below which a point is a good start for another engine.
	near = 1e-2

	// The Newton steps that PMM gets from such a point, and as a last resort.
	finishingSteps, lastSteps = 30, 2000

	// What counts as a long run of ADMM on its own, and as a last resort.
	longAlone, longLast = 20_000, 2000

	// An iteration of the interior-point method is cheap, or affordable, at these costs.
	cheapFlops, affordableFlops = 2e10, 1e12
)

// search runs engines until the judge has a verdict, a limit is reached, or all have failed.
func (s *Solver) search(j *judge, engine orthant.Engine) error {
	switch {
	case j.done():
		j.m.SetEngine(cmp.Or(engine, orthant.ADMM))
		return nil
	case engine == orthant.PMM:
		return s.runPMM(j, 0)
	case engine == orthant.Interior:
		if !s.runInterior(j, inf) {
			return check.Errorf(orthant.ErrTooLarge, "the problem", check.Whole, "needs more than %s of memory for the interior-point method; admm needs far less", memory.Size(memoryShare*memory.Total()))
		}
		return nil
	case engine == orthant.ADMM || !operand.Stored(s.form.a):
		return s.runADMM(j, untilStalled(j, longAlone))
	}
	// With cones, ADMM has no active set to finish on, and wins only from a warm start or
	// where a factorization is dear.
	if len(s.form.Blocks) > 0 && !s.warm && s.form.fitsInterior() && s.runInterior(j, cheapFlops) {
		if j.done() {
			return nil
		}
		return s.lastResort(j)
	}
	for _, stage := range [...]func(*judge) error{s.startWithADMM, s.handOverToPMM, s.handOverToInterior, s.lastResort} {
		if err := stage(j); err != nil || j.done() {
			return err
		}
	}
	return nil
}

// untilStalled returns a rule that stops ADMM when its error has not fallen over the last
// nine tenths of a long run.
func untilStalled(j *judge, long int) func(iterations int) bool {
	const progress = 0.9
	mark, markedAt := inf, 0
	return func(iterations int) bool {
		if now := j.record.Worst(); now < progress*mark {
			mark, markedAt = now, iterations
		}
		return iterations > max(long, 10*markedAt)
	}
}

// startWithADMM runs ADMM for as long as it promises to finish before Newton's method would.
func (s *Solver) startWithADMM(j *judge) error {
	s.splitting.prepare(&s.model, j)
	budget, mark, markedAt := s.patience(), j.record.Worst(), 0
	return s.runADMM(j, func(iterations int) bool {
		if iterations < markedAt+budget/2 {
			return false
		}
		// At the rate since the mark, would another budget of iterations be enough?
		now := j.record.Worst()
		forecast := now * math.Pow(now/mark, float64(budget)/float64(iterations-markedAt))
		first := markedAt == 0
		mark, markedAt = now, iterations
		return !(forecast < j.m.Tolerance()) && (!first || now > near)
	})
}

// patience returns how many iterations of ADMM cost as much as a solve by Newton's method.
func (s *Solver) patience() int {
	const newtonSteps, least, most, withoutFactor = 12, 40, 100_000, 400
	k := &s.splitting.direct
	if k.factor == nil {
		return withoutFactor
	}
	return int(min(max(newtonSteps*k.factorCost()/k.solveCost(), least), most))
}

// handOverToPMM hands over a point that is near enough for its active set to be nearly right,
// or one that the interior-point method cannot take.
func (s *Solver) handOverToPMM(j *judge) error {
	if len(s.form.Blocks) > 0 {
		return nil
	}
	if !s.form.isSparse() || s.splitting.direct.factor == nil {
		return s.runPMM(j, 0)
	}
	if j.record.Worst() < near {
		return s.runPMM(j, finishingSteps)
	}
	return nil
}

// lastResort gives the problem back to the engines that have no end of their own.
func (s *Solver) lastResort(j *judge) error {
	if len(s.form.Blocks) == 0 {
		if err := s.runPMM(j, lastSteps); err != nil || j.done() {
			return err
		}
	}
	return s.runADMM(j, untilStalled(j, longLast))
}

// nested runs an engine as a part of the solve, with at most limit iterations if that is
// positive. It returns how the engine ended, which is no verdict.
func (s *Solver) nested(j *judge, engine orthant.Engine, limit int, run func(orthant.Settings) (orthant.Report, error)) (orthant.Status, error) {
	if j.m.Remaining() == 0 {
		j.m.Stop(orthant.IterationLimit)
		return orthant.IterationLimit, nil
	}
	j.m.SetEngine(engine)
	j.rays = nil
	settings, counted := j.m.Inner(j.m.Tolerance()), 0
	if limit > 0 {
		settings.MaxIterations = min(settings.MaxIterations, limit)
	}
	settings.Progress = func(r orthant.Report) {
		j.m.Count(r.Iterations - counted)
		j.m.Observe(s.shown(r.Certificate))
		counted = r.Iterations
	}
	report, err := run(settings)
	if errors.Is(err, orthant.ErrNotFinite) {
		return orthant.Stalled, nil // the data is finite, so it is the start that has overflowed
	}
	report.Iterations -= counted
	if j.m.Absorb(report); j.m.Remaining() == 0 && !j.done() {
		j.m.Stop(orthant.IterationLimit)
	}
	return report.Status, err
}
