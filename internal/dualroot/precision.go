package dualroot

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
)

// A Precision describes the floating-point type in which the sums are taken.
type Precision struct {
	Epsilon float64 // the spacing near 1
	Floor   float64 // a residual below this is lost to underflow

	tiny, huge float64 // sums between these have kept their digits
	ceiling    int     // the greatest exponent of terms that can be summed without overflow
	maxSpread  int     // the most binary orders that b and d may span together, in any units
	slack      float64 // see FeasibilitySlack
}

// The two types. A device may flush subnormal float32 values to zero.
var (
	Double = Precision{Epsilon: 0x1p-52, Floor: 0x1p-1070, tiny: 0x1p-960, huge: 0x1p1020, ceiling: 980, maxSpread: 400, slack: 0x1p-48}
	Single = Precision{Epsilon: 0x1p-23, Floor: 0x1p-126, tiny: 0x1p-90, huge: 0x1p124, ceiling: 96, maxSpread: 48, slack: 0x1p-21}
)

// FeasibilitySlack returns how far, relative to Σ |bx|, rounding can put a right-hand
// side beyond reach, as it does 1 for a hundred caps of 0.01 in float32.
func (p *Precision) FeasibilitySlack(singleData bool) float64 {
	if singleData {
		return max(p.slack, Single.Epsilon)
	}
	return p.slack
}

// Overflows reports whether anything behind the sums at λ may have overflowed, be it
// only a + λb on its way to a bound.
func (p *Precision) Overflows(s Sums, at Multiplier) bool {
	return !(s.Magnitude*math.Abs(at.Hi) < p.huge)
}

// Underflows reports whether the sums are too small to have kept their digits, unless
// every term is exactly zero.
func (p *Precision) Underflows(s Sums) bool { return s.Magnitude <= p.tiny }

// OutOfRange returns the error for a problem that no choice of units can help.
func OutOfRange() error {
	return check.Errorf(orthant.ErrTooLarge, "the problem", check.Whole, "needs numbers beyond the range of its floating-point type")
}
