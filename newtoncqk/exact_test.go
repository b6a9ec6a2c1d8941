package newtoncqk_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
)

var trials = flag.Int("trials", 150, "random problems in each test against the exact solver")

func trialCount() int {
	if testing.Short() {
		return *trials / 6
	}
	return *trials
}

// eachTrial gives a test its own seed and method, and at times a wild warm start.
func eachTrial[T newtoncqk.Float](t *testing.T, test func(t *testing.T, rng *rand.Rand, s *newtoncqk.Solver[T], n int) error) {
	seed := uint64(0)
	atEachLevel(t, func(t *testing.T) {
		var s newtoncqk.Solver[T]
		for range trialCount() {
			seed++
			rng := testutil.Rand(seed)
			n := 1 + rng.IntN(9)
			switch s.Method = methods[rng.IntN(3)]; rng.IntN(5) {
			case 0:
				s.StartAt(rng.NormFloat64() * math.Pow(10, float64(rng.IntN(601)-300)))
			case 1:
				s.StartFrom(cqktest.Convert[T](testutil.Vector(rng, n)))
			}
			if err := test(t, rng, &s, n); err != nil {
				t.Errorf("seed %d, method %d: %v", seed, s.Method, err)
			}
		}
	})
}

func TestKnapsackAgainstExact(t *testing.T) {
	t.Run("float64", func(t *testing.T) { knapsackAgainstExact[float64](t, 300) })
	t.Run("float32", func(t *testing.T) { knapsackAgainstExact[float32](t, 30) })
}

func knapsackAgainstExact[T newtoncqk.Float](t *testing.T, decades int) {
	eachTrial(t, func(t *testing.T, rng *rand.Rand, s *newtoncqk.Solver[T], n int) error {
		p := cqktest.ConvertProblem[T](cqktest.Awkward(rng, n, decades*rng.IntN(2)))
		x := make([]T, n)
		_, err := s.Knapsack(x, p)
		if err = cqktest.Verify(p, x, err); err != nil {
			t.Logf("%+v", p)
		}
		return err
	})
}

func TestScatteredAgainstExact(t *testing.T) {
	eachTrial(t, func(t *testing.T, rng *rand.Rand, s *solver, n int) error {
		decades := []int{0, 8, 25, 300, 300}
		p, x := cqktest.Scattered(rng, n, decades[rng.IntN(5)], decades[rng.IntN(4)]), make(vector, n)
		_, err := s.Knapsack(x, p)
		if errors.Is(err, orthant.ErrTooLarge) {
			if want, _ := cqktest.Exact(p); slices.Contains(want, inf) || slices.Contains(want, -inf) {
				return nil
			}
		}
		if err = cqktest.Verify(p, x, err); err != nil {
			t.Logf("%+v", p)
		}
		return err
	})
}

func TestBallsAgainstExact(t *testing.T) {
	t.Run("float64", func(t *testing.T) { ballsAgainstExact[float64](t, 300) })
	t.Run("float32", func(t *testing.T) { ballsAgainstExact[float32](t, 30) })
}

func ballsAgainstExact[T newtoncqk.Float](t *testing.T, decades int) {
	eachTrial(t, func(t *testing.T, rng *rand.Rand, s *newtoncqk.Solver[T], n int) (err error) {
		point, r := cqktest.AwkwardPoint(rng, n, decades)
		y, radius := cqktest.Convert[T](point), T(r)
		x := slices.Clone(y)
		var weights []T
		switch rng.IntN(3) {
		case 0:
			_, err = s.Simplex(x, x, radius)
			err = cqktest.Verify(cqktest.SimplexProblem(y, radius), x, err)
		case 1:
			for range n {
				weights = append(weights, T(rng.IntN(4))/3)
			}
			fallthrough
		default:
			_, err = s.WeightedL1Ball(x, x, weights, radius)
			err = cqktest.VerifyL1Ball(y, weights, radius, x, err)
		}
		if err != nil {
			t.Log(y, weights, radius)
		}
		return err
	})
}
