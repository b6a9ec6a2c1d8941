package conic_test

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/conic"
	"github.com/orthant-opt/orthant/problems/regress"
	"github.com/orthant-opt/orthant/prox"
)

// Each multiplier is the derivative of the optimum with respect to its bound.
func TestMultipliersAreShadowPrices(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		p := conic.Problem{
			P: linop.Diagonal{sign, sign, sign, sign}, Q: vec{-4 * sign, 3 * sign, -5 * sign, 2 * sign}, Maximize: sign < 0,
			M: rows(vec{1, 1, 0, 0}), RowUpper: vec{0.5}, Lower: vec{-9, -1, -9, -9},
			G: rows(vec{0, 0, 0, 0}, vec{0, 0, 1, 0}, vec{0, 0, 0, 1}), C: vec{-1, 0, 0}, Cones: []prox.Cone{prox.SecondOrder(3)},
		}
		settings := orthant.Settings{Tolerance: 1e-10}
		r := solve(t, p, settings)
		for datum, price := range map[*float64]float64{&p.RowUpper[0]: r.Y[0], &p.Lower[1]: r.BoundY[1], &p.C[0]: r.ConeY[0], &p.C[2]: r.ConeY[2]} {
			const h = 1e-4
			*datum += h
			testutil.Near(t, "the price", price, (solve(t, p, settings).Objective-r.Objective)/h, 1e-3)
			*datum -= h
		}
	}
}

func TestConflictNamesOnlyItsConstraints(t *testing.T) {
	r := solve(t, conic.Problem{
		Q: vec{1, 1, 1}, Lower: vec{0, 0, 0}, Upper: vec{1, inf, inf},
		M: rows(vec{0, 1, 1}, vec{1, 1, 0}), RowLower: vec{1, 5},
		G: rows(vec{0, 0, 1}, vec{0, 1, 0}), C: vec{0, 2}, Cones: []prox.Cone{prox.NonNegative(1), prox.NonPositive(1)},
	}, orthant.Settings{})
	for _, want := range []conic.Constraint{{Kind: conic.Row, Index: 1}, {Kind: conic.Bound, Index: 0}, {Kind: conic.ConeRow, Index: 1}} {
		if !slices.Contains(r.Conflict, want) || len(r.Conflict) != 3 {
			t.Errorf("%v with the conflict %v, which needs %v and two others", r.Status, r.Conflict, want)
		}
	}
}

// The rows' weights cancel in each column only up to their error, which a bound could take up.
func TestConflictNamesNoIdleBound(t *testing.T) {
	rng := testutil.Rand(1)
	for range 20 {
		a, b := 1+rng.Float64(), 1+rng.Float64()
		p := conic.Problem{
			Q: vec{1, 1}, Lower: vec{0, 0}, M: rows(vec{1, 0}, vec{0, 1}, vec{a, b}),
			RowLower: vec{3, 4, -inf}, RowUpper: vec{inf, inf, 3*a + 4*b - 1},
		}
		for _, engine := range enginesFor(p) {
			if r := solve(t, p, orthant.Settings{Engine: engine}); len(r.Conflict) != 3 || floats.Norm(r.BoundY, 1) != 0 {
				t.Errorf("%v: %v, with the conflict %v", engine, r.Status, r.Conflict)
			}
		}
	}
}

