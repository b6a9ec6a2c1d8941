package svm

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

func laplacian(x, z []float64) float64 {
	sum := 0.0
	for j := range x {
		sum += math.Abs(x[j] - z[j])
	}
	return math.Exp(-sum / 4)
}

var (
	types   = []Type{Classify, Regress, OneClass}
	kernels = []Kernel{{Gamma: 0.2}, {Kind: Linear}, {Kind: Polynomial, Gamma: 0.2, Degree: 2, Coef0: 1}, {Func: laplacian}}
)

func TestEveryTypeKernelAndEngine(t *testing.T) {
	for _, kind := range types {
		for k, kernel := range kernels {
			for _, engine := range []orthant.Engine{orthant.VEM, orthant.SPG, orthant.ADMM, orthant.PMM} {
				if engine == orthant.PMM && kernel.Kind != Linear {
					continue
				}
				t.Run(fmt.Sprint(kind, k, engine), func(t *testing.T) {
					rng := testutil.Rand(uint64(k))
					p := sample(rng, 70, 12, 0.2, kind)
					p.Kernel, p.Cost, p.Weights = kernel, 2, make([]float64, 70)
					for i := range p.Weights {
						p.Weights[i] = float64(rng.IntN(4)) / 2
					}
					for _, p.X = range []mat.Matrix{p.X, sparseOf(t, p.X)} {
						r := train(t, p, orthant.Settings{Engine: engine, Tolerance: 1e-8})
						if verify(t, p, r, 1e-6); r.Engine != engine {
							t.Errorf("%v ran", r.Engine)
						}
					}
				})
			}
		}
	}
}

func TestCacheOfAnySize(t *testing.T) {
	const n = 640
	for _, kind := range []Type{Classify, Regress} {
		for _, shape := range [][2]float64{{180, 1}, {60, 0.1}} { // with mirrored entries, and sparse
			p := sample(testutil.Rand(1), n, int(shape[0]), shape[1], kind)
			p.X = sparseOf(t, p.X)
			whole := train(t, p, tight)
			if !testing.Short() {
				verify(t, p, whole, 1e-8)
			}
			for _, p.CacheBytes = range []int{1, 8 * n * 300} {
				testutil.NearSlice(t, "X", train(t, p, tight).X, whole.X, 1e-6)
			}
		}
	}
}

// The cache must give true products through every eviction.
func TestCacheAgainstNaiveProducts(t *testing.T) {
	const n = 90
	rng := testutil.Rand(2)
	x, k := testutil.Matrix(rng, n, 200), Kernel{Gamma: 0.003}
	want := mat.NewDense(n, n, nil)
	want.Apply(func(i, j int, _ float64) float64 { return naiveKernel(k, x.RawRowView(i), x.RawRowView(j)) }, want)
	var c cache
	c.reset(k, newPoints(linop.From(x)), 8*n*25)
	for range 50 {
		set, weights, got := rng.Perm(n)[:1+rng.IntN(30)], make([]float64, n), make([]float64, n)
		block := kernel.NewMatrix(len(set), len(set))
		c.submatrix(block, set)
		for a, i := range set {
			weights[i] = rng.NormFloat64()
			kernel.Pick(got, want.RawRowView(i), set)
			testutil.NearSlice(t, "submatrix", block.Row(a), got[:len(set)], 1e-13)
		}
		weights[rng.IntN(n)] = 1
		c.multiply(got, weights)
		var product mat.VecDense
		product.MulVec(want, mat.NewVecDense(n, weights))
		testutil.NearSlice(t, "product", got, product.RawVector().Data, 1e-12)
		c.multiplyBlock(kernel.Matrix{Rows: 1, Cols: n, Data: got, Stride: n}, kernel.Matrix{Rows: 1, Cols: n, Data: weights, Stride: n})
		testutil.NearSlice(t, "block product", got, product.RawVector().Data, 1e-12)
	}
}

func TestScalingAndPermuting(t *testing.T) {
	const n, features = 80, 5
	for _, kind := range types {
		for _, k := range kernels[:3] {
			rng := testutil.Rand(3)
			p := sample(rng, n, features, 1, kind)
			p.Kernel, p.Cost = k, 1
			want := decisions(t, train(t, p, tight).Model, p.X)
			for _, scale := range []float64{1e-8, 1e8} {
				rows, cols, q := rng.Perm(n), rng.Perm(features), p
				x := mat.NewDense(n, features, nil)
				x.Apply(func(i, j int, _ float64) float64 { return scale * p.X.At(rows[i], cols[j]) }, x)
				q.X, q.Y, q.Kernel.Gamma = x, make([]float64, n), k.Gamma/(scale*scale)
				kernel.Pick(q.Y, p.Y, rows)
				factor := 1.0 // on the decision values
				if kind == Regress {
					factor, q.Cost, q.Epsilon = scale, scale, scale*p.Epsilon
					kernel.Scale(q.Y, scale, q.Y)
				}
				if q.Cost /= scale * scale; k.Kind != Linear {
					q.Cost *= scale * scale
				} else if kind == OneClass {
					factor = scale * scale
				}
				got, permuted := decisions(t, train(t, q, tight).Model, x), make([]float64, n)
				kernel.Pick(permuted, want, rows)
				kernel.Scale(got, 1/factor, got)
				testutil.NearSlice(t, fmt.Sprint(kind, k.Kind, scale), got, permuted, 1e-4)
			}
		}
	}
}

