package regress_test

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/regress"
)

var smoothLosses = []regress.Loss{regress.Squared{}, regress.Huber{Delta: 1}, regress.Logistic{}}

func times(c float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), c, x) }

func TestScalingAndPermuting(t *testing.T) {
	const n, features = 80, 70
	rng := testutil.Rand(1)
	for _, loss := range smoothLosses {
		p := sample(rng, n, features, 1, loss)
		p.L1, p.L2 = 0.05, 0.01
		want := optimum(t, p, orthant.Settings{Tolerance: 1e-12})
		for _, scale := range [][2]float64{{1e8, 1}, {1e-8, 1e8}, {1e8, 1e-8}, {1e-8, 1e-8}} {
			sx, sy, q := scale[0], scale[1], p
			switch loss.(type) {
			case regress.Logistic:
				sy = 1
			case regress.Huber:
				q.Loss = regress.Huber{Delta: sy}
			}
			rows, cols := rng.Perm(n), rng.Perm(features)
			x := mat.NewDense(n, features, nil)
			x.Apply(func(i, j int, _ float64) float64 { return sx * p.X.At(rows[i], cols[j]) }, x)
			q.X, q.Y, q.L1, q.L2 = x, nil, p.L1*sx*sy, p.L2*sx*sx
			for _, i := range rows {
				q.Y = append(q.Y, sy*p.Y[i])
			}
			for _, engine := range smoothEngines {
				r, w := optimum(t, q, orthant.Settings{Engine: engine, Tolerance: 1e-10}), make([]float64, features)
				for k, j := range cols {
					w[j] = r.X[k] * sx / sy
				}
				testutil.NearSlice(t, "X", w, want.X, 1e-4)
				testutil.Near(t, "objective", r.Objective, want.Objective*sy*sy, 1e-9)
			}
		}
	}
}

func TestWeightsRepeatSamples(t *testing.T) {
	for _, loss := range smoothLosses {
		p := sample(testutil.Rand(2), 40, 6, 1, loss)
		p.L1, p.Standardize = 0.02, true
		var x []float64
		repeated := p
		repeated.Y = nil
		for i, y := range p.Y {
			p.Weights = append(p.Weights, float64((i+1)%3))
			for range (i + 1) % 3 {
				x, repeated.Y = append(x, mat.Row(nil, i, p.X)...), append(repeated.Y, y)
			}
		}
		repeated.X = mat.NewDense(len(repeated.Y), 6, x)
		tight := orthant.Settings{Tolerance: 1e-12}
		testutil.NearSlice(t, "X", optimum(t, p, tight).X, optimum(t, repeated, tight).X, 1e-6)
	}
}

// These sizes take the paths that small problems never do: a working set too large
// to copy, or to multiply out.
func TestLargeWorkingSets(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for _, c := range []struct {
		n, features     int
		density, l1, l2 float64
		loss            regress.Loss
	}{
		{15000, 72, 1, 1e-4, 0, regress.Squared{}},
		{20, 2100, 1, 0, 50, regress.Squared{}},
		{20, 2100, 1, 1e-3, 10, regress.Huber{Delta: 0.5}},
		{600, 1500, 0.01, 5e-4, 0, regress.Logistic{}},
		{28000, 40, 0.99, 0, 0, regress.Squared{}},
	} {
		p := sample(testutil.Rand(3), c.n, c.features, c.density, c.loss)
		p.L1, p.L2 = c.l1, c.l2
		r, other := optimum(t, p, orthant.Settings{}), optimum(t, p, orthant.Settings{Engine: orthant.SPG})
		testutil.Near(t, "objective", r.Objective, newTwin(p).objective(r.X, r.Intercept), 1e-9)
		testutil.Near(t, "objective by SPG", other.Objective, r.Objective, 1e-6)
	}
}

// The face is too large to factor, and its columns too correlated for plain conjugate gradients.
func TestRidgeOnCorrelatedColumns(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const n = 1030
	p := randomFeatures(n, 2100)
	p.L1, p.L2 = 0, 0.01
	r := optimum(t, p, orthant.Settings{Tolerance: 1e-12})
	residuals, err := r.Model.Predict(p.X)
	testutil.Must(t, err)
	floats.Sub(residuals, p.Y)
	for j, w := range r.X {
		if gradient := floats.Dot(residuals, mat.Col(nil, j, p.X))/n + p.L2*w; math.Abs(gradient) > 1e-6 {
			t.Fatalf("the gradient in X[%d] is %v", j, gradient)
		}
	}
}

