package vem

import (
	"math"

	"github.com/orthant-opt/orthant/internal/scalar"
)

const (
	// fullStepDecrement is the Newton decrement below which the whole step is safe
	// on a function with Concordance 2: the paper's h⁻¹(β), for β just under 1/20.
	fullStepDecrement = 0.043

	armijo      = 1e-4  // fraction of the predicted decrease that a step must achieve
	gapProgress = 0.5   // fraction of the least gap so far that vouches for a whole step
	noise       = 1e-14 // fraction of F below which a decrease may be rounding
	maxHalvings = 50
)

// advance moves along the model's solution, and reports whether the solve is
// still getting somewhere.
//
// Both methods try the whole step first, because only it puts variables exactly
// on their bounds and so keeps the support small.
func (s *Newton) advance() bool {
	if !(s.model.slope < 0) {
		return false
	}
	safe := s.safeStep()
	for halvings := range maxHalvings {
		t := max(math.Ldexp(1, -halvings), safe)
		s.setTrial(t)
		s.evaluate(&s.trial)
		if math.IsInf(s.trial.gap, 1) { // outside the domain
			safe = 0
			continue
		}
		// Near the optimum, rounding hides the decrease in F, but not that in the gap.
		decrease := s.current.value - s.trial.value
		if t == safe || decrease >= -armijo*t*s.model.slope || t == 1 && s.trial.gap <= gapProgress*s.leastGap {
			if s.idle++; s.trial.gap < s.leastGap || decrease > noise*math.Abs(s.current.value) {
				s.idle = 0
			}
			s.current, s.trial, s.leastGap = s.trial, s.current, min(s.leastGap, s.trial.gap)
			return s.idle < idleLimit
		}
	}
	return false
}

// safeStep returns a length that self-concordance guarantees to decrease F, or
// zero where there is no such guarantee.
func (s *Newton) safeStep() float64 {
	if s.problem.Concordance == 0 {
		return 0
	}
	// The minimum of the bound F + t·slope + ω*(t·decrement), in units of 4/Concordance².
	decrement := s.problem.Concordance / 2 * math.Sqrt(s.model.curvature)
	if decrement <= fullStepDecrement {
		return 1
	}
	return min(1/(decrement+s.model.curvature/-s.model.slope), 1)
}

// setTrial puts the trial point at the fraction t of the step.
func (s *Newton) setTrial(t float64) {
	copy(s.trial.x, s.current.x)
	for k, i := range s.model.index {
		lower, upper := s.problem.Lower[i], s.upper(i)
		switch step := t * s.model.step[k]; step {
		case s.model.lower[k]:
			s.trial.x[i] = lower
		case s.model.upper[k]:
			s.trial.x[i] = upper
		default:
			s.trial.x[i] = scalar.Clamp(s.current.x[i]+step, lower, upper)
		}
	}
}