func TestAChangedProblemAgreesWithAFreshSolve(t *testing.T) {
	for seed := range uint64(12) {
		p, rng := plant(seed, optimal).Problem, testutil.Rand(seed)
		s, err := conic.NewSolver(p)
		testutil.Must(t, err)
		_, err = s.Solve(t.Context(), orthant.Settings{})
		testutil.Must(t, err)
		testutil.Refused(t, s.SetQ(vec{nan}), orthant.ErrDimension, "Q")
		again, err := s.Solve(t.Context(), orthant.Settings{})
		if testutil.Must(t, err); again.Status != optimal || again.Iterations != 0 {
			t.Errorf("with no change: %v after %d iterations", again.Status, again.Iterations)
		}
		n := len(p.Q)
		for _, change := range []func() error{
			func() error {
				p.Lower, p.Upper = slices.Repeat(vec{-9}, n), slices.Repeat(vec{9}, n)
				return s.SetBounds(p.Lower, p.Upper)
			},
			func() error { p.Q = testutil.Vector(rng, n); return s.SetQ(p.Q) },
			func() error { floats.AddConst(0.5, p.RowUpper); return s.SetRowBounds(p.RowLower, p.RowUpper) },
			func() error { p.M.(*mat.Dense).Scale(1.1, p.M.(*mat.Dense)); return s.SetM(p.M) },
			func() error { p.P = linop.Identity(n); return s.SetP(p.P) },
			func() error { floats.AddConst(-0.1, p.C); return s.SetC(p.C) },
			func() error {
				if g, ok := p.G.(*mat.Dense); ok {
					g.Scale(0.9, g)
				}
				return s.SetG(p.G)
			},
			func() error { floats.Scale(1e8, p.Q); return s.SetQ(p.Q) },
		} {
			testutil.Must(t, change())
			got, err := s.Solve(t.Context(), orthant.Settings{})
			testutil.Must(t, err)
			want := solve(t, p, orthant.Settings{})
			planted{p, want.Status, want.Objective}.check(t, got, 1)
		}
		testutil.Refused(t, s.SetM(testutil.Matrix(rng, 20, n)), orthant.ErrDimension, "M")
	}
	_, err := new(conic.Solver).Solve(t.Context(), orthant.Settings{})
	var s conic.Solver
	for _, err := range []error{err, s.SetP(nil), s.SetM(nil), s.SetG(nil), s.SetQ(nil), s.SetC(nil), s.SetBounds(nil, nil), s.SetRowBounds(nil, nil)} {
		testutil.Refused(t, err, orthant.ErrInvalid, "NewSolver")
	}
}

func TestSettingNilTakesAPartAway(t *testing.T) {
	s, err := conic.NewSolver(conic.Problem{P: linop.Diagonal{-1}, Q: vec{4}, Maximize: true, M: rows(vec{1}), RowUpper: vec{1}, Upper: vec{2}})
	testutil.Must(t, err)
	for _, c := range []struct {
		change func() error
		x      float64
	}{
		{func() error { return nil }, 1},
		{func() error { return s.SetRowBounds(nil, nil) }, 2},
		{func() error { return s.SetBounds(nil, nil) }, 4},
		{func() error { return cmp.Or(s.SetP(nil), s.SetBounds(nil, vec{7})) }, 7},
	} {
		testutil.Must(t, c.change())
		testutil.Refused(t, s.SetP(linop.Identity(1)), orthant.ErrNotConvex, "P")
		r, err := s.Solve(t.Context(), orthant.Settings{})
		testutil.Must(t, err)
		testutil.NearSlice(t, "x", r.X, vec{c.x}, 1e-6)
	}
}

// The limit covers every engine, and the search for a feasible point that follows a ray.
func TestNoIterationLimitIsOverrun(t *testing.T) {
	for seed := range uint64(8) {
		p := plant(seed, unbounded).Problem
		for limit := 1; limit < min(solve(t, p, orthant.Settings{}).Iterations, 60); limit++ {
			if r := solve(t, p, orthant.Settings{MaxIterations: limit}); r.Iterations > limit || r.Status == optimal {
				t.Errorf("seed %d: %v after %d of %d iterations", seed, r.Status, r.Iterations, limit)
			}
		}
	}
}

// differences returns the operator that takes x to its successive differences.
func differences(n int) *linop.Sparse {
	var entries []linop.Entry
	for i := range n - 1 {
		entries = append(entries, linop.Entry{Row: i, Col: i, Value: -1}, linop.Entry{Row: i, Col: i + 1, Value: 1})
	}
	d, _ := linop.NewSparse(n-1, n, entries)
	return d
}

func hidden(a orthant.Operator) *linop.Func {
	m, n := a.Dims()
	return &linop.Func{Rows: m, Cols: n, Forward: a.Apply, Adjoint: a.ApplyT}
}

// smoothing is the nearest sequence to noise whose steps are bounded.
func smoothing(n int) conic.Problem {
	return conic.Problem{
		P: linop.Identity(n), Q: testutil.Vector(testutil.Rand(1), n),
		M: differences(n), RowLower: slices.Repeat(vec{-0.5}, n-1), RowUpper: slices.Repeat(vec{0.5}, n-1),
		Lower: slices.Repeat(vec{-1}, n), Upper: slices.Repeat(vec{inf}, n),
	}
}

