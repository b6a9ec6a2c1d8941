package pmm

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// interior is the method of multipliers with barriers in place of clamps, and one
// Newton step in each round. Every row is in every system, but the number of
// steps hardly depends on the problem, so it takes over where the active set
// does not settle.
//
// Package internal/interior is the same family of method, for cones. This one needs
// no slack variables and shares the engine's dense, low-rank and iterative systems,
// where that one has only a sparse factor. In about as many steps, it is 7 times as
// fast on a dense quantile regression of 20,000 × 50, and 20 times at 2,000 × 300.
//
// The distance of an entry from a kink is written t − at = above − below, and
// each finite slope is a side: a pair whose product is driven to zero.
type interior struct {
	*engine
	sides []side
	x, y  []float64

	primalProximal, dualProximal float64

	dx, dy               []float64 // dy is by kink
	weight, target       []float64 // by kink: dy = weight·(dt − target)
	t, dt, summed, mixed []float64 // by entry
	top                  []float64
}

// A side pairs above with max − y, or below with y − min.
type side struct {
	kink          int
	sign          float64 // +1 for max, −1 for min
	excess, room  float64
	dExcess, goal float64 // goal is the change wanted in excess·room
}

// fullFactorCost returns the cost of a factor with every row active.
func (e *engine) fullFactorCost() float64 {
	weights := e.inner.dt
	kernel.Fill(weights, 1)
	e.system.load(weights, 0)
	e.system.current = nil
	_, cost := e.system.cheapest()
	return cost
}

// followPath offers the points of Mehrotra's predictor and corrector, until one
// is optimal or they stop improving.
func (e *engine) followPath() {
	const (
		maxSteps, maxIdle = 300, 20
		exhausted         = 1e-18 // a mean product whose fall is no progress
		progress          = 0.8   // of the residual
	)
	p := &e.interior
	p.start(e)
	leastMean, leastResidual := inf, inf
	for step, idle := 0, 0; step < maxSteps && idle < maxIdle && e.unfinished() && e.watch.Next(); step, idle = step+1, idle+1 {
		mean, residual := p.linearize()
		if math.IsNaN(mean + residual) {
			return
		}
		if mean < leastMean/2 && mean > exhausted {
			idle, leastMean = 0, mean
		}
		if residual < progress*leastResidual {
			idle, leastResidual = 0, residual
		}
		p.step(mean)
		e.offer(p.x, p.y, false)
	}
}

// step takes the predictor, and moves along the corrector.
func (p *interior) step(mean float64) {
	const (
		leastCentering = 1e-6
		trusted        = 100 // a predictor shorter than 1/trusted gets less of a correction
		toBoundary     = 0.995
	)
	p.aim(0, 0)
	primal, dual := p.lengths(1)
	ratio := p.meanAfter(primal, dual) / mean
	p.aim(mean*scalar.Clamp(ratio*ratio*ratio, leastCentering, 1), min(1, trusted*primal, trusted*dual))
	primal, dual = p.lengths(toBoundary)
	p.relax()
	p.move(primal, dual)
}

// start takes the least-squares point, and gives every side room.
func (p *interior) start(e *engine) {
	p.engine, p.primalProximal, p.dualProximal = e, pathPrimalProximal, pathDualProximal
	for _, v := range []*[]float64{&p.y, &p.dy, &p.weight, &p.target} {
		*v = zeros(*v, len(e.kinks))
	}
	for _, v := range []*[]float64{&p.t, &p.dt, &p.summed, &p.mixed} {
		*v = zeros(*v, e.m+e.n)
	}
	p.x, p.dx, p.top, p.sides = zeros(p.x, e.n), zeros(p.dx, e.n), zeros(p.top, e.n), p.sides[:0]
	p.openSides(p.leastSquares())
}

// leastSquares moves x to where the entries are nearest to their kinks. It returns the
// sizes that the excesses and the multipliers should start with.
func (p *interior) leastSquares() (primal, dual float64) {
	const proximal = 1e-6
	for i, k := range p.kinks { // a far bound says little about the solution
		if p.weight[i], p.target[i] = 1, k.at; k.hard() && math.IsInf(k.slope(k.at), 0) {
			p.weight[i] = 1 / (1 + k.at*k.at)
		}
	}
	copy(p.g, p.c)
	p.factor(proximal)
	p.direct()
	copy(p.x, p.dx)
	p.lift(p.t, p.x)
	primal, dual = 1, 1
	var slacks histogram
	for i, k := range p.kinks {
		if r := p.t[k.entry] - k.at; math.IsInf(k.slope(r), 0) {
			primal = max(primal, math.Abs(r))
		} else if !k.far() {
			slacks.add(r)
		}
		dual = max(dual, math.Abs(p.dy[i]))
	}
	return max(primal, slacks.median(0)), dual
}

