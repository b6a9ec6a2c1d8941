package svm

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
)

func column(x ...float64) *mat.Dense { return mat.NewDense(len(x), 1, x) }

func TestOneClassOnlyOrNaN(t *testing.T) {
	_, err := Solve(t.Context(), Problem{X: column(1, 2), Y: []float64{1, 1}}, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrInvalid, "only one class")
	_, err = Solve(t.Context(), Problem{X: column(1, math.NaN()), Y: []float64{1, -1}}, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrNotFinite, "X[1]")
}

func TestSamePointWithBothLabels(t *testing.T) {
	for _, engine := range []orthant.Engine{orthant.Auto, orthant.SPG, orthant.ADMM} {
		r := train(t, Problem{X: column(1, 1), Y: []float64{1, -1}}, orthant.Settings{Engine: engine})
		testutil.NearSlice(t, engine.String(), r.X, []float64{1, 1}, 1e-6)
	}
}

func TestHardLines(t *testing.T) {
	for name, c := range map[string]struct {
		x, y       []float64
		cost, w, b float64
	}{
		"no free support vector": {[]float64{3, 1}, []float64{1, -1}, 0.1, 0.2, -0.4},
		"unscaled, large cost":   {[]float64{1000, 2000, 3000, 4000}, []float64{1, -1, 1, -1}, 1e6, -1.0 / 1500, 5.0 / 3},
		"large offset":           {[]float64{100001, 99999}, []float64{1, -1}, 1000, 1, -100000},
		"hard margin":            {[]float64{0.1, 0.7, 1.3, 2}, []float64{-1, -1, 1, 1}, 1e15, 10.0 / 3, -10.0 / 3},
	} {
		for _, engine := range []orthant.Engine{orthant.Auto, orthant.VEM} {
			t.Run(fmt.Sprint(name, engine), func(t *testing.T) {
				r := train(t, Problem{X: column(c.x...), Y: c.y, Cost: c.cost, Kernel: Kernel{Kind: Linear}}, orthant.Settings{Engine: engine})
				testutil.Near(t, "w", r.Model.Vectors.At(0, 0), c.w, 1e-5)
				testutil.Near(t, "b", r.Model.Machines[0].Intercept, c.b, 1e-5)
				if r.Iterations > 1000 {
					t.Errorf("%d iterations", r.Iterations)
				}
			})
		}
	}
}

func TestUnscaledWithLargeCost(t *testing.T) {
	for seed := range uint64(12) {
		p := sample(testutil.Rand(seed), 150, 4, 1, types[seed%2])
		x := p.X.(*mat.Dense)
		x.Apply(func(_, j int, v float64) float64 { return (v + 3) * math.Pow(30, float64(j)) }, x)
		p.Kernel.Kind, p.Cost = Linear, math.Pow(10, float64(seed/2+1))
		r := train(t, p, orthant.Settings{})
		// The primal objective of the model itself, which no cancellation touches.
		w := mat.Row(nil, 0, r.Model.Vectors)
		primal := kernel.Dot(w, w) / 2
		for i, f := range decisions(t, r.Model, x) {
			if p.Type == Classify {
				primal += p.Cost * max(1-p.Y[i]*f, 0)
			} else {
				primal += p.Cost * max(math.Abs(p.Y[i]-f)-p.Epsilon, 0)
			}
		}
		testutil.Near(t, "primal objective", -primal, r.Objective, 1e-5)
	}
}

func TestUnseenFeature(t *testing.T) {
	// The second matrix stays sparse.
	for _, x := range []mat.Matrix{column(1, -1), sparseOf(t, mat.NewDense(2, 5, []float64{1, 0, 0, 0, 0, -1, 0, 0, 0, 0}))} {
		r := train(t, Problem{X: x, Y: []float64{1, -1}, Cost: 10, Kernel: Kernel{Gamma: 1}}, tight)
		wider := sparseOf(t, mat.NewDense(1, 7, []float64{1, 0, 0, 0, 0, 0, 2}))
		testutil.Near(t, "f", decisions(t, r.Model, wider)[0], math.Exp(-4), 1e-9)
	}
}

