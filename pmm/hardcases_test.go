package pmm_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/pmm"
)

type vec = []float64

func matrix(cols int, entries ...float64) *linop.Dense {
	return linop.NewDense(mat.NewDense(len(entries)/cols, cols, entries).RawMatrix())
}

func TestHardCasesWithSolutions(t *testing.T) {
	unit := linop.Identity(2)
	for name, c := range map[string]struct {
		p    pmm.Problem
		want vec
	}{
		"one feasible point":   {pmm.Problem{P: unit, M: matrix(2, 1, 1), RowLower: vec{2}, Upper: vec{1, 1}}, vec{1, 1}},
		"tiny coefficient":     {pmm.Problem{Q: vec{1}, M: matrix(1, 1e-10), RowLower: vec{1}}, vec{1e10}},
		"tiny curvature":       {pmm.Problem{P: linop.Diagonal{1e-8}, Q: vec{-1}, Lower: vec{0}}, vec{1e8}},
		"far bounds":           {pmm.Problem{P: unit, Q: vec{-1, -2}, M: matrix(2, 1, 1, 1, 0), RowLower: vec{-inf, -1e30}, RowUpper: vec{1, 1e30}}, vec{0, 1}},
		"repeated row":         {pmm.Problem{P: unit, M: matrix(2, 1, 1, 2, 2), RowLower: vec{2, 4}, RowUpper: vec{2, 4}}, vec{1, 1}},
		"empty row":            {pmm.Problem{P: unit, M: matrix(2, 1, 1, 0, 0), RowLower: vec{2, 0}, RowUpper: vec{2, 0}}, vec{1, 1}},
		"singular P":           {pmm.Problem{P: matrix(2, 1, 2, 2, 4), Q: vec{-1, 0}, Lower: vec{0, 0}}, vec{1, 0}},
		"tiny cost":            {pmm.Problem{Q: vec{1, -1e-14}, Lower: vec{0, 0}, Upper: vec{1, 1e14}}, vec{0, 1e14}},
		"gonum's P":            {pmm.Problem{P: mat.NewSymDense(2, vec{2, 1, 1, 2}), Q: vec{-3, -3}}, vec{1, 1}},
		"nil pointer as P":     {pmm.Problem{P: (*linop.Sparse)(nil), Q: vec{1}, Lower: vec{3}}, vec{3}},
		"convex by its factor": {pmm.Problem{P: &linop.LowRank{Diagonal: vec{-1}, Factor: matrix(1, 2)}, Q: vec{-6}}, vec{2}},
		"no terms":             {pmm.Problem{Lower: vec{3}}, vec{3}},
		"ℓ1 beside box":        {pmm.Problem{P: unit, Q: vec{-5, 5}, L1: vec{1, 6}, Lower: vec{2, -9}, Upper: vec{9, -1}}, vec{4, -1}},
	} {
		t.Run(name, func(t *testing.T) {
			x := make(vec, len(c.want))
			solve(t, new(pmm.Solver), x, c.p, orthant.Optimal)
			testutil.NearSlice(t, "x", x, c.want, 1e-6)
		})
	}
}

// Bounds that are far, but not so far as to pass for none, mislead the scaling.
func TestLooseBoundsDoNotLoosenTheVerdict(t *testing.T) {
	for _, far := range []float64{1e6, 1e10, 1e14, 1e20} {
		p := pmm.Problem{
			P: linop.Identity(2), Q: vec{-1, -2}, M: matrix(2, 1, 1, 1, 0, 0, 1),
			RowLower: vec{-inf, -far, -far}, RowUpper: vec{1, far, far},
		}
		x := make(vec, 2)
		solve(t, new(pmm.Solver), x, p, orthant.Optimal)
		testutil.NearSlice(t, "x", x, vec{0, 1}, 1e-6)
	}
}

