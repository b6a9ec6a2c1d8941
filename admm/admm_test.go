package admm_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/admm"
	"github.com/orthant-opt/orthant/internal/planted"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

func Example() {
	// Total variation: minimize ½‖x − y‖² + Σ|x[i+1] − x[i]|, for y = (0, 0, 5, 5).
	differences := mat.NewDense(3, 4, []float64{-1, 1, 0, 0, 0, -1, 1, 0, 0, 0, -1, 1})
	p := admm.Problem{
		F: &orthant.Quadratic{P: linop.Identity(4), Q: []float64{0, 0, -5, -5}},
		G: prox.L1{Lambda: 1},
		M: differences,
	}
	x := make([]float64, 4)
	var s admm.Solver
	report, err := s.Solve(context.Background(), x, p, orthant.Settings{})
	fmt.Printf("%v %.3g %v\n", report.Status, x, err)
	// Output: optimal [0.5 0.5 4.5 4.5] <nil>
}

func solve(t *testing.T, x []float64, p admm.Problem, settings orthant.Settings, want orthant.Status) orthant.Report {
	t.Helper()
	return solveWith(t, new(admm.Solver), x, p, settings, want)
}

func solveWith(t *testing.T, s *admm.Solver, x []float64, p admm.Problem, settings orthant.Settings, want orthant.Status) orthant.Report {
	t.Helper()
	report, err := s.Solve(t.Context(), x, p, settings)
	testutil.Must(t, err)
	if report.Status != want {
		t.Fatalf("got %+v, want %v", report, want)
	}
	return report
}

var tight = orthant.Settings{Tolerance: 1e-10}

func TestRecoversPlantedOptima(t *testing.T) {
	const n = 30
	for seed := range uint64(6) {
		rng := testutil.Rand(seed)
		for _, g := range []prox.Operator{prox.Box{}, prox.Box{Lower: make([]float64, n)}, prox.L1{Lambda: 0.7}} {
			for _, p := range []planted.Problem{planted.Quadratic(rng, g, n, 1e4), planted.Flat(rng, g, n)} {
				x, y := testutil.Vector(rng, n), make([]float64, n)
				floats.Scale(20, x)
				var s admm.Solver
				report := solveWith(t, &s, x, admm.Problem{F: p.F, G: g}, tight, orthant.Optimal)
				s.Multipliers(y)
				testutil.NearSlice(t, "x", x, p.X, 1e-5)
				testutil.NearSlice(t, "y", y, p.Y, 1e-5)
				testutil.Near(t, "objective", report.Objective, p.F.Eval(make([]float64, n), p.X)+g.Value(p.X), 1e-9)
			}
		}
	}
}

// Far from the optimum the curvature is slight, so the first penalty is much too low,
// and many extrapolations are undone before it has risen.
func TestPenaltyRisesFromAFlatStart(t *testing.T) {
	const n = 30
	for seed := range uint64(100) {
		rng := testutil.Rand(seed)
		p := planted.Flat(rng, prox.L1{Lambda: 0.7}, n)
		x := testutil.Vector(rng, n)
		floats.Scale(20, x)
		solve(t, x, admm.Problem{F: p.F, G: p.G}, orthant.Settings{Tolerance: 1e-10, MaxIterations: 5000}, orthant.Optimal)
		testutil.NearSlice(t, "x", x, p.X, 1e-5)
	}
}

// constrained plants the optimum of a quadratic under Mx − c ≥ 0.
func constrained(seed uint64, hessian, m orthant.Operator) (p admm.Problem, x []float64) {
	rng := testutil.Rand(seed)
	rows, n := m.Dims()
	x, c, y := testutil.Vector(rng, n), make([]float64, rows), make([]float64, rows)
	m.Apply(c, x)
	for i := range c {
		if i%4 == 0 {
			y[i] = -1 - rng.Float64()
		} else {
			c[i] -= 1 + rng.Float64()
		}
	}
	q, px := make([]float64, n), make([]float64, n)
	m.ApplyT(q, y)
	if hessian != nil {
		hessian.Apply(px, x)
	}
	floats.Add(q, px)
	floats.Scale(-1, q)
	return admm.Problem{F: &orthant.Quadratic{P: hessian, Q: q}, G: prox.Box{Lower: make([]float64, rows)}, M: m, C: c}, x
}

