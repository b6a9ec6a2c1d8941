package regress_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/regress"
)

// The median ignores the size of an outlier.
func ExampleQuantile() {
	r, err := regress.Solve(context.Background(), regress.Problem{
		X:    mat.NewDense(5, 1, []float64{0, 1, 2, 3, 4}),
		Y:    []float64{1, 3, 500, 7, 9},
		Loss: regress.Quantile{Level: 0.5},
	}, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: y = %.3f + %.3f x\n", r.Status, r.Intercept, r.X[0])
	// Output: optimal: y = 1.000 + 2.000 x
}

// piecewiseObjective evaluates the objective from its definition.
func piecewiseObjective(tw twin, w []float64, b float64) float64 {
	var sum, total float64
	for i, y := range tw.Y {
		eta := b + floats.Dot(tw.x.RawRowView(i), w)
		loss := max(0, 1-y*eta)
		if q, ok := tw.Loss.(regress.Quantile); ok {
			loss = max(q.Level*(y-eta), (q.Level-1)*(y-eta))
		}
		sum += orDefault(tw.Weights, i, 1) * loss
		total += orDefault(tw.Weights, i, 1)
	}
	sum /= total
	for j, v := range w {
		v *= tw.scale[j]
		sum += orDefault(tw.PenaltyFactors, j, 1) * (tw.L1*math.Abs(v) + tw.L2*v*v/2)
	}
	return sum
}

// Without a penalty, some line through two of the points is a best one.
func TestQuantileMatchesBestPairOfPoints(t *testing.T) {
	rng := testutil.Rand(1)
	for trial := range 90 {
		p := sample(rng, 5+trial/2, 1, 1, regress.Quantile{Level: pick(rng, 0.01, 0.25, 0.5, 0.9)})
		switch trial % 3 {
		case 1: // responses that look wild, and are not
			for i, y := range p.Y {
				x := math.Exp(5 * rng.NormFloat64())
				p.X.(*mat.Dense).Set(i, 0, x)
				p.Y[i] = y + x*(2+rng.Float64())
			}
		case 2: // ties make it degenerate
			p.X.(*mat.Dense).Apply(func(i, _ int, _ float64) float64 { return float64(i % 3) }, p.X)
			for i, y := range p.Y {
				p.Y[i] = math.Round(y)
			}
		}
		tw, want := newTwin(p), math.Inf(1)
		for i, y := range p.Y {
			for k := range i {
				if run := p.X.At(i, 0) - p.X.At(k, 0); run != 0 {
					slope := (y - p.Y[k]) / run
					want = min(want, piecewiseObjective(tw, []float64{slope}, y-slope*p.X.At(i, 0)))
				}
			}
		}
		r := optimum(t, p, orthant.Settings{})
		testutil.Near(t, "objective", piecewiseObjective(tw, r.X, r.Intercept), want, 1e-6)
		testutil.Near(t, "reported objective", r.Objective, want, 1e-6)
	}
}

func TestQuantileIgnoresHowWildAResponseIs(t *testing.T) {
	for _, l1 := range []float64{0, 0.01} {
		p := sample(testutil.Rand(1), 200, 10, 1, regress.Quantile{Level: 0.7})
		p.L1, p.Y[3], p.Y[4] = l1, 100, -100
		want := optimum(t, p, orthant.Settings{Tolerance: 1e-10})
		for _, wild := range []float64{1e7, 1e12, 1e30} {
			p.Y[3], p.Y[4] = wild, -wild/2
			r := optimum(t, p, orthant.Settings{})
			testutil.NearSlice(t, "coefficients", r.X, want.X, 1e-4)
			testutil.Near(t, "objective", r.Objective, piecewiseObjective(newTwin(p), r.X, r.Intercept), 1e-12)
		}
	}
}

func TestPiecewiseGapCoversTheError(t *testing.T) {
	count := *seeds
	if testing.Short() {
		count /= 5
	}
	for seed := range count {
		p, name := randomProblem(seed)
		if p.Groups = nil; p.Loss == (regress.Logistic{}) {
			p.Loss = regress.Hinge{}
		} else {
			p.Loss = regress.Quantile{Level: 0.1 + 0.2*float64(seed%5)}
		}
		t.Run(name, func(t *testing.T) {
			tw, best := newTwin(p), optimum(t, p, orthant.Settings{Tolerance: 1e-8})
			zero := 1e-13 * piecewiseObjective(tw, make([]float64, len(best.X)), 0)
			for _, limit := range []int{1, 8, 0} {
				r, err := regress.Solve(t.Context(), p, orthant.Settings{MaxIterations: limit})
				testutil.Must(t, err)
				value := piecewiseObjective(tw, r.X, r.Intercept)
				if limit == 0 && r.Status != orthant.Optimal || limit > 0 && r.Iterations > limit ||
					value-best.Objective > (r.Gap+1e-11)*value+zero || math.Abs(value-r.Objective) > 1e-9*value+zero {
					t.Errorf("limit %d: %+v at a point of %v, and the optimum is %v", limit, r.Report, value, best.Objective)
				}
			}
		})
	}
}

func TestQuantileIgnoresUnitsAndOrder(t *testing.T) {
	rng := testutil.Rand(2)
	for _, density := range []float64{1, 0.1} {
		p := sample(rng, 200, 12, density, regress.Quantile{Level: 0.7})
		p.L1 = 0.01
		want := optimum(t, p, orthant.Settings{})
		for _, scale := range [][2]float64{{1e8, 1}, {1e-8, 1}, {1, 1e8}, {1e8, 1e-8}} {
			rows, cols := rng.Perm(200), rng.Perm(12)
			q := p
			q.X = linop.From(p.X).SelectRows(rows).SelectColumns(cols).Scaled(nil, slices.Repeat(scale[:1], 12))
			q.Y, q.L1 = make([]float64, 200), p.L1*scale[0]
			for k, i := range rows {
				q.Y[k] = scale[1] * p.Y[i]
			}
			testutil.Near(t, "objective", optimum(t, q, orthant.Settings{}).Objective, scale[1]*want.Objective, 2e-6)
		}
	}
}

func TestPiecewiseHardCases(t *testing.T) {
	for name, c := range map[string]struct {
		x, y []float64
		p    regress.Problem
		w, b float64
	}{
		"constant response": {[]float64{-1, -1, 1, 1}, []float64{3, 3, 3, 3}, regress.Problem{Loss: regress.Quantile{}}, 0, 3},
		"constant column":   {[]float64{7, 7, 7}, []float64{1, 2, 9}, regress.Problem{Loss: regress.Quantile{}}, 0, 2},
		"large offset":      {[]float64{1e9 - 1, 1e9, 1e9 + 1}, []float64{1, 3, 5}, regress.Problem{Loss: regress.Quantile{}, L1: 0.1}, 2, 3 - 2e9},
		"far classes":       {[]float64{100001, 99999}, []float64{1, -1}, regress.Problem{Loss: regress.Hinge{}, L2: 1. / 2000}, 1, -100000},
		"unscaled classes":  {[]float64{1000, 2000, 3000, 4000}, []float64{1, 0, 1, 0}, regress.Problem{Loss: regress.Hinge{}, L2: 1 / 4e6}, -1. / 1500, 5. / 3},
	} {
		t.Run(name, func(t *testing.T) {
			c.p.X, c.p.Y = mat.NewDense(len(c.x), 1, c.x), c.y
			r := optimum(t, c.p, orthant.Settings{})
			testutil.Near(t, "w", r.X[0], c.w, 1e-6)
			testutil.Near(t, "b", r.Intercept, c.b, 1e-6)
		})
	}
	for _, level := range []float64{-0.1, 1} {
		_, err := regress.Solve(t.Context(), regress.Problem{X: mat.NewDense(1, 1, nil), Y: []float64{1}, Loss: regress.Quantile{Level: level}}, orthant.Settings{})
		testutil.Refused(t, err, orthant.ErrInvalid, "Level")
	}
}

func BenchmarkQuantileTall(b *testing.B) {
	p := sample(testutil.Rand(4), 200000, 50, 1, regress.Quantile{Level: 0.8})
	for b.Loop() {
		r, err := regress.Solve(b.Context(), p, orthant.Settings{})
		if err != nil || r.Status != orthant.Optimal {
			b.Fatal(r.Report, err)
		}
		b.ReportMetric(float64(r.Iterations), "steps")
	}
}

// BenchmarkQuantileWide has the shape of a bag of words: 16,000 × 150,000, with
// about 2e7 nonzeros.
func BenchmarkQuantileWide(b *testing.B) {
	const rows, cols, perRow = 16000, 150000, 1250
	rng := testutil.Rand(3)
	start, index, values := make([]int, 1, rows+1), make([]int32, 0, rows*perRow*21/20), make([]float64, 0, rows*perRow*21/20)
	for range rows { // word j appears with a chance of about 185/(j + 185)
		for j := 0; j < cols; j += 1 + int(rng.ExpFloat64()*float64(j)/185) {
			index, values = append(index, int32(j)), append(values, 0.03*rng.ExpFloat64())
		}
		start = append(start, len(index))
	}
	x, err := linop.NewCSR(rows, cols, start, index, values)
	testutil.Must(b, err)
	w, y := make([]float64, cols), make([]float64, rows)
	for range 200 {
		w[rng.IntN(2000)] = 3 * rng.NormFloat64()
	}
	x.Apply(y, w)
	floats.AddScaled(y, 0.3, testutil.Vector(rng, rows))
	for _, penalty := range [][2]float64{{1e-4, 1e-4}, {0, 1e-3}} {
		b.Run(fmt.Sprintf("l1=%g,l2=%g", penalty[0], penalty[1]), func(b *testing.B) {
			for b.Loop() {
				r, err := regress.Solve(b.Context(), regress.Problem{X: x, Y: y, Loss: regress.Quantile{Level: 0.8}, L1: penalty[0], L2: penalty[1]}, orthant.Settings{})
				if err != nil || r.Status != orthant.Optimal {
					b.Fatal(r.Report, err)
				}
				b.ReportMetric(float64(r.Iterations), "steps")
				b.ReportMetric(float64(floats.Count(func(v float64) bool { return v != 0 }, r.X)), "nonzero")
			}
		})
	}
}