// Two idle variables bring large terms that cancel, or the start is far away.
func TestLargeTermsExcuseNoWrongPoint(t *testing.T) {
	for seed := range uint64(40) {
		rng := testutil.Rand(seed)
		m, n := 1+rng.IntN(20), 4+rng.IntN(15)
		a := testutil.Matrix(rng, m, n)
		a.SetCol(0, make(vec, m))
		a.SetCol(1, make(vec, m))
		p, want := plant(rng, linop.From(a), nil)
		p.Q[0], p.Q[1], p.L1[0], p.L1[1] = 0, 0, 0, 0
		optimum := objective(p, want)

		x := testutil.Vector(rng, n)
		floats.Scale(1e12, x)
		solve(t, new(pmm.Solver), x, p, orthant.Optimal)
		testutil.Near(t, "from afar", objective(p, x), optimum, 1e-5)

		p.Q[0], p.Lower[0], p.Upper[0] = 1e9, 1, 2
		p.Q[1], p.Lower[1], p.Upper[1] = -1e9, 0, 1
		clear(x)
		r, err := new(pmm.Solver).Solve(t.Context(), x, p, orthant.Settings{})
		if testutil.Must(t, err); r.Status == orthant.Optimal {
			testutil.Near(t, "with costs that cancel", objective(p, x), optimum, 1e-5)
		}
	}
}

func TestInfeasible(t *testing.T) {
	unit := linop.Identity(2)
	for name, p := range map[string]pmm.Problem{
		"with a descent ray":       {Q: vec{0, -1}, M: matrix(2, 1, 0, 1, 0), RowLower: vec{-inf, 2}, RowUpper: vec{1, inf}},
		"along a descent ray":      {Q: vec{-1, -1}, M: matrix(2, 1, -1, 1, -1), RowLower: vec{-inf, 2}, RowUpper: vec{1, inf}},
		"beside a large row":       {P: unit, M: matrix(2, 1, 0, 1, 0, 0, 1), RowLower: vec{-inf, 0.01, 1e6}, RowUpper: vec{0, inf, inf}},
		"equations that clash":     {P: unit, M: matrix(2, 1, 1, 1, 1), RowLower: vec{2, 3}, RowUpper: vec{2, 3}},
		"empty row":                {P: unit, M: matrix(2, 1, 1, 0, 0), RowLower: vec{2, 1}, RowUpper: vec{2, 1}},
		"empty row in tiny units":  {P: unit, M: matrix(2, 1e-20, 1e-20, 0, 0), RowLower: vec{2e-20, 1e-20}},
		"far from the origin":      {Q: vec{1, 1}, M: matrix(2, 1, -1, 1, -1), RowLower: vec{1, -inf}, RowUpper: vec{inf, 0}, Lower: vec{1e7, 0}},
		"far out on a descent ray": {Q: vec{-1, -1}, M: matrix(2, 1, -1, 1, -1), RowLower: vec{1, -inf}, RowUpper: vec{inf, 0}, Lower: vec{1e8, 0}},
	} {
		t.Run(name, func(t *testing.T) {
			var s pmm.Solver
			solve(t, &s, make(vec, 2), p, orthant.Infeasible)
			y, aty := s.Ray(), make(vec, 2)
			linop.From(p.M).ApplyT(aty, y)
			var most float64
			for i, w := range y {
				if w > 0 {
					most += w * p.RowUpper[i]
				} else if w < 0 {
					most += w * p.RowLower[i]
				}
			}
			if !(math.Hypot(aty[0], aty[1]) < -1e-6*most) {
				t.Errorf("y = %v gives Mᵀy = %v, with yᵀMx ≤ %v", y, aty, most)
			}
		})
	}
}

