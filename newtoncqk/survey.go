package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// The passes in this file are seldom needed, and so are not vectorized.

// scales returns the extremes of the input.
func (e *engine) scales() dualroot.Scales {
	e.countPass(&e.input)
	s := dualroot.Scales{MinusB: math.Inf(-1), MinusD: math.Inf(-1)}
	for _, v := range e.input.variables {
		if b := math.Abs(v.b); b != 0 {
			s.B, s.MinusB = max(s.B, b), max(s.MinusB, -b)
		}
		s.D, s.MinusD = max(s.D, v.d), max(s.MinusD, -v.d)
		s.A, s.X = max(s.A, math.Abs(v.a), v.w), max(s.X, math.Abs(v.clamp(0)))
	}
	e.maxAcross(&s.B, &s.MinusB, &s.D, &s.MinusD, &s.A, &s.X)
	return s
}

// reach returns the values that Σ bx can take in t.
func (e *engine) reach(t *table) (r dualroot.Reach) {
	var least, most total
	for _, v := range t.variables {
		if v.b != 0 {
			low, high := min(v.b*v.lower, v.b*v.upper), max(v.b*v.lower, v.b*v.upper)
			least.add(low)
			most.add(high)
			r.MinSize += math.Abs(low)
			r.MaxSize += math.Abs(high)
		}
	}
	r.Min, r.Max = least.rounded(), most.rounded()
	e.sumAcross(&r.Min, &r.Max, &r.MinSize, &r.MaxSize)
	return r
}

// infeasible returns an error if target is out of reach in t. The values in the
// error are multiplied by 2^exponent.
func (e *engine) infeasible(t *table, target float64, exponent int) error {
	if reach := e.reach(t); reach.Excludes(target, dualroot.Double.FeasibilitySlack(e.out.single)) {
		return &InfeasibleError{
			R:   math.Ldexp(target, exponent),
			Min: math.Ldexp(reach.Min, exponent),
			Max: math.Ldexp(reach.Max, exponent),
		}
	}
	return nil
}

// leavesRange reports whether r cannot be trusted. Something may have overflowed, or
// the sums have underflowed without being exactly zero.
func (e *engine) leavesRange(r root) bool {
	if !dualroot.Double.Underflows(e.latest) {
		return dualroot.Double.Overflows(e.latest, r.At)
	}
	lost := false
	for _, v := range e.input.variables {
		if v.b != 0 && v.at(r.At) != 0 {
			lost = true
			break
		}
	}
	return e.anyAcross(lost)
}

// guessFromPoint turns a guess of the solution into one of the multiplier: the
// root, if the same variables are free as in the guess.
func (e *engine) guessFromPoint() {
	if !e.hint.fromPoint {
		return
	}
	e.countPass(&e.input)
	var l line
	for i, v := range e.input.variables {
		x := e.hint.point.at(i)
		if e.input.abs {
			x = math.Abs(x)
		}
		if x = v.clamp(x); v.isFree(x) {
			x = (v.a - math.Copysign(v.w, x)) / v.d
			l.slope += v.b / v.d * v.b
		}
		l.value += v.b * x
	}
	e.sumAcross(&l.value, &l.slope)
	guess := (scalar.Clamp(l.value, e.goal.From, e.goal.To) - l.value) / l.slope
	e.hint = hint{multiplier: guess, set: scalar.IsFinite(guess)}
}
