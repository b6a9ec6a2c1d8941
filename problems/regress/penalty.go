package regress

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A penalty is a sum over consecutive blocks of coordinates, each of which pays
// l1·‖v‖₂ + l2·‖v‖²/2 and has to stay within its bounds. A block is one coordinate,
// or a group whose bounds restrict only signs.
//
// Its methods take the correlation −Aᵀθ of the columns with a dual point θ. With the
// loss's slopes as θ, that is the negative gradient of the loss, and at the optimum it
// is a subgradient of the penalty.
type penalty struct {
	terms []term // one for each coordinate; those of a block share l1 and l2
	start []int  // block g is the coordinates start[g] to start[g+1]
}

type term struct{ l1, l2, lower, upper float64 }

func (p *penalty) blocks() int              { return len(p.start) - 1 }
func (p *penalty) block(g int) (lo, hi int) { return p.start[g], p.start[g+1] }
func (p *penalty) grouped() bool            { return p.blocks() < len(p.terms) }

func (t *term) clip(v float64) float64 { return scalar.Clamp(v, t.lower, t.upper) }

// unblocked returns the correlation, or zero if it presses v against a bound.
func (t *term) unblocked(v, correlation float64) float64 {
	if v <= t.lower && correlation < 0 || v >= t.upper && correlation > 0 {
		return 0
	}
	return correlation
}

// minimum returns the v that minimizes curvature·v²/2 − correlation·v plus the term.
func (t *term) minimum(curvature, correlation float64) float64 {
	if excess := math.Abs(correlation) - t.l1; excess > 0 {
		return t.clip(math.Copysign(excess, correlation) / (curvature + t.l2))
	}
	return t.clip(0)
}

// smoothRange returns the interval around v in which the term has no kink.
func (t *term) smoothRange(v float64) (lo, hi float64) {
	switch {
	case t.l1 == 0:
		return t.lower, t.upper
	case v > 0:
		return max(t.lower, 0), t.upper
	}
	return t.lower, min(t.upper, 0)
}

func norm(v []float64) float64 {
	if len(v) == 1 {
		return math.Abs(v[0])
	}
	return kernel.Norm2(v)
}

// Value implements [prox.Operator].
func (p *penalty) Value(v []float64) (sum float64) {
	for g := range p.blocks() {
		lo, hi := p.block(g)
		if size := norm(v[lo:hi]); size != 0 {
			sum += size * (p.terms[lo].l1 + p.terms[lo].l2*size/2)
		}
	}
	return sum
}

// Prox implements [prox.Operator]. A group's bounds are a cone, so it may be projected
// first and shrunk after.
func (p *penalty) Prox(dst, v []float64, step float64) error {
	for g := range p.blocks() {
		lo, hi := p.block(g)
		t := &p.terms[lo]
		if hi == lo+1 {
			size := math.Abs(v[lo]) - step*t.l1
			dst[lo] = t.clip(math.Copysign(max(size, 0), v[lo]) / (1 + step*t.l2))
			continue
		}
		for j := lo; j < hi; j++ {
			dst[j] = p.terms[j].clip(v[j])
		}
		kernel.Shrink(dst[lo:hi], dst[lo:hi], step*t.l1)
		kernel.Scale(dst[lo:hi], 1/(1+step*t.l2), dst[lo:hi])
	}
	return nil
}

// freeNorm returns the norm of the part of block g's correlation that no bound holds.
func (p *penalty) freeNorm(g int, v, correlation []float64) float64 {
	lo, hi := p.block(g)
	if hi == lo+1 {
		return math.Abs(p.terms[lo].unblocked(v[lo], correlation[lo]))
	}
	size := 0.0
	for j := lo; j < hi; j++ {
		size = math.Hypot(size, p.terms[j].unblocked(v[j], correlation[j]))
	}
	return size
}

// residual sets dst to the correlation less the nearest subgradient at v, and returns its
// norm, which is zero at the optimum.
func (p *penalty) residual(dst, v, correlation []float64) float64 {
	for g := range p.blocks() {
		lo, hi := p.block(g)
		l1, l2 := p.terms[lo].l1, p.terms[lo].l2
		if size := norm(v[lo:hi]); size > 0 {
			for j := lo; j < hi; j++ {
				dst[j] = p.terms[j].unblocked(v[j], correlation[j]-l2*v[j]-l1*(v[j]/size))
			}
		} else if free := p.freeNorm(g, v, correlation); free > l1 {
			for j := lo; j < hi; j++ {
				dst[j] = p.terms[j].unblocked(0, correlation[j]) * (1 - l1/free)
			}
		} else {
			clear(dst[lo:hi])
		}
	}
	return kernel.Norm2(dst)
}

// face appends the coordinates along which the penalty is smooth at v.
func (p *penalty) face(free []int, v []float64) []int {
	for g := range p.blocks() {
		lo, hi := p.block(g)
		if p.terms[lo].l1 > 0 && norm(v[lo:hi]) == 0 {
			continue
		}
		for j := lo; j < hi; j++ {
			if p.terms[j].lower < v[j] && v[j] < p.terms[j].upper {
				free = append(free, j)
			}
		}
	}
	return free
}

// conjugate returns sup scale·correlationᵀv − penalty(v) over v. A correlation
// that exceeds l1 by no more than its rounding error, noise, counts as within it.
func (p *penalty) conjugate(correlation []float64, scale float64, noise []float64) (sum float64) {
	for g := range p.blocks() {
		lo, hi := p.block(g)
		t, c := p.terms[lo], scale*correlation[lo]
		if hi > lo+1 { // a group acts as one coordinate along its correlation
			t.lower, t.upper, c = 0, math.Inf(1), 0
			for j := lo; j < hi; j++ {
				c = math.Hypot(c, p.terms[j].unblocked(0, scale*correlation[j]))
			}
		}
		best := t.clip(0)
		if math.Abs(c) > t.l1*(1+4*epsilon)+norm(noise[lo:hi]) {
			best = t.minimum(0, c)
		}
		if math.IsInf(best, 0) {
			return math.Inf(1)
		}
		if best != 0 {
			sum += c*best - math.Abs(best)*(t.l1+t.l2*math.Abs(best)/2)
		}
	}
	return sum
}

// dualScale returns the largest scale, up to 1, at which the correlation of no
// penalized block exceeds the slope of its penalty at v.
func (p *penalty) dualScale(v, correlation, noise []float64) float64 {
	scale := 1.0
	for g := range p.blocks() {
		lo, hi := p.block(g)
		limit := p.terms[lo].l1 + p.terms[lo].l2*norm(v[lo:hi])
		if free := p.freeNorm(g, v, correlation); limit > 0 && free > limit+norm(noise[lo:hi]) {
			scale = min(scale, limit/free)
		}
	}
	return scale
}

// smooth reports whether no coordinate has a kink or a bound.
func (p *penalty) smooth() bool {
	for _, t := range p.terms {
		if t.l1 > 0 || !math.IsInf(t.lower, -1) || !math.IsInf(t.upper, 1) {
			return false
		}
	}
	return true
}
