package regress_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/regress"
)

var smoothEngines = []orthant.Engine{orthant.Newton, orthant.ADMM, orthant.SPG}

// optimum solves p, and requires the status Optimal.
func optimum(t *testing.T, p regress.Problem, settings orthant.Settings) regress.Result {
	t.Helper()
	r, err := regress.Solve(t.Context(), p, settings)
	testutil.Must(t, err)
	if r.Status != orthant.Optimal {
		t.Fatalf("%v: %+v", settings.Engine, r.Report)
	}
	return r
}

func orDefault(x []float64, i int, otherwise float64) float64 {
	if x == nil {
		return otherwise
	}
	return x[i]
}

// A twin states a problem with a smooth loss in the plainest way, and shares no
// code with the solver.
type twin struct {
	regress.Problem
	x      *mat.Dense
	groups [][]int
	scale  []float64 // of each coefficient in the penalty
}

func newTwin(p regress.Problem) twin {
	tw := twin{Problem: p, x: mat.DenseCopyOf(p.X)}
	n, features := p.X.Dims()
	index := map[int]int{}
	for j := range features {
		label := j
		if p.Groups != nil {
			label = p.Groups[j]
		}
		if _, seen := index[label]; !seen {
			index[label], tw.groups = len(tw.groups), append(tw.groups, nil)
		}
		tw.groups[index[label]] = append(tw.groups[index[label]], j)
		var total, mean, square float64
		for i := range n {
			total += orDefault(p.Weights, i, 1)
			if !p.NoIntercept {
				mean += orDefault(p.Weights, i, 1) * tw.x.At(i, j)
			}
		}
		for i := range n {
			square += orDefault(p.Weights, i, 1) * math.Pow(tw.x.At(i, j)-mean/total, 2)
		}
		if tw.scale = append(tw.scale, 1); p.Standardize && square > 0 {
			tw.scale[j] = math.Sqrt(square / total)
		}
	}
	return tw
}

func (tw twin) loss(y, eta float64) float64 {
	switch loss := tw.Loss.(type) {
	case regress.Logistic:
		if y == floats.Max(tw.Y) {
			eta = -eta
		}
		return max(eta, 0) + math.Log1p(math.Exp(-math.Abs(eta)))
	case regress.Huber:
		if r := math.Abs(y - eta); r > loss.Delta {
			return loss.Delta * (r - loss.Delta/2)
		}
	}
	return (y - eta) * (y - eta) / 2
}

func (tw twin) objective(w []float64, b float64) float64 {
	var sum, total float64
	for i, y := range tw.Y {
		sum += orDefault(tw.Weights, i, 1) * tw.loss(y, b+floats.Dot(tw.x.RawRowView(i), w))
		total += orDefault(tw.Weights, i, 1)
	}
	sum /= total
	for _, group := range tw.groups {
		square := 0.0
		for _, j := range group {
			square += math.Pow(w[j]*tw.scale[j], 2)
		}
		sum += orDefault(tw.PenaltyFactors, group[0], 1) * (tw.L1*math.Sqrt(float64(len(group))*square) + tw.L2*square/2)
	}
	return sum
}

// verify requires that r is within its bounds, has the objective that it reports,
// and is bettered by no small move of one coefficient, of one group, or of all.
func (tw twin) verify(t *testing.T, r regress.Result, tolerance float64) {
	t.Helper()
	value, zero := tw.objective(r.X, r.Intercept), 1e-15*tw.objective(make([]float64, len(r.X)), 0)
	if math.Abs(value-r.Objective) > 1e-9*value+zero {
		t.Fatalf("the objective is %.12g, and reported as %.12g", value, r.Objective)
	}
	clip := func(j int, w float64) float64 {
		return min(max(w, orDefault(tw.Lower, j, math.Inf(-1))), orDefault(tw.Upper, j, math.Inf(1)))
	}
	all := make([]int, len(r.X))
	for j, w := range r.X {
		if all[j] = j; clip(j, w) != w {
			t.Fatalf("X[%d] = %v is out of bounds", j, w)
		}
	}
	rng := testutil.Rand(7)
	for _, moved := range append(slices.Clone(tw.groups), all, nil) {
		direction := testutil.Vector(rng, len(moved))
		for _, step := range []float64{0.03, -0.03, 1e-3, -1e-3} {
			w, b := slices.Clone(r.X), r.Intercept
			for k, j := range moved {
				w[j] = clip(j, w[j]+step*direction[k])
			}
			if moved == nil && !tw.NoIntercept {
				b += step
			}
			if other := tw.objective(w, b); other < value*(1-tolerance)-zero {
				t.Fatalf("a move in %v lowers the objective from %.12g to %.12g", moved, value, other)
			}
		}
	}
}

