package spg_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/planted"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
	"github.com/orthant-opt/orthant/spg"
)

func Example() {
	// Minimize x₁² + x₁x₂ + x₂² − 4x₁ + x₂ over x ≥ 0.
	f := &orthant.Quadratic{P: linop.From(mat.NewDense(2, 2, []float64{2, 1, 1, 2})), Q: []float64{-4, 1}}
	g := prox.Box{Lower: []float64{0, 0}}
	x := make([]float64, 2)
	var s spg.Solver
	report, err := s.Solve(context.Background(), x, spg.Problem{F: f, G: g}, orthant.Settings{})
	fmt.Printf("%v %.3g %v\n", report.Status, x, err)
	// Output: optimal [2 0] <nil>
}

func solve(t *testing.T, x []float64, p spg.Problem, settings orthant.Settings, want orthant.Status) orthant.Report {
	t.Helper()
	report, err := new(spg.Solver).Solve(t.Context(), x, p, settings)
	testutil.Must(t, err)
	if report.Status != want {
		t.Fatalf("got %+v, want %v", report, want)
	}
	return report
}

func TestRecoversPlantedOptima(t *testing.T) {
	const n = 30
	for seed := range uint64(10) {
		rng := testutil.Rand(seed)
		for _, g := range []prox.Operator{prox.Box{}, prox.Box{Lower: make([]float64, n)}, prox.L1{Lambda: 0.7}} {
			for _, p := range []planted.Problem{planted.Quadratic(rng, g, n, 1e3), planted.Flat(rng, g, n)} {
				x := testutil.Vector(rng, n)
				floats.Scale(20, x)
				report := solve(t, x, spg.Problem{F: p.F, G: g}, orthant.Settings{Tolerance: 1e-11}, orthant.Optimal)
				testutil.NearSlice(t, "x", x, p.X, 1e-7)
				testutil.Near(t, "objective", report.Objective, p.F.Eval(make([]float64, n), p.X)+g.Value(p.X), 1e-10)
				for i := range x {
					if p.X[i] == 0 && x[i] != 0 {
						t.Errorf("x[%d] = %g is not exactly zero", i, x[i])
					}
				}
			}
		}
	}
}

func TestOneProductPerIteration(t *testing.T) {
	p := planted.Quadratic(testutil.Rand(1), prox.L1{Lambda: 1}, 50, 1e4)
	f := p.F.(*orthant.Quadratic)
	counter := &planted.Counter{Operator: f.P}
	f.P = counter
	never := func(_, _ []float64) orthant.Certificate { return orthant.Certificate{Gap: 1} }
	solve(t, make([]float64, 50), spg.Problem{F: f, G: p.G, Certify: never}, orthant.Settings{MaxIterations: 100}, orthant.IterationLimit)
	if want := 100 + 2; counter.Products != want { // and the first gradient and step length
		t.Errorf("%d products, want %d", counter.Products, want)
	}
}

func TestScaleChangesNothing(t *testing.T) {
	p := planted.Quadratic(testutil.Rand(1), prox.Box{Lower: make([]float64, 20)}, 20, 100)
	f := p.F.(*orthant.Quadratic)
	for _, scale := range []float64{1e-8, 1e8} {
		x := make([]float64, 20)
		scaled := &orthant.Quadratic{P: f.P.(linop.Matrix).Scaled(slices.Repeat([]float64{scale}, 20), nil), Q: f.Q}
		solve(t, x, spg.Problem{F: scaled, G: p.G}, orthant.Settings{}, orthant.Optimal)
		floats.Scale(scale, x)
		testutil.NearSlice(t, "x", x, p.X, 1e-4)
	}
}

func TestLargeColumnDoesNotHideSmallOne(t *testing.T) {
	x := []float64{0, 0}
	solve(t, x, spg.Problem{F: &orthant.Quadratic{P: linop.Diagonal{1e8, 1}, Q: []float64{-1e8, -1}}}, orthant.Settings{}, orthant.Optimal)
	testutil.NearSlice(t, "x", x, []float64{1, 1}, 1e-3)
}

func TestVastCostExcusesNoOtherEntry(t *testing.T) {
	for seed := range uint64(5) {
		x := make([]float64, 12)
		p := planted.Quadratic(testutil.Rand(seed), prox.Box{Lower: make([]float64, 12)}, 12, 300)
		p.F.(*orthant.Quadratic).Q[slices.Index(p.X, 0)] += 1e12
		solve(t, x, spg.Problem{F: p.F, G: p.G}, orthant.Settings{}, orthant.Optimal)
		testutil.NearSlice(t, "x", x, p.X, 1e-3)
	}
}

