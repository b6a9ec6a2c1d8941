package design

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/enum"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/vem"
)

// A Criterion is a measure of an information matrix M.
type Criterion int

// The criteria.
const (
	D Criterion = iota // −log det M
	A                  // log trace M⁻¹
)

var criterionNames = enum.Names[Criterion]{"d", "a"}

// String returns "d" or "a".
func (c Criterion) String() string { return criterionNames.Of(c) }

// MarshalText implements [encoding.TextMarshaler].
func (c Criterion) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Criterion) UnmarshalText(text []byte) error {
	return check.Name("criterion", c, text, criterionNames)
}

// A Problem is a choice among experiments.
type Problem struct {
	Candidates mat.Matrix // one experiment in each row
	Criterion  Criterion
	Budget     float64 // the sum of the weights; zero means 1

	// Lower and Upper bound each weight. A nil Lower is all zeros, and a nil Upper
	// is no bound.
	Lower, Upper []float64
}

// A Result is a design.
type Result struct {
	orthant.Report
	X []float64 // the weight of each candidate; nil if the bounds cannot be met
}

// ErrSpan is the kind of error for candidates that do not span the space, so that
// every design has a singular information matrix.
var ErrSpan = errors.New("the candidates do not span the space")

// Solve finds the optimal design.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	s, err := NewSolver(p)
	if err != nil {
		return Result{}, err
	}
	return s.Solve(ctx, settings)
}

// A Solver solves one problem under changing bounds, as branch and bound does.
// Each solve starts from the last design.
type Solver struct {
	criterion    criterion
	budget       float64
	lower, upper []float64
	x            []float64 // the last design, or nil
	engine       vem.Newton
}

// NewSolver sets up a problem. It keeps no reference to p's data. The costly part is
// left to the first Solve, where it can be interrupted, and where dependent features
// are refused.
func NewSolver(p Problem) (*Solver, error) {
	candidates := linop.From(p.Candidates)
	err := cmp.Or(
		linop.Check("Candidates", candidates),
		check.Enum("Criterion", p.Criterion, criterionNames), check.NonNegative("Budget", p.Budget),
	)
	if err != nil {
		return nil, err
	}
	space, err := newSpace(candidates)
	if err != nil {
		return nil, err
	}
	s := &Solver{criterion: criterion{kind: p.Criterion, space: space}, budget: cmp.Or(p.Budget, 1)}
	if err := s.SetBounds(p.Lower, p.Upper); err != nil {
		return nil, err
	}
	return s, nil
}

// SetBounds replaces the problem's Lower and Upper.
func (s *Solver) SetBounds(lower, upper []float64) error {
	n := s.criterion.points.Rows
	if lower == nil {
		lower = make([]float64, n)
	}
	if upper == nil {
		upper = slices.Repeat([]float64{math.Inf(1)}, n)
	}
	if err := cmp.Or(check.Weights("Lower", lower, n), check.Bounds("", lower, upper, n)); err != nil {
		return err
	}
	s.lower, s.upper = append(s.lower[:0], lower...), append(s.upper[:0], upper...)
	return nil
}

// Solve finds the optimal design under the current bounds. If it is interrupted
// before it has a start, it shares the budget evenly, and the objective is NaN.
func (s *Solver) Solve(ctx context.Context, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.VEM, 0)
	if err = cmp.Or(err, check.Engine(settings.Engine, "an experimental design", orthant.VEM)); err != nil {
		return Result{}, err
	}
	if kernel.Sum(s.lower) > s.budget*(1+slack) || kernel.Sum(s.upper) < s.budget*(1-slack) {
		m.Stop(orthant.Infeasible)
		return Result{Report: m.Report()}, nil
	}
	x, err := s.start(&m)
	if errors.Is(err, errInterrupted) {
		m.Observe(orthant.Certificate{Objective: math.NaN(), Gap: math.Inf(1)})
		return Result{m.Report(), s.even()}, nil
	} else if err != nil {
		return Result{}, err
	}
	p := vem.NewtonProblem{F: &s.criterion, R: s.budget, Lower: s.lower, Upper: s.upper, Unit: 1}
	if s.criterion.kind == D {
		p.Concordance = 2
	}
	ctx, settings, cancel := m.Share()
	defer cancel()
	report, err := s.engine.Solve(ctx, x, p, settings)
	if err != nil {
		return Result{}, err
	}
	s.x, report.Elapsed = append(s.x[:0], x...), m.Report().Elapsed
	return Result{report, x}, nil
}
