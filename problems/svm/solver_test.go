package svm

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

func solveAgain(t *testing.T, s *Solver, settings orthant.Settings) Result {
	t.Helper()
	r, err := s.Solve(t.Context(), settings)
	if err != nil || r.Status != orthant.Optimal {
		t.Fatalf("%+v, %v", r.Report, err)
	}
	return r
}

func TestSweepMatchesColdSolves(t *testing.T) {
	for _, kind := range types {
		for k, kernel := range kernels {
			t.Run(fmt.Sprint(kind, k), func(t *testing.T) {
				p := sample(testutil.Rand(7), 80, 5, 1, kind)
				p.Kernel, p.Weights = kernel, make([]float64, 80)
				for i := range p.Weights {
					p.Weights[i] = float64(i%4) / 3
				}
				s, err := NewSolver(p)
				testutil.Must(t, err)
				for step, engine := range []orthant.Engine{orthant.Auto, orthant.VEM, orthant.SPG, orthant.Auto, orthant.ADMM, orthant.VEM} {
					p.Cost, p.Epsilon, p.Nu = []float64{0.1, 3, 1, 30, 0.7, 0.01}[step], float64(step%3)/4, []float64{0.3, 0.6, 0.1, 1, 0.5, 0.2}[step]
					testutil.Must(t, s.SetCost(p.Cost))
					testutil.Must(t, s.SetEpsilon(p.Epsilon))
					testutil.Must(t, s.SetNu(p.Nu))
					r := solveAgain(t, s, orthant.Settings{Engine: engine, Tolerance: 1e-8})
					verify(t, p, r, 1e-6)
					testutil.Near(t, "objective", r.Objective, train(t, p, orthant.Settings{}).Objective, 2e-6)
				}
			})
		}
	}
}

func TestSolverKeepsItsWork(t *testing.T) {
	const n = 200
	var entries atomic.Int64
	p := sample(testutil.Rand(8), n, 4, 1, Classify)
	p.Kernel.Func = func(x, z []float64) float64 { entries.Add(1); return laplacian(x, z) }
	s, err := NewSolver(p)
	testutil.Must(t, err)
	solveAgain(t, s, tight)
	entries.Store(0)
	if r := solveAgain(t, s, tight); r.Iterations != 0 || entries.Load() != 0 {
		t.Errorf("%d iterations and %d kernel values from the optimum", r.Iterations, entries.Load())
	}
	p.Cost = 1.5
	testutil.Must(t, s.SetCost(p.Cost))
	solveAgain(t, s, tight)
	warm := entries.Swap(0)
	if train(t, p, tight); warm > entries.Load()/4 {
		t.Errorf("%d kernel values warm, and %d cold", warm, entries.Load())
	}
}

func TestSolverWithManyClassesSharesNothing(t *testing.T) {
	p := blobs(120, 4, 3)
	p.Standardize, p.Weights = true, slices.Repeat([]float64{2}, 120)
	given := p
	given.Y, given.Weights = slices.Clone(p.Y), slices.Clone(p.Weights)
	s, err := NewSolver(given)
	testutil.Must(t, err)
	clear(given.Y)
	clear(given.Weights)
	for _, p.Cost = range []float64{1, 10, 0.1} {
		testutil.Must(t, s.SetCost(p.Cost))
		testutil.Refused(t, s.SetCost(1e308), orthant.ErrTooLarge, "Cost")
		testutil.Refused(t, s.SetNu(2), orthant.ErrInvalid, "Nu")
		m, cold := solveAgain(t, s, tight).Model, train(t, p, tight).Model
		testutil.NearSlice(t, "decisions", decisions(t, m, p.X), decisions(t, cold, p.X), 1e-5)
		for _, part := range [][]float64{m.Classes, m.Center, m.Scale, m.Machines[0].Coefficients} {
			kernel.Fill(part, math.NaN())
		}
	}
	if r := solveAgain(t, s, tight); r.Iterations != 0 {
		t.Errorf("%d iterations from the optimum", r.Iterations)
	}
}

// A fuse is a kernel that cancels a context once it has given enough values.
type fuse struct {
	left   atomic.Int64
	cancel context.CancelFunc
}

func (f *fuse) light(t *testing.T, values int64) (ctx context.Context) {
	ctx, f.cancel = context.WithCancel(t.Context())
	f.left.Store(values)
	return ctx
}

func (f *fuse) kernel(x, z []float64) float64 {
	if f.left.Add(-1) == 0 {
		f.cancel()
	}
	return 1 + x[0]*z[0] + x[1]*z[1]
}

