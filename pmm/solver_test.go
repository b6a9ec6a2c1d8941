package pmm_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/pmm"
)

// objective evaluates p by its definition, leaving out the constraints.
func objective(p pmm.Problem, x []float64) float64 {
	value, px := p.Constant+floats.Dot(p.Q, x), make([]float64, len(x))
	if p.P != nil {
		p.P.(orthant.Operator).Apply(px, x)
	}
	for j, v := range x {
		value += v*px[j]/2 + p.L1[j]*math.Abs(v)
	}
	ax := make([]float64, len(p.RowLower))
	linop.From(p.M).Apply(ax, x)
	for i, t := range ax {
		if t < p.RowLower[i] && p.Below[i] < inf {
			value += p.Below[i] * (p.RowLower[i] - t)
		}
		if t > p.RowUpper[i] && p.Above[i] < inf {
			value += p.Above[i] * (t - p.RowUpper[i])
		}
	}
	return value
}

func randomMatrix(rng *rand.Rand, m, n int, density float64) linop.Matrix {
	if density == 1 {
		return linop.From(testutil.Matrix(rng, m, n))
	}
	entries := make([]linop.Entry, int(density*float64(m*n)))
	for k := range entries {
		entries[k] = linop.Entry{Row: rng.IntN(m), Col: rng.IntN(n), Value: rng.NormFloat64()}
	}
	a, _ := linop.NewSparse(m, n, entries)
	return a
}

// plant returns a problem with every kind of term, many of them degenerate, and
// a point that solves it: the linear term is chosen to make that point stationary.
func plant(rng *rand.Rand, a linop.Matrix, q orthant.Operator) (pmm.Problem, []float64) {
	m, n := a.Dims()
	p := pmm.Problem{
		M: a, P: q, Constant: 1, Q: make([]float64, n), L1: make([]float64, n), Lower: repeat(-inf, n), Upper: repeat(inf, n),
		RowLower: repeat(-inf, m), RowUpper: repeat(inf, m), Below: repeat(inf, m), Above: repeat(inf, m),
	}
	x, y, z, ax := testutil.Vector(rng, n), make([]float64, m), make([]float64, n), make([]float64, m)
	part := func() float64 { return max(0, 1.2*rng.Float64()-0.2) }
	for j := range x {
		switch rng.IntN(6) {
		case 0:
			p.Lower[j], z[j] = x[j], -part()
		case 1:
			p.Lower[j], p.Upper[j], p.L1[j], z[j] = x[j]-1, x[j], 0.5, math.Copysign(0.5, x[j])+part()
		case 2:
			x[j], p.L1[j], z[j] = 0, 1, part()-part()
		case 3:
			p.Lower[j], p.Upper[j] = x[j]-1, x[j]+2
		}
	}
	a.Apply(ax, x)
	for i, t := range ax {
		switch rng.IntN(6) {
		case 0:
			p.RowLower[i], p.RowUpper[i], y[i] = t, t, rng.NormFloat64()
		case 1:
			p.RowLower[i], p.RowUpper[i], y[i] = t-1, t, part()
		case 2:
			p.RowLower[i], p.Below[i], y[i] = t+part(), 2, -2
		case 3:
			p.RowLower[i], p.RowUpper[i], p.Below[i], p.Above[i], y[i] = t, t, 1, 1, part()-part()
		case 4:
			p.RowLower[i], p.RowUpper[i], p.Above[i] = t-1, t+1, 3
		}
	}
	a.ApplyT(p.Q, y)
	floats.Add(p.Q, z)
	if q != nil {
		q.Apply(z, x)
		floats.Add(p.Q, z)
	}
	floats.Scale(-1, p.Q)
	return p, x
}

func solve(t *testing.T, s *pmm.Solver, x []float64, p pmm.Problem, want orthant.Status) orthant.Report {
	t.Helper()
	report, err := s.Solve(t.Context(), x, p, orthant.Settings{})
	if err != nil || report.Status != want {
		t.Fatalf("got %+v and error %v, want %v", report, err, want)
	}
	return report
}

// curvatures returns P in each form that the solver tells apart.
func curvatures(rng *rand.Rand, n int) []orthant.Operator {
	f := randomMatrix(rng, n, 1+n/10, 1)
	gram := mat.NewDense(n, n, nil)
	gram.Mul(f, f.T())
	var chain []linop.Entry
	diagonal := make(linop.Diagonal, n)
	for j := range n {
		diagonal[j] = float64(rng.IntN(3))
		chain = append(chain, linop.Entry{Row: j, Col: j, Value: 2}, linop.Entry{Row: j, Col: (j + 1) % n, Value: -1}, linop.Entry{Row: (j + 1) % n, Col: j, Value: -1})
	}
	sparse, _ := linop.NewSparse(n, n, chain)
	return []orthant.Operator{
		nil, linop.Identity(n), diagonal, linop.From(gram), sparse, &linop.LowRank{Diagonal: diagonal, Factor: f},
		&linop.LowRank{Factor: linop.T(f.Transposed())}, &linop.Func{Rows: n, Cols: n, Forward: sparse.Apply},
	}
}

