package pursuit_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/pursuit"
)

func resolve(t *testing.T, s *pursuit.Solver, engine orthant.Engine) pursuit.Result {
	t.Helper()
	r, err := s.Solve(t.Context(), orthant.Settings{Engine: engine})
	if err != nil || r.Status != orthant.Optimal {
		t.Fatalf("%v: %+v, %v", engine, r.Report, err)
	}
	return r
}

// One row is small, so that basis pursuit has equations of its own.
func TestSolverMatchesColdSolves(t *testing.T) {
	a, b, _, _ := plant(1, 6, 20, 3)
	floats.Scale(1e-3, a.RawRowView(0))
	b[0] *= 1e-3
	other := slices.Clone(b)
	slices.Reverse(other[1:])
	for _, engine := range engines {
		s, err := pursuit.NewSolver(pursuit.Problem{A: a, B: b})
		testutil.Must(t, err)
		for _, p := range []pursuit.Problem{
			{B: b}, {B: b, Sigma: 0.4}, {B: b, Sigma: 0.2}, {B: b, Sigma: 0.6}, {B: other, Sigma: 0.6}, {B: other}, {B: b},
			{B: b, Form: pursuit.Ball, Radius: 1}, {B: other, Form: pursuit.Ball, Radius: 1}, {B: b, Form: pursuit.Ball, Radius: 0.5},
			{B: b, Form: pursuit.Ball}, {B: b, Sigma: 1e3}, {B: b, Sigma: 0.4},
		} {
			testutil.Must(t, s.SetB(p.B))
			if p.A = a; p.Form == pursuit.Ball {
				testutil.Must(t, s.SetRadius(p.Radius))
			} else {
				testutil.Must(t, s.SetSigma(p.Sigma))
			}
			r := resolve(t, s, engine)
			testutil.Near(t, "objective", r.Objective, solve(t, p, orthant.Auto, orthant.Optimal).Objective, 2e-6)
			clear(r.X)                                                                          // which is the caller's own
			if again := resolve(t, s, engine); again.Iterations > 1 && engine != orthant.ADMM { // which moves before it measures
				t.Errorf("%v: %d iterations to solve %+v again", engine, again.Iterations, r.Report)
			}
		}
	}
}

func TestWarmStartsSaveIterations(t *testing.T) {
	a, b, x, misfit := plant(2, 40, 200, 10)
	for _, engine := range engines {
		for _, form := range []pursuit.Form{pursuit.Denoise, pursuit.Ball} {
			s, err := pursuit.NewSolver(pursuit.Problem{A: a, B: b})
			testutil.Must(t, err)
			warm, cold := 0, 0
			for k := range 10 {
				p := pursuit.Problem{A: a, B: b, Form: form}
				if factor := 1 + float64(k)/100; form == pursuit.Ball {
					p.Radius = factor * floats.Norm(x, 1)
					testutil.Must(t, s.SetRadius(p.Radius))
				} else {
					p.Sigma = misfit / factor
					testutil.Must(t, s.SetSigma(p.Sigma))
				}
				warm, cold = warm+resolve(t, s, engine).Iterations, cold+solve(t, p, engine, orthant.Optimal).Iterations
			}
			if warm >= cold {
				t.Errorf("%v: %d iterations warm, and %d cold", engine, warm, cold)
			}
		}
	}
}

func TestRefusedChangesLeaveTheSolverAsItWas(t *testing.T) {
	s, err := pursuit.NewSolver(pursuit.Problem{A: mat.NewDense(1, 2, []float64{1, 2}), B: []float64{2}})
	testutil.Must(t, err)
	testutil.Refused(t, s.SetSigma(-1), orthant.ErrInvalid, "Sigma")
	testutil.Refused(t, s.SetRadius(math.NaN()), orthant.ErrNotFinite, "Radius")
	testutil.Refused(t, s.SetB(nil), orthant.ErrDimension, "B has 0")
	testutil.Refused(t, s.SetB([]float64{1e200}), orthant.ErrInvalid, "B has a size")
	testutil.NearSlice(t, "x", resolve(t, s, orthant.Auto).X, []float64{0, 1}, 1e-6)

	s = new(pursuit.Solver)
	_, err = s.Solve(t.Context(), orthant.Settings{})
	for _, err := range []error{err, s.SetSigma(1), s.SetRadius(1), s.SetB(nil)} {
		testutil.Refused(t, err, orthant.ErrInvalid, "NewSolver")
	}
}
