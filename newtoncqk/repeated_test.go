package newtoncqk_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// Repeating every variable k times, with k times the right-hand side, repeats the
// solution. That carries the exact solver's verdict over to the paths for long input.

// eachRepeated has test make a problem of n variables repeated k times, and solves it
// twice: cold, and then from near the multiplier that it found.
func eachRepeated[T newtoncqk.Float](t *testing.T, test func(rng *rand.Rand, n, k int) func(*newtoncqk.Solver[T]) (newtoncqk.Result, error)) {
	seeds := []uint64{1124, 1151, 3400, 3999} // knapsacks whose bracket is a few float64 wide
	for seed := range uint64(trialCount() / 5) {
		seeds = append(seeds, seed)
	}
	var s newtoncqk.Solver[T]
	for _, seed := range seeds {
		rng := testutil.Rand(seed)
		solve := test(rng, 2+rng.IntN(7), 1024<<(2*rng.IntN(2)))
		r, cold := solve(&s)
		s.StartAt(r.Multiplier * []float64{1, 1 + 1e-15, 1 - 1e-5, -3}[rng.IntN(4)])
		if _, warm := solve(&s); cold != nil || warm != nil {
			t.Errorf("seed %d: cold, %v; warm, %v", seed, cold, warm)
		}
	}
}

func TestRepeatedAwkwardProblems(t *testing.T) {
	t.Run("float64", func(t *testing.T) { repeatedProblems[float64](t, 290) })
	t.Run("float32", func(t *testing.T) { repeatedProblems[float32](t, 25) })
}

func repeatedProblems[T newtoncqk.Float](t *testing.T, decades int) {
	eachRepeated(t, func(rng *rand.Rand, n, k int) func(*newtoncqk.Solver[T]) (newtoncqk.Result, error) {
		p := cqktest.ConvertProblem[T](cqktest.Awkward(rng, n, decades*rng.IntN(2)))
		long := p
		for _, column := range []*[]T{&long.D, &long.A, &long.B, &long.W, &long.Lower, &long.Upper} {
			if *column != nil {
				*column = slices.Repeat(*column, k)
			}
		}
		long.R *= T(k)
		for _, end := range []*newtoncqk.Scalar[T]{&long.AtLeast, &long.AtMost} {
			if *end != (newtoncqk.Scalar[T]{}) {
				*end = newtoncqk.Set(end.Or(0) * T(k))
			}
		}
		return func(s *newtoncqk.Solver[T]) (newtoncqk.Result, error) {
			inPlace := long
			inPlace.A = slices.Clone(long.A)
			r, err := s.Knapsack(inPlace.A, inPlace)
			if err := cqktest.Verify(p, inPlace.A[n*(k-1):], err); err != nil {
				return r, fmt.Errorf("%w for %+v", err, p)
			}
			return r, nil
		}
	})
}

func TestRepeatedAwkwardPoints(t *testing.T) {
	t.Run("float64", func(t *testing.T) { repeatedPoints[float64](t, 290) })
	t.Run("float32", func(t *testing.T) { repeatedPoints[float32](t, 25) })
}

func repeatedPoints[T newtoncqk.Float](t *testing.T, decades int) {
	eachRepeated(t, func(rng *rand.Rand, n, k int) func(*newtoncqk.Solver[T]) (newtoncqk.Result, error) {
		point, size := cqktest.AwkwardPoint(rng, n, []int{2, 18, decades}[rng.IntN(3)])
		y, radius, ball := cqktest.Convert[T](point), T(size), rng.IntN(2) == 0
		k <<= 2 * rng.IntN(2) // beyond one task
		return func(s *newtoncqk.Solver[T]) (r newtoncqk.Result, err error) {
			x := slices.Repeat(y, k)
			if ball {
				r, err = s.L1Ball(x, x, radius*T(k))
				err = cqktest.VerifyL1Ball(y, nil, radius, x[n*(k-1):], err)
			} else {
				r, err = s.Simplex(x, x, radius*T(k))
				err = cqktest.Verify(cqktest.SimplexProblem(y, radius), x[n*(k-1):], err)
			}
			if err != nil {
				err = fmt.Errorf("%w for %v, %d times, and the radius %v", err, y, k, radius)
			}
			return r, err
		}
	})
}
