package dualroot

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A Goal is where Σ bx must lie. Its ends are equal for an equality.
type Goal struct{ From, To float64 }

// Equality returns the goal Σ bx = r, and an error unless r is a number.
func Equality(r float64) (Goal, error) { return Goal{r, r}, check.Number("R", r) }

// Range returns the goal atLeast ≤ Σ bx ≤ atMost, and an error if that is empty or
// the problem has a right-hand side r as well.
func Range(atLeast, atMost, r float64) (goal Goal, err error) {
	switch {
	case r != 0:
		err = check.Errorf(orthant.ErrInvalid, "R", check.Whole, "is %v, and must be zero beside AtLeast or AtMost", r)
	case !(atLeast < math.Inf(1)):
		err = check.Number("AtLeast", atLeast)
	case !(atMost > math.Inf(-1)):
		err = check.Number("AtMost", atMost)
	case atLeast > atMost:
		err = check.Errorf(orthant.ErrBounds, "AtLeast", check.Whole, "is %v, above AtMost, %v", atLeast, atMost)
	}
	return Goal{atLeast, atMost}, err
}

// EndFor returns the end that binds when the multiplier has a given sign.
func (g Goal) EndFor(sign float64) float64 {
	if sign > 0 {
		return g.From
	}
	return g.To
}

// BindingEnd takes the sums at λ = 0. The state of the result is Solved if they meet
// the goal, Evaluate if a search must follow for the end that they violate, and
// Stalled if they have overflowed.
func (g Goal) BindingEnd(atZero Sums) Root {
	r := Root{Target: scalar.Clamp(atZero.Value, g.From, g.To)}
	switch met := r.Target == atZero.Value; {
	case !scalar.IsFinite(r.Target), met && !scalar.IsFinite(atZero.Magnitude):
		r.State = Stalled
	case met:
		r.State = Solved
	}
	return r
}

// Signed corrects a multiplier that rounding has put on the wrong side of zero for
// its end of the goal.
func (g Goal) Signed(r Root) Root {
	if r.State == Solved && g.EndFor(r.At.Hi) != r.Target {
		r.At = Multiplier{}
	}
	return r
}

// A Reach is the values that Σ bx can take within the bounds.
type Reach struct {
	Min, Max         float64
	MinSize, MaxSize float64 // Σ |bx| at each end
}

// Excludes reports whether target lies beyond r by more than slack, relative to
// Σ |bx| there.
func (r Reach) Excludes(target, slack float64) bool {
	return target < r.Min-slack*r.MinSize || target > r.Max+slack*r.MaxSize
}
