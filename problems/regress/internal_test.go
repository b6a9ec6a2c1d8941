package regress

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

func TestLossDerivativesAndConjugates(t *testing.T) {
	for _, loss := range []smoothLoss{Squared{}, Huber{Delta: 0.7}, Logistic{}} {
		for _, y := range []float64{-1, 1} {
			for _, eta := range []float64{-800, -6, -0.9, 0, 0.1, 1.2, 35, 800} {
				const h = 1e-5
				var value, slope, curvature, conjugate [3]float64
				ys := []float64{y, y, y}
				loss.evaluate(value[:], slope[:], curvature[:], ys, []float64{eta - h, eta, eta + h})
				loss.conjugate(conjugate[:], ys, slope[:])
				testutil.Near(t, "slope", slope[1], (value[2]-value[0])/(2*h), 1e-6)
				testutil.Near(t, "curvature", 1+curvature[1], 1+(slope[2]-slope[0])/(2*h), 1e-6)
				testutil.Near(t, "Fenchel's equality", 1+value[1]+conjugate[1], 1+slope[1]*eta, 1e-12)
			}
		}
	}
}

func wideFitter(t *testing.T, loss Loss, groups []int) *fitter {
	rng := testutil.Rand(1)
	x, y := testutil.Matrix(rng, 50, 300), mat.Col(nil, 0, testutil.Matrix(rng, 50, 1))
	for i := range y {
		if y[i] += 2 * x.At(i, 0); loss == (Logistic{}) {
			y[i] = float64(min(max(int(100*y[i]), 0), 1))
		}
	}
	s, err := NewSolver(Problem{X: x, Y: y, Loss: loss, L1: 0.08, Groups: groups})
	testutil.Must(t, err)
	return s.fitter
}

func TestEngineDerivatives(t *testing.T) {
	f := wideFitter(t, Logistic{}, nil)
	_, err := f.solve(t.Context(), orthant.Settings{MaxIterations: 1})
	testutil.Must(t, err)
	testutil.Derivatives(t, new(meanLoss).of(&f.sub), f.sub.v, 1e-6, 1e-6)
}

// Screening must discard most blocks near the optimum, and never one that is needed.
func TestScreeningIsSafe(t *testing.T) {
	pairs := make([]int, 300)
	for j := range pairs {
		pairs[j] = j / 2
	}
	for _, loss := range []Loss{Squared{}, Huber{}, Logistic{}} {
		for _, groups := range [][]int{nil, pairs} {
			exact := wideFitter(t, loss, groups)
			_, err := exact.solve(t.Context(), orthant.Settings{Tolerance: 1e-12})
			testutil.Must(t, err)
			screened := 0
			for _, tolerance := range []float64{0.5, 0.1, 1e-2, 1e-4} {
				f := wideFitter(t, loss, groups)
				report, err := f.solve(t.Context(), orthant.Settings{Tolerance: tolerance, Engine: orthant.SPG})
				testutil.Must(t, err)
				f.screen(report.Objective)
				screened = 0
				for g, out := range f.set.screened {
					if lo, hi := f.penalty.block(g); out && norm(exact.v[lo:hi]) != 0 {
						t.Errorf("%v: block %d is screened at a gap of %g, and is not zero", loss, g, report.Gap)
					} else if out {
						screened++
					}
				}
			}
			if screened < exact.penalty.blocks()/2 {
				t.Errorf("%v: only %d blocks are screened", loss, screened)
			}
		}
	}
}

// The stored matrix must agree with products through the data: with its columns in any
// order, as it grows, and once its BFGS updates are taken back.
func TestSparseGramMatchesProducts(t *testing.T) {
	const n, features = 3000, 40
	rng := testutil.Rand(2)
	var entries []linop.Entry
	for i := range 15 * n {
		entries = append(entries, linop.Entry{Row: i % n, Col: rng.IntN(features), Value: rng.Float64()})
	}
	x, err := linop.NewSparse(n, features, entries)
	testutil.Must(t, err)
	s, err := NewSolver(Problem{X: x, Y: testutil.Vector(rng, n)})
	testutil.Must(t, err)
	columns, h := s.fitter.columns, s.fitter.sub.hessian
	rng.Shuffle(len(columns), func(a, b int) { columns[a], columns[b] = columns[b], columns[a] })
	var kept []int
	for _, k := range []int{25, 23, 41} {
		kept = kept[:min(k, len(kept))]
		h.a.update(columns[:k], kept)
		h.follow(kept)
		if h.countCost(); !h.store() {
			t.Fatalf("%d columns are not stored", k)
		}
		step, got, want := testutil.Vector(rng, k), make([]float64, k), make([]float64, k)
		h.Apply(got, step)
		h.applyExact(want, step)
		for j := range want {
			testutil.Near(t, "product", 10+got[j], 10+want[j], 1e-12)
			want[j] += step[j] / 4
		}
		h.updateBFGS(step, want, 0.7*h.mass)
		h.Apply(got, step)
		for j := range want {
			testutil.Near(t, "secant equation", 10+got[j], 10+want[j], 1e-12)
		}
		for len(kept) < k {
			kept = append(kept, len(kept))
		}
	}
}

// With two entries in a sample, products are far cheaper than a factor of 1,500 columns,
// however much of the matrix is known. That changes once they have cost as much.
func TestSparseGramHasToPay(t *testing.T) {
	const n, features = 3000, 1500
	rng := testutil.Rand(3)
	var entries []linop.Entry
	for i := range 2 * n {
		entries = append(entries, linop.Entry{Row: i / 2, Col: i % features, Value: rng.Float64()})
	}
	x, err := linop.NewSparse(n, features, entries)
	testutil.Must(t, err)
	s, err := NewSolver(Problem{X: x, Y: testutil.Vector(rng, n)})
	testutil.Must(t, err)
	h := s.fitter.sub.hessian
	h.a.update(s.fitter.columns, nil)
	h.countCost()
	if h.gram.Rows = features - 1; h.worthStoring() {
		t.Error("the matrix is completed before any product")
	}
	if h.spent = h.storeCost(); !h.worthStoring() {
		t.Error("the matrix is not completed after products have paid for it")
	}
}