// Distances must not be lost to the size of the points, even where no one shift
// brings them all near the origin.
func TestDistantClusters(t *testing.T) {
	for _, clusters := range []int{1, 2} {
		p := sample(testutil.Rand(1), 60, 20, 0.15, Classify)
		x := p.X.(*mat.Dense)
		for i := range 60 {
			x.RawRowView(i)[3] += 1e8 * float64(1-i%clusters)
		}
		for _, p.X = range []mat.Matrix{x, sparseOf(t, x)} {
			verify(t, p, train(t, p, tight), 1e-8)
		}
	}
}

func TestDegenerateAnswers(t *testing.T) {
	r := train(t, Problem{X: column(1, 2, 3), Y: []float64{1e9, 1e9 + 1, 1e9}, Type: Regress, Epsilon: 2}, orthant.Settings{})
	testutil.NearSlice(t, "no support vector", decisions(t, r.Model, column(0, 7)), []float64{1e9 + 0.5, 1e9 + 0.5}, 1e-15)

	r = train(t, Problem{X: column(1, 2, 3), Type: OneClass, Nu: 1}, orthant.Settings{})
	testutil.NearSlice(t, "ν = 1", r.X, []float64{1, 1, 1}, 0)

	for _, engine := range []orthant.Engine{orthant.Auto, orthant.SPG, orthant.ADMM} {
		r = train(t, Problem{X: testutil.Matrix(testutil.Rand(1), 50, 2), Type: OneClass, Kernel: Kernel{Kind: Linear}}, orthant.Settings{Engine: engine})
		testutil.Near(t, "the origin inside the data", r.Objective, 0, 1e-12)
	}

	r = train(t, Problem{X: column(0, 0, 0), Y: []float64{1, 1, -1}, Kernel: Kernel{Kind: Linear}}, orthant.Settings{})
	testutil.Near(t, "no information", r.Model.Machines[0].Intercept, 1, 1e-12)
}

// Only the samples in the answer may say what counts as an objective of zero.
func TestOneClassNearZero(t *testing.T) {
	r := train(t, Problem{X: column(4, 3, 2, 1, 1e10), Type: OneClass, Nu: 0.2, Kernel: Kernel{Kind: Linear}}, orthant.Settings{})
	testutil.Near(t, "the objective with a distant outlier", r.Objective, 0.5, 1e-6)

	r = train(t, Problem{X: testutil.Matrix(testutil.Rand(1), 50, 2), Type: OneClass, Kernel: Kernel{Kind: Polynomial}}, orthant.Settings{})
	testutil.Near(t, "the origin inside the data's image", r.Objective, 0, 1e-10)
}

// The first feature cancels, and the answer lies in one whose units are far smaller.
func TestOneClassInMixedUnits(t *testing.T) {
	x := mat.NewDense(4, 2, []float64{1e5, 3e-3, -1e5, 3e-3, 1e5, 1e-3, -1e5, 1e-3})
	r := train(t, Problem{X: x, Type: OneClass, Nu: 0.25, Kernel: Kernel{Kind: Linear}}, orthant.Settings{})
	testutil.Near(t, "objective", r.Objective/5e-7, 1, 1e-5)
}

// A target beyond the tube is at its bound, however far beyond it is.
func TestWildTargetLeavesTheFitAlone(t *testing.T) {
	for _, kind := range []KernelKind{RBF, Linear} {
		p := sample(testutil.Rand(1), 200, 4, 1, Regress)
		p.Kernel.Kind, p.Y[0] = kind, 1e3
		want := decisions(t, train(t, p, tight).Model, p.X)
		p.Y[0] = 1e9
		testutil.NearSlice(t, kind.String(), decisions(t, train(t, p, orthant.Settings{}).Model, p.X), want, 1e-2)
	}
}
