// Package scalar holds the functions of one number that package math lacks.
package scalar

import (
	"math"
	"unsafe"
)

// IsFinite reports whether x is neither infinite nor NaN.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Clamp returns the number in [lower, upper] that is nearest to x, and NaN for NaN.
// If the bounds cross, it returns upper. It is faster than min and max, which must
// order NaNs and signed zeros.
func Clamp(x, lower, upper float64) float64 {
	if x < lower {
		x = lower
	}
	if x > upper {
		return upper
	}
	return x
}

// IsSingle reports whether T is float32.
func IsSingle[T float32 | float64]() bool { return unsafe.Sizeof(T(0)) == 4 }

// TwoSum returns a + b, rounded, and what the rounding lost.
func TwoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}
