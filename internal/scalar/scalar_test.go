package scalar_test

import (
	"math"
	"testing"

	"github.com/orthant-opt/orthant/internal/scalar"
)

func TestAgainstTheStandardLibrary(t *testing.T) {
	numbers := []float64{math.Inf(-1), -math.MaxFloat64, -1, 0, 5e-324, 2, math.Inf(1)}
	for _, x := range append(numbers, math.NaN()) {
		if got := scalar.IsFinite(x); got == (math.IsNaN(x) || math.IsInf(x, 0)) {
			t.Errorf("IsFinite(%v) = %v", x, got)
		}
		for _, lower := range numbers {
			for _, upper := range numbers {
				got, want := scalar.Clamp(x, lower, upper), min(max(x, lower), upper)
				if got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
					t.Errorf("Clamp(%v, %v, %v) = %v, want %v", x, lower, upper, got, want)
				}
			}
		}
	}
}