func TestUnbounded(t *testing.T) {
	for name, p := range map[string]pmm.Problem{
		"between rows":      {Q: vec{-1, 0}, M: matrix(2, 1, -1), RowLower: vec{1}, RowUpper: vec{2}},
		"in P's null space": {Q: vec{-1, 0}, P: matrix(2, 1, -1, -1, 1)},
		"past a cheap kink": {Q: vec{-3, 0}, L1: vec{1, 1}, M: matrix(2, 1, -1), RowLower: vec{0}, RowUpper: vec{0}},
	} {
		t.Run(name, func(t *testing.T) {
			var s pmm.Solver
			if report := solve(t, &s, make(vec, 2), p, orthant.Unbounded); report.PrimalResidual > 1e-6 {
				t.Errorf("the ray starts %g from the constraints", report.PrimalResidual)
			}
			d := s.Ray()
			testutil.NearSlice(t, "ray", d, vec{math.Abs(d[0]), math.Abs(d[0])}, 1e-9)
		})
	}
}

// The rows meet, but only at about 1/e.
func TestNearlyParallelRowsAreNotInfeasible(t *testing.T) {
	for _, e := range []float64{1e-6, 1e-8, 1e-10} {
		p := pmm.Problem{Q: vec{0, 1}, M: matrix(2, 1, -1, -1, 1+e), RowLower: vec{1, 0}}
		report, err := new(pmm.Solver).Solve(t.Context(), make(vec, 2), p, orthant.Settings{MaxIterations: 1000})
		if err != nil || report.Status == orthant.Infeasible || report.Status == orthant.Unbounded {
			t.Errorf("e = %g: %v, %v", e, report.Status, err)
		}
	}
}

// An operator of this size is known only by its products.
func TestVerdictsOnALargeOperator(t *testing.T) {
	const n = 600
	rng := testutil.Rand(4)
	root := linop.From(testutil.Matrix(rng, 20, n))
	p := pmm.Problem{P: &linop.Normal{A: root}, Q: testutil.Vector(rng, n), Lower: make(vec, n)}
	var s pmm.Solver
	solve(t, &s, make(vec, n), p, orthant.Unbounded)
	d, image := s.Ray(), make(vec, 20)
	root.Apply(image, d)
	if gain := -floats.Dot(p.Q, d); !(floats.Norm(image, 1) < 1e-10*gain) || floats.Min(d) < 0 {
		t.Errorf("the ray has the image %v, for a gain of %v", image, gain)
	}

	indefinite := linop.Diagonal(repeat(1, n))
	indefinite[5] = -0.1
	p.P = &linop.Func{Rows: n, Cols: n, Forward: indefinite.Apply}
	_, err := s.Solve(t.Context(), make(vec, n), p, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrNotConvex, "P")
}

// A budget with no bounds, and too few factors, leave a gain without risk.
func TestUnboundedWithLowRankQ(t *testing.T) {
	rng := testutil.Rand(1)
	for _, n := range []int{5, 20, 200} {
		factor, mean := linop.From(testutil.Matrix(rng, n, 2)), testutil.Vector(rng, n)
		p := pmm.Problem{P: &linop.LowRank{Factor: factor}, Q: mean, M: matrix(n, repeat(1, n)...), RowLower: vec{1}, RowUpper: vec{1}}
		var s pmm.Solver
		solve(t, &s, make(vec, n), p, orthant.Unbounded)
		d, exposure := s.Ray(), make(vec, 2)
		factor.ApplyT(exposure, d)
		if gain := -floats.Dot(mean, d); !(floats.Norm(exposure, 1)+math.Abs(floats.Sum(d)) < 1e-9*gain) {
			t.Errorf("n = %d: exposure %v and cost %v for a gain of %v", n, exposure, floats.Sum(d), gain)
		}
	}
}

