package conic

import (
	"cmp"
	"context"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/pmm"
)

const defaultIterations = 1_000_000

// Solve solves a problem. Of the engines, ADMM fits any. PMM needs M and G as matrices,
// and linear cones only. Interior needs P as a matrix too, and takes all the cones of
// package prox.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.ADMM, defaultIterations)
	if err != nil {
		return Result{}, err
	}
	s, err := NewSolver(p)
	if err != nil {
		return Result{}, err
	}
	return s.solve(ctx, &m, settings.Engine)
}

// A Solver solves a problem, and then changed versions of it. Each solve starts from the
// answer to the last. It is not safe for concurrent use.
//
// The Set methods take what the fields of a [Problem] do, nil included, but no size can
// change. After an error, the problem is as it was. The solver keeps its scaling and
// ADMM's penalty. It keeps the factorization too if only vectors change, and its ordering
// if the matrices have their entries in the same places.
type Solver struct {
	n, rowsM, rowsG         int
	data                    data
	newVectors, newMatrices bool // data has changed since form was made

	form  *form
	model model
	last  point // where the next solve starts
	warm  bool  // last is the result of an earlier solve

	splitting splitting
	pmm       pmm.Solver
}

// Solve solves the problem as it stands.
func (s *Solver) Solve(ctx context.Context, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.ADMM, defaultIterations)
	if err = cmp.Or(err, s.checkMade()); err != nil {
		return Result{}, err
	}
	return s.solve(ctx, &m, settings.Engine)
}

func (s *Solver) solve(ctx context.Context, m *monitor.Monitor, engine orthant.Engine) (Result, error) {
	s.setUp()
	if err := cmp.Or(s.checkEngine(engine), s.model.checkRange()); err != nil {
		return Result{}, err
	}
	if i := s.form.crossed(); i >= 0 {
		return s.infeasible(m, newPoint(s.form).y, []int{i}), nil
	}
	j := newJudge(ctx, m, s.form, s.model.scaling, s.last)
	if err := s.search(j, engine); err != nil {
		return Result{}, err
	}
	switch j.verdict {
	case orthant.Infeasible:
		return s.conflicting(j), nil
	case orthant.Unbounded:
		return s.seekFeasiblePoint(j, engine)
	}
	const exact = 1e-12 // no polish would improve on it
	if j.verdict == orthant.Optimal && j.record.Worst() > exact && !s.splitting.stale {
		s.model.scale(j.trial, j.best)
		s.splitting.polish(&s.model, j, j.trial)
	}
	s.last, s.warm = j.best, true
	if m.Accept(s.shown(j.record)) {
		return s.resultAt(m, j.best), nil
	}
	return s.unfinished(m, j.best, j.record), nil
}

// setUp brings the form and the model up to date with the data.
func (s *Solver) setUp() {
	if !s.newVectors && !s.newMatrices {
		return
	}
	old, f := s.form, newForm(&s.data)
	// Until there is a point to start from, the data may only have been a placeholder.
	keepScaling := s.warm && slices.Equal(f.bounded, old.bounded)
	if keepScaling && !s.newMatrices {
		f.p, f.generalRows, f.a = old.p, old.generalRows, old.a
	} else {
		f.p, f.generalRows = s.data.p, operand.Stack(s.data.m, s.data.g)
		f.a = operand.Stack(f.generalRows, selection(f.bounded, s.n))
		if !keepScaling {
			s.model.scaling, s.splitting = equilibrate(f), splitting{}
			s.carryOver(f)
		}
		s.model.setMatrices(f)
		s.splitting.stale = true
	}
	s.model.setVectors(f)
	s.form, s.newVectors, s.newMatrices = f, false, false
}

// carryOver gives the last point the rows of a new form.
func (s *Solver) carryOver(f *form) {
	last := s.last
	if s.last = newPoint(f); s.warm {
		s.last.set(point{last.x, last.y[:f.general]})
	}
}

func (s *Solver) checkEngine(engine orthant.Engine) error {
	fit := []orthant.Engine{orthant.ADMM}
	if len(s.form.Blocks) == 0 && operand.Stored(s.form.a) {
		fit = append(fit, orthant.PMM)
	}
	if s.form.fitsInterior() {
		fit = append(fit, orthant.Interior)
	}
	return check.Engine(engine, "this problem", fit...)
}

// seekFeasiblePoint finishes a solve that has found a ray of descent. The problem is
// unbounded only if it also has a feasible point, so it is solved again with no objective.
func (s *Solver) seekFeasiblePoint(found *judge, engine orthant.Engine) (Result, error) {
	m, feasibility := found.m, &Solver{n: s.n, rowsM: s.rowsM, rowsG: s.rowsG, data: s.data, newMatrices: true}
	feasibility.data.p, feasibility.data.q, feasibility.data.constant = operand.Zero(s.n, s.n), make([]float64, s.n), 0
	feasibility.setUp()
	if err := feasibility.model.checkRange(); err != nil {
		return Result{}, err
	}
	j := newJudge(found.ctx, m, feasibility.form, feasibility.model.scaling, feasibility.last)
	if err := feasibility.search(j, engine); err != nil {
		return Result{}, err
	}
	switch j.verdict {
	case orthant.Infeasible:
		return feasibility.conflicting(j), nil
	case orthant.Optimal:
		return s.unbounded(m, j.best.x, j.record.PrimalResidual, found.proof.x), nil
	}
	return s.unfinished(m, j.best, found.measure(j.best.x, j.best.y, m.Tolerance())), nil
}
