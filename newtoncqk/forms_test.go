package newtoncqk_test

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
)

func TestSparseOutputMatchesDense(t *testing.T) {
	sparseMatchesDense[float64](t)
	sparseMatchesDense[float32](t)
}

func sparseMatchesDense[T newtoncqk.Float](t *testing.T) {
	var sparse newtoncqk.Sparse[T]
	for _, method := range methods {
		s := newtoncqk.Solver[T]{Method: method}
		for _, class := range cqktest.Points[1:4] {
			for _, n := range []int{30, 300, 40001} {
				y, want := cqktest.Convert[T](class.Make(testutil.Rand(1), n)), make([]T, n)
				compare := func(_ newtoncqk.Result, err error) {
					testutil.Must(t, err)
					x := make([]T, n)
					for k, i := range sparse.Index {
						x[i] = sparse.Value[k]
					}
					if !slices.Equal(x, want) || !slices.IsSorted(sparse.Index) || slices.Contains(sparse.Value, 0) {
						t.Errorf("method %d, %s, n = %d: the sparse output differs", method, class.Name, n)
					}
				}
				s.Simplex(want, y, 1)
				compare(s.SimplexSparse(&sparse, y, 1))
				s.L1Ball(want, y, 1)
				compare(s.L1BallSparse(&sparse, y, 1))
			}
		}
	}
}

func TestRowsMatchSingleCalls(t *testing.T) {
	var s solver
	for _, width := range []int{1, 7, 50} {
		y := testutil.Vector(testutil.Rand(1), 800*width)
		onSimplex, inBall, want := make(vector, len(y)), slices.Clone(y), make(vector, width)
		testutil.Must(t, errors.Join(s.SimplexRows(onSimplex, y, width, 2), s.L1BallRows(inBall, inBall, width, 2)))
		for from := 0; from < len(y); from += width {
			s.Simplex(want, y[from:][:width], 2)
			testutil.NearSlice(t, "a row on the simplex", onSimplex[from:][:width], want, 0)
			s.L1Ball(want, y[from:][:width], 2)
			testutil.NearSlice(t, "a row in the ball", inBall[from:][:width], want, 0)
		}
		y[700], y[len(y)-1] = nan, nan
		testutil.Refused(t, s.SimplexRows(onSimplex, y, width, 1), orthant.ErrNotFinite, "y[700]")
	}
	testutil.Refused(t, s.SimplexRows(make(vector, 5), make(vector, 5), 2, 1), orthant.ErrDimension, "width")
	testutil.Refused(t, s.SimplexRows(make(vector, 5), make(vector, 5), 0, 1), orthant.ErrInvalid, "width")
}

func TestJacobiansAgainstFiniteDifferences(t *testing.T) {
	const n, h = 12, 1e-7
	var s solver
	for seed := range uint64(40) {
		rng := testutil.Rand(seed)
		p, v, radius := cqktest.Knapsacks[int(seed)%len(cqktest.Knapsacks)].Make(rng, n), testutil.Vector(rng, n), 15*rng.Float64()
		if seed%3 == 0 {
			p.R, p.AtMost = 0, newtoncqk.Set(p.R)
		}
		compare := func(name string, y vector, solve func(x, y vector) (newtoncqk.Result, error), jacobian func(dst, x vector, r newtoncqk.Result) error) {
			x, moved, got := make(vector, n), floats.AddScaledTo(make(vector, n), y, h, v), make(vector, n)
			r, err := solve(x, y)
			_, errMoved := solve(moved, moved)
			testutil.Must(t, errors.Join(err, errMoved, jacobian(got, x, r)))
			for i := range got {
				if want := (moved[i] - x[i]) / h; math.Abs(got[i]-want) > 1e-5 {
					t.Errorf("%s, seed %d: (Jv)[%d] = %v, want %v", name, seed, i, got[i], want)
				}
			}
		}
		compare("simplex", testutil.Vector(rng, n),
			func(x, y vector) (newtoncqk.Result, error) { return s.Simplex(x, y, radius) },
			func(dst, x vector, _ newtoncqk.Result) error { return s.SimplexJacobian(dst, v, x) })
		compare("ℓ1 ball", testutil.Vector(rng, n),
			func(x, y vector) (newtoncqk.Result, error) { return s.L1Ball(x, y, radius) },
			func(dst, x vector, r newtoncqk.Result) error { return s.L1BallJacobian(dst, v, x, r) })
		compare("knapsack", p.A,
			func(x, a vector) (newtoncqk.Result, error) { q := p; q.A = a; return s.Knapsack(x, q) },
			func(dst, x vector, r newtoncqk.Result) error { return s.KnapsackJacobian(dst, v, x, p, r) })
	}
	testutil.Refused(t, s.SimplexJacobian(make(vector, 2), vector{1}, vector{1, 0}), orthant.ErrDimension, "v")
	testutil.Refused(t, s.L1BallJacobian(vector{0}, vector{1}, vector{1}, newtoncqk.Result{Multiplier: nan}), orthant.ErrNotFinite, "r.Multiplier")
}

