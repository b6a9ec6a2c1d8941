package pursuit_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/pursuit"
)

var engines = []orthant.Engine{orthant.Auto, orthant.SPG, orthant.ADMM}

func solve(t testing.TB, p pursuit.Problem, engine orthant.Engine, want orthant.Status) pursuit.Result {
	t.Helper()
	r, err := pursuit.Solve(context.Background(), p, orthant.Settings{Engine: engine, MaxIterations: 20_000})
	if err != nil || r.Status != want {
		t.Fatalf("%v: %+v, %v; want %v", engine, r.Report, err, want)
	}
	return r
}

func sparseCopy(t *testing.T, a *mat.Dense) *linop.Sparse {
	var entries []linop.Entry
	rows, cols := a.Dims()
	for k, v := range a.RawMatrix().Data {
		entries = append(entries, linop.Entry{Row: k / cols, Col: k % cols, Value: v})
	}
	sparse, err := linop.NewSparse(rows, cols, entries)
	testutil.Must(t, err)
	return sparse
}

// plant returns a system and a point x whose residual r meets the optimality
// conditions of both forms: Aᵀr is sign(x) on the support, and smaller elsewhere.
func plant(seed uint64, rows, cols, nonzeros int) (a *mat.Dense, b, x []float64, misfit float64) {
	rng := testutil.Rand(seed)
	a, x = testutil.Matrix(rng, rows, cols), make([]float64, cols)
	r := testutil.Vector(rng, rows)
	for j := range cols {
		want := 1.8*rng.Float64() - 0.9
		if j < nonzeros {
			x[j] = rng.NormFloat64()
			want = math.Copysign(1, x[j])
		}
		column := mat.Col(nil, j, a)
		floats.AddScaled(column, (want-floats.Dot(column, r))/floats.Dot(r, r), r)
		a.SetCol(j, column)
	}
	b = make([]float64, rows)
	linop.From(a).Apply(b, x)
	floats.Add(b, r)
	return a, b, x, floats.Norm(r, 2)
}

func TestBothFormsRecoverPlantedOptima(t *testing.T) {
	for seed := range uint64(4) {
		a, b, x, misfit := plant(seed, 30, 200, 8)
		for _, engine := range engines {
			for _, p := range []pursuit.Problem{{A: a}, {A: sparseCopy(t, a)}, {A: linop.T(linop.From(a.T()))}} {
				ball, denoise := p, p
				ball.B, ball.Form, ball.Radius = b, pursuit.Ball, floats.Norm(x, 1)
				denoise.B, denoise.Sigma = b, misfit

				r := solve(t, ball, engine, orthant.Optimal)
				testutil.Near(t, "ball objective", r.Objective, misfit*misfit/2, 1e-6)
				testutil.NearSlice(t, "ball x", r.X, x, 1e-4)
				r = solve(t, denoise, engine, orthant.Optimal)
				testutil.Near(t, "denoising objective", r.Objective, floats.Norm(x, 1), 1e-6)
				testutil.Near(t, "residual", r.Residual, misfit, 1e-6)
				testutil.NearSlice(t, "denoising x", r.X, x, 1e-4)
			}
		}
	}
}

func TestASmallSigmaIsMetOnItsOwnScale(t *testing.T) {
	for seed := range uint64(4) {
		a, b, x, misfit := plant(seed, 30, 80, 5)
		grown := math.Copysign(1e5, x[0])
		floats.AddScaled(b, grown, mat.Col(nil, 0, a))
		for _, engine := range engines {
			r := solve(t, pursuit.Problem{A: a, B: b, Sigma: misfit}, engine, orthant.Optimal)
			if r.Residual > misfit*(1+1e-6) {
				t.Errorf("%v: the residual is %v times sigma", engine, r.Residual/misfit)
			}
		}
	}
}