// openSides lists the sides, each with at least the given excess, and sets y between them.
func (p *interior) openSides(primal, dual float64) {
	for i, k := range p.kinks {
		r := p.t[k.entry] - k.at
		above := side{kink: i, sign: 1, excess: max(r, 0) + primal}
		below := side{kink: i, sign: -1, excess: max(-r, 0) + primal}
		switch {
		case k.equation():
		case k.min == -inf:
			above.room = dual * primal / above.excess
			p.y[i], p.sides = k.max-above.room, append(p.sides, above)
		case k.max == inf:
			below.room = dual * primal / below.excess
			p.y[i], p.sides = k.min+below.room, append(p.sides, below)
		default:
			above.room, below.room = (k.max-k.min)/2, (k.max-k.min)/2
			p.y[i], p.sides = k.min+below.room, append(p.sides, above, below)
		}
	}
}

// linearize factors the system at the point. It returns the mean product of the
// sides, and the largest residual.
func (p *interior) linearize() (mean, residual float64) {
	p.lift(p.t, p.x)
	p.total(p.summed, p.y)
	p.gradient(p.g, p.px, p.x, p.summed)
	kernel.Fill(p.weight, p.dualProximal)
	for _, s := range p.sides {
		p.weight[s.kink] += s.excess / s.room
		mean += s.excess * s.room / float64(len(p.sides))
	}
	for i, w := range p.weight {
		p.weight[i] = 1 / w
	}
	p.factor(p.primalProximal)
	p.setResiduals()
	return mean, max(kernel.NormInf(p.g), kernel.NormInf(p.target))
}

func (p *interior) factor(proximal float64) {
	p.total(p.summed, p.weight)
	p.system.factor(p.summed, proximal)
}

// setResiduals sets target to the change in t that would restore t − at = above − below.
func (p *interior) setResiduals() {
	for i, k := range p.kinks {
		p.target[i] = k.at - p.t[k.entry]
	}
	for _, s := range p.sides {
		p.target[s.kink] += s.sign * s.excess
	}
}

// aim finds the direction that brings every product to center, less a multiple
// of the second-order term of the last direction.
func (p *interior) aim(center, correction float64) {
	p.setResiduals()
	for i := range p.sides {
		s := &p.sides[i]
		s.goal = center - s.excess*s.room + correction*s.dExcess*s.sign*p.dy[s.kink]
		p.target[s.kink] += s.sign * s.goal / s.room
	}
	p.direct()
	for i := range p.sides {
		s := &p.sides[i]
		s.dExcess = (s.goal + s.excess*s.sign*p.dy[s.kink]) / s.room
	}
}

// direct solves for dx and dy, given the gradient g, the weights and the targets.
func (p *interior) direct() {
	const accuracy = 1e-13
	clear(p.mixed) // the weighted mean of an entry's targets
	for i, k := range p.kinks {
		if p.weight[i] > 0 {
			p.mixed[k.entry] += p.weight[i] / p.summed[k.entry] * p.target[i]
		}
	}
	for j, g := range p.g {
		p.top[j] = p.summed[p.m+j]*p.mixed[p.m+j] - g
	}
	p.system.solve(p.dx, p.dt[:p.m], p.top, p.mixed[:p.m], accuracy)
	for i, k := range p.kinks {
		switch {
		case k.entry >= p.m:
			p.dy[i] = p.weight[i] * (p.dx[k.entry-p.m] - p.target[i])
		case p.weight[i] > 0: // from the row's multiplier, which has more digits than its dt
			p.dy[i] = p.weight[i] * (p.dt[k.entry]/p.summed[k.entry] + (p.mixed[k.entry] - p.target[i]))
		default:
			p.dy[i] = 0
		}
	}
}

// lengths returns the steps, at most one, that go the given fraction of the way
// to the boundary. They may differ only in a linear program.
func (p *interior) lengths(fraction float64) (primal, dual float64) {
	primal, dual = 1/fraction, 1/fraction
	for _, s := range p.sides {
		if -s.dExcess*primal > s.excess {
			primal = -s.excess / s.dExcess
		}
		if used := s.sign * p.dy[s.kink]; used*dual > s.room {
			dual = s.room / used
		}
	}
	if !p.p.isZero() {
		primal = min(primal, dual)
		dual = primal
	}
	return fraction * primal, fraction * dual
}

func (p *interior) meanAfter(primal, dual float64) (mean float64) {
	for _, s := range p.sides {
		mean += (s.excess + primal*s.dExcess) * (s.room - dual*s.sign*p.dy[s.kink]) / float64(len(p.sides))
	}
	return mean
}

// relax weakens a proximal term that would leave over 1/share of a residual after the step.
func (p *interior) relax() {
	const least, factor, share = 1e-17, 5, 10
	if p.primalProximal*kernel.NormInf(p.dx) > kernel.NormInf(p.g)/share {
		p.primalProximal = max(p.primalProximal/factor, least)
	}
	if p.setResiduals(); p.dualProximal*kernel.NormInf(p.dy) > kernel.NormInf(p.target)/share {
		p.dualProximal = max(p.dualProximal/factor, least)
	}
}

func (p *interior) move(primal, dual float64) {
	kernel.Axpy(p.x, primal, p.dx)
	for i, k := range p.kinks {
		p.y[i] = scalar.Clamp(p.y[i]+dual*p.dy[i], k.min, k.max)
	}
	for i := range p.sides {
		s := &p.sides[i]
		s.excess += primal * s.dExcess
		s.room -= dual * s.sign * p.dy[s.kink]
	}
}
