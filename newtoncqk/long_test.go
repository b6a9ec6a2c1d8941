package newtoncqk_test

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// lengths reach every path but that of the longest knapsacks.
func lengths() []int {
	if testing.Short() {
		return []int{301, 3001, 33001}
	}
	return []int{301, 2048, 3001, 40001}
}

func magnitudes[T newtoncqk.Float](x []T) []T { return cqktest.L1BallProblem(x, nil, 0).A }

func TestLongPoints(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		longPoints[float64](t)
		longPoints[float32](t)
	})
}

func longPoints[T newtoncqk.Float](t *testing.T) {
	var s newtoncqk.Solver[T]
	for _, class := range cqktest.Points {
		for _, n := range lengths() {
			y := cqktest.Convert[T](class.Make(testutil.Rand(uint64(n)), n))
			x, inPlace := slices.Repeat([]T{7}, n), slices.Clone(y)
			r, err := s.Simplex(x, y, 1)
			testutil.Must(t, err)
			if err := cqktest.Optimal(cqktest.SimplexProblem(y, 1), x, r.Multiplier); err != nil {
				t.Errorf("simplex, %s, n = %d: %v", class.Name, n, err)
			}
			r, err = s.L1Ball(inPlace, inPlace, 1)
			testutil.Must(t, err)
			if err := cqktest.Optimal(cqktest.L1BallProblem(y, nil, 1), magnitudes(inPlace), r.Multiplier); err != nil {
				t.Errorf("ℓ1 ball, %s, n = %d: %v", class.Name, n, err)
			}
			for i, v := range inPlace {
				if v*y[i] < 0 {
					t.Fatalf("ℓ1 ball, %s, n = %d: x[%d] has the wrong sign", class.Name, n, i)
				}
			}
		}
	}
}

func TestOutputPastTheCache(t *testing.T) {
	t.Run("float64", outputPastTheCache[float64])
	t.Run("float32", outputPastTheCache[float32])
}

func outputPastTheCache[T newtoncqk.Float](t *testing.T) {
	const n = 1<<20 + 3
	var s newtoncqk.Solver[T]
	y, x := cqktest.Convert[T](testutil.Vector(testutil.Rand(1), n)), slices.Repeat([]T{7}, n+1)[1:]
	r, err := s.Simplex(x, y, 1)
	testutil.Must(t, cmp.Or(err, cqktest.Optimal(cqktest.SimplexProblem(y, 1), x, r.Multiplier)))

	p := cqktest.ConvertProblem[T](cqktest.Knapsacks[3].Make(testutil.Rand(1), n))
	r, err = s.Knapsack(x, p)
	testutil.Must(t, cmp.Or(err, cqktest.Optimal(p, x, r.Multiplier)))
	if _, err = s.Knapsack(p.A, p); err != nil || !slices.Equal(p.A, x) {
		t.Errorf("the solution in place differs, with the error %v", err)
	}
}

func TestLongKnapsacks(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		longKnapsacks[float64](t)
		longKnapsacks[float32](t)
	})
}

func longKnapsacks[T newtoncqk.Float](t *testing.T) {
	var s newtoncqk.Solver[T]
	for _, class := range cqktest.Knapsacks {
		for _, n := range lengths() {
			p, x := cqktest.ConvertProblem[T](class.Make(testutil.Rand(uint64(n)), n)), make([]T, n)
			var r newtoncqk.Result
			for _, miss := range []float64{nan, 1.0001, 1.05, -1e6} { // NaN starts cold
				s.StartAt(miss * r.Multiplier)
				var err error
				r, err = s.Knapsack(x, p)
				testutil.Must(t, err)
				if err := cqktest.Optimal(p, x, r.Multiplier); err != nil {
					t.Errorf("%s, n = %d, start off by %g: %v", class.Name, n, miss, err)
				}
			}
		}
	}
}

// A few huge entries, which a sample misses or makes too much of, mislead the
// filter and the bracket.
func TestOutliers(t *testing.T) {
	var s solver
	for seed := range uint64(20 * len(lengths())) {
		rng := testutil.Rand(seed)
		n := lengths()[int(seed)%len(lengths())]
		y, x := testutil.Vector(rng, n), make(vector, n)
		for range rng.IntN(40) {
			y[rng.IntN(n)] *= math.Pow(10, 6*rng.Float64())
		}
		radius := math.Pow(10, 9*rng.Float64()-2)
		r, err := s.Simplex(x, y, radius)
		testutil.Must(t, err)
		testutil.Must(t, cqktest.Optimal(cqktest.SimplexProblem(y, radius), x, r.Multiplier))
		r, err = s.L1Ball(x, y, radius)
		testutil.Must(t, err)
		testutil.Must(t, cqktest.Optimal(cqktest.L1BallProblem(y, nil, radius), magnitudes(x), r.Multiplier))
	}
}

// Each b²/d is below the smallest float64, so a folded line has lost its slope.
func TestSlopeUnderflows(t *testing.T) {
	const n = 4096
	for _, class := range cqktest.Knapsacks[:3] {
		p, want, x := class.Make(testutil.Rand(1), n), make(vector, n), make(vector, n)
		_, err := new(solver).Knapsack(want, p)
		testutil.Must(t, err)
		for _, scale := range []float64{0x1p-530, 0x1p-536, 0x1p-545} {
			q := p
			q.B, q.R = floats.ScaleTo(make(vector, n), scale, p.B), scale*p.R
			_, err = new(solver).Knapsack(x, q)
			testutil.Must(t, err)
			testutil.NearSlice(t, class.Name, x, want, 1e-12)
		}
	}
}