func TestBadEntryIsNamedOnEveryPath(t *testing.T) {
	var s solver
	for _, n := range append(lengths(), 300_000) {
		rng := testutil.Rand(uint64(n))
		x := make(vector, n)
		named := func(arg string, values vector, bad float64, solve func() (newtoncqk.Result, error)) {
			t.Helper()
			i := rng.IntN(n)
			good := values[i]
			values[i] = bad
			_, err := solve()
			if got, ok := errors.AsType[*orthant.InputError](err); !ok || got.Arg != arg || got.Index != i {
				t.Errorf("n = %d, %s[%d] = %v: got the error %v", n, arg, i, bad, err)
			}
			values[i] = good
		}
		for _, class := range cqktest.Points[2:4] {
			y := class.Make(rng, n)
			named("y", y, nan, func() (newtoncqk.Result, error) { return s.Simplex(x, y, 1) })
			named("y", y, inf, func() (newtoncqk.Result, error) { return s.Simplex(x, y, 1) })
			named("y", y, -inf, func() (newtoncqk.Result, error) { return s.L1Ball(x, y, 1e9) })
		}
		p := cqktest.Knapsacks[0].Make(rng, n)
		for range 2 {
			solve := func() (newtoncqk.Result, error) { return s.Knapsack(x, p) }
			named("D", p.D, -1, solve)
			named("A", p.A, inf, solve)
			named("B", p.B, nan, solve)
			named("Lower", p.Lower, 99, solve)
			named("Upper", p.Upper, nan, solve)
			p.R, p.AtLeast = 0, newtoncqk.Set(0.0) // does not bind
		}
	}
}

func TestRefusals(t *testing.T) {
	a, set := vector{1, 2}, newtoncqk.Set[float64]
	for mention, p := range map[string]problem{
		"A is empty":           {D: a, R: 3},
		"R is NaN":             {A: a, R: nan},
		"AllD is 0":            {A: a, AllD: set(0)},
		"AllW is -1":           {A: a, AllW: set(-1)},
		"AllLower is 2, above": {A: a, AllLower: set(2), AllUpper: set(1)},
		"AllB is set":          {A: a, B: a, AllB: set(1)},
		"Upper has 0 entries":  {A: a, Upper: vector{}},
		"AtLeast is 2, above":  {A: a, AtLeast: set(2), AtMost: set(1)},
		"AtMost is NaN":        {A: a, AtMost: set(nan)},
		"R is 1":               {A: a, R: 1, AtMost: set(1)},
		"beyond the range":     {A: a, AllB: set(1e-300), R: 1e300},
	} {
		_, err := new(solver).Knapsack(make(vector, 2), p)
		if bad, ok := errors.AsType[*orthant.InputError](err); ok {
			testutil.Refused(t, err, bad.Kind, mention)
		} else {
			t.Errorf("got the error %v, want %q", err, mention)
		}
	}
	_, err := new(newtoncqk.Solver[float32]).Knapsack(make([]float32, 1), newtoncqk.Problem[float32]{A: []float32{0}, B: []float32{1e-30}, R: 1e30})
	testutil.Refused(t, err, orthant.ErrTooLarge, "beyond the range")
	_, err = new(solver).SimplexSparse(nil, a, 1)
	testutil.Refused(t, err, orthant.ErrInvalid, "dst")
	for _, method := range []newtoncqk.Method{-1, 3} {
		_, err = (&solver{Method: method}).Simplex(a, a, 1)
		testutil.Refused(t, err, orthant.ErrInvalid, "Method")
	}
}

