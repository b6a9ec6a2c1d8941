package vem

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/internal/workset"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// Newton minimizes a smooth function over the generalized simplex. Each iteration
// solves the function's quadratic model roughly, by vertex exchange, on a working
// set: the variables between their bounds, and some that want to leave one.
//
// For a self-concordant function this is the inexact projected Newton method of
// Liang, Toh and Yang (Algorithm 1), and for any other, their SQP Newton method
// (Algorithm 4). The two differ in how they choose the length of a step.
//
// The zero value is ready, and keeps its workspace between calls.
type Newton struct {
	problem NewtonProblem
	current iterate
	trial   iterate
	model   model
	set     workset.Set
	ranking workset.Ranking

	leastGap float64
	idle     int // iterations since F or the gap last fell

	best  monitor.Best
	bestX []float64

	projector newtoncqk.Solver[float64]
}

// An iterate is a feasible point, with what is known there.
type iterate struct {
	x, grad    []float64
	value, gap float64
}

const (
	newtonIterations = 10_000 // the default limit
	idleLimit        = 8      // iterations with no progress that make a stall
)

// Solve minimizes p from x, and leaves the result in x. A start that is not
// feasible is projected, and F must be finite there. A start with few variables
// off their bounds is much the fastest.
func (s *Newton) Solve(ctx context.Context, x []float64, p NewtonProblem, settings orthant.Settings) (orthant.Report, error) {
	m, err := monitor.Start(ctx, settings, orthant.VEM, newtonIterations)
	if err = cmp.Or(err, p.check(x)); err != nil {
		return orthant.Report{}, err
	}
	if err := s.start(x, p); errors.Is(err, newtoncqk.ErrInfeasible) {
		m.Stop(orthant.Infeasible)
		return m.Report(), nil
	} else if err != nil {
		return orthant.Report{}, err
	}
	for !s.accept(&m) && m.Next() {
		s.chooseVariables()
		if err := s.solveModel(ctx, &m); err != nil {
			return orthant.Report{}, err
		}
		if !s.advance() && !m.Interrupted() {
			m.Stop(orthant.Stalled)
		}
	}
	if m.Status() == orthant.Optimal {
		copy(x, s.current.x)
	} else {
		copy(x, s.bestX)
		m.Observe(s.best.Certificate)
	}
	return m.Report(), nil
}

func (s *Newton) start(x []float64, p NewtonProblem) error {
	s.problem, s.best, s.idle = p, monitor.Best{}, 0
	kernel.ResizeAll(len(x), &s.current.x, &s.current.grad, &s.trial.x, &s.trial.grad, &s.bestX)
	simplex := Problem{R: p.R, Lower: p.Lower, Upper: p.Upper}
	if err := simplex.project(&s.projector, s.current.x, x); err != nil {
		return err
	}
	s.evaluate(&s.current)
	s.leastGap = s.current.gap
	return kkt.CheckStart(s.current.value, s.current.grad)
}

func (s *Newton) upper(i int) float64 { return kernel.EntryOr(s.problem.Upper, i, math.Inf(1)) }

// evaluate fills in the rest of an iterate from its x.
func (s *Newton) evaluate(it *iterate) {
	it.value, it.gap = s.problem.F.Eval(it.grad, it.x), math.Inf(1)
	if scalar.IsFinite(it.value) && kernel.FirstNotFinite(it.grad) < 0 {
		it.gap = frankWolfeGap(&s.ranking, it.x, it.grad, s.problem.Lower, s.problem.Upper)
	}
}

// accept measures the current point, and reports whether it is optimal.
func (s *Newton) accept(m *monitor.Monitor) bool {
	it := &s.current
	unit := cmp.Or(s.problem.Unit, math.Abs(it.value))
	c := orthant.Certificate{Objective: it.value, Gap: monitor.Ratio(it.gap, unit)}
	if s.problem.Certify != nil {
		c = s.problem.Certify(it.x, it.grad)
	}
	if s.best.Offer(c, m.Iterations()) {
		copy(s.bestX, it.x)
	}
	return m.Accept(c)
}
