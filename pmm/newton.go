package pmm

import (
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A subproblem is one round's function of the move δ from the iterate x:
//
//	cᵀ(x+δ) + ½(x+δ)ᵀP(x+δ) + ½·proximal·‖δ‖² + Σ smoothed kinks.
//
// A kink with multiplier y and penalty β is smoothed to have the slope
// clamp(u, min, max), with u = y + β(t − at). It is active where u is not clamped.
// The function is strongly convex and piecewise quadratic.
type subproblem struct {
	*model
	system *system
	sieve  *sieve // nil within a sieve

	proximal   float64
	penalty, u []float64 // by kink
	y          []float64 // the multipliers at the center
	moved      []float64 // δ
	g          []float64 // the gradient

	slope, change, weight, dt []float64 // by entry
	dx, pdx, scratch          []float64
	search                    lineSearch
}

func (s *subproblem) reset(d *model, sys *system) {
	s.model, s.system = d, sys
	s.penalty, s.u = kernel.Resize(s.penalty, len(d.kinks)), kernel.Resize(s.u, len(d.kinks))
	kernel.ResizeAll(d.m+d.n, &s.slope, &s.change, &s.weight, &s.dt)
	kernel.ResizeAll(d.n, &s.moved, &s.g, &s.dx, &s.pdx, &s.scratch)
}

// center starts a round at (x, y).
func (s *subproblem) center(x, y []float64, penalty, proximal float64) {
	s.y, s.proximal = y, proximal
	s.lift(s.dt, x)
	for i := range s.kinks {
		k := &s.kinks[i]
		s.penalty[i] = penalty * s.stiffness(k)
		s.u[i] = y[i] + s.penalty[i]*(s.dt[k.entry]-k.at)
	}
	clear(s.moved)
	clear(s.slope)
	s.p.apply(s.g, x)
	kernel.Axpy(s.g, 1, s.c)
	s.linearize()
}

// stiffness returns the penalty of a kink, relative to the common one. That of a
// variable has to outweigh the variable's own curvature.
func (d *model) stiffness(k *kink) float64 {
	s := 1.0
	if k.equation() {
		s = max(equationStiffness, d.firmness)
	} else if k.hard() || k.entry >= d.m {
		s = d.firmness
	}
	if k.entry >= d.m {
		s += d.p.diagonal[k.entry-d.m]
	}
	return s
}

// linearize brings the slopes, the weights and the gradient up to date with u.
// Only rows whose slope has changed are read.
func (s *subproblem) linearize() {
	s.slope, s.change = s.change, s.slope
	s.measureSlopes()
	kernel.Combine(s.change, 1, s.slope, -1, s.change)
	s.a.ApplyT(s.scratch, s.change[:s.m])
	for j, z := range s.change[s.m:] {
		s.g[j] += s.scratch[j] + z
	}
}

// measureSlopes sets the slopes and the weights of the entries.
func (s *subproblem) measureSlopes() {
	slope, weight := s.slope, s.weight
	clear(slope)
	clear(weight)
	for i, u := range s.u {
		k := &s.kinks[i]
		slope[k.entry] += scalar.Clamp(u, k.min, k.max)
		if k.holds(u) {
			weight[k.entry] += s.penalty[i]
		}
	}
}

// slopes sets y to the slopes of the smoothed kinks.
func (s *subproblem) slopes(y []float64) {
	for i, u := range s.u {
		y[i] = scalar.Clamp(u, s.kinks[i].min, s.kinks[i].max)
	}
}

// minimize takes semismooth Newton steps, at most limit, until the subproblem is
// solved well enough for the round.
func (s *subproblem) minimize(limit int) (steps int, solved bool) {
	for steps < limit && !solved && !s.system.watch.Interrupted() {
		if rows := s.sieveSize(); rows > 0 {
			var taken int
			taken, solved = s.sieve.minimize(s, rows, limit-steps)
			steps += taken
		} else if s.system.watch.Next() {
			steps, solved = steps+1, s.step()
		}
	}
	return steps, solved
}

// step takes one Newton step, and reports whether that was enough.
func (s *subproblem) step() (solved bool) {
	s.system.factor(s.weight, s.proximal)
	kernel.Scale(s.scratch, -1, s.g)
	s.system.direction(s.dx, s.scratch)
	descent := -kernel.Dot(s.g, s.dx)
	if !(descent > 0) { // the gradient is rounding error
		return true
	}
	length, crossed := s.advance()
	primal, dual := s.distances()
	return crossed == 0 && !s.system.iterative() || descent*max(1, length) <= roundAccuracy*(primal+dual)
}

// advance moves to the minimum along dx. It returns the length of the step, and
// how many times a kink became or ceased to be active on the way.
func (s *subproblem) advance() (length float64, crossed int) {
	s.lift(s.dt, s.dx)
	s.p.apply(s.pdx, s.dx)
	kernel.Axpy(s.pdx, s.proximal, s.dx)
	length, crossed = s.search.minimum(s, kernel.Dot(s.g, s.dx), kernel.Dot(s.dx, s.pdx))
	kernel.Axpy(s.moved, length, s.dx)
	kernel.Axpy(s.g, length, s.pdx)
	for i := range s.u {
		s.u[i] += length * s.penalty[i] * s.dt[s.kinks[i].entry]
	}
	s.linearize()
	s.system.work += s.passCost()
	return length, crossed
}

// passCost returns the cost of a step, apart from its factorization.
func (d *model) passCost() float64 {
	return entryCost(&d.a)*d.a.Cost() + loopCost*float64(len(d.kinks)+d.n)
}

// distances returns the squares of how far the round has moved x and y, in the
// norm in which the method of multipliers contracts.
func (s *subproblem) distances() (primal, dual float64) {
	for i, u := range s.u {
		d := scalar.Clamp(u, s.kinks[i].min, s.kinks[i].max) - s.y[i]
		dual += d * d / s.penalty[i]
	}
	return s.proximal * kernel.Dot(s.moved, s.moved), dual
}
