package conic

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/ldl"
)

// A polisher guesses which constraints of a linear or quadratic program hold with
// equality, and solves for that guess exactly. The answer corrects the guess, so a
// point that is merely near the optimum often leads to it in a few rounds.
type polisher struct {
	*model
	saddle *saddle
	factor *ldl.Factor

	at       point
	side     []float64 // where each active row is held; NaN for the others
	ax       []float64
	gradient []float64
	step     []float64
}

const (
	polishRounds = 8
	polishSteps  = 12   // of refinement, in one round
	polishShift  = 1e-8 // anchors the point where the active rows do not fix it
	rigid        = 1e30 // a pivot that keeps its unknown still
)

func newPolisher(d *model, k *saddle) *polisher {
	m, n := d.dims()
	return &polisher{
		model: d, saddle: k, factor: k.analysis.NewFactor(), at: newPoint(&d.form),
		side: make([]float64, m), ax: make([]float64, m), gradient: make([]float64, n), step: make([]float64, k.size),
	}
}

// polish starts from a point of the model, and shows the judge what it finds. It
// returns what it has cost.
func (p *polisher) polish(j *judge, from point) (cost float64) {
	p.at.set(from)
	p.factor.Interrupt = j.m.Interrupted
	kernel.Fill(p.side, math.NaN())
	fewest := math.MaxInt / 2
	for round := range polishRounds {
		changes := p.guess()
		if round > 0 && (changes == 0 || changes > 2*fewest) {
			break
		}
		if round > 0 {
			fewest = min(fewest, changes)
		}
		if p.factorize(); j.m.Interrupted() {
			break
		}
		cost += p.saddle.factorCost() + float64(p.solve()+2)*p.saddle.solveCost()
		p.unscale(j.trial, p.at, 1)
		if j.consider(); j.done() {
			break
		}
	}
	return cost
}

// guess chooses the active rows, and returns how many have changed.
func (p *polisher) guess() (changes int) {
	const tie = 1e-12
	p.a.Apply(p.ax, p.at.x)
	for i, v := range p.ax {
		side, margin := math.NaN(), tie
		if !math.IsNaN(p.side[i]) {
			margin = -tie
		}
		switch v += p.at.y[i]; {
		case p.Lower[i] == p.Upper[i], v < p.Lower[i]-margin:
			side = p.Lower[i]
		case v > p.Upper[i]+margin:
			side = p.Upper[i]
		default:
			p.at.y[i] = 0
		}
		if math.Float64bits(side) != math.Float64bits(p.side[i]) {
			changes++
		}
		p.side[i] = side
	}
	return changes
}

// factorize also puts the variables on their active bounds.
func (p *polisher) factorize() {
	k := p.saddle
	kernel.Fill(k.Values[:k.n], polishShift)
	for i, side := range p.side {
		switch active := !math.IsNaN(side); {
		case i < p.general && active:
			k.Values[k.n+i] = -polishShift
		case i < p.general:
			k.Values[k.n+i] = -rigid
		case active:
			j := p.bounded[i-p.general]
			k.Values[j], p.at.x[j] = rigid, side
		}
	}
	p.factor.Compute(k.Values, k.n, 0)
}

// solve refines the point until its residual stops falling. It returns the steps taken.
func (p *polisher) solve() (steps int) {
	n := len(p.q)
	for last := inf; ; steps++ {
		size := p.residual()
		if !(size < last/2) || steps == polishSteps {
			return steps
		}
		last = size
		p.factor.Solve(p.step)
		for i, side := range p.side {
			switch active := !math.IsNaN(side); {
			case i < p.general && active:
				p.at.y[i] += p.step[n+i]
			case active:
				p.step[p.bounded[i-p.general]] = 0
			}
		}
		kernel.Axpy(p.at.x, 1, p.step[:n])
	}
}

// residual sets the multipliers of the active bounds, puts the right-hand side of the
// next correction in step, and returns its size.
func (p *polisher) residual() float64 {
	n := len(p.q)
	clear(p.at.y[p.general:])
	p.p.Apply(p.gradient, p.at.x)
	kernel.Axpy(p.gradient, 1, p.q)
	p.a.ApplyT(p.step[:n], p.at.y)
	kernel.Combine(p.step[:n], -1, p.step[:n], -1, p.gradient)
	p.a.Apply(p.ax, p.at.x)
	for i, side := range p.side {
		switch active := !math.IsNaN(side); {
		case i < p.general && active:
			p.step[n+i] = side - p.ax[i]
		case i < p.general:
			p.step[n+i] = 0
		case active:
			j := p.bounded[i-p.general]
			p.at.y[i], p.step[j] = p.step[j], 0
		}
	}
	return kernel.NormInf(p.step)
}
