package vem

import "math"

const (
	// maxVariables bounds a working set, and so the part of the Hessian that a
	// Function may choose to store: 128 MiB.
	maxVariables = 4096

	// As many variables may leave their bounds in a step as are free, within these limits.
	minEntrants, maxEntrants = 64, maxVariables / 4
)

// chooseVariables picks the working set. It always holds the pair that violates
// the optimality conditions most, so a step always makes progress.
//
// Unlike the working set of a [Solver], it stands for a whole Newton step, and so
// holds every free variable that fits.
func (s *Newton) chooseVariables() {
	level, donor, receiver := s.markFree()
	entrants := min(max(s.set.Len(), minEntrants), maxEntrants)
	if keep := maxVariables - entrants; s.set.Len() > keep {
		s.ranking.Reset()
		for _, i := range s.set.Indices() {
			s.ranking.Add(i, math.Abs(s.current.grad[i]-level))
		}
		for k := s.ranking.Top(keep); k < s.ranking.Len(); k++ {
			s.set.Remove(s.ranking.Index(k))
		}
	}
	s.admit(entrants, level)
	s.set.Add(donor)
	s.set.Add(receiver)
	s.model.index = s.set.Indices()
}

func (s *Newton) freedom(i int) (canFall, canRise bool) {
	return s.current.x[i] > s.problem.Lower[i], s.current.x[i] < s.upper(i)
}

// markFree makes the free variables the working set. It returns an estimate of the
// multiplier, and the variables that most want to fall and to rise.
func (s *Newton) markFree() (level float64, donor, receiver int) {
	s.set.Reset(len(s.current.x))
	high, low, sum := math.Inf(-1), math.Inf(1), 0.0
	for i, g := range s.current.grad {
		canFall, canRise := s.freedom(i)
		if canFall && g > high {
			high, donor = g, i
		}
		if canRise && g < low {
			low, receiver = g, i
		}
		if canFall && canRise {
			s.set.Add(i)
			sum += g
		}
	}
	if free := s.set.Len(); free > 0 {
		return sum / float64(free), donor, receiver
	}
	return (high + low) / 2, donor, receiver
}

// admit adds up to count variables that the level would draw from a bound. The worst
// are often near copies of one another, so a quarter are an even sample of all.
func (s *Newton) admit(count int, level float64) {
	r := &s.ranking
	r.Reset()
	for i, g := range s.current.grad {
		if canFall, canRise := s.freedom(i); canFall && !canRise && g > level || canRise && !canFall && g < level {
			r.Add(i, math.Abs(g-level))
		}
	}
	sampled := min(count/4, r.Len())
	for k := range sampled {
		s.set.Add(r.Index((2*k + 1) * r.Len() / (2 * sampled)))
	}
	for k := range r.Top(count - count/4) {
		s.set.Add(r.Index(k))
	}
}
