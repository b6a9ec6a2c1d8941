package conic

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// A ray proves its claim exactly, for data in which each entry has moved by at most
// its defect, relative to itself. Its margin is the share of the terms of its
// inequality that does not cancel.
type proof struct{ defect, margin float64 }

const (
	linearDefect = 1e-12
	conicDefect  = 1e-9 // on a curved boundary, rays come no closer

	leastMargin = 1e-11
	safety      = 1e5 // the margin must be so many times the defect
	rounding    = 1e-14
)

func (c *checker) holds(p proof) bool {
	limit := linearDefect
	if len(c.blocks) > 0 {
		limit = conicDefect
	}
	return p.defect <= limit && p.margin >= max(leastMargin, safety*p.defect)
}

// cutoffs are the shares of a ray's largest entry below which its other entries may be
// taken for zeros. The first that gives a proof gives the one with fewest entries.
var cutoffs = [...]float64{1e-3, 1e-6, 1e-9, 1e-12, 1e-15, 0}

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

// A claim is a kind of ray.
type claim struct {
	units []float64

	// test leaves in residual the entries of conditions·ray that should be zero and are not.
	test       func(ray []float64) proof
	conditions func() *linop.Sparse
	residual   [][]float64

	attempts [len(cutoffs)]attempts
}

// proves reports whether some trimming of a guess is a proof, and leaves it in ray. One
// that comes close is refined.
func (c *checker) proves(ray, guess []float64, kind *claim) bool {
	last := 0
	for k, cutoff := range cutoffs {
		kept := trim(ray, guess, kind.units, cutoff)
		if kept == last {
			continue
		}
		p := kind.test(ray)
		if last = kept; c.holds(p) {
			return true
		}
		if kind.attempts[k].worthRefining(p, kept) && c.stored() && c.refine(ray, kind) {
			return true
		}
	}
	return false
}

// provesInfeasible tests a guess at Farkas's multipliers, which it changes.
func (c *checker) provesInfeasible(ray, guess []float64) bool {
	c.admit(guess)
	return c.proves(ray, guess, &c.farkas)
}

// separation tests whether yᵀAx must exceed, within the bounds on x, the most that the
// rows allow. It sets the multipliers of those bounds.
func (c *checker) separation(y []float64) (p proof) {
	clear(y[c.general:])
	c.a.ApplyT(c.residual, y)
	operand.TermsT(c.columnTerms, c.a, y)
	var excess, terms float64
	for i, v := range y[:c.general] {
		excess -= v * c.side(i, v)
		terms += math.Abs(v * c.side(i, v))
	}
	for k, j := range c.bounded {
		r := c.residual[j]
		if side := c.side(c.general+k, -r); math.Abs(r) > rounding*c.columnTerms[j] && !math.IsInf(side, 0) {
			y[c.general+k], c.residual[j] = -r, 0
			excess += r * side
			terms += c.columnTerms[j] * math.Abs(side)
		}
	}
	p.margin = monitor.Ratio(excess, terms)
	for j, r := range c.residual {
		p.defect = max(p.defect, monitor.Ratio(math.Abs(r), c.columnTerms[j]))
	}
	for i, v := range y[:c.general] {
		c.slack[i], c.sizes[i] = -v, math.Abs(v)
	}
	for k := 0; k < len(c.blocks) && c.holds(p); k++ {
		p.defect = max(p.defect, violation(c.duals[k], span(c.blocks[k], c.slack), span(c.blocks[k], c.sizes)))
	}
	return p
}

// provesDescent tests a guess at a direction of endless descent, which it changes.
func (c *checker) provesDescent(ray, guess []float64) bool {
	for k, j := range c.bounded {
		if !math.IsInf(c.side(c.general+k, guess[j]), 0) {
			guess[j] = 0
		}
	}
	return c.proves(ray, guess, &c.descent)
}

// recession tests whether qᵀd < 0, Pd = 0, and no row stops a step along d.
func (c *checker) recession(d []float64) (p proof) {
	kernel.Mul(c.residual, c.q, d)
	if p.margin = monitor.Ratio(-kernel.Sum(c.residual), kernel.Norm1(c.residual)); !c.holds(p) {
		return p
	}
	c.a.Apply(c.ax, d)
	operand.Terms(c.rowTerms, c.a, d)
	copy(c.slack, c.ax)
	copy(c.sizes, c.rowTerms)
	for i, v := range c.ax {
		const cancelling = 1e-3 // such a row of a cone is better zero
		switch defect := monitor.Ratio(math.Abs(v), c.rowTerms[i]); {
		case math.IsInf(c.side(i, v), 0), c.inBlock[i] && defect > cancelling:
			c.ax[i] = 0
		case !c.inBlock[i]:
			p.defect = max(p.defect, defect)
		}
	}
	for k := 0; k < len(c.blocks) && p.defect < 1; k++ {
		b := c.blocks[k]
		p.defect = max(p.defect, violation(b.Cone, span(b, c.slack), span(b, c.sizes)))
	}
	if p.defect < 1 {
		c.p.Apply(c.px, d)
		operand.Terms(c.curvatureTerms, c.p, d)
		for j, v := range c.px {
			p.defect = max(p.defect, monitor.Ratio(math.Abs(v), c.curvatureTerms[j]))
		}
	}
	return p
}