// Spreading the columns far apart changes nothing but their numbers.
func TestEmptyColumnsCostNothing(t *testing.T) {
	const features, spacing = 8, 100_000
	p := sample(testutil.Rand(6), 40, features, 0.6, regress.Squared{})
	p.L1 = 0.01
	start, index, values := p.X.(*linop.Sparse).RawCSR()
	far := make([]int32, len(index))
	for k, j := range index {
		far[k] = 7 + j*spacing
	}
	x, err := linop.NewCSR(40, features*spacing, start, far, values)
	testutil.Must(t, err)
	wide := p
	wide.X = x

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got, want := optimum(t, wide, orthant.Settings{}), optimum(t, p, orthant.Settings{})
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 16*features*spacing {
		t.Errorf("%d bytes for %d columns", after.TotalAlloc-before.TotalAlloc, features*spacing)
	}
	grid := regress.Grid{Values: []float64{1, p.L1}}
	v, err := regress.CrossValidate(t.Context(), wide, grid, orthant.Folds{Count: 3}, orthant.Settings{})
	testutil.Must(t, err)
	narrow, err := regress.CrossValidate(t.Context(), p, grid, orthant.Folds{Count: 3}, orthant.Settings{})
	testutil.Must(t, err)
	testutil.Near(t, "held-out loss", v.Error[1], narrow.Error[1], 1e-6)
	for _, x := range [][]float64{got.X, v.Path[1].Result().X} {
		testutil.Near(t, "norm", floats.Norm(x, 1), floats.Norm(want.X, 1), 1e-6)
		for j, w := range want.X {
			testutil.Near(t, "coefficient", 1+x[7+j*spacing], 1+w, 1e-6)
		}
	}
}

// Nearly as many features enter as there are samples, so faces are large and singular.
func TestNearInterpolation(t *testing.T) {
	p := randomFeatures(200, 500)
	p.L1 = 1e-4
	r := optimum(t, p, orthant.Settings{})
	residuals, err := r.Model.Predict(p.X)
	testutil.Must(t, err)
	floats.Sub(residuals, p.Y)
	for j, w := range r.X {
		pull := -floats.Dot(residuals, mat.Col(nil, j, p.X)) / 200 / p.L1
		if math.Abs(pull) > 1+1e-4 || w != 0 && math.Abs(pull-math.Copysign(1, w)) > 1e-4 {
			t.Fatalf("X[%d] = %v under a pull of %v times l1", j, w, pull)
		}
	}
}

func TestSameBitsOnAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	centered := documents(17000, 300, 18)
	centered.NoIntercept = false
	for _, p := range []regress.Problem{randomFeatures(600, 500), documents(17000, 300, 18), centered} {
		p.L1 *= 4
		var first regress.Result
		for _, threads := range []int{1, 3} {
			runtime.GOMAXPROCS(threads)
			if r := optimum(t, p, orthant.Settings{}); threads == 1 {
				first = r
			} else if !slices.Equal(r.X, first.X) || r.Certificate != first.Certificate {
				t.Errorf("%+v on three threads, and %+v on one", r.Report, first.Report)
			}
		}
	}
}

func TestSolverStartsWarm(t *testing.T) {
	p := sample(testutil.Rand(4), 60, 100, 1, regress.Logistic{})
	s, err := regress.NewSolver(p)
	testutil.Must(t, err)
	for _, penalty := range [][2]float64{{0.01, 0}, {0.2, 0.1}, {0, 1}, {50, 0}, {0.02, 0}} {
		p.L1, p.L2 = penalty[0], penalty[1]
		testutil.Must(t, s.SetPenalty(p.L1, p.L2))
		r, err := s.Solve(t.Context(), orthant.Settings{})
		testutil.Must(t, err)
		testutil.Near(t, "objective", r.Objective, optimum(t, p, orthant.Settings{}).Objective, 1e-6)
		if again, _ := s.Solve(t.Context(), orthant.Settings{}); again.Iterations != 0 || again.Status != orthant.Optimal {
			t.Errorf("solved again: %+v", again.Report)
		}
	}
}

func TestSolverAllocatesNothingPerIteration(t *testing.T) {
	testutil.CountsAllocs(t)
	for _, density := range []float64{1, 0.3} {
		for _, engine := range smoothEngines {
			s, err := regress.NewSolver(sample(testutil.Rand(5), 100, 30, density, regress.Logistic{}))
			testutil.Must(t, err)
			iterations := 0
			allocations := testing.AllocsPerRun(4, func() {
				iterations = 0
				for _, l1 := range []float64{0.1, 0.002} {
					testutil.Must(t, s.SetPenalty(l1, 0))
					r, err := s.Solve(t.Context(), orthant.Settings{Engine: engine, Tolerance: 1e-11})
					testutil.Must(t, err)
					iterations += r.Iterations
				}
			})
			if allocations > 20 || iterations < 10 {
				t.Errorf("%v, density %v: %v allocations in %d iterations", engine, density, allocations, iterations)
			}
		}
	}
}