func TestEveryShapeOfSystem(t *testing.T) {
	const n = 24
	rng := testutil.Rand(1)
	spread := floats.LogSpan(make([]float64, n), 0.1, 100)
	dense := linop.From(testutil.Matrix(rng, 4*n, n))
	hessians := []orthant.Operator{
		linop.Identity(n), linop.Diagonal(spread), linop.From(testutil.Spectrum(rng, spread)),
		&linop.LowRank{Diagonal: spread, Factor: linop.From(testutil.Matrix(rng, n, 3))},
	}
	for i, m := range []orthant.Operator{dense, linop.Diagonal(spread), linop.Stack{dense.SelectRows([]int{0, 1}), linop.Identity(n)}} {
		for k, hessian := range hessians {
			p, want := constrained(uint64(k), hessian, m)
			if k%2 == 1 {
				p.Weights = floats.LogSpan(make([]float64, len(p.C)), 0.3, 3)
			}
			x := make([]float64, n)
			solve(t, x, p, tight, orthant.Optimal)
			testutil.NearSlice(t, fmt.Sprintf("M %d, Hessian %d: x", i, k), x, want, 1e-6)
		}
	}
	p, want := constrained(1, nil, dense) // a linear program, with n active rows
	x := make([]float64, n)
	solve(t, x, p, orthant.Settings{Tolerance: 1e-8}, orthant.Optimal)
	testutil.NearSlice(t, "linear program: x", x, want, 1e-4)
}

// byCholesky factors I + penalty·MᵀM + proximal·I with gonum.
type byCholesky struct {
	m      *mat.Dense
	factor mat.Cholesky
}

func (d *byCholesky) Factor(penalty, proximal float64) error {
	var a mat.SymDense
	a.SymOuterK(penalty, d.m.T())
	for i := range a.SymmetricDim() {
		a.SetSym(i, i, a.At(i, i)+1+proximal)
	}
	d.factor.Factorize(&a)
	return nil
}

func (d *byCholesky) Solve(dst, rhs []float64) {
	d.factor.SolveVecTo(mat.NewVecDense(len(dst), dst), mat.NewVecDense(len(rhs), rhs))
}

func TestDirectSolverAndWarmStart(t *testing.T) {
	m := testutil.Matrix(testutil.Rand(1), 40, 20)
	p, want := constrained(1, linop.Identity(20), linop.From(m))
	p.Direct = &byCholesky{m: m}
	x, y := make([]float64, 20), make([]float64, 40)
	var s admm.Solver
	solveWith(t, &s, x, p, tight, orthant.Optimal)
	testutil.NearSlice(t, "x", x, want, 1e-7)
	s.Multipliers(y)
	s.StartAt(y)
	if warm := solveWith(t, &s, x, p, orthant.Settings{}, orthant.Optimal); warm.Iterations > 1 {
		t.Errorf("%d iterations from the solution", warm.Iterations)
	}
	if cold := solveWith(t, &s, x, p, orthant.Settings{}, orthant.Optimal); cold.Iterations <= 1 {
		t.Error("StartAt outlasted its solve")
	}
	s.StartAt(y[1:])
	_, err := s.Solve(t.Context(), x, p, tight)
	testutil.Refused(t, err, orthant.ErrDimension, "y has 39")
}

func TestScaleChangesNothing(t *testing.T) {
	p := planted.Quadratic(testutil.Rand(1), prox.Box{Lower: make([]float64, 20)}, 20, 100)
	f := p.F.(*orthant.Quadratic)
	for _, scale := range []float64{1e-8, 1e8} {
		x := make([]float64, 20)
		scaled := &orthant.Quadratic{P: f.P.(linop.Matrix).Scaled(slices.Repeat([]float64{scale}, 20), nil), Q: f.Q}
		solve(t, x, admm.Problem{F: scaled, G: p.G}, orthant.Settings{MaxIterations: 200}, orthant.Optimal)
		floats.Scale(scale, x)
		testutil.NearSlice(t, "x", x, p.X, 1e-4)
	}
}

// sloppy errs by all that it is allowed to.
type sloppy struct {
	prox.Operator
	total float64
}

func (g *sloppy) ProxWithin(dst, v []float64, step, tolerance float64) error {
	err := g.Prox(dst, v, step)
	dst[0] += tolerance
	g.total += tolerance
	return err
}

