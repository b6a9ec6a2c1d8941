package kkt

import (
	"math"

	"github.com/orthant-opt/orthant/internal/monitor"
)

// rounding is the share of the objective's terms within which no gap can be resolved.
const rounding = 16 * 0x1p-52

// An Objective is the value of a program at a point, with what gives it a scale.
type Objective struct {
	Value, Constant float64 // the objective is their sum
	Terms           float64 // the sum of the magnitudes of what adds up to Value
	Floor           float64 // the scale of an optimum of zero whose terms vanish too
}

// Gap returns a duality gap relative to the objective, with or without its constant,
// whichever is smaller.
//
// Large terms that cancel excuse only their rounding error. The floor, which a large cost
// can raise, counts only while the optimum may be zero.
func (o Objective) Gap(gap, tolerance float64) float64 {
	size := min(math.Abs(o.Value), math.Abs(o.Value+o.Constant))
	if o.Terms <= o.Floor && size <= max(2*gap, tolerance*o.Floor) {
		size = max(size, o.Floor)
	}
	return monitor.Ratio(gap, max(size, min(resolution, rounding/tolerance)*o.Terms))
}

// Unseen returns what the residual of a column may add to the gap unseen, given the terms
// of that column, and the largest variable of an equilibrated program.
//
// The gap weighs a residual by its variable. That misses a variable that is zero and should
// not be, whose residual passes as small beside large terms that cancel.
func Unseen(residual, terms, largest float64) float64 {
	const move = 0.1 // of a typical variable
	if largest == 0 {
		largest = 1
	}
	return max(math.Abs(residual)-rounding*terms, 0) * move * min(largest, 1)
}
