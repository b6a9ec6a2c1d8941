//go:build !static

package gpu

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
)

// rescue solves, still on the device, a problem whose sums leave the range of the
// arithmetic, or whose multiplier needs more digits than it has. For the first it
// changes units. For the second it moves λ into the data, as a + λb, and starts
// again from zero. Where the host would turn to multiple precision, it refuses.
func (e *engine) rescue() (multiplier float64, err error) {
	var ok bool
	if e.unit, ok = e.real.Units(e.scales(), e.goal); !ok {
		return 0, dualroot.OutOfRange()
	}
	goal, rounded := e.unit.Goal(e.goal)
	r := e.bindingEnd(goal)
	for round := 0; r.State == dualroot.Evaluate && round < dualroot.MaxRecentrings; round++ {
		r = e.newton(dualroot.Search{Target: r.Target, Slack: e.real.Floor})
		if r.State == dualroot.Stalled && !math.IsNaN(e.latest.Value) {
			moved, _ := e.real.split(r.At)
			if err := e.recentre(moved); err != nil {
				return 0, err
			}
			multiplier, r.State = multiplier+moved, dualroot.Evaluate
		}
	}
	ended := r.State == dualroot.Solved || r.State == dualroot.Unreachable
	if !ended || !e.unit.Resolves(r, e.latest) && (rounded || e.survey(roundedPass)[0] != 0) {
		return 0, dualroot.OutOfRange()
	}
	return math.Ldexp(multiplier+r.At.Hi, e.unit.Multiplier()), e.deliver(r)
}

func (e *engine) scales() dualroot.Scales {
	c, sizes := e.survey(coefficientsPass), e.survey(sizesPass)
	return dualroot.Scales{B: c[0], MinusB: c[1], D: c[2], MinusD: c[3], A: sizes[0], X: sizes[1]}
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