// Each problem has a planted ray, or a planted conflict between its rows.
func TestPlantedVerdicts(t *testing.T) {
	const m, n = 25, 15
	rng := testutil.Rand(2)
	for range 30 {
		a, x, d, ax, ad := testutil.Matrix(rng, m, n), testutil.Vector(rng, n), testutil.Vector(rng, n), make(vec, m), make(vec, m)
		linop.From(a).Apply(ax, x)
		linop.From(a).Apply(ad, d)
		p := pmm.Problem{M: a, Q: testutil.Vector(rng, n), RowLower: repeat(-inf, m), RowUpper: repeat(inf, m)}
		floats.AddScaled(p.Q, -(floats.Dot(p.Q, d)+0.1)/floats.Dot(d, d), d)
		sum, bound := make(vec, n), 0.0
		for i, rate := range ad {
			if rate > 0 {
				p.RowLower[i] = ax[i]
			} else {
				p.RowUpper[i] = ax[i]
			}
			floats.AddScaled(sum, rate, a.RawRowView(i))
			bound += rate * ax[i]
		}
		solve(t, new(pmm.Solver), make(vec, n), p, orthant.Unbounded)
		testutil.Must(t, p.AddConstraints(matrix(n, sum...), nil, vec{bound - 0.01}))
		solve(t, new(pmm.Solver), make(vec, n), p, orthant.Infeasible)
	}
}

// Numbers at the ends of the range may defeat the solver, but not make it panic,
// return a NaN, or claim a point that a solve in ordinary units would not.
func TestExtremeUnits(t *testing.T) {
	for _, unit := range []float64{1e-300, 1e-160, 1e-100, 1e100, 1e160, 1e300} {
		for field := range 4 {
			s := repeat(1, 4)
			s[field] = unit
			row, col, cost, start := s[0], s[1], s[2], s[3]
			p := pmm.Problem{
				Q: vec{-cost * col, -2 * cost}, Lower: vec{0, 0},
				M: matrix(2, row*col, row, col, 3), RowUpper: vec{4 * row, 6},
			}
			x := vec{start, -start}
			report, err := new(pmm.Solver).Solve(t.Context(), x, p, orthant.Settings{})
			verdict := report.Status == orthant.Infeasible || report.Status == orthant.Unbounded
			if err != nil || verdict || floats.HasNaN(x) || report.Status == orthant.Optimal && math.Abs(report.Objective/cost+5) > 1e-5 {
				t.Errorf("units %v: x = %v with %+v and %v", s, x, report, err)
			}
		}
	}
}

func TestRowsWithoutTerms(t *testing.T) {
	p := pmm.Problem{M: testutil.Matrix(testutil.Rand(3), 40000, 2), P: linop.Identity(2), Q: vec{1, -2}}
	x := make(vec, 2)
	solve(t, new(pmm.Solver), x, p, orthant.Optimal)
	testutil.NearSlice(t, "x", x, vec{-1, 2}, 1e-9)
}

func TestBadInput(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		p       pmm.Problem
		kind    error
		mention string
	}{
		{pmm.Problem{Q: vec{nan, 0}}, orthant.ErrNotFinite, "Q[0]"},
		{pmm.Problem{P: matrix(2, 1, 2, 2, 1)}, orthant.ErrNotConvex, "P"},
		{pmm.Problem{P: linop.Diagonal{1, -1}}, orthant.ErrNotConvex, "P[1]"},
		{pmm.Problem{P: matrix(2, 2, 1, 0, 2)}, orthant.ErrInvalid, "not symmetric"},
		{pmm.Problem{P: linop.Identity(3)}, orthant.ErrDimension, "P"},
		{pmm.Problem{M: matrix(2, 1, inf)}, orthant.ErrNotFinite, "M[0]"},
		{pmm.Problem{M: matrix(1, 1)}, orthant.ErrDimension, "M"},
		{pmm.Problem{RowLower: vec{1}}, orthant.ErrDimension, "RowLower"},
		{pmm.Problem{M: matrix(2, 1, 1), Above: vec{-1}}, orthant.ErrInvalid, "Above[0]"},
		{pmm.Problem{Lower: vec{0, 2}, Upper: vec{1, 1}}, orthant.ErrBounds, "Lower[1]"},
		{pmm.Problem{L1: vec{0, -2}}, orthant.ErrInvalid, "L1[1]"},
	} {
		_, err := new(pmm.Solver).Solve(t.Context(), make(vec, 2), c.p, orthant.Settings{})
		testutil.Refused(t, err, c.kind, c.mention)
	}
}
