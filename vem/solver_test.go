package vem

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// plantedHessian has the spectrum of section 6.2 of the paper: integers from 1 to
// cond, scaled to a unit Frobenius norm. Its eigenvectors are a product of random
// reflections, which is far cheaper to form than a QR factorization.
func plantedHessian(rng *rand.Rand, n int, cond float64) *mat.Dense {
	d := make([]float64, n)
	for i := range d {
		d[i] = 1 + math.Floor(rng.Float64()*cond)
	}
	d[0], d[1] = 1, cond
	p := kernel.NewMatrix(n, n)
	for i, v := range d {
		p.Row(i)[i] = v / kernel.Norm2(d)
	}
	// P becomes HPH with H = I − 2UUᵀ, for U with n/8 orthonormal columns.
	k := n / 8
	u, gram := kernel.Matrix(testutil.Matrix(rng, k, n).RawMatrix()), kernel.NewMatrix(k, k)
	kernel.Syrk(gram, u, kernel.N, nil)
	chol.Factor(gram)
	chol.ForwardBlock(gram, u)
	w := kernel.NewMatrix(k, n)
	for i := range k {
		kernel.Mul(w.Row(i), u.Row(i), d)
		kernel.Scale(w.Row(i), 1/kernel.Norm2(d), w.Row(i))
	}
	kernel.Gemm(gram, 1, w, kernel.N, u, kernel.T, 0)
	kernel.Gemm(w, -1, gram, kernel.N, u, kernel.N, 1)
	kernel.Gemm(p, -2, u, kernel.T, w, kernel.N, 1)
	kernel.Gemm(p, -2, w, kernel.T, u, kernel.N, 1)
	return mat.NewDense(n, n, p.Data)
}

// plant returns a problem whose optimum is known, as in section 6.2 of the paper.
func plant(rng *rand.Rand, hessian *mat.Dense, b []float64, ratio float64) (Problem, []float64) {
	n, _ := hessian.Dims()
	p := Problem{P: Dense(hessian), B: b, Q: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	optimum, multiplier := make([]float64, n), rng.NormFloat64()
	for i := range optimum {
		x := 2*rng.Float64() - 1
		optimum[i], p.Lower[i], p.Upper[i], p.Q[i] = x, -1, 1, multiplier*p.coefficient(i)
		p.R += x * p.coefficient(i)
		if x <= -ratio {
			p.Lower[i], p.Q[i] = x, p.Q[i]+rng.Float64()
		} else if x >= ratio {
			p.Upper[i], p.Q[i] = x, p.Q[i]-rng.Float64()
		}
	}
	for i := range p.Q {
		p.Q[i] -= kernel.Dot(hessian.RawRowView(i), optimum)
	}
	return p, optimum
}

func solveQP(t testing.TB, x []float64, p Problem, tolerance float64, want orthant.Status) orthant.Report {
	t.Helper()
	report, err := new(Solver).Solve(context.Background(), x, p, orthant.Settings{Tolerance: tolerance})
	testutil.Must(t, err)
	if report.Status != want {
		t.Fatalf("%+v, want %v", report, want)
	}
	return report
}

func plantedError(x, optimum []float64) float64 {
	difference := slices.Clone(x)
	kernel.Axpy(difference, -1, optimum)
	return kernel.Norm2(difference) / (1 + kernel.Norm2(optimum))
}

func TestPlantedOptimum(t *testing.T) {
	n, rng := 2000, testutil.Rand(1)
	if testing.Short() {
		n = 300
	}
	for _, cond := range []float64{1e2, 1e4, 1e6, 1e8} {
		hessian := plantedHessian(rng, n, cond)
		for _, ratio := range []float64{0.2, 0.4, 0.6, 0.8} {
			p, optimum := plant(rng, hessian, nil, ratio)
			x := make([]float64, n)
			solveQP(t, x, p, 1e-12, orthant.Optimal)
			if e := plantedError(x, optimum); e > 1e-9 {
				t.Errorf("condition %g, ratio %v: relative error %.1e", cond, ratio, e)
			}
		}
	}
}

// byColumns hides the block methods of a Hessian.
type byColumns struct{ Hessian }

// randomSingular returns FFᵀ, for F with the given number of columns.
func randomSingular(rng *rand.Rand, n, rank int) *mat.Dense {
	p := mat.NewDense(n, n, nil)
	if rank > 0 {
		f := testutil.Matrix(rng, n, rank)
		p.Mul(f, f.T())
	}
	return p
}

func TestAnySignsRankAndScale(t *testing.T) {
	for seed := range uint64(300) {
		rng := testutil.Rand(seed)
		n := 1 + rng.IntN(40)
		if seed%100 == 0 {
			n = 700
		}
		hessian, b := randomSingular(rng, n, rng.IntN(min(n, 40)+3)), testutil.Vector(rng, n)
		for i := range b {
			b[i] *= []float64{0, 1, 1, 1e-3}[rng.IntN(4)]
		}
		p, optimum := plant(rng, hessian, b, rng.Float64())
		scale := []float64{1e-8, 1, 1e8}[seed%3]
		hessian.Scale(scale, hessian)
		kernel.Scale(p.Q, scale, p.Q)
		kernel.Scale(p.B, 1/scale, p.B)
		p.R /= scale
		if seed%2 == 1 {
			p.P = byColumns{p.P}
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			x, v := testutil.Vector(rng, n), mat.NewVecDense(n, optimum)
			report := solveQP(t, x, p, 0, orthant.Optimal)
			testutil.Near(t, "objective", report.Objective, mat.Inner(v, hessian, v)/2+kernel.Dot(p.Q, optimum), 1e-6)
			testutil.Near(t, "Bᵀx", kernel.Dot(p.B, x), p.R, 1e-9)
			for i := range x {
				if x[i] < p.Lower[i] || x[i] > p.Upper[i] {
					t.Errorf("x[%d] = %v is out of bounds", i, x[i])
				}
			}
		})
	}
}

func TestSmallMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	rng := testutil.Rand(2)
	p, optimum := plant(rng, plantedHessian(rng, 1900, 100), nil, 0.9)
	x, s := make([]float64, 1900), Solver{Memory: 1}
	_, err := s.Solve(t.Context(), x, p, orthant.Settings{Tolerance: 1e-10})
	testutil.Must(t, err)
	testutil.NearSlice(t, "x", x, optimum, 1e-7)
	if s.block.n > minCapacity {
		t.Errorf("a working set of %d", s.block.n)
	}
}

func TestVerdicts(t *testing.T) {
	ones, zero := mat.NewDense(2, 2, []float64{1, 1, 1, 1}), mat.NewDense(2, 2, nil)
	solveQP(t, make([]float64, 2), Problem{P: Dense(ones), R: 3, Upper: []float64{1, 1}}, 0, orthant.Infeasible)
	solveQP(t, make([]float64, 2), Problem{P: Dense(ones), Q: []float64{1, 2}}, 0, orthant.Unbounded)
	solveQP(t, make([]float64, 2), Problem{P: Dense(zero), Q: []float64{0, 1}, B: []float64{1, 0}}, 0, orthant.Unbounded)
	rng := testutil.Rand(3)
	solveQP(t, make([]float64, 9), Problem{P: Dense(randomSingular(rng, 9, 4)), Q: testutil.Vector(rng, 9)}, 0, orthant.Unbounded)

	x := make([]float64, 2)
	solveQP(t, x, Problem{P: Dense(mat.NewDense(2, 2, []float64{1e-8, 0, 0, 1e-8})), Q: []float64{-1, 1}}, 0, orthant.Optimal)
	testutil.NearSlice(t, "a distant optimum", x, []float64{1e8, -1e8}, 1e-9)
	x = []float64{1, 0}
	solveQP(t, x, Problem{P: Dense(mat.NewDense(2, 2, []float64{.09, -.03, -.03, .01})), R: 1}, 0, orthant.Optimal)
	testutil.NearSlice(t, "an optimum of zero", x, []float64{0.25, 0.75}, 1e-9)
	x = []float64{1, 0}
	solveQP(t, x, Problem{P: Dense(mat.NewDense(2, 2, []float64{1, 0, 0, 3})), Q: []float64{1e7, 1e7}, R: 1}, 0, orthant.Optimal)
	testutil.NearSlice(t, "a constant in Q", x, []float64{0.75, 0.25}, 1e-6)
}

// A variable in other units has a huge gradient, which must not excuse the others.
func TestEachVariableOnItsOwnScale(t *testing.T) {
	for _, unit := range []float64{1e-16, 1e-8, 1, 1e8, 1e16} {
		hessian := mat.NewSymDense(3, []float64{1, 0, 0.9 * unit, 0, 3, 1.5 * unit, 0, 0, 2 * unit * unit})
		p := Problem{P: Dense(hessian), B: []float64{1, 1, unit}, R: 1, Lower: make([]float64, 3)}
		x := []float64{0, 1, 0}
		solveQP(t, x, p, 0, orthant.Optimal)
		testutil.NearSlice(t, "x", []float64{x[0], x[1], x[2] * unit}, []float64{0.75, 0.25, 0}, 1e-6)
	}
}

