package regress

import (
	"cmp"
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A Result is a fitted model, with its report.
//
// The status is [orthant.Unbounded] when the classes of a logistic regression
// separate. No finite model is then the best, and X is one that separates them.
type Result struct {
	orthant.Report
	X         []float64 // the coefficients
	Intercept float64
	Model     *Model // what is needed to predict; it shares X
}

// newResult returns the result of a fit under the named loss.
func newResult(report orthant.Report, loss string, x []float64, intercept float64) Result {
	return Result{report, x, intercept, &Model{loss, x, intercept}}
}

// Solve fits the model.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	ctx, m, err := start(ctx, p.Reducer, settings)
	if err != nil {
		return Result{}, err
	}
	s, err := NewSolver(p)
	if err != nil {
		return Result{}, err
	}
	return s.solve(ctx, m)
}

// A Solver fits one data set under changing penalties. Each solve starts from the
// answer to the last, and reuses its work.
type Solver struct {
	fitter *fitter
}

// NewSolver checks the problem and sets it up. The problem's matrix and slices must
// not change while the solver is in use.
func NewSolver(p Problem) (*Solver, error) {
	d, err := newData(p)
	if err != nil {
		return nil, err
	}
	f, err := newFitter(d, d.weights, d.moments)
	if err != nil {
		return nil, err
	}
	f.setPenalty(p.L1, p.L2)
	return &Solver{f}, nil
}

var errNoSolver = check.Errorf(orthant.ErrInvalid, "the solver", check.Whole, "must come from NewSolver")

// SetPenalty replaces the problem's L1 and L2.
func (s *Solver) SetPenalty(l1, l2 float64) error {
	if s.fitter == nil {
		return errNoSolver
	}
	d := s.fitter.data
	if err := cmp.Or(d.same("the penalty", l1, l2), check.NonNegative("L1", l1), check.NonNegative("L2", l2)); err != nil {
		return err
	}
	s.fitter.setPenalty(l1, l2)
	return nil
}

// Solve fits the model under the present penalty.
func (s *Solver) Solve(ctx context.Context, settings orthant.Settings) (Result, error) {
	if s.fitter == nil {
		return Result{}, errNoSolver
	}
	ctx, m, err := start(ctx, s.fitter.data.Reducer, settings)
	if err != nil {
		return Result{}, err
	}
	return s.solve(ctx, m)
}

func (s *Solver) solve(ctx context.Context, m *monitor.Monitor) (Result, error) {
	report, err := s.fitter.solve(ctx, nextFit(m, m.Relay()))
	if err != nil {
		return Result{}, err
	}
	report.Elapsed = m.Report().Elapsed
	d := s.fitter.data
	x, intercept := s.fitter.coefficients()
	return newResult(report, d.Loss.String(), d.widen(x), intercept), nil
}

// start validates the settings on every process. It returns the context in which to
// solve, and a monitor that keeps the time for all the fits of one call.
func start(ctx context.Context, r orthant.Reducer, s orthant.Settings) (context.Context, *monitor.Monitor, error) {
	m, err := monitor.Start(ctx, s, s.Engine, defaultIterations)
	c := cluster{r}
	err = cmp.Or(c.agree(err), c.same("the settings", s.Tolerance, s.MaxIterations, s.Engine))
	return monitor.WithReducer(ctx, r), &m, err
}

// nextFit returns the settings of one fit: the call's own, with the time that is left.
func nextFit(m *monitor.Monitor, progress func(orthant.Report)) orthant.Settings {
	s := m.Inner(m.Tolerance())
	s.Progress = progress
	return s
}
