//go:build !static

package gpu

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// Each recentring gains at least the digits of one number, and this many span the
// whole range of either type.
const maxRecentrings = 48

// units are the powers of two in which b, d and x are counted.
type units struct{ b, d, x int }

// rescue solves, still on the device, a problem whose sums leave the range of the
// arithmetic, or whose multiplier needs more digits than it has. For the first it
// changes units. For the second it moves λ into the data, as a + λb, and starts
// again from zero.
func (e *engine) rescue() (multiplier float64, err error) {
	e.unit = e.chooseUnits()
	r := e.bindingEnd(interval{math.Ldexp(e.goal.from, -e.unit.b-e.unit.x), math.Ldexp(e.goal.to, -e.unit.b-e.unit.x)})
	for round := 0; r.state == dualroot.Evaluate && round < maxRecentrings; round++ {
		r = e.newton(dualroot.Search{Target: r.target, Slack: e.real.floor})
		if r.state == dualroot.Stalled && !math.IsNaN(r.sums.Value) {
			moved, _ := e.real.split(r.at)
			if err := e.recentre(moved); err != nil {
				return 0, err
			}
			multiplier, r.state = multiplier+moved, dualroot.Evaluate
		}
	}
	if r.state != dualroot.Solved && r.state != dualroot.Unreachable {
		return 0, outOfRange()
	}
	return math.Ldexp(multiplier+r.at.Hi, e.unit.d+e.unit.x-e.unit.b), e.deliver(r)
}

// chooseUnits centres b and d on 1, and brings the largest x that the data call for
// to between 1 and a size that can still be summed. If there is room it lifts x a
// little more, so that a residual at the floor is zero in the caller's units.
func (e *engine) chooseUnits() (u units) {
	const lift = 24
	c, sizes := e.survey(coefficientsPass), e.survey(sizesPass)
	if c[0] != 0 {
		u.b = (math.Ilogb(c[0]) + math.Ilogb(c[1])) / 2
	}
	u.d = (math.Ilogb(c[2]) + math.Ilogb(c[3])) / 2
	top := max(exponent(sizes[0], u.d), exponent(sizes[1], 0), exponent(e.goal.from, u.b), exponent(e.goal.to, u.b))
	if top != math.MinInt {
		u.x = top - min(max(top, 0)+lift, e.real.ceiling)
	}
	return u
}

// exponent returns the binary exponent of x in the given unit, or math.MinInt if
// x is zero or not finite.
func exponent(x float64, unit int) int {
	if x == 0 || !scalar.IsFinite(x) {
		return math.MinInt
	}
	return math.Ilogb(x) - unit
}

func (e *engine) recentre(multiplier float64) (err error) {
	if !e.hasCentre {
		if e.centred, err = e.memory.allocate(e.n, 2*e.real.size); err != nil {
			return err
		}
	}
	e.reduce(recentrePass, dualroot.Multiplier{Hi: multiplier}, 0)
	e.hasCentre = true
	return nil
}