func TestWorkingSetsCertifyTheWholeSystem(t *testing.T) {
	a, b, x, misfit := plant(1, 100, 2500, 6)
	for _, engine := range engines {
		r := solve(t, pursuit.Problem{A: a, B: b, Form: pursuit.Ball, Radius: floats.Norm(x, 1)}, engine, orthant.Optimal)
		testutil.NearSlice(t, "ball x", r.X, x, 1e-4)
		r = solve(t, pursuit.Problem{A: a, B: b, Sigma: misfit}, engine, orthant.Optimal)
		testutil.NearSlice(t, "denoising x", r.X, x, 1e-4)

		exact := make([]float64, len(b))
		linop.From(a).Apply(exact, x)
		testutil.NearSlice(t, "exact x", solve(t, pursuit.Problem{A: a, B: exact}, engine, orthant.Optimal).X, x, 1e-4)
		solve(t, pursuit.Problem{A: a, B: b, Form: pursuit.Ball, Radius: 1e4}, engine, orthant.Optimal)
	}
}

func TestBasisPursuitMatchesTheSimplexMethod(t *testing.T) {
	for seed := range uint64(8) {
		rng := testutil.Rand(seed)
		a, b := testutil.Matrix(rng, 12, 30), testutil.Vector(rng, 12)
		var negated, both mat.Dense
		negated.Scale(-1, a)
		both.Augment(a, &negated)
		want, _, err := lp.Simplex(slices.Repeat([]float64{1}, 60), &both, b, 0, nil)
		testutil.Must(t, err)
		for _, engine := range engines {
			testutil.Near(t, "objective", solve(t, pursuit.Problem{A: a, B: b}, engine, orthant.Optimal).Objective, want, 1e-6)
		}
	}
}

func TestScaleAndOrderChangeNothing(t *testing.T) {
	a, b, x, misfit := plant(1, 20, 50, 5)
	rng := testutil.Rand(2)
	for _, scales := range [][2]float64{{1e-8, 1e-8}, {1e8, 1e8}, {1e8, 1e-8}} {
		rows, cols := rng.Perm(20), rng.Perm(50)
		var moved mat.Dense
		moved.Apply(func(i, j int, _ float64) float64 { return scales[0] * a.At(rows[i], cols[j]) }, a)
		p := pursuit.Problem{A: &moved, Sigma: scales[1] * misfit}
		for _, i := range rows {
			p.B = append(p.B, scales[1]*b[i])
		}
		for _, engine := range engines {
			got := make([]float64, 50)
			for j, v := range solve(t, p, engine, orthant.Optimal).X {
				got[cols[j]] = v * scales[0] / scales[1]
			}
			testutil.NearSlice(t, "x", got, x, 1e-4)
		}
	}
}

func TestHardCases(t *testing.T) {
	row, tall := mat.NewDense(1, 2, []float64{1, 2}), mat.NewDense(2, 1, []float64{1, 1})
	for name, c := range map[string]struct {
		p      pursuit.Problem
		status orthant.Status
		x      []float64
	}{
		"tiny":            {pursuit.Problem{A: row, B: []float64{2e-9}}, orthant.Optimal, []float64{0, 1e-9}},
		"zero b":          {pursuit.Problem{A: row, B: []float64{0}}, orthant.Optimal, []float64{0, 0}},
		"loose sigma":     {pursuit.Problem{A: row, B: []float64{1}, Sigma: 2, Start: []float64{5, 5}}, orthant.Optimal, []float64{0, 0}},
		"exact, bad":      {pursuit.Problem{A: row, B: []float64{2}, Start: []float64{2, 0}}, orthant.Optimal, []float64{0, 1}},
		"small row":       {pursuit.Problem{A: mat.NewDense(2, 2, []float64{1, 0, 0, 1e-9}), B: []float64{1, 1e-9}}, orthant.Optimal, []float64{1, 1}},
		"no radius":       {pursuit.Problem{A: row, B: []float64{1}, Form: pursuit.Ball}, orthant.Optimal, []float64{0, 0}},
		"huge radius":     {pursuit.Problem{A: tall, B: []float64{0.1, 0.6}, Form: pursuit.Ball, Radius: 1e12}, orthant.Optimal, []float64{0.35}},
		"inconsistent":    {pursuit.Problem{A: tall, B: []float64{0.1, 0.6}}, orthant.Infeasible, []float64{0.35}},
		"sigma too small": {pursuit.Problem{A: tall, B: []float64{0, 2}, Sigma: 1.4}, orthant.Infeasible, []float64{1}},
		"zero matrix":     {pursuit.Problem{A: mat.NewDense(1, 1, nil), B: []float64{1}}, orthant.Infeasible, []float64{0}},
	} {
		for _, engine := range engines {
			t.Run(fmt.Sprint(name, " ", engine), func(t *testing.T) {
				testutil.NearSlice(t, "x", solve(t, c.p, engine, c.status).X, c.x, 1e-6)
			})
		}
	}
}