// Such a bound upsets the penalty, so the solve need not finish. But its verdict must be true.
func TestDistantBoundExcusesNoOtherRow(t *testing.T) {
	for seed := range uint64(5) {
		m := linop.From(testutil.Matrix(testutil.Rand(seed), 20, 12))
		p, _ := constrained(seed, linop.Identity(12), m)
		p.C[1] = -1e11
		x, slack := make([]float64, 12), make([]float64, 20)
		report, err := new(admm.Solver).Solve(t.Context(), x, p, orthant.Settings{MaxIterations: 500})
		testutil.Must(t, err)
		m.Apply(slack, x)
		floats.Sub(slack, p.C)
		if broken := -floats.Min(slack); broken > 100*report.PrimalResidual {
			t.Errorf("a row is broken by %g, and the residual is %g", broken, report.PrimalResidual)
		}
	}
}

func TestInexactProximalOperator(t *testing.T) {
	p := planted.Quadratic(testutil.Rand(1), prox.L1{Lambda: 1}, 30, 100)
	g, x := &sloppy{Operator: p.G}, make([]float64, 30)
	solve(t, x, admm.Problem{F: p.F, G: g}, tight, orthant.Optimal)
	testutil.NearSlice(t, "x", x, p.X, 1e-7)
	if !(g.total > 0 && g.total < 10*floats.Norm(p.X, 2)) {
		t.Errorf("the tolerances sum to %g", g.total)
	}
}

func TestInfeasibleIsNeverOptimal(t *testing.T) {
	// x₁ ≤ 0 and x₁ ≥ 0.01, beside a row a hundred million times larger.
	inf := math.Inf(1)
	p := admm.Problem{
		F: &orthant.Quadratic{P: linop.Identity(2)},
		G: prox.Box{Lower: []float64{-inf, 0.01, 1e6}, Upper: []float64{0, inf, inf}},
		M: linop.From(mat.NewDense(3, 2, []float64{1, 0, 1, 0, 0, 1})),
	}
	solve(t, make([]float64, 2), p, orthant.Settings{MaxIterations: 2000}, orthant.IterationLimit)
	p.Diagnose = func(admm.Point) orthant.Status { return orthant.Infeasible }
	solve(t, make([]float64, 2), p, orthant.Settings{}, orthant.Infeasible)
}

func TestEarlyStopsGiveAFeasiblePoint(t *testing.T) {
	p := planted.Quadratic(testutil.Rand(1), prox.Box{Lower: make([]float64, 30)}, 30, 1e4)
	for status, settings := range map[orthant.Status]orthant.Settings{orthant.IterationLimit: {MaxIterations: 7}, orthant.TimeLimit: {TimeLimit: 1}} {
		x := testutil.Vector(testutil.Rand(2), 30)
		report := solve(t, x, admm.Problem{F: p.F, G: p.G}, settings, status)
		testutil.Near(t, "objective", report.Objective, p.F.Eval(make([]float64, 30), x), 1e-12)
		if floats.Min(x) < 0 {
			t.Errorf("%v: x = %v", status, x)
		}
	}
}

func TestIterationsAllocateNothing(t *testing.T) {
	var s admm.Solver
	rng, x := testutil.Rand(1), make([]float64, 30)
	for _, p := range []planted.Problem{planted.Quadratic(rng, prox.L1{Lambda: 1}, 30, 1e4), planted.Flat(rng, prox.L1{Lambda: 1}, 30)} {
		problem := admm.Problem{F: p.F, G: p.G}
		testutil.NoAllocs(t, "Solve", func() {
			clear(x)
			s.Solve(context.Background(), x, problem, tight)
		})
	}
}

func TestBadInput(t *testing.T) {
	for _, c := range []struct {
		p       admm.Problem
		kind    error
		mention string
	}{
		{admm.Problem{M: linop.Identity(3)}, orthant.ErrDimension, "M is 3 × 3"},
		{admm.Problem{M: linop.Diagonal{1, math.NaN()}}, orthant.ErrNotFinite, "M[1]"},
		{admm.Problem{C: []float64{1}}, orthant.ErrDimension, "C has 1"},
		{admm.Problem{Weights: []float64{1, 0}}, orthant.ErrInvalid, "Weights[1]"},
		{admm.Problem{F: &orthant.Quadratic{Q: []float64{math.Inf(1), 0}}}, orthant.ErrNotFinite, "F.Q[0]"},
		{admm.Problem{G: prox.Box{Lower: []float64{0, 1}, Upper: []float64{0, 0}}}, orthant.ErrBounds, "Lower[1]"},
	} {
		_, err := new(admm.Solver).Solve(t.Context(), make([]float64, 2), c.p, orthant.Settings{})
		testutil.Refused(t, err, c.kind, c.mention)
	}
}
