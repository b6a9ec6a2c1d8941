//go:build !static

package gpu_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
)

var trials = flag.Int("trials", 200, "random problems in each test against the exact solver")

func eachTrial(t *testing.T, test func(rng *rand.Rand, n int) error) {
	count := *trials
	if testing.Short() {
		count /= 8
	}
	for seed := range uint64(count) {
		rng := testutil.Rand(seed)
		if err := test(rng, 1+rng.IntN(9)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

// projectInPlace projects y as a vector on the device, at times from a wild warm
// start, and closes p.
func projectInPlace[T newtoncqk.Float](t *testing.T, rng *rand.Rand, d *gpu.Device, p *gpu.Projection[T], y []T) ([]T, error) {
	v, err := gpu.NewVector(d, y)
	testutil.Must(t, err)
	if rng.IntN(4) == 0 {
		p.StartAt(rng.NormFloat64() * math.Pow(10, float64(rng.IntN(601)-300)))
	}
	_, err = p.Project(v, v)
	x := make([]T, len(y))
	testutil.Must(t, errors.Join(v.Download(x), v.Close(), p.Close()))
	return x, err
}

func TestAgainstExact(t *testing.T) {
	t.Run("float64", func(t *testing.T) { againstExact[float64](t, 300) })
	t.Run("float32", func(t *testing.T) {
		long(t)
		againstExact[float32](t, 30)
	})
}

func againstExact[T newtoncqk.Float](t *testing.T, decades int) {
	d := open(t)
	must := func(p *gpu.Projection[T], err error) *gpu.Projection[T] {
		testutil.Must(t, err)
		return p
	}
	eachTrial(t, func(rng *rand.Rand, n int) error {
		p := cqktest.ConvertProblem[T](cqktest.Awkward(rng, n, decades*rng.IntN(2)))
		x, err := projectInPlace(t, rng, d, must(gpu.NewKnapsack(d, p)), p.A)
		if err := cqktest.Verify(p, x, err); err != nil {
			return fmt.Errorf("%w for %+v", err, p)
		}
		return nil
	})
	eachTrial(t, func(rng *rand.Rand, n int) (err error) {
		point, r := cqktest.AwkwardPoint(rng, n, decades)
		y, radius := cqktest.Convert[T](point), T(r)
		var x, weights []T
		switch rng.IntN(3) {
		case 0:
			x, err = projectInPlace(t, rng, d, must(gpu.NewSimplex(d, radius)), y)
			err = cqktest.Verify(cqktest.SimplexProblem(y, radius), x, err)
		case 1:
			for range n {
				weights = append(weights, T(rng.IntN(4))/3)
			}
			fallthrough
		default:
			x, err = projectInPlace(t, rng, d, must(gpu.NewWeightedL1Ball(d, weights, radius)), y)
			err = cqktest.VerifyL1Ball(y, weights, radius, x, err)
		}
		if err != nil {
			return fmt.Errorf("%w for %v, the weights %v and the radius %v", err, y, weights, radius)
		}
		return nil
	})
	if used := d.Allocated(); used != 0 {
		t.Errorf("%d bytes are still allocated", used)
	}
}

// A device cannot turn to multiple precision. It may refuse, but never answer wrongly.
func TestScatteredScales(t *testing.T) {
	s := gpu.Solver[float64]{Device: open(t)}
	eachTrial(t, func(rng *rand.Rand, n int) error {
		p, x := cqktest.Scattered(rng, n/3+1, 300, []int{8, 25, 300}[rng.IntN(3)]), make(vector, n/3+1)
		_, err := s.Knapsack(x, p)
		if err := cqktest.VerifyOrRefused(p, x, err); err != nil {
			return fmt.Errorf("%w for %+v", err, p)
		}
		return nil
	})
}

// Without float64, the bounds hold exactly and the constraint to float32's rounding,
// and x is the exact solution for the Σ bx that it has.
func TestFloat32ArithmeticAgainstExact(t *testing.T) {
	long(t)
	const tolerance = 256 * 0x1p-23
	d := openNarrow(t)
	eachTrial(t, func(rng *rand.Rand, n int) error {
		p := cqktest.Expand(cqktest.ConvertProblem[float32](cqktest.Awkward(rng, n, 30*rng.IntN(2))))
		want, feasible := cqktest.Exact(p)
		projection, err := gpu.NewKnapsack(d, p)
		testutil.Must(t, err)
		x, err := projectInPlace(t, rng, d, projection, p.A)
		if errors.Is(err, newtoncqk.ErrInfeasible) && !feasible {
			return nil
		} else if err != nil {
			return fmt.Errorf("%w for %+v", err, p)
		}
		var size, sum, wantSum float64
		for i, b := range cqktest.Convert[float64](p.B) {
			rounding := 0.0 // of a ± w
			if p.W[i] != 0 {
				rounding = (math.Abs(float64(p.A[i])) + float64(p.W[i])) / float64(p.D[i])
			}
			size += math.Abs(b) * (math.Abs(want[i]) + rounding + 0x1p-126)
			sum, wantSum = sum+b*float64(x[i]), wantSum+b*want[i]
		}
		if off := math.Abs(wantSum - float64(p.R)); !feasible && p.R != 0 && off > tolerance*size {
			return fmt.Errorf("solved, though infeasible by %g: %+v", off, p)
		}
		for i, b := range cqktest.Convert[float64](p.B) {
			if x[i] < p.Lower[i] || x[i] > p.Upper[i] || !(math.Abs(b*(float64(x[i])-want[i])) <= tolerance*size) {
				return fmt.Errorf("x = %v, want %v for %+v", x, want, p)
			}
		}
		if !(math.Abs(sum-wantSum) <= tolerance*size) {
			return fmt.Errorf("Σ bx = %v, want %v for %+v", sum, wantSum, p)
		}
		return nil
	})
}
