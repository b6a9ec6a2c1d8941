package design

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

// curve returns the candidates features(t), at t = 1/n, 2/n, …, 1.
func curve(n int, features func(t float64) []float64) *mat.Dense {
	a := mat.NewDense(n, len(features(1)), nil)
	for i := range n {
		a.SetRow(i, features(float64(i+1)/float64(n)))
	}
	return a
}

// spaces are those of Liang, Toh and Yang, §6.3.
var spaces = []struct {
	name     string
	features func(t float64) []float64
}{
	{"compartments", func(t float64) []float64 {
		a, e := 3*t, math.Exp(-3*t)
		return []float64{e, a * e, e * e, a * e * e}
	}},
	{"cubic", func(t float64) []float64 { return []float64{1, 3 * t, 9 * t * t, 27 * t * t * t} }},
	{"trigonometric", func(t float64) []float64 {
		return []float64{t, t * t, math.Sin(2 * math.Pi * t), math.Cos(2 * math.Pi * t)}
	}},
}

// naive evaluates a criterion and its gradient with gonum's inverse.
func naive(p Problem, x []float64) (value float64, grad []float64) {
	var m, inverse mat.Dense
	weighted := mat.DenseCopyOf(p.Candidates)
	weighted.Apply(func(i, _ int, v float64) float64 { return x[i] * v }, weighted)
	m.Mul(weighted.T(), p.Candidates)
	inverse.Inverse(&m)
	value, form := -math.Log(mat.Det(&m)), mat.DenseCopyOf(&inverse)
	if p.Criterion == A {
		value = math.Log(inverse.Trace())
		form.Mul(&inverse, &inverse)
		form.Scale(1/inverse.Trace(), form)
	}
	for i := range x {
		a := mat.NewVecDense(m.RawMatrix().Cols, mat.Row(nil, i, p.Candidates))
		grad = append(grad, -mat.Inner(a, form, a))
	}
	return value, grad
}

// verify requires an optimal result, and checks that no exchange of weight
// between two candidates would help.
func verify(t *testing.T, p Problem, r Result, err error) {
	t.Helper()
	if err != nil || r.Status != orthant.Optimal {
		t.Fatalf("%+v, %v", r.Report, err)
	}
	value, grad := naive(p, r.X)
	testutil.Near(t, "objective", r.Objective, value, 1e-7)
	testutil.Near(t, "budget", floats.Sum(r.X), max(p.Budget, 1), 1e-12)
	giving, taking := math.Inf(-1), math.Inf(1)
	for i, v := range r.X {
		lower, upper := 0.0, math.Inf(1)
		if p.Upper != nil {
			lower, upper = p.Lower[i], p.Upper[i]
		}
		if v < lower || v > upper {
			t.Fatalf("x[%d] = %v is out of bounds", i, v)
		}
		if v > lower+1e-3 {
			giving = max(giving, grad[i])
		}
		if v < upper-1e-3 {
			taking = min(taking, grad[i])
		}
	}
	if giving-taking > 1e-3 {
		t.Errorf("an exchange gains at the rate %g", giving-taking)
	}
}

func TestEquivalenceTheorem(t *testing.T) {
	candidates := []*mat.Dense{testutil.Matrix(testutil.Rand(1), 400, 12), mat.NewDense(2, 1, []float64{1, -3})}
	for _, space := range spaces {
		candidates = append(candidates, curve(3000, space.features))
	}
	for _, a := range candidates {
		for _, criterion := range []Criterion{D, A} {
			p := Problem{Candidates: a, Criterion: criterion}
			r, err := Solve(t.Context(), p, orthant.Settings{})
			verify(t, p, r, err)
		}
	}
}