func TestWeightsAreRepeats(t *testing.T) {
	for _, kind := range types {
		p := sample(testutil.Rand(4), 40, 3, 1, kind)
		p.Standardize, p.Weights = true, make([]float64, 40)
		var rows []int
		for i := range p.Weights {
			p.Weights[i] = float64(i % 3)
			rows = append(rows, slices.Repeat([]int{i}, i%3)...)
		}
		q := p
		q.X, q.Y, q.Weights = linop.From(p.X).SelectRows(rows), make([]float64, len(rows)), nil
		kernel.Pick(q.Y, p.Y, rows)
		testutil.NearSlice(t, kind.String(), decisions(t, train(t, p, tight).Model, p.X), decisions(t, train(t, q, tight).Model, p.X), 1e-5)
	}
	p := sample(testutil.Rand(4), 40, 3, 1, Classify)
	p.ClassWeights = map[float64]float64{1: 0.25}
	r := train(t, p, tight)
	verify(t, p, r, 1e-8)
	for i, alpha := range r.X {
		if p.Y[i] == 1 && alpha > 0.25 {
			t.Errorf("X[%d] = %v is above its class's cost", i, alpha)
		}
	}
}

func TestStandardize(t *testing.T) {
	for _, kind := range types {
		for _, k := range kernels {
			p := sample(testutil.Rand(5), 60, 12, 0.15, kind)
			raw, standard := p.X.(*mat.Dense), mat.NewDense(60, 12, nil)
			raw.Apply(func(_, j int, v float64) float64 { return v * math.Pow(10, float64(j-4)) }, raw)
			raw.SetCol(5, slices.Repeat([]float64{0.1}, 60))
			standard.Apply(func(_, j int, v float64) float64 {
				if mean, deviation := stat.PopMeanStdDev(mat.Col(nil, j, raw), nil); j != 5 {
					return (v - mean) / deviation
				}
				return 0
			}, raw)
			if p.Kernel, p.X = k, standard; kind == OneClass && k.Kind == Linear {
				continue // its answer on centered data is zero
			}
			want := decisions(t, train(t, p, tight).Model, standard)
			p.Standardize = true
			for _, p.X = range []mat.Matrix{raw, sparseOf(t, raw)} {
				m := train(t, p, tight).Model
				testutil.NearSlice(t, "dense samples", decisions(t, m, raw), want, 1e-4)
				testutil.NearSlice(t, "sparse samples", decisions(t, m, sparseOf(t, raw)), want, 1e-4)
			}
		}
	}
}

// blobs returns classes labelled 10, 20, … around points on a circle.
func blobs(n, classes, features int) Problem {
	x, y := testutil.Matrix(testutil.Rand(6), n, features), make([]float64, n)
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%classes) / float64(classes))
		x.RawRowView(i)[0] += 4 * cos
		x.RawRowView(i)[1] += 4 * sin
		y[i] = float64(10 + i%classes*10)
	}
	return Problem{X: x, Y: y}
}

func TestManyClasses(t *testing.T) {
	for _, k := range kernels[:2] {
		p := blobs(200, 4, 3)
		p.Kernel = k
		r := train(t, p, tight)
		values, err := r.Model.Decision(p.X)
		testutil.Must(t, err)
		objective := 0.0
		eachPair(len(r.Model.Classes), func(machine, negative, positive int) {
			pair := p
			pair.ClassWeights = map[float64]float64{10: 0, 20: 0, 30: 0, 40: 0}
			delete(pair.ClassWeights, r.Model.Classes[negative])
			delete(pair.ClassWeights, r.Model.Classes[positive])
			alone := train(t, pair, tight)
			objective += alone.Objective
			testutil.NearSlice(t, "machine", mat.Col(nil, machine, values), decisions(t, alone.Model, p.X), 1e-9)
		})
		testutil.Near(t, "objective", r.Objective, objective, 1e-10)
		predictions, err := r.Model.Predict(mat.NewDense(4, 3, []float64{4, 0, 0, 0, 4, 0, -4, 0, 0, 0, -4, 0}))
		testutil.Must(t, err)
		testutil.NearSlice(t, "predictions", predictions, []float64{10, 20, 30, 40}, 0)
	}
}

func TestSameBitsAtAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	p := blobs(960, 3, 170)
	p.CacheBytes = 4 << 20
	one := train(t, p, orthant.Settings{})
	want := decisions(t, one.Model, p.X)
	runtime.GOMAXPROCS(5)
	if many := train(t, p, orthant.Settings{}); many.Objective != one.Objective || !slices.Equal(decisions(t, many.Model, p.X), want) {
		t.Error("the result depends on the threads")
	}
}