// The longest knapsacks are bracketed by a sample alone. Order, or a right-hand
// side at the edge, may mislead it; so may one variable that dwarfs the rest.
func TestLongestKnapsacks(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const n = 1<<18 + 5
	var s solver
	x := make(vector, n)
	for _, class := range cqktest.Knapsacks[:len(lengths())] {
		p := cqktest.Expand(class.Make(testutil.Rand(1), n))
		solve := func(how string) {
			r, err := s.Knapsack(x, p)
			if err = cmp.Or(err, cqktest.Optimal(p, x, r.Multiplier)); err != nil {
				t.Errorf("%s, %s: %v", class.Name, how, err)
			}
		}
		solve("as drawn")
		slices.Sort(p.A)
		solve("sorted")
		r := p.R
		p.R = math.MaxFloat64
		_, err := s.Knapsack(x, p)
		reach, ok := errors.AsType[*newtoncqk.InfeasibleError](err)
		if !ok {
			t.Fatalf("%s: got the error %v", class.Name, err)
		}
		p.R = reach.Max
		solve("at the edge")
		p.R, p.B[77], p.Lower[77], p.Upper[77] = r, 1e4, -inf, inf
		solve("with a giant")
	}
}

// When the data dwarf the box, φ is a staircase, with no slope nearly everywhere.
func TestStaircases(t *testing.T) {
	var s solver
	for _, n := range lengths() {
		for _, scale := range []float64{1e2, 1e4, 1e8, 1e20} {
			p, x := cqktest.Knapsacks[6].Make(testutil.Rand(1), n), make(vector, n)
			floats.Scale(scale, p.A)
			p.R = 0.1
			r, err := s.Knapsack(x, p)
			testutil.Must(t, cmp.Or(err, cqktest.Optimal(p, x, r.Multiplier)))
		}
	}
}

func TestSameBitsOnAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	const n = 400_003
	rng := testutil.Rand(1)
	sparse, dense, p := cqktest.Points[0].Make(rng, n), cqktest.Points[3].Make(rng, n), cqktest.Knapsacks[3].Make(rng, n)
	for name, solve := range map[string]func(s *solver, x vector) (newtoncqk.Result, error){
		"sparse":   func(s *solver, x vector) (newtoncqk.Result, error) { return s.Simplex(x, sparse, 1) },
		"dense":    func(s *solver, x vector) (newtoncqk.Result, error) { return s.L1Ball(x, dense, 1) },
		"knapsack": func(s *solver, x vector) (newtoncqk.Result, error) { return s.Knapsack(x, p) },
		"rows": func(s *solver, x vector) (newtoncqk.Result, error) {
			return newtoncqk.Result{}, s.SimplexRows(x[3:], sparse[3:], 100, 1)
		},
	} {
		want := make(vector, n)
		first, err := solve(&solver{Workers: 1}, want)
		testutil.Must(t, err)
		for _, workers := range []int{2, 3} {
			x := make(vector, n)
			if r, err := solve(&solver{Workers: workers}, x); err != nil || r != first || !slices.Equal(x, want) {
				t.Errorf("%s: %d threads differ from one: %+v against %+v, error %v", name, workers, r, first, err)
			}
		}
	}
}

func TestGoodWarmStartTakesOnePass(t *testing.T) {
	for _, class := range cqktest.Knapsacks {
		for _, n := range lengths()[1:] {
			var s solver
			p, x := class.Make(testutil.Rand(2), n), make(vector, n)
			cold, err := s.Knapsack(x, p)
			testutil.Must(t, err)
			s.StartAt(cold.Multiplier * (1 + 1e-5))
			if warm, err := s.Knapsack(x, p); err != nil || warm.Passes != 1 {
				t.Errorf("%s, n = %d: %+v, error %v", class.Name, n, warm, err)
			}
			if again, _ := s.Knapsack(x, p); again != cold {
				t.Errorf("%s, n = %d: the warm start outlived its call", class.Name, n)
			}
		}
	}
}

// Table 1 of Liu and Wen gives the mean number of zeros in 20 problems of their
// Example 4.2, at n = 1e5. Its text puts u in [1, 2], so that 70% of the boxes hold
// zero. The table counts 45.5%, which is what u = l + U(0, 1) gives.
func TestZeroCountsOfLiuAndWen(t *testing.T) {
	const n = 100_000
	var s solver
	for weight, want := range map[float64]float64{0.1: 13590, 1: 34101, 5: 45316} {
		x, zeros, count := make(vector, n), 0.0, 2*len(lengths())
		for seed := range uint64(count) {
			rng := testutil.Rand(seed)
			p := cqktest.LiuWen(rng, n, -0.7, weight)
			p.R = 0
			for i, lower := range p.Lower {
				p.Upper[i] = lower + rng.Float64()
				p.R += p.B[i] * (lower + p.Upper[i]) / 2
			}
			_, err := s.Knapsack(x, p)
			testutil.Must(t, err)
			for _, v := range x {
				if v == 0 {
					zeros++
				}
			}
		}
		standardError := math.Sqrt(want * (1 - want/n) * (1/float64(count) + 1./20))
		testutil.Near(t, "the mean number of zeros", zeros/float64(count), want, 4*standardError/want)
	}
}