// The D-optimal design for a cubic on [−1, 1] weighs ±1 and ±1/√5 equally.
func TestCubicHasTheKnownDesign(t *testing.T) {
	const n = 2001
	at := func(i int) float64 { return 2*float64(i)/(n-1) - 1 }
	a := mat.NewDense(n, 4, nil)
	a.Apply(func(i, j int, _ float64) float64 { return math.Pow(at(i), float64(j)) }, a)
	r, err := Solve(t.Context(), Problem{Candidates: a}, orthant.Settings{})
	testutil.Must(t, err)
	for _, point := range []float64{-1, -1 / math.Sqrt(5), 1 / math.Sqrt(5), 1} {
		weight := 0.0
		for i, v := range r.X {
			if math.Abs(at(i)-point) < 2e-3 {
				weight += v
			}
		}
		testutil.Near(t, fmt.Sprint("the weight at ", point), weight, 0.25, 1e-5)
	}
}

func TestBranchingStartsWarm(t *testing.T) {
	const n = 300
	for _, criterion := range []Criterion{D, A} {
		p := Problem{
			Candidates: testutil.Matrix(testutil.Rand(2), n, 6), Criterion: criterion,
			Budget: 20, Lower: make([]float64, n), Upper: slices.Repeat([]float64{1}, n),
		}
		s, err := NewSolver(p)
		testutil.Must(t, err)
		r, err := s.Solve(t.Context(), orthant.Settings{})
		verify(t, p, r, err)
		warm, cold := 0, 0
		for depth := range 6 {
			i := slices.IndexFunc(r.X, func(v float64) bool { return v > 0 && v < 1 })
			p.Lower[i], p.Upper[i] = float64(depth%2), float64(depth%2)
			testutil.Must(t, s.SetBounds(p.Lower, p.Upper))
			r, err = s.Solve(t.Context(), orthant.Settings{})
			verify(t, p, r, err)
			fresh, _ := Solve(t.Context(), p, orthant.Settings{})
			warm, cold = warm+r.Iterations, cold+fresh.Iterations
		}
		if warm >= cold {
			t.Errorf("%d iterations warm, and %d cold", warm, cold)
		}
	}
}

func TestScaleAndOrderChangeNothing(t *testing.T) {
	rng := testutil.Rand(3)
	a := testutil.Matrix(rng, 60, 5)
	for _, criterion := range []Criterion{D, A} {
		want, err := Solve(t.Context(), Problem{Candidates: a, Criterion: criterion}, orthant.Settings{Tolerance: 1e-10})
		testutil.Must(t, err)
		for _, scale := range []float64{1e-8, 1e8} {
			rows, cols := rng.Perm(60), rng.Perm(5)
			var b mat.Dense
			b.Apply(func(i, j int, _ float64) float64 { return scale * a.At(rows[i], cols[j]) }, a)
			got, err := Solve(t.Context(), Problem{Candidates: &b, Criterion: criterion}, orthant.Settings{})
			if err != nil || got.Status != orthant.Optimal {
				t.Fatal(got.Report, err)
			}
			x := make([]float64, 60)
			for i, from := range rows {
				x[from] = got.X[i]
			}
			testutil.NearSlice(t, "x", x, want.X, 1e-4)
		}
	}
}

// Shifting a polynomial's argument changes no determinant. The powers of a year are exact
// in float64, and nearly dependent.
func TestPowersOfAYear(t *testing.T) {
	quartic := func(first float64) Result {
		a := mat.NewDense(31, 5, nil)
		a.Apply(func(i, j int, _ float64) float64 { return math.Pow(first+float64(i), float64(j)) }, a)
		r, err := Solve(t.Context(), Problem{Candidates: a}, orthant.Settings{Tolerance: 1e-10})
		if err != nil || r.Status != orthant.Optimal {
			t.Fatal(r.Report, err)
		}
		return r
	}
	for _, first := range []float64{500, 1990, 2021, 3503} {
		testutil.Near(t, fmt.Sprint("the objective from ", first), quartic(first).Objective, quartic(-15).Objective, 1e-11)
	}
}