func TestPlantedOptimum(t *testing.T) {
	shapes := []struct {
		m, n    int
		density float64
	}{{1, 1, 1}, {5, 4, 0.5}, {30, 30, 1}, {300, 10, 1}, {20, 200, 1}, {150, 250, 0.015}}
	if testing.Short() {
		shapes = shapes[:5]
	}
	rng := testutil.Rand(1)
	var s pmm.Solver // one for all, so that stale workspace would show
	for _, shape := range shapes {
		for form, q := range curvatures(rng, shape.n) {
			t.Run(fmt.Sprint(shape, form), func(t *testing.T) {
				p, want := plant(rng, randomMatrix(rng, shape.m, shape.n, shape.density), q)
				x := make([]float64, shape.n)
				report := solve(t, &s, x, p, orthant.Optimal)
				testutil.Near(t, "objective", report.Objective, objective(p, want), 2e-6)
				// x may lie far out among many solutions, where the terms of Qᵀx cancel.
				terms := math.Abs(report.Objective) + floats.Norm(floats.MulTo(make([]float64, shape.n), p.Q, x), 1)
				if got := objective(p, x); !(math.Abs(got-report.Objective) <= 1e-13*terms) {
					t.Errorf("the objective at x is %v, and is reported as %v", got, report.Objective)
				}
				checkStationary(t, &s, p, x)
			})
		}
	}
}

// An operator of this size is not expanded, so the systems go to MINRES.
func TestLargeOperator(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const n = 600
	rng := testutil.Rand(6)
	forms := curvatures(rng, n)
	for _, m := range []int{1, 60} {
		p, want := plant(rng, randomMatrix(rng, m, n, 0.02), forms[len(forms)-1])
		report := solve(t, new(pmm.Solver), make([]float64, n), p, orthant.Optimal)
		testutil.Near(t, "objective", report.Objective, objective(p, want), 2e-6)
	}
}

func checkStationary(t *testing.T, s *pmm.Solver, p pmm.Problem, x []float64) {
	t.Helper()
	y, z, sum := make([]float64, len(p.RowLower)), make([]float64, len(x)), make([]float64, len(x))
	s.Multipliers(y, z)
	linop.From(p.M).ApplyT(sum, y)
	floats.Add(sum, z)
	if p.P != nil {
		p.P.(orthant.Operator).Apply(z, x)
		floats.Add(sum, z)
	}
	floats.Scale(-1, sum)
	testutil.NearSlice(t, "−(Px + Mᵀy + z)", sum, p.Q, 1e-4)
}

func TestUnitsDoNotMatter(t *testing.T) {
	const m, n = 40, 30
	rng := testutil.Rand(2)
	for trial := range 30 {
		q := make(linop.Diagonal, n)
		for j := range q {
			q[j] = float64(trial % 2 * rng.IntN(2))
		}
		p, best := plant(rng, randomMatrix(rng, m, n, 0.2), q)
		unit := func() float64 { return math.Pow(10, 16*rng.Float64()-8) }
		cost, rows, cols := unit(), make([]float64, m), make([]float64, n)
		want := cost * objective(p, best)
		for i := range rows {
			r := unit()
			rows[i], p.RowLower[i], p.RowUpper[i], p.Below[i], p.Above[i] = r, r*p.RowLower[i], r*p.RowUpper[i], cost/r*p.Below[i], cost/r*p.Above[i]
		}
		for j := range cols {
			c := unit()
			cols[j], p.Lower[j], p.Upper[j], p.Q[j], p.L1[j], q[j] = c, p.Lower[j]/c, p.Upper[j]/c, cost*c*p.Q[j], cost*c*p.L1[j], cost*c*c*q[j]
		}
		p.M, p.Constant = linop.From(p.M).Scaled(rows, cols), cost
		report := solve(t, new(pmm.Solver), make([]float64, n), p, orthant.Optimal)
		testutil.Near(t, "objective", report.Objective, want, 2e-6)
	}
}

