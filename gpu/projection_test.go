//go:build !static

package gpu_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
	"github.com/orthant-opt/orthant/prox"
)

type (
	vector  = []float64
	problem = newtoncqk.Problem[float64]
)

func knapsack(t testing.TB, d *gpu.Device, p problem) *gpu.Projection[float64] {
	t.Helper()
	projection, err := gpu.NewKnapsack(d, p)
	testutil.Must(t, err)
	return projection
}

func TestLongProblems(t *testing.T) {
	t.Run("float64", func(t *testing.T) { longProblems[float64](t, open(t)) })
	t.Run("float32", func(t *testing.T) {
		long(t)
		longProblems[float32](t, open(t))
	})
	t.Run("three levels of small groups", func(t *testing.T) {
		long(t)
		d := open(t)
		d.Limits().MaxGroup = 4
		longProblems[float64](t, d)
	})
}

func longProblems[T newtoncqk.Float](t *testing.T, d *gpu.Device) {
	const n = 20011
	s, rng, x := &gpu.Solver[T]{Device: d}, testutil.Rand(1), make([]T, n)
	judge := func(name string, p newtoncqk.Problem[T], r newtoncqk.Result, err error) {
		t.Helper()
		if err = errors.Join(err, cqktest.Optimal(p, x, r.Multiplier)); err != nil || r.Iterations > 30 {
			t.Errorf("%s: %v, after %d iterations", name, err, r.Iterations)
		}
	}
	for _, class := range cqktest.Knapsacks {
		p := cqktest.ConvertProblem[T](class.Make(rng, n))
		r, err := s.Knapsack(x, p)
		judge(class.Name, p, r, err)
	}
	for _, class := range cqktest.Points {
		y := cqktest.Convert[T](class.Make(rng, n))
		r, err := s.Simplex(x, y, 1)
		judge("simplex, "+class.Name, cqktest.SimplexProblem(y, 1), r, err)

		r, err = s.L1Ball(x, y, 1)
		for i := range y {
			x[i] *= T(math.Copysign(1, float64(y[i])))
		}
		judge("ball, "+class.Name, cqktest.L1BallProblem(y, nil, 1), r, err)
	}
}

func TestLongProblemsInFloat32Arithmetic(t *testing.T) {
	long(t)
	const n = 20011
	s, rng, got, want := &gpu.Solver[float32]{Device: openNarrow(t)}, testutil.Rand(1), make([]float32, n), make([]float32, n)
	for _, class := range cqktest.Knapsacks {
		p := cqktest.ConvertProblem[float32](class.Make(rng, n))
		_, onDevice := s.Knapsack(got, p)
		_, onHost := new(newtoncqk.Solver[float32]).Knapsack(want, p)
		testutil.Must(t, errors.Join(onDevice, onHost))
		testutil.NearSlice(t, class.Name, cqktest.Convert[float64](got), cqktest.Convert[float64](want), 1e-5)
	}
}

func TestScalingAndOrderChangeNothing(t *testing.T) {
	const n = 500
	s, rng := &gpu.Solver[float64]{Device: open(t)}, testutil.Rand(2)
	p, want, got := cqktest.LiuWen(rng, n, -0.3, 0.5), make(vector, n), make(vector, n)
	_, err := s.Knapsack(want, p)
	testutil.Must(t, err)
	for _, scale := range []float64{1e-300, 1e-8, 1e8, 1e306} {
		order := rng.Perm(n)
		moved := func(x vector, scale float64) (y vector) {
			for _, i := range order {
				y = append(y, scale*x[i])
			}
			return y
		}
		_, err = s.Knapsack(got, problem{
			A: moved(p.A, scale), B: moved(p.B, 1), W: moved(p.W, scale),
			Lower: moved(p.Lower, scale), Upper: moved(p.Upper, scale), R: scale * p.R,
		})
		testutil.Must(t, err)
		testutil.NearSlice(t, "x", got, moved(want, scale), 1e-12)
	}
}

func TestProxMatchesPackageProx(t *testing.T) {
	const n = 300
	d, rng := open(t), testutil.Rand(3)
	p := cqktest.LiuWen(rng, n, -0.3, 0.5)
	simplex, err := gpu.NewSimplex(d, 2.0)
	testutil.Must(t, err)
	ball, err := gpu.NewWeightedL1Ball(d, p.W, 2)
	testutil.Must(t, err)
	set := func() prox.Knapsack { return prox.Knapsack{B: p.B, Lower: p.Lower, Upper: p.Upper, R: p.R} }
	uniform := p
	uniform.W, uniform.AllW = nil, newtoncqk.Set(0.3)

	for name, pair := range map[string][2]prox.Operator{
		"simplex":        {simplex, &prox.Simplex{Radius: 2}},
		"ball":           {ball, &prox.L1Ball{Radius: 2, Weights: p.W}},
		"box-ℓ1":         {knapsack(t, d, p), &prox.BoxL1{Knapsack: set(), Lambda: 1, Weights: p.W}},
		"uniform box-ℓ1": {knapsack(t, d, uniform), &prox.BoxL1{Knapsack: set(), Lambda: 0.3}},
	} {
		got, want := make(vector, n), make(vector, n)
		for _, step := range []float64{1, 0.01, 7} {
			v := testutil.Vector(rng, n)
			testutil.Must(t, errors.Join(pair[0].Prox(got, v, step), pair[1].Prox(want, v, step)))
			testutil.NearSlice(t, name, got, want, 1e-12)
			testutil.Near(t, "the value of the "+name, pair[0].Value(got), pair[1].Value(want), 1e-12)
		}
		testutil.NoAllocs(t, name, func() { testutil.Must(t, pair[0].Prox(got, want, 1)) })
	}
}