func TestLimitsGiveTheBestPoint(t *testing.T) {
	p := sample(testutil.Rand(6), 100, 200, 1, regress.Logistic{})
	p.L1 = 0.01
	for _, engine := range smoothEngines {
		ctx, cancel := context.WithCancel(t.Context())
		var seen []float64
		r, err := regress.Solve(ctx, p, orthant.Settings{Engine: engine, Progress: func(r orthant.Report) {
			if seen = append(seen, r.Objective); len(seen) == 2 {
				cancel()
			}
		}})
		if cancel(); err != nil || r.Status != orthant.Cancelled || r.Objective != slices.Min(seen) {
			t.Errorf("%+v, %v after %v", r.Report, err, seen)
		}
		testutil.Near(t, "objective", r.Objective, newTwin(p).objective(r.X, r.Intercept), 1e-12)
		if r, _ := regress.Solve(t.Context(), p, orthant.Settings{Engine: engine, TimeLimit: time.Nanosecond}); r.Status != orthant.TimeLimit {
			t.Errorf("%+v", r.Report)
		}
		if r, _ := regress.Solve(t.Context(), p, orthant.Settings{Engine: engine, MaxIterations: 2}); r.Status != orthant.IterationLimit {
			t.Errorf("%+v", r.Report)
		}
	}
}

func TestBadInput(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	spoiled := func(v float64) *mat.Dense { return fromColumns(mix(0, 1, 0), []float64{1, 2, v, 4}) }
	type problem = regress.Problem
	for _, c := range []struct {
		spoil   func(*problem)
		kind    error
		mention string
	}{
		{func(p *problem) { p.X = nil }, orthant.ErrInvalid, "X is nil"},
		{func(p *problem) { p.X = new(mat.Dense) }, orthant.ErrDimension, "X is empty"},
		{func(p *problem) { p.X = spoiled(nan) }, orthant.ErrNotFinite, "X[2] has NaN in column 1"},
		{func(p *problem) { p.X, p.Weights = sparseOf(spoiled(inf)), []float64{1, 1, 0, 1} }, orthant.ErrNotFinite, "X[2] has +Inf"},
		{func(p *problem) { p.X, p.Weights = spoiled(inf), []float64{1, 1, 0, 1} }, orthant.ErrNotFinite, "X[2] has +Inf"},
		{func(p *problem) { p.X = spoiled(1e200) }, orthant.ErrInvalid, "rescale"},
		{func(p *problem) { p.X = fromColumns(mix(0, 1e-200, 0)) }, orthant.ErrInvalid, "rescale"},
		{func(p *problem) { p.X = sparseOf(fromColumns(mix(1e-200, 1e-200, 0))) }, orthant.ErrInvalid, "rescale"},
		{func(p *problem) { p.Y = times(1e-200, p.Y) }, orthant.ErrInvalid, "rescale"},
		{func(p *problem) { p.Y = p.Y[1:] }, orthant.ErrDimension, "Y has 3 entries"},
		{func(p *problem) { p.Y[1] = nan }, orthant.ErrNotFinite, "Y[1]"},
		{func(p *problem) { p.L1 = -1 }, orthant.ErrInvalid, "L1"},
		{func(p *problem) { p.L2 = nan }, orthant.ErrNotFinite, "L2"},
		{func(p *problem) { p.Weights = []float64{1, -1, 1, 1} }, orthant.ErrInvalid, "Weights[1]"},
		{func(p *problem) { p.Weights = make([]float64, 4) }, orthant.ErrInvalid, "all zero"},
		{func(p *problem) { p.PenaltyFactors = []float64{1} }, orthant.ErrDimension, "PenaltyFactors"},
		{func(p *problem) { p.Lower, p.Upper = []float64{0, 2}, []float64{1, 1} }, orthant.ErrBounds, "Lower[1]"},
		{func(p *problem) { p.Groups = []int{0} }, orthant.ErrDimension, "Groups"},
		{func(p *problem) { p.Groups, p.PenaltyFactors = []int{5, 5}, []float64{1, 2} }, orthant.ErrInvalid, "PenaltyFactors[1]"},
		{func(p *problem) { p.Groups, p.Upper = []int{5, 5}, []float64{1, inf} }, orthant.ErrInvalid, "Upper[0]"},
		{func(p *problem) { p.Loss = regress.Huber{Delta: -1} }, orthant.ErrInvalid, "Delta"},
		{func(p *problem) { p.Loss = regress.Custom{} }, orthant.ErrInvalid, "Func"},
		{func(p *problem) { p.Loss = (*regress.Huber)(nil) }, orthant.ErrInvalid, "Loss"},
		{func(p *problem) { p.Loss = regress.Logistic{} }, orthant.ErrInvalid, "Y[1] is 2, a third class"},
		{func(p *problem) { p.Loss, p.Y = regress.Logistic{}, mix(1, 0, 0) }, orthant.ErrInvalid, "one class"},
	} {
		p := problem{X: spoiled(0), Y: mix(3, 2, 1)}
		c.spoil(&p)
		_, err := regress.Solve(t.Context(), p, orthant.Settings{})
		testutil.Refused(t, err, c.kind, c.mention)
	}
	_, err := regress.Solve(t.Context(), problem{X: spoiled(0), Y: mix(3, 2, 1)}, orthant.Settings{Engine: orthant.VEM})
	testutil.Refused(t, err, orthant.ErrEngine, "admm, spg")
	_, err = new(regress.Solver).Solve(t.Context(), orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrInvalid, "NewSolver")
}