func TestMethodNames(t *testing.T) {
	var got newtoncqk.Method
	for i, name := range []string{"newton", "jacobi", "median"} {
		text, err := methods[i].MarshalText()
		if err = errors.Join(err, got.UnmarshalText(text)); err != nil || string(text) != name || got != methods[i] {
			t.Errorf("%s is written as %q and read as %v, with the error %v", name, text, got, err)
		}
	}
	testutil.Refused(t, got.UnmarshalText([]byte("secant")), orthant.ErrInvalid, "newton, jacobi, median")
}

func TestMasksInLongVectors(t *testing.T) {
	for _, method := range methods {
		for _, class := range cqktest.Points[:4] {
			for _, every := range []int{2, 9000} { // one entry in so many is not masked
				const n = 36000
				s, open := solver{Method: method}, class.Make(testutil.Rand(1), n/every)
				y := slices.Repeat(vector{-inf}, n)
				for k, v := range open {
					y[k*every] = v
				}
				_, err := s.Simplex(y, y, 1)
				testutil.Must(t, err)
				s.Simplex(open, open, 1)
				want := make(vector, n)
				for k, v := range open {
					want[k*every] = v
				}
				testutil.NearSlice(t, class.Name, y, want, 1e-12)
			}
		}
	}
}

func TestScalingAndPermutingKeepTheAnswer(t *testing.T) {
	const n = 5000
	var s solver
	for _, class := range cqktest.Knapsacks {
		rng := testutil.Rand(3)
		p, want, x := cqktest.Expand(class.Make(rng, n)), make(vector, n), make(vector, n)
		s.Knapsack(want, p)
		for _, k := range []float64{1e-150, 1e-8, 1e8, 1e150} {
			order := rng.Perm(n)
			times := func(factor float64, column vector) (scaled vector) {
				for _, i := range order {
					scaled = append(scaled, factor*column[i])
				}
				return scaled
			}
			_, err := s.Knapsack(x, problem{D: times(1/k, p.D), A: times(1, p.A), B: times(k, p.B), W: times(1, p.W),
				Lower: times(k, p.Lower), Upper: times(k, p.Upper), R: k * k * p.R})
			testutil.Must(t, err)
			testutil.NearSlice(t, class.Name, x, times(k, want), 1e-11)
		}
	}
}

func TestReusedSolverDoesNotAllocate(t *testing.T) {
	for _, n := range append(lengths(), 10, 300_000) {
		rng := testutil.Rand(1)
		s, x := solver{Workers: 1}, make(vector, n)
		y, p := testutil.Vector(rng, n), cqktest.Knapsacks[3].Make(rng, n)
		var sparse newtoncqk.Sparse[float64]
		testutil.NoAllocs(t, "a projection", func() {
			s.Simplex(x, y, 1)
			s.L1Ball(x, y, float64(n)/4)
			s.SimplexSparse(&sparse, y, 1)
			s.SimplexRows(x, y, n, 1)
			s.Knapsack(x, p)
		})
	}
}

func TestScratchIsSmall(t *testing.T) {
	testutil.CountsAllocs(t)
	const n = 1 << 20
	rng := testutil.Rand(1)
	y, p, x := testutil.Vector(rng, n), cqktest.Knapsacks[6].Make(rng, n), make(vector, n)
	allocated := func(solve func(s *solver)) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		solve(&solver{Workers: 1})
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if bytes := allocated(func(s *solver) { s.Simplex(x, y, 1) }); bytes > 8*n/50 {
		t.Errorf("a sparse answer allocates %d bytes, for %d of input", bytes, 8*n)
	}
	if bytes := allocated(func(s *solver) { s.Knapsack(x, p) }); bytes > 16*n/3 {
		t.Errorf("a knapsack allocates %d bytes, for %d of input", bytes, 16*n)
	}
}