// barrier is x − log x, which is infinite at the bound of x ≥ 0.
type barrier struct{}

func (barrier) Eval(grad, x []float64) float64 {
	grad[0] = 1 - 1/x[0]
	return x[0] - math.Log(x[0])
}

func TestStaysInTheDomain(t *testing.T) {
	for _, start := range []float64{1000, 1e-15} { // the second has a gradient that dwarfs all later ones
		for _, lower := range []float64{0, 1e-15} {
			x := []float64{start}
			solve(t, x, spg.Problem{F: barrier{}, G: prox.Box{Lower: []float64{lower}}}, orthant.Settings{}, orthant.Optimal)
			testutil.Near(t, "x", x[0], 1, 1e-5)
		}
	}
}

func TestOptimumAtWhichEveryTermVanishes(t *testing.T) {
	rng := testutil.Rand(1)
	f := &orthant.Quadratic{P: linop.From(testutil.Spectrum(rng, []float64{1, 2, 5, 30}))}
	x := testutil.Vector(rng, 4)
	solve(t, x, spg.Problem{F: f}, orthant.Settings{}, orthant.Optimal)
	testutil.NearSlice(t, "x", x, make([]float64, 4), 1e-9)
}

func TestEarlyStopsGiveTheBestPoint(t *testing.T) {
	planted := planted.Quadratic(testutil.Rand(1), prox.L1{Lambda: 1}, 40, 1e5)
	p, x := spg.Problem{F: planted.F, G: planted.G}, make([]float64, 40)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	least := math.Inf(1)
	report, err := new(spg.Solver).Solve(ctx, x, p, orthant.Settings{Progress: func(r orthant.Report) {
		if least = min(least, r.Objective); r.Iterations > 30 {
			cancel()
		}
	}})
	if err != nil || report.Status != orthant.Cancelled {
		t.Fatal(report, err)
	}
	testutil.Near(t, "objective", p.F.Eval(make([]float64, 40), x)+p.G.Value(x), least, 1e-9)

	solve(t, x, p, orthant.Settings{TimeLimit: 1}, orthant.TimeLimit)
	solve(t, x, p, orthant.Settings{Tolerance: 1e-30}, orthant.Stalled)
	solve(t, x[:1], spg.Problem{F: &orthant.Quadratic{Q: []float64{1}}}, orthant.Settings{}, orthant.Stalled) // unbounded
}

func TestReusedSolverAllocatesNothing(t *testing.T) {
	var s spg.Solver
	rng, x := testutil.Rand(1), make([]float64, 30)
	for _, p := range []planted.Problem{planted.Quadratic(rng, prox.L1{Lambda: 1}, 30, 100), planted.Flat(rng, prox.L1{Lambda: 1}, 30)} {
		problem := spg.Problem{F: p.F, G: p.G}
		testutil.NoAllocs(t, "Solve", func() {
			clear(x)
			s.Solve(context.Background(), x, problem, orthant.Settings{})
		})
	}
}

func TestBadInput(t *testing.T) {
	f := &orthant.Quadratic{P: linop.Identity(2)}
	for _, c := range []struct {
		x       []float64
		p       spg.Problem
		kind    error
		mention string
	}{
		{nil, spg.Problem{F: f}, orthant.ErrDimension, "x is empty"},
		{[]float64{0, 0}, spg.Problem{}, orthant.ErrInvalid, "F is nil"},
		{[]float64{0, math.NaN()}, spg.Problem{F: f}, orthant.ErrNotFinite, "x[1]"},
		{[]float64{0}, spg.Problem{F: f}, orthant.ErrDimension, "F.P"},
		{[]float64{0}, spg.Problem{F: barrier{}}, orthant.ErrNotFinite, "F at the start"},
		{[]float64{0, 0}, spg.Problem{F: f, G: prox.Box{Lower: []float64{0, 1}, Upper: []float64{0, 0}}}, orthant.ErrBounds, "Lower[1]"},
	} {
		_, err := new(spg.Solver).Solve(t.Context(), c.x, c.p, orthant.Settings{})
		testutil.Refused(t, err, c.kind, c.mention)
	}
}