func TestOperatorsGiveTheAnswerOfMatrices(t *testing.T) {
	const n = 700
	rng := testutil.Rand(2)
	low := &linop.LowRank{Diagonal: slices.Repeat(vec{1}, n), Factor: linop.From(testutil.Matrix(rng, n, 3))}
	dense := mat.NewDense(n, n, nil)
	for j := range n {
		unit := make(vec, n)
		unit[j] = 1
		dense.SetRow(j, times(low, unit))
	}
	p := smoothing(n)
	p.P = dense
	want := solve(t, p, orthant.Settings{})
	audit(t, p, want)
	for _, c := range [][2]linop.Map{{low, p.M}, {hidden(low), p.M}, {hidden(low), hidden(differences(n))}} {
		p.P, p.M = c[0], c[1]
		got := solve(t, p, orthant.Settings{})
		planted{p, optimal, want.Objective}.check(t, got, 1)
		audit(t, p, got)
	}
	p.RowLower, p.Upper = slices.Clone(p.RowLower), slices.Repeat(vec{1}, n)
	p.RowLower[5], p.RowUpper[5] = 3, 3
	r := solve(t, p, orthant.Settings{})
	planted{p, infeasible, 0}.check(t, r, 1)
	audit(t, p, r)
}

// wedge is a cone of the caller's own: x₀ ≥ |x₁|, by a type that cannot be compared.
type wedge []prox.Cone

func (wedge) Len() int                              { return 2 }
func (wedge) Value(vec) float64                     { return 0 }
func (w wedge) Prox(dst, v vec, step float64) error { return w[0].Prox(dst, v, step) }

func TestOwnCone(t *testing.T) {
	r := solve(t, conic.Problem{P: eye, Q: vec{-1, -3}, G: eye, Cones: []prox.Cone{wedge{prox.SecondOrder(2)}}}, orthant.Settings{})
	testutil.NearSlice(t, "x", r.X, vec{2, 2}, 1e-5)
}

// logistic states the mean of log(1 + exp(−yᵢaᵢᵀw)), plus l1·‖w‖₁, by exponential cones.
// A term is at most t where u + v ≤ 1, for u ≥ exp(−t) and v ≥ exp(−yᵢaᵢᵀw − t).
func logistic(a *mat.Dense, y vec, l1 float64) conic.Problem {
	samples, features := a.Dims()
	n := 2*features + 3*samples
	p := conic.Problem{Q: make(vec, n), Lower: slices.Repeat(vec{-inf}, n), RowUpper: slices.Repeat(vec{1}, samples)}
	m, g := mat.NewDense(samples, n, nil), mat.NewDense(6*samples, n, nil)
	for j := range 2 * features { // the positive and negative parts of w
		p.Q[j], p.Lower[j] = l1, 0
	}
	for i := range samples {
		t := 2*features + 3*i
		p.Q[t] = 1 / float64(samples)
		for k := range 2 {
			m.Set(i, t+1+k, 1)
			g.Set(6*i+3*k, t+1+k, 1)
			g.Set(6*i+3*k+2, t, -1)
			p.C, p.Cones = append(p.C, 0, -1, 0), append(p.Cones, prox.Exponential{})
		}
		for j := range features {
			g.Set(6*i+5, j, -y[i]*a.At(i, j))
			g.Set(6*i+5, features+j, y[i]*a.At(i, j))
		}
	}
	p.M, p.G = m, g
	return p
}

func TestLogisticRegressionByConesAgreesWithRegress(t *testing.T) {
	const samples, features, l1 = 80, 6, 0.03
	rng := testutil.Rand(3)
	a, y := testutil.Matrix(rng, samples, features), testutil.Vector(rng, samples)
	for i := range y {
		y[i] = math.Copysign(1, y[i]+a.At(i, 0)-2*a.At(i, 1))
	}
	want, err := regress.Solve(t.Context(), regress.Problem{X: a, Y: y, Loss: regress.Logistic{}, L1: l1, NoIntercept: true}, orthant.Settings{Tolerance: 1e-10})
	testutil.Must(t, err)
	for _, engine := range []orthant.Engine{orthant.Auto, orthant.ADMM} {
		p := logistic(a, y, l1)
		r := solve(t, p, orthant.Settings{Engine: engine})
		planted{p, optimal, want.Objective}.check(t, r, 1)
		testutil.NearSlice(t, "w", floats.SubTo(make(vec, features), r.X[:features], r.X[features:2*features]), want.X, 1e-3)
	}
}