func TestDerivatives(t *testing.T) {
	const n, step = 9, 1e-6
	x, all := slices.Repeat([]float64{0.3}, n), []int{0, 1, 2, 3, 4, 5, 6, 7, 8}
	for _, kind := range []Criterion{D, A} {
		s, err := NewSolver(Problem{Candidates: testutil.Matrix(testutil.Rand(4), n, 3), Criterion: kind})
		testutil.Must(t, err)
		f := &s.criterion
		testutil.Must(t, f.orthonormalize(nil))
		testutil.Derivatives(t, f, x, step, 1e-6)

		grad, ahead, column := make([]float64, n), make([]float64, n), make([]float64, n)
		f.Eval(ahead, append([]float64{0.3 + step}, x[1:]...))
		f.Eval(grad, x)
		f.SubHessian(x, all).Column(column, 0)
		if kind == A {
			floats.AddScaled(column, -grad[0], grad)
		}
		floats.Sub(ahead, grad)
		floats.Scale(1/step, ahead)
		testutil.NearSlice(t, "Hessian column", column, ahead, 1e-4)
	}
}

func TestImpossibleRequests(t *testing.T) {
	solve := func(p Problem) error {
		_, err := Solve(t.Context(), p, orthant.Settings{})
		return err
	}
	plane := mat.NewDense(3, 2, []float64{1, 0, 2, 0, 0, 1})
	testutil.Refused(t, solve(Problem{Candidates: mat.NewDense(3, 2, []float64{1, 0.1, 2, 0.2, 3, 0.3})}), ErrSpan, "feature 2")
	testutil.Refused(t, solve(Problem{Candidates: plane.T()}), ErrSpan, "there are 2, in 3 dimensions")
	testutil.Refused(t, solve(Problem{Candidates: plane, Upper: []float64{1, 1, 0}}), ErrSpan, "the bounds allow")
	testutil.Refused(t, solve(Problem{Candidates: plane, Lower: []float64{1, 0, 0}}), ErrSpan, "the bounds allow")
	testutil.Refused(t, solve(Problem{Candidates: plane, Lower: []float64{0, -1, 0}}), orthant.ErrInvalid, "Lower[1]")
	testutil.Refused(t, solve(Problem{Candidates: mat.NewDense(1, 1, []float64{math.NaN()})}), orthant.ErrNotFinite, "Candidates[0]")
	testutil.Refused(t, solve(Problem{}), orthant.ErrInvalid, "Candidates")
	if r, err := Solve(t.Context(), Problem{Candidates: plane, Upper: []float64{0.3, 0.3, 0.3}}, orthant.Settings{}); r.Status != orthant.Infeasible {
		t.Errorf("caps that sum to 0.9: %v, %v", r.Status, err)
	}
}

func TestInterruptedSetUp(t *testing.T) {
	p := Problem{Candidates: testutil.Matrix(testutil.Rand(5), 1500, 30)}
	s, err := NewSolver(p)
	testutil.Must(t, err)
	r, err := s.Solve(t.Context(), orthant.Settings{TimeLimit: 1})
	if err != nil || r.Status != orthant.TimeLimit || !math.IsNaN(r.Objective) {
		t.Fatalf("%+v, %v", r.Report, err)
	}
	testutil.NearSlice(t, "x", r.X, slices.Repeat([]float64{1.0 / 1500}, 1500), 1e-9)
	r, err = s.Solve(t.Context(), orthant.Settings{})
	verify(t, p, r, err)
}

func TestCriterionNames(t *testing.T) {
	var c Criterion
	testutil.Must(t, c.UnmarshalText([]byte("A")))
	if text, _ := c.MarshalText(); c != A || string(text) != "a" || D.String() != "d" {
		t.Errorf("A is read as %d, and written as %s", c, text)
	}
	testutil.Refused(t, c.UnmarshalText([]byte("e")), orthant.ErrInvalid, "d, a")
}

func BenchmarkSolve(b *testing.B) {
	run := func(name string, a *mat.Dense) {
		for _, criterion := range []Criterion{D, A} {
			b.Run(name+"/"+criterion.String(), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					r, err := Solve(context.Background(), Problem{Candidates: a, Criterion: criterion}, orthant.Settings{})
					if err != nil || r.Status != orthant.Optimal {
						b.Fatal(r.Report, err)
					}
					b.ReportMetric(float64(r.Iterations), "iterations")
				}
			})
		}
	}
	for _, space := range spaces {
		run(space.name, curve(50_000, space.features))
	}
	run("gaussian", testutil.Matrix(testutil.Rand(1), 10_000, 100))
}
