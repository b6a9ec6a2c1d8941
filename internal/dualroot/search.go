// Package dualroot finds the multiplier of a continuous quadratic knapsack: a
// root of φ(λ) = target, where φ(λ) = Σ bᵢxᵢ(λ) is piecewise linear and does not
// decrease.
//
// It never sees the variables. The caller sums three scalars over them, on threads,
// a device or many machines, and a [Search] says where to look next. The decisions
// around a search are here too: which end of a [Goal] binds, whether a [Precision]
// was enough, and in which [Units] to try again. Callers that feed in the same sums
// take the same branches.
package dualroot

import (
	"math"

	"github.com/orthant-opt/orthant/internal/scalar"
)

// Sums describes φ at one multiplier.
type Sums struct {
	Value     float64 // Σ bx
	Slope     float64 // Σ b²/d over the variables that no bound or kink holds back
	Magnitude float64 // Σ |bx|, the scale of the rounding error in Value
}

// A State says what a Search needs next, or how it ended.
type State int

const (
	// Evaluate asks for Step to be called with the sums at Search.At.
	Evaluate State = iota
	// Flat says that φ has no slope at Search.At, so that it must find a breakpoint.
	Flat
	// Solved says that the sums last given meet the target to rounding error.
	Solved
	// Unreachable says that φ stays constant from Search.At on, short of the
	// target. The problem is infeasible, unless by no more than rounding error.
	Unreachable
	// Stalled says that the sums overflowed, or that the root needs more digits
	// than the search can give. Rescale, or replace a by a + At.Hi·b and search
	// again from zero.
	Stalled
)

const (
	// A residual below Exact·Magnitude ends the search at once. One below
	// Noise·Magnitude ends it if a further step does no better, since long sums
	// can be that far off. Both count in units of Search.Epsilon.
	Exact, Noise = 2, 256

	// After patience steps every fourth one halves the number of float64 values
	// in the bracket, which bounds the search whatever φ is.
	patience = 16
	maxSteps = patience + 4*64 + 32
)

// A Search is the semismooth Newton method, with the secant and breakpoint
// safeguards of Cominetti, Mascarenhas and Silva, and bisection behind those.
// Set Target and At; the rest may stay zero.
type Search struct {
	Target  float64
	At      Multiplier // where the next sums are wanted; the root, once Solved
	Slack   float64    // a residual that is good enough, for a rough search
	Epsilon float64    // the relative precision of the sums; 0 means that of float64
	Steps   int        // calls of Step so far

	below, above end
	residual     float64 // φ − Target at the last step
	inNoise      bool    // that residual was within the noise
	stride       float64 // length of the last move
	slow         int     // steps in a row that failed to halve the residual on their side
}

// An end is one side of the interval known to hold the root.
type end struct {
	at       Multiplier
	residual float64 // zero until this side has been seen
}

// A Root is where a search ended. It is four words, the most that the compiler keeps
// in registers.
type Root struct {
	At     Multiplier
	State  State
	Target float64
}

// Run searches until it ends, or has taken budget steps; then its state is Evaluate.
// breakpoint returns the distance from a multiplier, in a direction of 1 or −1, to
// the nearest point where a variable comes free, or +Inf if there is none.
func (s *Search) Run(budget int, evaluate func(Multiplier) Sums, breakpoint func(at Multiplier, direction float64) float64) Root {
	state := Evaluate
	for state == Evaluate && s.Steps < budget {
		if state = s.Step(evaluate(s.At)); state == Flat {
			state = s.jump(breakpoint(s.At, s.direction()))
		}
	}
	return Root{s.At, state, s.Target}
}

// Step takes the sums at s.At and, if it returns Evaluate, has moved s.At.
func (s *Search) Step(sums Sums) State {
	s.Steps++
	s.residual = sums.Value - s.Target
	if s.converged(sums.Magnitude) {
		return Solved
	}
	if math.IsNaN(s.residual) || s.Steps >= maxSteps {
		return Stalled
	}
	samePlateau := s.narrow()
	switch {
	case s.bracketed() && s.Steps > patience && s.Steps%4 == 0:
		return s.moveTo(Multiplier{Hi: middle(s.below.at.Hi, s.above.at.Hi)})
	case sums.Slope > 0:
		return s.advance(math.Abs(s.residual) / sums.Slope)
	case s.bracketed() && !samePlateau:
		return s.interpolate()
	}
	return Flat
}

// direction returns 1 if the root lies above the point last evaluated, else −1.
func (s *Search) direction() float64 { return math.Copysign(1, -s.residual) }

// jump answers Flat, given the distance to the nearest breakpoint.
func (s *Search) jump(distance float64) State {
	if math.IsInf(distance, 1) && !s.bracketed() {
		return Unreachable
	}
	return s.advance(distance * (1 + 4*s.epsilon())) // past it, however it was rounded
}

func (s *Search) epsilon() float64 {
	if s.Epsilon > 0 {
		return s.Epsilon
	}
	return Double.Epsilon
}

func (s *Search) bracketed() bool { return s.below.residual != 0 && s.above.residual != 0 }

func (s *Search) converged(magnitude float64) bool {
	size, unit := math.Abs(s.residual), s.epsilon()*magnitude
	wasInNoise := s.inNoise
	s.inNoise = size <= Noise*unit
	return scalar.IsFinite(unit) && (size <= Exact*unit+s.Slack || s.inNoise && wasInNoise)
}

// narrow makes s.At an end of the bracket, and reports whether φ had the same
// value at the end that it replaces.
func (s *Search) narrow() bool {
	side := &s.above
	if s.residual < 0 {
		side = &s.below
	}
	before := side.residual
	*side = end{s.At, s.residual}
	if before != 0 && math.Abs(s.residual) > math.Abs(before)/2 {
		s.slow++
	} else {
		s.slow = 0
	}
	return before == s.residual
}

// advance moves toward the root by length, or interpolates if that would leave
// the bracket. With no bracket yet, slow progress stretches the move ever more.
func (s *Search) advance(length float64) State {
	if !s.bracketed() && s.slow > 1 {
		length = max(length, math.Ldexp(s.stride, 1<<min(s.slow-1, 7)))
	}
	next := s.At.Add(s.direction() * length)
	if next == s.At {
		next = Multiplier{Hi: next.Hi}.Add(math.Nextafter(next.Lo, s.direction()*math.MaxFloat64))
	}
	if s.bracketed() && (s.slow > 2 || !s.inside(next)) {
		return s.interpolate()
	}
	return s.moveTo(next)
}

// interpolate takes the secant step, or halves the bracket if progress is slow.
func (s *Search) interpolate() State {
	width := s.above.at.Sub(s.below.at)
	near, far := s.below, s.above
	if far.residual < -near.residual {
		near, far, width = far, near, -width
	}
	next := near.at.Add(width * (near.residual / (near.residual - far.residual)))
	if s.slow > 1 || !s.inside(next) {
		next = near.at.Add(width / 2)
	}
	return s.moveTo(next)
}

func (s *Search) inside(m Multiplier) bool {
	return scalar.IsFinite(m.Hi) &&
		(s.below.residual == 0 || s.below.at.Less(m)) &&
		(s.above.residual == 0 || m.Less(s.above.at))
}

func (s *Search) moveTo(m Multiplier) State {
	switch {
	case s.inside(m):
		s.At, s.stride = m, math.Abs(m.Sub(s.At))
		return Evaluate
	case s.inNoise:
		return Solved
	}
	return Stalled
}
