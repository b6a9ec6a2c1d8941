package pmm

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
)

// A kink is the function max(min·r, max·r) of r = t − at, where t is one entry
// of the vector (Mx, x). Its multiplier lies in [min, max]. Every term that is
// not smooth is a sum of kinks: an equation has both slopes infinite, a bound
// has one, and a hinge or an absolute value has none.
type kink struct {
	entry        int
	at, min, max float64
}

func (k *kink) equation() bool { return k.min == -inf && k.max == inf }
func (k *kink) hard() bool     { return k.min == -inf || k.max == inf }

// far reports whether a kink is a bound that is probably meant as none.
func (k *kink) far() bool {
	const huge = 1e15
	return math.Abs(k.at) >= huge && k.slope(-k.at) == 0
}

// holds reports whether a multiplier is strictly between the slopes, which at a
// solution holds the entry on the kink.
func (k *kink) holds(y float64) bool { return k.min < y && y < k.max }

// slope returns the slope on the side of r, which is not zero.
func (k *kink) slope(r float64) float64 {
	if r < 0 {
		return k.min
	}
	return k.max
}

// A model is a problem as the iterations see it:
//
//	minimize constant + cᵀx + ½xᵀPx + Σ kinks.
type model struct {
	m, n     int
	constant float64
	c        []float64
	p        curvature
	a        operand.Rows
	kinks    []kink // in order of entry, and then of place

	soft     int     // the number of kinks in rows that are not constraints
	firmness float64 // the penalty of a constraint, relative to that of such a kink
}

// set translates a valid problem. The model shares its matrices, until rescaled.
func (d *model) set(p *Problem, hessian linop.Operator, a linop.Matrix) {
	d.m, d.n = a.Dims()
	d.constant, d.p, d.a = p.Constant, curvatureOf(hessian, d.n), operand.RowsOf(a)
	d.c = zeros(d.c, d.n)
	copy(d.c, p.Q)
	d.kinks = slices.Grow(d.kinks[:0], d.m+d.n)
	for i := range d.m {
		d.add(kink{i, kernel.EntryOr(p.RowLower, i, -inf), -kernel.EntryOr(p.Below, i, inf), 0})
		d.add(kink{i, kernel.EntryOr(p.RowUpper, i, inf), 0, kernel.EntryOr(p.Above, i, inf)})
	}
	for j := range d.n {
		// Within the box, |x| = |x − nearest| + |nearest|.
		lower, upper, weight := kernel.EntryOr(p.Lower, j, -inf), kernel.EntryOr(p.Upper, j, inf), kernel.EntryOr(p.L1, j, 0)
		nearest := scalar.Clamp(0, lower, upper)
		d.constant += weight * math.Abs(nearest)
		d.add(kink{d.m + j, lower, -inf, 0})
		d.add(kink{d.m + j, nearest, -weight, weight})
		d.add(kink{d.m + j, upper, 0, inf})
	}
	d.weigh()
}

// weigh sets soft and firmness. A constraint must hold against the pull of all
// the soft rows, or the iterates wander far from it and return a step at a time.
func (d *model) weigh() {
	ofRows, _ := d.split()
	d.soft = 0
	for i := range ofRows {
		if !ofRows[i].hard() {
			d.soft++
		}
	}
	d.firmness = scalar.Clamp(firmnessPerRow*float64(d.soft)/float64(d.n), minFirmness, maxFirmness)
}

// add appends a kink unless it is zero everywhere, and joins two at one place.
func (d *model) add(k kink) {
	if k.min == k.max || math.IsInf(k.at, 0) {
		return
	}
	if n := len(d.kinks); n > 0 && d.kinks[n-1].entry == k.entry && d.kinks[n-1].at == k.at {
		d.kinks[n-1].min += k.min
		d.kinks[n-1].max += k.max
		return
	}
	d.kinks = append(d.kinks, k)
}

// split returns the kinks of the rows and those of the variables.
func (d *model) split() (ofRows, ofVariables []kink) {
	first, _ := slices.BinarySearchFunc(d.kinks, d.m, func(k kink, m int) int { return k.entry - m })
	return d.kinks[:first], d.kinks[first:]
}

// constrained reports whether any row is a constraint.
func (d *model) constrained() bool {
	ofRows, _ := d.split()
	return slices.ContainsFunc(ofRows, func(k kink) bool { return k.hard() })
}

// lift sets t = (Mx, x).
func (d *model) lift(t, x []float64) {
	d.a.Apply(t[:d.m], x)
	copy(t[d.m:], x)
}

// total sets, for each entry, the sum of the values of its kinks.
func (d *model) total(sum, byKink []float64) {
	clear(sum)
	for k, v := range byKink {
		sum[d.kinks[k].entry] += v
	}
}

// share divides the multiplier of each entry among its kinks, as nearly as their
// slopes allow. The multiplier rises through the kinks in their order.
func (d *model) share(byKink, sum []float64) {
	for first, end := 0, 0; first < len(d.kinks); first = end {
		entry := d.kinks[first].entry
		for end = first + 1; end < len(d.kinks) && d.kinks[end].entry == entry; {
			end++
		}
		for k := first; k < end; k++ {
			rest := sum[entry]
			for other := first; other < end; other++ {
				if other < k {
					rest -= d.kinks[other].max
				} else if other > k {
					rest -= d.kinks[other].min
				}
			}
			byKink[k] = scalar.Clamp(rest, d.kinks[k].min, d.kinks[k].max)
		}
	}
}

// gradient sets g = c + Px + Mᵀy + z, for the multipliers (y, z) of the entries.
// It leaves Px in px.
func (d *model) gradient(g, px, x, multipliers []float64) {
	d.p.apply(px, x)
	d.a.ApplyT(g, multipliers[:d.m])
	for j, z := range multipliers[d.m:] {
		g[j] += d.c[j] + px[j] + z
	}
}

// confine moves x into its box.
func (d *model) confine(x []float64) {
	_, ofVariables := d.split()
	for _, k := range ofVariables {
		if v := &x[k.entry-d.m]; *v != k.at && math.IsInf(k.slope(*v-k.at), 0) {
			*v = k.at
		}
	}
}

// zeros returns n zeros, in the memory of x if they fit.
func zeros(x []float64, n int) []float64 {
	x = kernel.Resize(x, n)
	clear(x)
	return x
}