func TestCrossValidate(t *testing.T) {
	p := blobs(30, 3, 2)
	p.Standardize, p.Type = true, Regress
	v, err := CrossValidate(t.Context(), p, orthant.Folds{Count: 30}, tight)
	testutil.Must(t, err)
	x := linop.From(p.X)
	for i := range 30 {
		q := p
		q.X, q.Y = x.SelectRows(slices.Delete(sequence(0, 30), i, i+1)), slices.Delete(slices.Clone(p.Y), i, i+1)
		testutil.Near(t, "left out", v.Predictions[i], decisions(t, train(t, q, tight).Model, x)[i], 1e-6)
	}
	p.Type = Classify
	members, err := p.deal(30, orthant.Folds{Count: 5})
	testutil.Must(t, err)
	for _, fold := range members {
		labels := make([]float64, len(fold))
		kernel.Pick(labels, p.Y, fold)
		slices.Sort(labels)
		testutil.NearSlice(t, "a fold's labels", labels, []float64{10, 10, 20, 20, 30, 30}, 0)
	}
	_, err = CrossValidate(t.Context(), p, orthant.Folds{Count: 31}, tight)
	testutil.Refused(t, err, orthant.ErrInvalid, "folds")
}

func TestLimitsGiveAModel(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, engine := range []orthant.Engine{orthant.VEM, orthant.SPG, orthant.ADMM, orthant.PMM} {
		p := blobs(120, 3, 4)
		if p.Cost = 100; engine == orthant.PMM {
			p.Kernel.Kind = Linear
		}
		for want, settings := range map[orthant.Status]orthant.Settings{
			orthant.Cancelled: {}, orthant.TimeLimit: {TimeLimit: time.Nanosecond}, orthant.IterationLimit: {MaxIterations: 1},
		} {
			ctx := t.Context()
			if settings.Engine = engine; want == orthant.Cancelled {
				ctx = cancelled
			}
			r, err := Solve(ctx, p, settings)
			if err != nil || r.Status != want {
				t.Fatalf("%v: %+v, %v; want %v", engine, r.Report, err, want)
			}
			_, err = r.Model.Predict(p.X)
			testutil.Must(t, err)
		}
	}
}

func TestBadInput(t *testing.T) {
	for _, c := range []struct {
		spoil   func(*Problem)
		kind    error
		mention string
	}{
		{func(p *Problem) { p.X = nil }, orthant.ErrInvalid, "X"},
		{func(p *Problem) { p.X = new(mat.Dense) }, orthant.ErrDimension, "X"},
		{func(p *Problem) { p.Y = p.Y[1:] }, orthant.ErrDimension, "Y"},
		{func(p *Problem) { p.Y[3] = math.Inf(1) }, orthant.ErrNotFinite, "Y[3]"},
		{func(p *Problem) { p.Cost = -1 }, orthant.ErrInvalid, "Cost"},
		{func(p *Problem) { p.Cost = 1e308 }, orthant.ErrTooLarge, "Cost"},
		{func(p *Problem) { p.Type, p.Y[2] = Regress, -1e308 }, orthant.ErrTooLarge, "Y[2]"},
		{func(p *Problem) { p.Nu = 1.5 }, orthant.ErrInvalid, "Nu"},
		{func(p *Problem) { p.Type = 7 }, orthant.ErrInvalid, "Type"},
		{func(p *Problem) { p.Weights = make([]float64, 10) }, orthant.ErrInvalid, "all zero"},
		{func(p *Problem) { p.ClassWeights = map[float64]float64{3: 1} }, orthant.ErrInvalid, "label 3"},
		{func(p *Problem) { p.Kernel = Kernel{Kind: Polynomial, Coef0: -1} }, orthant.ErrNotConvex, "Coef0"},
		{func(p *Problem) { p.Kernel = Kernel{Kind: Polynomial, Degree: 9999} }, orthant.ErrTooLarge, "overflows"},
		{func(p *Problem) { p.X.(*mat.Dense).Set(4, 0, 1e200) }, orthant.ErrTooLarge, "X[4]"},
		{func(p *Problem) { p.Kernel.Func = func(_, _ []float64) float64 { return math.NaN() } }, orthant.ErrNotFinite, "kernel"},
		{func(p *Problem) { p.Kernel.Func = func(x, z []float64) float64 { return 2 - laplacian(x, z) } }, orthant.ErrNotConvex, "kernel"},
	} {
		p := blobs(10, 2, 2)
		c.spoil(&p)
		_, err := Solve(t.Context(), p, orthant.Settings{})
		testutil.Refused(t, err, c.kind, c.mention)
	}
	_, err := Solve(t.Context(), blobs(10, 2, 2), orthant.Settings{Engine: orthant.PMM})
	testutil.Refused(t, err, orthant.ErrEngine, "vem")
	_, err = train(t, blobs(10, 2, 2), tight).Model.Predict(mat.NewDense(1, 3, nil))
	testutil.Refused(t, err, orthant.ErrDimension, "x")
}