// sample returns correlated features, and a response made from a few of them.
func sample(rng *rand.Rand, n, features int, density float64, loss regress.Loss) regress.Problem {
	x, y := mat.NewDense(n, features, nil), make([]float64, n)
	w := testutil.Vector(rng, min(features, 6))
	for i := range n {
		common := rng.NormFloat64()
		for j := range features {
			if rng.Float64() < density {
				x.Set(i, j, (common+rng.NormFloat64()+0.5)*float64(1+j%3))
			}
		}
		y[i] = 1 + floats.Dot(w, x.RawRowView(i)[:len(w)])/2 + rng.NormFloat64()/(0.2+rng.Float64())
		if loss == (regress.Logistic{}) {
			if y[i] = math.Copysign(1, y[i]); i < 2 {
				y[i] = float64(2*i - 1)
			}
		}
	}
	p := regress.Problem{X: x, Y: y, Loss: loss}
	if density < 1 {
		p.X = sparseOf(x)
	}
	return p
}

func sparseOf(x mat.Matrix) *linop.Sparse {
	var entries []linop.Entry
	rows, cols := x.Dims()
	for i := range rows {
		for j := range cols {
			if v := x.At(i, j); v != 0 {
				entries = append(entries, linop.Entry{Row: i, Col: j, Value: v})
			}
		}
	}
	a, _ := linop.NewSparse(rows, cols, entries)
	return a
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// randomProblem mixes every option.
func randomProblem(seed uint64) (regress.Problem, string) {
	rng := testutil.Rand(seed)
	n, features := pick(rng, 30, 150), pick(rng, 1, 5, 20, 90)
	loss := pick[regress.Loss](rng, regress.Squared{}, regress.Logistic{}, regress.Huber{Delta: pick(rng, 0.1, 2)})
	p := sample(rng, n, features, pick(rng, 1, 1, 0.3), loss)
	p.L1, p.L2 = pick(rng, 0, 1e-3, 0.03, 0.3), pick(rng, 0, 0, 1e-3, 1)
	p.NoIntercept, p.Standardize = rng.IntN(4) == 0, rng.IntN(3) == 0
	draw := func(count int, choices ...float64) (x []float64) {
		for range count {
			x = append(x, pick(rng, choices...))
		}
		return x
	}
	if rng.IntN(3) == 0 {
		p.Weights = append([]float64{1, 1}, draw(n-2, 0, 0.5, 1, 4)...)
	}
	if rng.IntN(3) == 0 {
		p.PenaltyFactors = draw(features, 0, 0.5, 1, 1, 1, 1, 3)
	}
	inf := math.Inf(1)
	switch rng.IntN(5) {
	case 0:
		p.Lower = make([]float64, features)
	case 1:
		p.Lower, p.Upper = draw(features, -inf, -1e30, -0.2, 0, 0.1), draw(features, inf, 0.1, 0.3)
	case 2:
		for j := range features {
			p.Groups = append(p.Groups, j%(1+features/3))
			if p.PenaltyFactors != nil {
				p.PenaltyFactors[j] = p.PenaltyFactors[p.Groups[j]]
			}
		}
		if rng.IntN(2) == 0 {
			p.Lower = draw(features, -inf, 0)
		}
	}
	return p, fmt.Sprintf("%d:%v,%dx%d,l1=%v,l2=%v,factors=%v,bounds=%v,groups=%v",
		seed, loss, n, features, p.L1, p.L2, p.PenaltyFactors != nil, p.Lower != nil, p.Groups != nil)
}
