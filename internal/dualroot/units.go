package dualroot

import (
	"math"

	"github.com/orthant-opt/orthant/internal/scalar"
)

// MaxRecentrings bounds how often a stalled search moves λ into the data, as a + λb.
// Each time gains the digits of one number, and this many span the range of either type.
const MaxRecentrings = 48

// Scales are the extremes of a problem's data. Each is a maximum over the variables,
// so that parts of them are merged alike.
type Scales struct {
	B, MinusB float64 // of |b|, and of −|b| where that is not zero
	D, MinusD float64 // of d and of −d
	A         float64 // of |a| and w
	X         float64 // of the |x| that the bounds force
}

// Units are the powers of two in which b, d and x are counted.
type Units struct {
	B, D, X int

	resolution float64 // sums above this owe nothing to data that underflow in these units
}

// A returns the unit of a and w.
func (u Units) A() int { return u.D + u.X }

// Sum returns the unit of Σ bx.
func (u Units) Sum() int { return u.B + u.X }

// Multiplier returns the unit of λ.
func (u Units) Multiplier() int { return u.D + u.X - u.B }

// Goal returns g in these units, and whether it has lost digits.
func (u Units) Goal(g Goal) (scaled Goal, rounded bool) {
	scaled = Goal{math.Ldexp(g.From, -u.Sum()), math.Ldexp(g.To, -u.Sum())}
	return scaled, math.Ldexp(scaled.From, u.Sum()) != g.From || math.Ldexp(scaled.To, u.Sum()) != g.To
}

// Resolves reports whether a root, with the sums there, stands even if some data
// have lost digits to these units.
func (u Units) Resolves(r Root, s Sums) bool {
	return max(s.Magnitude, math.Abs(r.Target)) > u.resolution
}

// Units centres b and d on 1, and brings the largest x that the data call for to
// between 1 and a size that can still be summed. If there is room it lifts x a little
// more, so that a residual at the floor is zero in the caller's units. It reports
// false if b and d vary too much for any units.
func (p *Precision) Units(s Scales, goal Goal) (u Units, ok bool) {
	const lift = 24
	var bSpread, dSpread int
	u.B, bSpread = centre(-s.MinusB, s.B)
	u.D, dSpread = centre(-s.MinusD, s.D)
	spread := bSpread + dSpread
	top := max(exponent(s.A, u.D), exponent(s.X, 0), exponent(goal.From, u.B), exponent(goal.To, u.B))
	if top != math.MinInt {
		u.X = top - min(max(top, 0)+lift, p.ceiling-spread)
	}
	u.resolution = math.Ldexp(p.tiny, spread/2)
	return u, spread <= p.maxSpread
}

// centre returns the binary exponent midway between two sizes, and how many orders
// they span. Both are zero if the largest is.
func centre(least, largest float64) (middle, spread int) {
	if largest == 0 {
		return 0, 0
	}
	low, high := math.Ilogb(least), math.Ilogb(largest)
	return (low + high) / 2, high - low
}

// exponent returns the binary exponent of x in the given unit, or math.MinInt if
// x is zero or not finite.
func exponent(x float64, unit int) int {
	if x == 0 || !scalar.IsFinite(x) {
		return math.MinInt
	}
	return math.Ilogb(x) - unit
}
