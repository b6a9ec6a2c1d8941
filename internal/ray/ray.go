// Package ray checks the proofs that a convex program has no solution.
//
// Weights y on the rows prove it infeasible, if the least value of yᵀAx over the box
// exceeds the most that the rows allow. A direction d proves it unbounded, provided that
// it is feasible, if Pd = 0, no constraint ends d, and the objective falls along it.
//
// In floating point these hold only nearly. A ray is an exact proof for data in which
// each entry has moved by at most the ray's defect, relative to itself. Its margin is the
// share of the terms of its inequality that does not cancel. Neither depends on units.
package ray

import (
	"context"
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// A Problem is to minimize ½xᵀPx + Qᵀx, plus any piecewise-linear terms, with Ax in Rows
// and x in Box.
type Problem struct {
	P, A      linop.Operator // any operator with the null space of P may stand for it
	Q         []float64
	Rows, Box cones.Product

	// Below and Above, if not nil, give for each entry of (Ax, x) what the piecewise-linear
	// terms cost for each unit that it falls or rises, once it is beyond their kinks.
	Below, Above []float64

	// The typical sizes of the entries of y and of d. They decide only which entries of a
	// guess are tried as zeros.
	RowUnits, ColumnUnits []float64
}

// A Quality is how good a proof is, or has to be.
type Quality struct{ Defect, Margin float64 }

const (
	// LinearDefect is within reach of a ray if there are no blocks, and ConicDefect on
	// the curved boundary of one.
	LinearDefect, ConicDefect = 1e-12, 1e-9

	safety   = 1e5   // the margin must be so many times the defect
	rounding = 1e-14 // of a sum, relative to its terms
)

// A Checker tests the guesses of one run of an engine. It remembers which it has refined.
type Checker struct {
	Problem
	ctx             context.Context
	m               *monitor.Monitor
	required        Quality
	farkas, descent claim
	leastWeight     float64 // of a bound, relative to the terms of its column

	z                          []float64 // the weights of the bounds
	aty, columnTerms           []float64
	ad, rowTerms, slack, sizes []float64
	pd, curvatureTerms         []float64
}

// A claim is one of the two kinds of ray.
type claim struct {
	units []float64

	// test leaves in failures the entries of conditions·ray that should be zero and are not.
	test       func(ray []float64) Quality
	conditions func() linop.Operator
	failures   [][]float64

	attempts [len(cutoffs)]attempts
}

// NewChecker returns a checker that accepts proofs of at least the given quality. It
// stops refining a guess when the solve that m follows has to stop.
func NewChecker(ctx context.Context, m *monitor.Monitor, p Problem, required Quality) *Checker {
	rows, n := p.A.Dims()
	c := &Checker{Problem: p, ctx: ctx, m: m, required: required, leastWeight: rounding}
	kernel.ResizeAll(n, &c.z, &c.aty, &c.columnTerms)
	kernel.ResizeAll(rows, &c.ad, &c.rowTerms, &c.slack, &c.sizes)
	kernel.ResizeAll(operand.Height(p.P), &c.pd, &c.curvatureTerms)
	c.farkas = claim{units: p.RowUnits, test: c.separation, failures: [][]float64{c.aty}}
	c.farkas.conditions = func() linop.Operator {
		if operand.Stored(p.A) {
			return operand.Sparse(p.A).Transposed()
		}
		return linop.T(p.A)
	}
	c.descent = claim{units: p.ColumnUnits, test: c.recession, failures: [][]float64{c.ad, c.pd}}
	c.descent.conditions = func() linop.Operator {
		both := operand.Stack(p.A, p.P)
		if operand.Stored(both) {
			return operand.Sparse(both)
		}
		return both
	}
	return c
}

// Infeasible reports whether a guess at y, which it changes, leads to a proof. If so, it
// leaves that in y, and returns the weights z = −Aᵀy of the bounds, which are valid until
// the next call.
func (c *Checker) Infeasible(y, guess []float64) (z []float64, proved bool) {
	c.Rows.Admit(guess)
	return c.z, c.proves(y, guess, &c.farkas)
}

// DropSlightBounds tries to rid a proof y of the bounds that only take up its error, and
// so have no part in the conflict. It leaves y a proof, and returns its z.
func (c *Checker) DropSlightBounds(y []float64) (z []float64) {
	const slight = 1e-6
	c.leastWeight = slight
	defer func() { c.leastWeight = rounding }()
	if trial := slices.Clone(y); c.refine(trial, &c.farkas) {
		copy(y, trial)
		return c.z
	}
	c.leastWeight = rounding
	c.separation(y)
	return c.z
}

// Descends reports whether a guess at d, which it changes, leads to a direction of
// endless descent. If so, it leaves that in d.
func (c *Checker) Descends(d, guess []float64) bool {
	for j, v := range guess {
		if !math.IsInf(c.Box.Side(j, v), 0) {
			guess[j] = 0
		}
	}
	return c.proves(d, guess, &c.descent)
}

func (c *Checker) accepts(q Quality) bool {
	return q.Defect <= c.required.Defect && q.Margin >= max(c.required.Margin, safety*q.Defect)
}

// cutoffs are the shares of a ray's largest entry below which its other entries may be
// taken for zeros. The first that gives a proof gives the one with fewest entries.
var cutoffs = [...]float64{1e-3, 1e-6, 1e-9, 1e-12, 1e-15, 0}

// proves reports whether some trimming of a guess is a proof, and leaves it in ray. One
// that comes close is refined.
func (c *Checker) proves(ray, guess []float64, kind *claim) bool {
	last := 0
	for k, cutoff := range cutoffs {
		kept := trim(ray, guess, kind.units, cutoff)
		if kept == last {
			continue
		}
		q := kind.test(ray)
		if last = kept; c.accepts(q) {
			return true
		}
		if kind.attempts[k].worthRefining(q, c.required, kept) && c.refine(ray, kind) {
			return true
		}
	}
	return false
}

// trim sets dst to the entries of v that reach the cutoff, in the given units, with the
// largest made one. It returns how many it kept.
func trim(dst, v, units []float64, cutoff float64) (kept int) {
	largest := 0.0
	for i, value := range v {
		largest = max(largest, math.Abs(value/units[i]))
	}
	for i, value := range v {
		if dst[i] = 0; math.Abs(value/units[i]) > cutoff*largest {
			dst[i] = value / largest
			kept++
		}
	}
	return kept
}
