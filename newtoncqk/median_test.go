package newtoncqk

import (
	"math"
	"math/bits"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

// The Newton steps that follow the median search would hide its faults.
func TestMedianAloneFindsTheRoot(t *testing.T) {
	rng := testutil.Rand(1)
	for n := 10; n < 3000; n *= 3 {
		p := Problem[float64]{A: testutil.Vector(rng, n), B: testutil.Vector(rng, n), R: 0.1,
			AllW: Set(0.1), AllLower: Set(-0.5), AllUpper: Set(1.0)}
		var s Solver[float64]
		x := make([]float64, n)
		want, err := s.Knapsack(x, p)
		testutil.Must(t, err)

		e := s.begin(x, "A", n)
		loadProblem(e, &p)
		c := &e.rescaled
		e.rescale(c)
		got := math.Ldexp(e.median(c, c.goal.From), c.unit.Multiplier())
		testutil.Near(t, "the multiplier", got, want.Multiplier, 1e-11)
		if e.result.Iterations > bits.Len(uint(4*n)) {
			t.Errorf("n = %d: %d rounds do not halve the breakpoints", n, e.result.Iterations)
		}
	}
}
