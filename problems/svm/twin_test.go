package svm

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

// naiveKernel is the textbook formula.
func naiveKernel(k Kernel, x, z []float64) float64 {
	var dot, distance float64
	for j := range x {
		dot, distance = dot+x[j]*z[j], distance+(x[j]-z[j])*(x[j]-z[j])
	}
	switch {
	case k.Func != nil:
		return k.Func(x, z)
	case k.Kind == RBF:
		return math.Exp(-k.Gamma * distance)
	case k.Kind == Polynomial:
		return math.Pow(k.Gamma*dot+k.Coef0, float64(k.Degree))
	}
	return dot
}

// verify checks a result of one machine from the definitions alone: that X is
// feasible, has the reported objective, and that the model's predictions are those
// of X and have a primal objective to match.
func verify(t *testing.T, p Problem, r Result, tolerance float64) {
	t.Helper()
	x := mat.DenseCopyOf(p.X)
	n, _ := x.Dims()
	_, err := p.resolve()
	testutil.Must(t, err)
	beta, signs := make([]float64, n), make([]float64, n)
	var sum, size, total, square, linear float64
	for i := range n {
		if signs[i] = 1; p.Type == Classify && p.Y[i] == r.Model.Classes[0] {
			signs[i] = -1
		}
		if math.Abs(r.X[i]) > p.bound(i) || r.X[i] < 0 && p.Type != Regress {
			t.Fatalf("X[%d] = %v is out of bounds", i, r.X[i])
		}
		beta[i] = signs[i] * r.X[i]
		sum, size, total = sum+beta[i], size+math.Abs(beta[i]), total+p.bound(i)
	}
	values, err := r.Model.Decision(p.X)
	testutil.Must(t, err)
	intercept, loss := r.Model.Machines[0].Intercept, 0.0
	for i := range n {
		f := 0.0
		for j, b := range beta {
			if b != 0 {
				f += b * naiveKernel(p.Kernel, x.RawRowView(i), x.RawRowView(j))
			}
		}
		square += beta[i] * f
		switch f = values.At(i, 0); p.Type {
		case Classify:
			linear, loss = linear-r.X[i], loss+p.bound(i)*max(1-signs[i]*f, 0)
		case Regress:
			linear, loss = linear+p.Epsilon*math.Abs(beta[i])-p.Y[i]*beta[i], loss+p.bound(i)*max(math.Abs(p.Y[i]-f)-p.Epsilon, 0)
		case OneClass:
			loss += p.bound(i) * max(-f, 0)
		}
	}
	if p.Type == OneClass {
		sum, loss = sum-p.Nu*total, loss+p.Nu*total*intercept
	}
	if math.Abs(sum) > 1e-9*size {
		t.Errorf("the equality is off by %v", sum)
	}
	testutil.Near(t, "objective", r.Objective, square/2+linear, 1e-7)
	testutil.Near(t, "primal objective", -(square/2 + loss), r.Objective, tolerance)
}

// sample returns data of which about the given share of entries is not zero, and
// a target that depends on it with noise.
func sample(rng *rand.Rand, n, features int, density float64, kind Type) Problem {
	x, y := testutil.Matrix(rng, n, features), make([]float64, n)
	for i := range n {
		row := x.RawRowView(i)
		for j := range row {
			if rng.Float64() > density {
				row[j] = 0
			}
			y[i] += row[j] * math.Cos(float64(j))
		}
		if y[i] += 0.5 * rng.NormFloat64(); kind == Classify {
			y[i] = math.Copysign(1, y[i])
		} else if kind == OneClass {
			row[0] += 2
		}
	}
	return Problem{X: x, Y: y, Type: kind, Epsilon: 0.2}
}

func sparseOf(t testing.TB, x mat.Matrix) *linop.Sparse {
	var entries []linop.Entry
	n, features := x.Dims()
	for i := range n {
		for j := range features {
			if v := x.At(i, j); v != 0 {
				entries = append(entries, linop.Entry{Row: i, Col: j, Value: v})
			}
		}
	}
	s, err := linop.NewSparse(n, features, entries)
	testutil.Must(t, err)
	return s
}

func train(t testing.TB, p Problem, settings orthant.Settings) Result {
	t.Helper()
	r, err := Solve(context.Background(), p, settings)
	testutil.Must(t, err)
	if r.Status != orthant.Optimal {
		t.Fatalf("%+v", r.Report)
	}
	return r
}

// decisions returns the values of a model's machines, sample after sample.
func decisions(t testing.TB, m *Model, x mat.Matrix) []float64 {
	t.Helper()
	values, err := m.Decision(x)
	testutil.Must(t, err)
	return values.RawMatrix().Data
}

var tight = orthant.Settings{Tolerance: 1e-11}