func TestWarmStartSavesIterations(t *testing.T) {
	d := open(t)
	p, err := gpu.NewSimplex(d, 1.0)
	testutil.Must(t, err)
	y, err := gpu.NewVector(d, testutil.Vector(testutil.Rand(4), 1000))
	testutil.Must(t, err)
	x, err := gpu.NewVector(d, make(vector, 1000))
	testutil.Must(t, err)

	cold, err := p.Project(x, y)
	testutil.Must(t, err)
	p.StartAt(cold.Multiplier)
	warm, err := p.Project(x, y)
	testutil.Must(t, err)
	again, err := p.Project(x, y)
	testutil.Must(t, err)
	if warm.Iterations > 3 || cold.Iterations <= 3 || again != cold {
		t.Errorf("cold %+v, warm %+v, and cold again %+v", cold, warm, again)
	}
}

// Bad input gives the very error that it gives on the host, and harms nothing.
func TestBadProblems(t *testing.T) {
	s, nan, inf := &gpu.Solver[float64]{Device: open(t)}, math.NaN(), math.Inf(1)
	a, set := vector{1, 2}, newtoncqk.Set[float64]
	for _, p := range []problem{
		{A: a, B: vector{}}, {A: a, W: vector{1, 2, 3}}, {A: a, D: a, AllD: set(1)},
		{A: a, R: nan}, {A: a, R: inf}, {A: a, R: 1, AtMost: set(2)}, {A: a, AtLeast: set(inf)}, {A: a, AtLeast: set(2), AtMost: set(1)},
		{A: a, AllD: set(-1)}, {A: a, D: vector{1, 1e-320}}, {A: a, W: vector{0, -1}}, {A: a, B: vector{inf, 1}},
		{A: a, Lower: vector{0, inf}}, {A: a, Upper: vector{nan, 0}}, {A: a, AllUpper: set(-inf)}, {A: vector{0, -inf}},
	} {
		_, got := s.Knapsack(make(vector, 2), p)
		_, want := new(newtoncqk.Solver[float64]).Knapsack(make(vector, 2), p)
		if want == nil || got == nil || got.Error() != want.Error() {
			t.Errorf("got the error %v, want %v", got, want)
		}
	}
	_, err := s.Simplex(make(vector, 3), a, 1)
	testutil.Refused(t, err, orthant.ErrDimension, "dst")
	_, err = s.Knapsack(make(vector, 2), problem{A: vector{1e300, 0}, D: vector{1e-300, 1}, B: vector{0, 1}})
	testutil.Refused(t, err, orthant.ErrTooLarge, "range")
	if used := s.Device.Allocated(); used != 0 || s.Device.Err() != nil {
		t.Errorf("the errors left %d bytes and %v", used, s.Device.Err())
	}
}

func TestProjectionRefusals(t *testing.T) {
	d, x := open(t), vector{1, 2}
	ball, err := gpu.NewWeightedL1Ball(d, vector{1, -1}, 1)
	testutil.Must(t, err)
	testutil.Refused(t, ball.Prox(x, x, 1), orthant.ErrInvalid, "weights[1]")
	testutil.Refused(t, knapsack(t, d, problem{D: x}).Prox(x, x, 1), orthant.ErrInvalid, "D")

	p := knapsack(t, d, problem{})
	testutil.Refused(t, p.Prox(x, x, 0), orthant.ErrInvalid, "step")
	here, err := gpu.NewVector(d, x)
	testutil.Must(t, err)
	there, err := gpu.NewVector(open(t), x)
	testutil.Must(t, err)
	_, err = p.Project(here, there)
	testutil.Refused(t, err, orthant.ErrInvalid, "another device")
	_, err = p.Project(nil, here)
	testutil.Refused(t, err, orthant.ErrInvalid, "dst is nil")

	d.Limits().MaxAllocation = 800
	big := slices.Repeat(x, 51)
	testutil.Refused(t, p.Prox(big, big, 1), gpu.ErrMemory, "largest allocation")
	testutil.Must(t, p.Prox(x, x, 1))
	testutil.NearSlice(t, "after the refusals, x", x, vector{-0.5, 0.5}, 1e-15)

	d.Break()
	mentions(t, p.Prox(x, x, 1), "CL_INVALID_MEM_OBJECT")
	testutil.Must(t, p.Close())
	testutil.Refused(t, p.Prox(x, x, 1), gpu.ErrClosed, "Close")

	_, err = gpu.NewSimplex(openNarrow(t), 1.0)
	testutil.Refused(t, err, gpu.ErrFloat64, "float64")
}