func TestLimitsReturnAPoint(t *testing.T) {
	p := smoothing(300)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, engine := range enginesFor(p) {
		for want, c := range map[orthant.Status]struct {
			ctx      context.Context
			settings orthant.Settings
		}{
			orthant.IterationLimit: {t.Context(), orthant.Settings{MaxIterations: 1, Tolerance: 1e-300}},
			orthant.TimeLimit:      {t.Context(), orthant.Settings{TimeLimit: time.Nanosecond}},
			orthant.Cancelled:      {cancelled, orthant.Settings{}},
		} {
			c.settings.Engine = engine
			r, err := conic.Solve(c.ctx, p, c.settings)
			if testutil.Must(t, err); r.Status != want || r.Iterations > 1 || len(r.X) != 300 || floats.HasNaN(r.X) {
				t.Errorf("%v: got %v after %d iterations, want %v", engine, r.Status, r.Iterations, want)
			}
		}
	}
}

func TestAToleranceOutOfReachEndsAsStalled(t *testing.T) {
	for seed := range uint64(4) {
		p := plant(seed+4, optimal)
		r := solve(t, p.Problem, orthant.Settings{Tolerance: 1e-300})
		if r.Status != orthant.Stalled && r.Worst() != 0 || r.Worst() > 1e-7 {
			t.Errorf("got %v with the error %g after %d iterations", r.Status, r.Worst(), r.Iterations)
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	p := boundedLeastSquares(testutil.Rand(4), 600, 1)
	alone := solve(t, p, orthant.Settings{})
	runtime.GOMAXPROCS(4)
	if r := solve(t, p, orthant.Settings{}); !slices.Equal(r.X, alone.X) || r.Status != optimal {
		t.Errorf("%v, and x differs by %g", r.Status, floats.Distance(r.X, alone.X, inf))
	}
}

// boundedLeastSquares is to minimize ‖Ax − b‖²/2 over 0 ≤ x ≤ 1, where A is 2n × n random
// features of a few inputs, whose spectrum decays the faster the lower their frequency.
func boundedLeastSquares(rng *rand.Rand, n int, frequency float64) conic.Problem {
	const inputs = 20
	z, b := testutil.Matrix(rng, 2*n, inputs), testutil.Vector(rng, 2*n)
	w, a, gram := testutil.Matrix(rng, n, inputs), mat.NewDense(2*n, n, nil), mat.NewDense(n, n, nil)
	linop.ApplyBlock(linop.From(w), a.RawMatrix(), z.RawMatrix())
	a.Apply(func(_, j int, v float64) float64 {
		return math.Cos(frequency*v/math.Sqrt(inputs)+float64(j)) / math.Sqrt(float64(n))
	}, a)
	for i := range b {
		b[i] = 0.3*b[i] + math.Sin(z.At(i, 0)) + z.At(i, 1)*z.At(i, 2)
	}
	linop.From(a).Gram(gram.RawMatrix(), nil)
	p := conic.Problem{P: gram, Q: times(a.T(), b), Lower: make(vec, n), Upper: slices.Repeat(vec{1}, n)}
	floats.Scale(-1, p.Q)
	return p
}

func TestIterationsDoNotAllocate(t *testing.T) {
	testutil.CountsAllocs(t)
	for _, seed := range []uint64{5, 7} {
		p := plant(seed, optimal).Problem
		allocations := func(iterations int) float64 {
			return testing.AllocsPerRun(2, func() {
				solve(t, p, orthant.Settings{Engine: orthant.ADMM, Tolerance: 1e-300, MaxIterations: iterations})
			})
		}
		if few, many := allocations(500), allocations(2500); many > few+100 {
			t.Errorf("%v allocations in 500 iterations, and %v in 2,500", few, many)
		}
	}
}

// Whatever the numbers, a solve ends with an error or a status, and with no NaN.
func TestExtremeNumbersEndCleanly(t *testing.T) {
	for seed := range uint64(200) {
		p, rng := plant(seed, optimal).Problem, testutil.Rand(seed)
		for _, v := range []vec{p.Q, p.C, p.M.(*mat.Dense).RawMatrix().Data} {
			if len(v) > 0 {
				v[rng.IntN(len(v))] *= []float64{1, 0, 1e-320, 1e-200, 1e25, 1e150, 1e305}[rng.IntN(7)]
			}
		}
		r, err := conic.Solve(t.Context(), p, orthant.Settings{MaxIterations: 300})
		if err != nil {
			testutil.Refused(t, err, orthant.ErrTooLarge, "range")
		} else if floats.HasNaN(slices.Concat(r.X, r.Y, r.BoundY, r.ConeY, r.Ray)) || r.Status == orthant.Unsolved {
			t.Errorf("seed %d: %v at %v", seed, r.Status, r.X)
		}
	}
}
