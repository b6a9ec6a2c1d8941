package vem

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/internal/workset"
	"github.com/orthant-opt/orthant/linop"
)

// rowSum is Σ term(aᵢᵀx) + qᵀx. It gives its Hessian one column at a time.
type rowSum struct {
	a                  linop.Matrix
	q                  []float64
	term               func(t float64) (value, slope, curvature float64)
	slopes, curvatures []float64
	columns            linop.Matrix // of the working set
	widest             int
}

func (f *rowSum) Eval(grad, x []float64) float64 {
	value := floats.Dot(f.q, x)
	f.a.Apply(f.slopes, x)
	for i, t := range f.slopes {
		var v float64
		v, f.slopes[i], f.curvatures[i] = f.term(t)
		value += v
	}
	f.a.ApplyT(grad, f.slopes)
	floats.Add(grad, f.q)
	return value
}

func (f *rowSum) SubHessian(_ []float64, index []int) Hessian {
	f.columns, f.widest = f.a.SelectColumns(index), max(f.widest, len(index))
	return f
}

func (f *rowSum) Column(dst []float64, j int) {
	unit := make([]float64, len(dst))
	unit[j] = 1
	f.columns.ApplyNormal(dst, f.curvatures, unit)
}

func negativeLog(t float64) (value, slope, curvature float64) {
	if t <= 0 {
		return math.Inf(1), 0, 0
	}
	return -math.Log(t), -1 / t, 1 / (t * t)
}

// squaredExcess is (t − 1)₊²/2, whose gradient has a kink.
func squaredExcess(t float64) (value, slope, curvature float64) {
	if t <= 1 {
		return 0, 0, 0
	}
	return (t - 1) * (t - 1) / 2, t - 1, 1
}

// plantNewton returns a problem over Σx = 1, 0 ≤ x ≤ 0.2, and its optimum: two
// variables at the cap, six free, and the rest at zero.
func plantNewton(rng *rand.Rand, n int, term func(float64) (float64, float64, float64)) (NewtonProblem, []float64) {
	const rows = 60
	a := testutil.Matrix(rng, rows, n)
	a.Apply(func(_, _ int, v float64) float64 { return math.Exp(v) }, a)
	f := &rowSum{a: linop.From(a), q: make([]float64, n), term: term, slopes: make([]float64, rows), curvatures: make([]float64, rows)}
	x, grad := make([]float64, n), make([]float64, n)
	copy(x, []float64{0.2, 0.2, 0.1, 0.1, 0.1, 0.1, 0.05, 0.15})
	f.Eval(grad, x)
	for j, v := range x {
		f.q[j] = 3 - grad[j]
		switch v {
		case 0:
			f.q[j] += 0.1 + rng.Float64()
		case 0.2:
			f.q[j] -= 0.1 + rng.Float64()
		}
	}
	return NewtonProblem{F: f, R: 1, Lower: make([]float64, n), Upper: slices.Repeat([]float64{0.2}, n)}, x
}

func TestNewtonRecoversPlantedOptima(t *testing.T) {
	const n = 400
	var s Newton
	for seed := range uint64(3) {
		for concordance, term := range map[float64]func(float64) (float64, float64, float64){2: negativeLog, 0: squaredExcess} {
			p, want := plantNewton(testutil.Rand(seed), n, term)
			p.Concordance = concordance
			x := make([]float64, n)
			copy(x[n-5:], p.Upper)
			report, err := s.Solve(t.Context(), x, p, orthant.Settings{Tolerance: 1e-11})
			if err != nil || report.Status != orthant.Optimal || report.Iterations > 25 {
				t.Fatalf("%+v, %v", report, err)
			}
			testutil.NearSlice(t, "x", x, want, 1e-7)
			testutil.NearSlice(t, "x at its bounds", slices.Concat(x[:2], x[8:]), slices.Concat(want[:2], want[8:]), 0)
			if widest := p.F.(*rowSum).widest; widest > n/2 {
				t.Errorf("a working set of %d variables", widest)
			}
		}
	}
}

func TestNewtonOutcomes(t *testing.T) {
	p, _ := plantNewton(testutil.Rand(1), 20, negativeLog)
	solve := func(p NewtonProblem, settings orthant.Settings) (orthant.Status, error) {
		x := make([]float64, 20) // not feasible
		report, err := new(Newton).Solve(t.Context(), x, p, settings)
		if err == nil && report.Status != orthant.Infeasible {
			testutil.Near(t, "Σx", floats.Sum(x), p.R, 1e-13)
		}
		return report.Status, err
	}
	tooMuch := p
	tooMuch.R = 5
	for want, c := range map[orthant.Status]struct {
		p        NewtonProblem
		settings orthant.Settings
	}{
		orthant.Optimal:        {p, orthant.Settings{}},
		orthant.IterationLimit: {p, orthant.Settings{MaxIterations: 1}},
		orthant.TimeLimit:      {p, orthant.Settings{TimeLimit: 1}},
		orthant.Infeasible:     {tooMuch, orthant.Settings{}},
	} {
		if got, err := solve(c.p, c.settings); got != want || err != nil {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
	p.Lower = nil
	_, err := solve(p, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrDimension, "Lower")
}

func TestFrankWolfeGapMatchesGreedyFilling(t *testing.T) {
	var r workset.Ranking
	for seed := range uint64(300) {
		rng := testutil.Rand(seed)
		n := 1 + rng.IntN(30)
		x, grad, lower, upper := make([]float64, n), make([]float64, n), testutil.Vector(rng, n), make([]float64, n)
		for i := range x {
			x[i] = lower[i] + float64(rng.IntN(2))*rng.Float64()
			upper[i] = x[i] + []float64{0, rng.Float64(), math.Inf(1)}[rng.IntN(3)]
			grad[i] = float64(rng.IntN(9)) // with ties
		}
		order, vertex, spare := rng.Perm(n), slices.Clone(lower), floats.Sum(x)-floats.Sum(lower)
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(grad[a], grad[b]) })
		for _, i := range order {
			share := min(spare, upper[i]-lower[i])
			vertex[i], spare = vertex[i]+share, spare-share
		}
		want := floats.Dot(grad, x) - floats.Dot(grad, vertex)
		testutil.Near(t, "the gap's error", frankWolfeGap(&r, x, grad, lower, upper)-want, 0, 1e-12)
	}
}

// A distant lower bound must not round away the room below an upper one.
func TestFrankWolfeGapWithDistantBounds(t *testing.T) {
	x, grad := []float64{0, 0}, []float64{1, 3}
	gap := frankWolfeGap(new(workset.Ranking), x, grad, []float64{-1e20, -1e20}, []float64{1, 1})
	testutil.Near(t, "the gap", gap, 2, 1e-15)
}