func TestWarmStart(t *testing.T) {
	p := cvar(testutil.Rand(3), 400, 30)
	var s pmm.Solver
	x, y := make([]float64, 31), make([]float64, 401)
	cold := solve(t, &s, x, p, orthant.Optimal)
	s.Multipliers(y, nil)
	s.StartAt(y)
	if again := solve(t, &s, x, p, orthant.Optimal); again.Iterations != 0 {
		t.Errorf("%d steps from the solution", again.Iterations)
	}
	p.Below[7] *= 1.01
	p.Q[30] *= 1.01
	s.StartAt(y)
	if near := solve(t, &s, x, p, orthant.Optimal); 2*near.Iterations > cold.Iterations {
		t.Errorf("%d steps from nearby, and %d from afar", near.Iterations, cold.Iterations)
	}
	want := solve(t, &s, make([]float64, 31), p, orthant.Optimal).Objective
	s.StartAt(repeat(1e9, 401))
	testutil.Near(t, "objective after a wrong start", solve(t, &s, repeat(-1e9, 31), p, orthant.Optimal).Objective, want, 2e-6)
}

func TestCertifyDecides(t *testing.T) {
	p := pmm.Problem{P: linop.Identity(1), Q: []float64{-3}}
	p.Certify = func(x, _, _ []float64) orthant.Certificate { return orthant.Certificate{Gap: 1} }
	solve(t, new(pmm.Solver), []float64{0}, p, orthant.Stalled)
	p.Certify = func(x, _, _ []float64) orthant.Certificate {
		x[0] = 7
		return orthant.Certificate{Objective: 42}
	}
	x := []float64{0}
	if report := solve(t, new(pmm.Solver), x, p, orthant.Optimal); report.Objective != 42 || x[0] != 7 {
		t.Errorf("x = %v with %+v", x, report)
	}
}

func TestLimits(t *testing.T) {
	p := cvar(testutil.Rand(4), 400, 30)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, c := range map[orthant.Status]struct {
		ctx      context.Context
		settings orthant.Settings
	}{
		orthant.Cancelled:      {cancelled, orthant.Settings{}},
		orthant.TimeLimit:      {t.Context(), orthant.Settings{TimeLimit: 1}},
		orthant.IterationLimit: {t.Context(), orthant.Settings{MaxIterations: 3}},
	} {
		x := repeat(-1, 31)
		report, err := new(pmm.Solver).Solve(c.ctx, x, p, c.settings)
		if err != nil || report.Status != want || report.Iterations > 3 || !(slices.Min(x[:30]) >= 0) {
			t.Errorf("want %v: %+v, %v, x = %v", want, report, err, x)
		}
	}
}

func TestSameBitsOnAnyThreads(t *testing.T) {
	p := quantile(testutil.Rand(5), 15000, 20)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, many := make([]float64, 20), make([]float64, 20)
	solve(t, new(pmm.Solver), one, p, orthant.Optimal)
	runtime.GOMAXPROCS(5)
	solve(t, new(pmm.Solver), many, p, orthant.Optimal)
	if !slices.Equal(one, many) {
		t.Errorf("%v differs from %v", one, many)
	}
}

func TestTerms(t *testing.T) {
	// |x − 1| + 3(y − 2)₊ + 2·max(x, 6 − y) with x + y ≤ 2.5.
	row := func(a, b float64) mat.Matrix { return mat.NewDense(1, 2, []float64{a, b}) }
	sparse := func(j int, v float64) mat.Matrix {
		a, _ := linop.NewSparse(1, 2, []linop.Entry{{Col: j, Value: v}})
		return a
	}
	for _, pair := range [][2]mat.Matrix{{row(1, 0), sparse(1, -1)}, {sparse(0, 1), sparse(1, -1)}} {
		var p pmm.Problem
		testutil.Must(t, p.AddNorm1(1, row(1, 0), []float64{-1}))
		testutil.Must(t, p.AddPositivePart(3, sparse(1, 1), []float64{-2}))
		testutil.Must(t, p.AddMax(2, pair[0], nil, pair[1], []float64{6}))
		testutil.Must(t, p.AddConstraints(row(1, 1), nil, []float64{2.5}))
		x := make([]float64, 2)
		testutil.Near(t, "objective", solve(t, new(pmm.Solver), x, p, orthant.Optimal).Objective, 8.5, 1e-9)
		testutil.NearSlice(t, "x", x, []float64{0.5, 2}, 1e-9)
		testutil.Refused(t, p.AddNorm1(1, mat.NewDense(1, 3, nil), nil), orthant.ErrDimension, "C")
		testutil.Refused(t, p.AddNorm1(-1, row(1, 0), nil), orthant.ErrInvalid, "weight")
	}
}