// Wherever a cancellation falls, the pass over the kernel matrix must end soon, and
// the report must be that of the point returned.
func TestInterruptedProducts(t *testing.T) {
	const n = 1000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, kind := range []Type{Classify, OneClass} {
		for _, engine := range []orthant.Engine{orthant.VEM, orthant.SPG, orthant.ADMM} {
			for _, values := range []int64{n * n / 10, 7 * n * n / 2} {
				if engine == orthant.VEM && values > n*n || testing.Short() && kind == OneClass {
					continue
				}
				f, p := new(fuse), sample(testutil.Rand(9), n, 2, 1, kind)
				p.Kernel.Func, p.CacheBytes = f.kernel, 8*n*100
				r, err := Solve(f.light(t, values), p, orthant.Settings{Engine: engine})
				if err != nil || r.Status != orthant.Cancelled || r.Engine != engine || -f.left.Load() > n*n/8 {
					t.Fatalf("%v, %v: %+v, %v, after %d more values", kind, engine, r.Report, err, -f.left.Load())
				}
				if kind == OneClass && values < n*n {
					if !math.IsNaN(r.Objective) || !math.IsInf(r.Gap, 1) {
						t.Errorf("%v: the start was not measured, and has %+v", engine, r.Certificate)
					}
					continue
				}
				beta, linear := slices.Clone(r.X), 0.0
				if kind == Classify {
					floats.Mul(beta, p.Y)
					linear = -floats.Sum(r.X)
				}
				w := make([]float64, 2)
				linop.From(p.X).ApplyT(w, beta)
				testutil.Near(t, "objective", r.Objective, (floats.Dot(w, w)+math.Pow(floats.Sum(beta), 2))/2+linear, 1e-9)
			}
		}
	}
}

// Rows that were abandoned half done must not be found in the cache later, whether
// they took new slots or displaced others.
func TestCacheSurvivesInterruptions(t *testing.T) {
	const n, slots = 1000, 500
	rng, f := testutil.Rand(10), new(fuse)
	x := testutil.Matrix(rng, n, 2)
	var want mat.Dense
	want.Mul(x, x.T())
	want.Apply(func(_, _ int, v float64) float64 { return 1 + v }, &want)
	var c cache
	c.reset(Kernel{Func: f.kernel}, newPoints(linop.From(x)), 8*n*slots)
	got, product := kernel.NewMatrix(1, n), make([]float64, n)
	for round := range 4 {
		// The rows that the cache lacks make a working set, which may displace the others.
		set, weights := slices.DeleteFunc(sequence(0, n), func(i int) bool { return c.slot[i] >= 0 })[:slots], kernel.NewMatrix(1, n)
		kernel.Scatter(weights.Data, testutil.Vector(rng, slots), set)
		c.ctx = f.light(t, 0)
		c.submatrix(kernel.NewMatrix(slots, slots), set)
		if round%2 == 0 {
			c.ctx = f.light(t, 1)
			if c.multiply(got.Data, weights.Data); !c.abandoned() {
				t.Fatal("the product was not abandoned")
			}
			c.ctx, c.gaveUp = nil, false
		}
		linop.From(&want).Apply(product, weights.Data)
		c.multiplyBlock(got, weights)
		testutil.NearSlice(t, "block product", got.Data, product, 1e-12)
		c.multiply(got.Data, weights.Data)
		testutil.NearSlice(t, "product", got.Data, product, 1e-12)
	}
}

func TestInterruptedValidation(t *testing.T) {
	f, p := new(fuse), blobs(60, 2, 2)
	p.Kernel.Func = f.kernel
	ctx := f.light(t, 0)
	whole, err := CrossValidate(ctx, p, orthant.Folds{Count: 6}, tight)
	testutil.Must(t, err)
	v, err := CrossValidate(f.light(t, -f.left.Load()/2), p, orthant.Folds{Count: 6}, tight)
	testutil.Must(t, err)
	missing := 0
	for i, prediction := range v.Predictions {
		if math.IsNaN(prediction) {
			missing++
		} else if prediction != whole.Predictions[i] {
			t.Errorf("Predictions[%d] = %v, want %v", i, prediction, whole.Predictions[i])
		}
	}
	if whole.Status != orthant.Optimal || v.Status != orthant.Cancelled || missing == 0 || missing == 60 {
		t.Errorf("%v, and then %v with %d predictions missing", whole.Status, v.Status, missing)
	}
}