func TestBadInput(t *testing.T) {
	square := func(entries ...float64) Hessian { return Dense(mat.NewDense(2, 2, entries)) }
	good, pull := square(1, 0, 0, 1), []float64{1, -1}
	for _, c := range []struct {
		p       Problem
		kind    error
		mention string
	}{
		{Problem{}, orthant.ErrInvalid, "P"},
		{Problem{P: Dense(mat.NewDense(3, 3, nil))}, orthant.ErrDimension, "3 × 3"},
		{Problem{P: good, Q: []float64{0, math.NaN()}}, orthant.ErrNotFinite, "Q[1]"},
		{Problem{P: good, B: []float64{1}}, orthant.ErrDimension, "B"},
		{Problem{P: good, Lower: []float64{0, 2}, Upper: []float64{1, 1}}, orthant.ErrBounds, "[1]"},
		{Problem{P: square(1, math.NaN(), math.NaN(), 1), Q: pull}, orthant.ErrNotFinite, "P[0]"},
		{Problem{P: square(1, 2, 2, 1), Q: pull}, orthant.ErrNotConvex, "P"},
		{Problem{P: square(1, 0.5, 0, 1), Q: pull}, orthant.ErrInvalid, "not symmetric"},
		{Problem{P: square(1, 0, 0, -1), Q: pull}, orthant.ErrNotConvex, "P[1]"},
	} {
		_, err := new(Solver).Solve(t.Context(), make([]float64, 2), c.p, orthant.Settings{})
		testutil.Refused(t, err, c.kind, c.mention)
	}
}

func TestLimitsWarmStartAndReuse(t *testing.T) {
	rng := testutil.Rand(4)
	p, _ := plant(rng, plantedHessian(rng, 200, 1e4), nil, 0.6)
	var s Solver
	x := make([]float64, 200)
	run := func(ctx context.Context, settings orthant.Settings, want orthant.Status) orthant.Report {
		t.Helper()
		report, err := s.Solve(ctx, x, p, settings)
		if err != nil || report.Status != want {
			t.Fatalf("%+v, %v; want %v", report, err, want)
		}
		return report
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	first := run(cancelled, orthant.Settings{}, orthant.Cancelled)
	if r := run(t.Context(), orthant.Settings{MaxIterations: 7}, orthant.IterationLimit); r.Iterations != 7 || r.Objective >= first.Objective {
		t.Errorf("%+v after %+v", r, first)
	}
	run(t.Context(), orthant.Settings{Tolerance: 1e-30}, orthant.Stalled)
	if r := run(t.Context(), orthant.Settings{}, orthant.Optimal); r.Iterations != 0 {
		t.Errorf("%d iterations from the optimum", r.Iterations)
	}
	ctx := t.Context()
	testutil.NoAllocs(t, "Solve", func() {
		clear(x)
		s.Solve(ctx, x, p, orthant.Settings{})
	})
}

// Data at the ends of float64's range may be refused or stall, but a verdict must be true.
func TestExtremeData(t *testing.T) {
	for seed := range uint64(20000) {
		rng := testutil.Rand(seed)
		n := 2 + rng.IntN(5)
		extreme := func() float64 { return []float64{1, 1, 1, 1e-300, 1e-170, 1e170, 1e300}[rng.IntN(7)] }
		hessian := randomSingular(rng, n, 1+rng.IntN(n))
		hessian.Scale(extreme(), hessian)
		p := Problem{P: Dense(hessian), Q: testutil.Vector(rng, n), B: testutil.Vector(rng, n), Lower: make([]float64, n), Upper: make([]float64, n)}
		for i := range n {
			p.Q[i], p.B[i], p.Lower[i], p.Upper[i] = p.Q[i]*extreme(), p.B[i]*extreme(), -extreme(), extreme()
		}
		x := make([]float64, n)
		report, err := new(Solver).Solve(t.Context(), x, p, orthant.Settings{MaxIterations: 1000})
		// The origin is feasible, and the set is bounded.
		if err == nil && (report.Status == orthant.Infeasible || report.Status == orthant.Unbounded || report.Status == orthant.Optimal && report.Objective > 0) {
			t.Errorf("seed %d: %+v", seed, report)
			t.Logf("%.3g\nQ %.3g\nB %.3g\nL %.3g\nU %.3g\nx %.3g", hessian.RawMatrix().Data, p.Q, p.B, p.Lower, p.Upper, x) //DBG
		}
	}
}
