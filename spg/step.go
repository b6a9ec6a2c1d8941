package spg

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

const (
	memory     = 20   // objectives that the line search looks back on
	sufficient = 1e-4 // fraction of the predicted decrease that a step must achieve
	maxTrials  = 60
	epsilon    = 0x1p-52
)

// history holds the recent objectives as excesses over the current one, since
// near the optimum the objectives themselves agree in every digit.
type history struct {
	excess [memory]float64
	next   int
}

func (h *history) slack() float64 { return slices.Max(h.excess[:]) }

func (h *history) record(change float64) {
	for i := range h.excess {
		h.excess[i] -= change
	}
	h.excess[h.next] = 0
	h.next = (h.next + 1) % memory
}

// step takes one iteration. If whole is set, it does not stop part of the way to
// the proximal point, where it could not be certified, but shortens the next try.
func (s *Solver) step(whole bool) error {
	t := s.steps.length
	kernel.Combine(s.trial, 1, s.x, -t, s.grad)
	if kernel.FirstNotFinite(s.trial) >= 0 {
		s.still = stillLimit
		return nil
	}
	if err := s.problem.G.Prox(s.target, s.trial, t); err != nil {
		return err
	}
	kernel.Combine(s.direction, 1, s.target, -1, s.x)
	if s.still++; kernel.NormInf(s.direction) > 4*epsilon*kernel.NormInf(s.x) {
		s.still = 0
	}
	penalty := s.problem.G.Value(s.target)
	fraction, value, change := s.search(penalty - s.penalty)
	switch {
	case fraction == 0:
		s.still = stillLimit
		return nil
	case fraction == 1:
		kernel.Combine(s.subgradient, 1, s.trial, -1, s.target) // the search left trial alone
		kernel.Scale(s.subgradient, 1/t, s.subgradient)
		s.x, s.target, s.penalty = s.target, s.x, penalty
	case whole:
		s.steps.length *= max(fraction, 0.1)
		return nil
	default:
		kernel.Axpy(s.x, fraction, s.direction)
		s.penalty = s.problem.G.Value(s.x)
	}
	s.landed, s.value = fraction == 1, value
	kernel.Axpy(s.grad, 1, s.change)
	s.recent.record(change)
	s.steps.update(s.direction, s.change, fraction)
	return nil
}

// search finds the fraction of the direction to take, or zero if none will do.
// It returns F there and a bound on the change in F + G, and leaves the change in
// the gradient in s.change.
func (s *Solver) search(penaltyChange float64) (fraction, value, change float64) {
	// The slope of F + G is at most the second term, which rounding cannot spoil.
	linear := kernel.Dot(s.grad, s.direction)
	slope := min(linear+penaltyChange, -kernel.Dot(s.direction, s.direction)/s.steps.length)
	fraction = 1
	for trial := range maxTrials {
		var bend float64 // the change in F beyond its tangent
		value, bend = s.try(fraction, linear, trial == 0)
		change = fraction*slope + bend
		if change <= s.recent.slack()+sufficient*fraction*slope {
			if s.quadratic != nil && fraction < 1 {
				kernel.Scale(s.change, fraction, s.change)
			}
			return fraction, value, change
		}
		// The minimum of the parabola through what is known, exact for a quadratic.
		shrink := -fraction * slope / (2 * bend)
		if !(shrink > 0) {
			shrink = 0.1
		} else if s.quadratic == nil {
			shrink = scalar.Clamp(shrink, 0.1, 0.9)
		}
		fraction *= shrink
	}
	return 0, 0, 0
}

// try returns F at x + fraction·direction, and its excess over the tangent at x.
func (s *Solver) try(fraction, linear float64, first bool) (value, bend float64) {
	if q := s.quadratic; q != nil {
		switch {
		case q.P == nil:
			clear(s.change)
		case first:
			q.P.Apply(s.change, s.direction)
		}
		return 0, fraction * fraction * kernel.Dot(s.direction, s.change) / 2
	}
	point := s.target
	if fraction < 1 {
		point = s.trial
		kernel.Combine(point, 1, s.x, fraction, s.direction)
	}
	value = s.problem.F.Eval(s.change, point)
	if value*0 != 0 || kernel.FirstNotFinite(s.change) >= 0 {
		return value, math.Inf(1)
	}
	kernel.Axpy(s.change, -1, s.grad)
	bend = value - s.value - fraction*linear
	if math.Abs(bend) < 1e4*epsilon*math.Abs(value) { // lost to rounding: use the trapezoid rule
		bend = fraction * kernel.Dot(s.direction, s.change) / 2
	}
	return value, bend
}

// firstStep returns a step on the scale of the problem: for a quadratic, the one
// that minimizes it along the gradient.
func (s *Solver) firstStep() float64 {
	slope := kernel.Norm2(s.grad)
	if slope == 0 {
		return 1
	}
	if q := s.quadratic; q != nil && q.P != nil {
		kernel.Scale(s.direction, 1/slope, s.grad)
		q.P.Apply(s.change, s.direction)
		if curvature := kernel.Dot(s.direction, s.change); curvature > 0 {
			return 1 / curvature
		}
	}
	if size := max(kernel.Norm2(s.x), math.Abs(s.value)/slope); size > 0 {
		return size / slope
	}
	return 1 / slope
}
