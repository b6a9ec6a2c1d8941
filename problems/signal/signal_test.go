package signal

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// waves returns a sine wave, a square wave, and their sum with noise.
func waves(seed uint64, n int, noise float64) (sine, square, y []float64) {
	y = testutil.Vector(testutil.Rand(seed), n)
	for t := range y {
		sine = append(sine, math.Sin(2*math.Pi*float64(t)*3/500))
		square = append(square, math.Copysign(1, math.Sin(2*math.Pi*(float64(t)+0.5)/170)))
		y[t] = noise*y[t] + sine[t] + square[t]
	}
	return sine, square, y
}

func decompose(t testing.TB, p Problem) Result {
	t.Helper()
	r, err := Solve(context.Background(), p, orthant.Settings{})
	if err != nil || r.Status != orthant.Stationary {
		t.Fatalf("%+v, %v", r.Report, err)
	}
	return r
}

func TestRecoversSineAndSquareWave(t *testing.T) {
	for seed := range uint64(8) {
		for _, noise := range []float64{0, 0.1, 0.25} {
			sine, square, y := waves(seed, 500, noise)
			for _, p := range []Problem{{Y: y}, {Y: y, Smoothness: 1000, Amplitude: 1}} {
				r := decompose(t, p)
				testutil.NearSlice(t, "levels", r.Levels, square, 0.01+noise/2)
				if e := floats.Distance(r.Smooth, sine, 2) / math.Sqrt(500); e > 0.01+noise/2 {
					t.Errorf("seed %d, noise %g: the smooth part is off by %g", seed, noise, e)
				}
			}
		}
	}
}

// secondDifferences returns the matrix D.
func secondDifferences(n int) *mat.Dense {
	d := mat.NewDense(n-2, n, nil)
	for t := range n - 2 {
		copy(d.RawRowView(t)[t:], []float64{1, -2, 1})
	}
	return d
}

func TestBandedSolveMatchesDense(t *testing.T) {
	for _, n := range []int{3, 4, 5, 30} {
		v, got := testutil.Vector(testutil.Rand(1), n), make([]float64, n)
		testutil.Must(t, (&smoother{weight: 7}).Prox(got, v, 3))
		var a mat.Dense
		a.Mul(secondDifferences(n).T(), secondDifferences(n))
		back := mat.NewVecDense(n, nil)
		back.MulVec(&a, mat.NewVecDense(n, got))
		floats.AddScaled(got, 2*3*7, back.RawVector().Data)
		testutil.NearSlice(t, "(I + cDᵀD)s", got, v, 1e-12)
	}
}

// On noise alone there is nothing to find, and the start is poor. The result must
// still be a point that neither part can improve alone.
func TestStationaryMeansNeitherPartCanImprove(t *testing.T) {
	const n, weight = 200, 50
	for seed := range uint64(10) {
		y := testutil.Vector(testutil.Rand(seed), n)
		r := decompose(t, Problem{Y: y, Smoothness: weight, Amplitude: 0.8})
		var bends, force mat.VecDense
		bends.MulVec(secondDifferences(n), mat.NewVecDense(n, r.Smooth))
		force.MulVec(secondDifferences(n).T(), &bends)
		force.ScaleVec(weight, &force)
		testutil.NearSlice(t, "weight·DᵀDs", force.RawVector().Data, r.Noise, 1e-4)
		testutil.Near(t, "objective", r.Objective, (floats.Dot(r.Noise, r.Noise)+weight*mat.Dot(&bends, &bends))/n, 1e-9)
		for i, level := range r.Levels {
			if (y[i]-r.Smooth[i])*level < -1e-5 {
				t.Errorf("seed %d: sample %d is nearer the other level", seed, i)
			}
		}
	}
}

func TestScaleAndOffsetChangeNothing(t *testing.T) {
	_, _, y := waves(1, 500, 0.2)
	want := decompose(t, Problem{Y: y})
	for _, scale := range []float64{1e-8, 1e8} {
		scaled := slices.Clone(y)
		floats.AddConst(1e6, scaled)
		floats.Scale(scale, scaled)
		got := decompose(t, Problem{Y: scaled})
		floats.Scale(1/scale, got.Levels)
		testutil.NearSlice(t, "levels", got.Levels, want.Levels, 1e-6)
	}
}

func TestSeriesWithNoJump(t *testing.T) {
	for _, y := range [][]float64{{0, 0, 0}, {5, 5, 5, 5}, {1, 2, 3, 4, 5, 6, 7}} {
		r := decompose(t, Problem{Y: y})
		testutil.NearSlice(t, "smooth part", r.Smooth, y, 1e-6)
		testutil.Near(t, "amplitude", r.Amplitude, 0, 0)
	}
}

func TestCancelledGivesAMeasuredDecomposition(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	const n = 300
	y := testutil.Vector(testutil.Rand(1), n)
	r, err := Solve(ctx, Problem{Y: y}, orthant.Settings{})
	if err != nil || r.Status != orthant.Cancelled || r.Smoothness != candidates(0, 0, 1)[0].smoothness {
		t.Fatalf("%+v at smoothness %g, %v; want the first that is tried", r.Report, r.Smoothness, err)
	}
	var bends mat.VecDense
	bends.MulVec(secondDifferences(n), mat.NewVecDense(n, r.Smooth))
	testutil.Near(t, "objective", r.Objective, (floats.Dot(r.Noise, r.Noise)+r.Smoothness*mat.Dot(&bends, &bends))/n, 1e-6)
}

func TestBadInput(t *testing.T) {
	solve := func(p Problem, engine orthant.Engine) error {
		_, err := Solve(t.Context(), p, orthant.Settings{Engine: engine})
		return err
	}
	testutil.Refused(t, solve(Problem{Y: []float64{1, 2}}, 0), orthant.ErrDimension, "at least 3")
	testutil.Refused(t, solve(Problem{Y: []float64{1, math.NaN(), 2}}, 0), orthant.ErrNotFinite, "Y[1]")
	testutil.Refused(t, solve(Problem{Y: []float64{1, 2, 3}, Amplitude: -1}, 0), orthant.ErrInvalid, "Amplitude")
	testutil.Refused(t, solve(Problem{Y: []float64{1, 2, 3}, Amplitude: 1e200}, 0), orthant.ErrInvalid, "Amplitude")
	testutil.Refused(t, solve(Problem{Y: []float64{1, 2, 3}}, orthant.SPG), orthant.ErrEngine, "admm")
}

// BenchmarkIteration reports the time of one ADMM iteration for each sample, which
// should not grow with the length.
func BenchmarkIteration(b *testing.B) {
	const iterations = 40
	for _, n := range []int{1e3, 1e4, 1e5, 1e6} {
		_, _, y := waves(1, n, 0.2)
		b.Run(fmt.Sprint("T=", n), func(b *testing.B) {
			for b.Loop() {
				Solve(context.Background(), Problem{Y: y, Smoothness: 1000, Amplitude: 1}, orthant.Settings{MaxIterations: iterations, Tolerance: 1e-300})
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*iterations*n), "ns/sample/iteration")
		})
	}
}