// The Hilbert matrix has an inverse of integers, and at order 6 a condition number of 1.5e7.
func TestIllConditionedBasisPursuit(t *testing.T) {
	const n = 6
	want := []float64{-6, 210, -1680, 5040, -6300, 2772}
	for _, rows := range []int{n, n + 2} { // the rows past n are repeats
		a := mat.NewDense(rows, n, nil)
		a.Apply(func(i, j int, _ float64) float64 { return 1 / float64(i%n+j+1) }, a)
		for _, stored := range []pursuit.Problem{{A: a}, {A: sparseCopy(t, a)}} {
			stored.B = slices.Repeat([]float64{1}, rows)
			r := solve(t, stored, orthant.Auto, orthant.Optimal)
			testutil.NearSlice(t, "x", r.X, want, 1e-6)
		}
	}
}

func TestLimitsAreReported(t *testing.T) {
	a, b, x, _ := plant(1, 30, 200, 20)
	for _, p := range []pursuit.Problem{{A: a, B: b}, {A: a, B: b, Form: pursuit.Ball, Radius: floats.Norm(x, 1)}} {
		for _, engine := range engines {
			for want, s := range map[orthant.Status]orthant.Settings{orthant.IterationLimit: {MaxIterations: 1}, orthant.TimeLimit: {TimeLimit: 1}} {
				s.Engine = engine
				if r, err := pursuit.Solve(t.Context(), p, s); err != nil || r.Status != want || floats.HasNaN(r.X) {
					t.Errorf("%v: %+v, %v; want %v", engine, r.Report, err, want)
				}
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	a := mat.NewDense(1, 2, []float64{1, 2})
	for _, c := range []struct {
		p       pursuit.Problem
		engine  orthant.Engine
		kind    error
		mention string
	}{
		{pursuit.Problem{}, 0, orthant.ErrInvalid, "A is nil"},
		{pursuit.Problem{A: a, B: []float64{1, 2}}, 0, orthant.ErrDimension, "B has 2"},
		{pursuit.Problem{A: a, B: []float64{math.NaN()}}, 0, orthant.ErrNotFinite, "B[0]"},
		{pursuit.Problem{A: a, B: []float64{1e-200}}, 0, orthant.ErrInvalid, "B has a size"},
		{pursuit.Problem{A: a, B: []float64{1}, Sigma: -1}, 0, orthant.ErrInvalid, "Sigma"},
		{pursuit.Problem{A: a, B: []float64{1}, Radius: 1}, 0, orthant.ErrInvalid, "Ball"},
		{pursuit.Problem{A: a, B: []float64{1}}, orthant.PMM, orthant.ErrEngine, "admm, spg, vem"},
		{pursuit.Problem{A: linop.Identity(1), B: []float64{1}}, orthant.VEM, orthant.ErrEngine, "admm, spg"},
	} {
		_, err := pursuit.Solve(t.Context(), c.p, orthant.Settings{Engine: c.engine})
		testutil.Refused(t, err, c.kind, c.mention)
	}
}
