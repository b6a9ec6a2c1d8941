package conic

import (
	"cmp"
	"context"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/pmm"
)

const defaultIterations = 1_000_000

// Solve solves a problem. ADMM fits any. PMM needs stored M and G, and linear cones only.
// Interior needs all three matrices stored, and the cones of package prox.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.ADMM, defaultIterations)
	if err != nil {
		return Result{}, err
	}
	s, err := NewSolver(p)
	if err != nil {
		return Result{}, err
	}
	return s.solve(ctx, &m, settings)
}

// A Solver solves a problem, and then changed versions of it. Each solve starts from the
// answer to the last. It is not safe for concurrent use.
type Solver struct {
	problem  Problem // with its own copies of the vectors
	matrices matrices
	form     *form
	model    model
	last     point // where the next solve starts
	warm     bool  // last is the result of an earlier solve

	splitting   splitting
	multipliers pmm.Solver
}

// A Change replaces parts of a [Problem]. A nil field keeps its value. Sizes cannot
// change.
type Change struct {
	Q, RowLower, RowUpper, Lower, Upper, C []float64
	P, M, G                                linop.Map
}

// NewSolver checks a problem and sets it up. The solver keeps the problem's matrices,
// which must not change unless they are given to [Solver.Update] afterwards.
func NewSolver(p Problem) (*Solver, error) {
	s := new(Solver)
	if err := s.load(p, Change{P: p.P, M: p.M, G: p.G}); err != nil {
		return nil, err
	}
	return s, nil
}

// Update changes the problem. The solver keeps its scaling and ADMM's penalty. It keeps
// the factorization too if only vectors change, and its ordering if the matrices have
// their entries in the same places. After an error, the problem is as it was.
func (s *Solver) Update(c Change) error {
	if s.form == nil {
		return errNotSetUp()
	}
	return s.load(c.applyTo(s.problem), c)
}

// Solve solves the problem as it stands.
func (s *Solver) Solve(ctx context.Context, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.ADMM, defaultIterations)
	if err != nil {
		return Result{}, err
	}
	if s.form == nil {
		return Result{}, errNotSetUp()
	}
	return s.solve(ctx, &m, settings)
}

func errNotSetUp() error {
	return check.Errorf(orthant.ErrInvalid, "the Solver", check.Whole, "has no problem; make it with NewSolver")
}

func (c Change) applyTo(p Problem) Problem {
	for to, v := range map[*[]float64][]float64{
		&p.Q: c.Q, &p.RowLower: c.RowLower, &p.RowUpper: c.RowUpper, &p.Lower: c.Lower, &p.Upper: c.Upper, &p.C: c.C,
	} {
		if v != nil {
			*to = v
		}
	}
	for to, a := range map[*linop.Map]linop.Map{&p.P: c.P, &p.M: c.M, &p.G: c.G} {
		if !absent(a) {
			*to = a
		}
	}
	return p
}

// load checks a problem and makes it the solver's. Of its matrices, only those in
// changed are new.
func (s *Solver) load(p Problem, changed Change) error {
	a, f := s.matrices, new(form)
	if err := a.update(&p, changed); err != nil {
		return err
	}
	if err := f.setVectors(&p, a); err != nil {
		return err
	}
	// Until there is a point to start from, the data may only have been a placeholder.
	sameRows := s.warm && slices.Equal(f.bounded, s.form.bounded)
	if sameRows && absent(changed.P) && absent(changed.M) && absent(changed.G) {
		f.p, f.a = s.form.p, s.form.a
	} else {
		f.p, f.a = a.p, operand.Stack(a.m, a.g, selection(f.bounded, len(f.q)))
		if !sameRows {
			s.model.scaling, s.splitting = equilibrate(f), splitting{}
			s.carryOver(f)
		}
		s.model.setMatrices(f)
		s.splitting.stale = true
	}
	s.model.setVectors(f)
	for _, v := range []*[]float64{&p.Q, &p.RowLower, &p.RowUpper, &p.Lower, &p.Upper, &p.C} {
		*v = slices.Clone(*v)
	}
	p.Cones = slices.Clone(p.Cones)
	s.problem, s.matrices, s.form = p, a, f
	return nil
}

// carryOver gives the last point the rows of a new form.
func (s *Solver) carryOver(f *form) {
	last := s.last
	if s.last = newPoint(f); s.form != nil {
		s.last.set(point{last.x, last.y[:f.general]})
	}
}

// solve runs the engines on the problem that was loaded.
func (s *Solver) solve(ctx context.Context, m *monitor.Monitor, settings orthant.Settings) (Result, error) {
	if err := cmp.Or(s.checkEngine(settings.Engine), s.model.checkRange()); err != nil {
		return Result{}, err
	}
	if i := s.form.crossed(); i >= 0 {
		return s.infeasible(m, newPoint(s.form).y, []int{i}), nil
	}
	j := newJudge(s.form, s.model.scaling, m, s.last)
	if err := s.search(ctx, j, settings.Engine); err != nil {
		return Result{}, err
	}
	switch j.verdict {
	case orthant.Infeasible:
		s.narrowConflict(j)
		return s.infeasible(m, j.proof.y, s.byWeight(j.proof.y)), nil
	case orthant.Unbounded:
		return s.unbounded(ctx, m, j.proof.x)
	}
	const exact = 1e-12
	if j.verdict == orthant.Optimal && j.record.Worst() > exact && !s.splitting.stale {
		s.model.scale(j.trial, j.best)
		s.splitting.polish(&s.model, j, j.trial)
	}
	s.last, s.warm = j.best, true
	if !m.Accept(s.shown(j.record)) {
		m.Stop(cmp.Or(m.Status(), orthant.Stalled))
	}
	r := Result{Report: m.Report(), X: slices.Clone(j.best.x)}
	s.setMultipliers(&r, j.best.y, -sense(&s.problem))
	return r, nil
}

func (s *Solver) checkEngine(engine orthant.Engine) error {
	fit := []orthant.Engine{orthant.ADMM}
	if len(s.form.blocks) == 0 && operand.Stored(s.form.a) {
		fit = append(fit, orthant.PMM)
	}
	if s.form.fitsInterior() {
		fit = append(fit, orthant.Interior)
	}
	return check.Engine(engine, "this problem", fit...)
}

// shown returns a certificate with the caller's own objective.
func (s *Solver) shown(c orthant.Certificate) orthant.Certificate {
	c.Objective *= sense(&s.problem)
	return c
}

// setMultipliers gives r the multipliers of the form's rows, times sign.
func (s *Solver) setMultipliers(r *Result, y []float64, sign float64) {
	rows, _ := s.matrices.m.Dims()
	f, y := s.form, product(sign, y, ones(len(y)))
	r.Y, r.ConeY, r.BoundY = y[:rows:rows], y[rows:f.general:f.general], make([]float64, len(f.q))
	for k, j := range f.bounded {
		r.BoundY[j] = y[f.general+k]
	}
}

// unbounded finishes a solve that has found a ray of descent. The problem is unbounded
// only if it also has a feasible point.
func (s *Solver) unbounded(ctx context.Context, m *monitor.Monitor, ray []float64) (Result, error) {
	p := s.problem
	p.P, p.Q, p.Constant = nil, make([]float64, len(ray)), 0
	r, err := Solve(ctx, p, m.Inner(m.Tolerance()))
	if err != nil {
		return Result{}, err
	}
	m.Absorb(r.Report)
	m.Stop(r.Status)
	switch r.Status {
	case orthant.Optimal:
		m.Stop(orthant.Unbounded)
		c := s.shown(orthant.Certificate{Objective: -inf, PrimalResidual: r.PrimalResidual})
		r = Result{Report: orthant.Report{Certificate: c}, X: r.X, Ray: ray}
	case orthant.Infeasible:
	default:
		y := newPoint(s.form).y
		r.Certificate = s.shown(newChecker(s.form, s.model.scaling).measure(r.X, y, m.Tolerance()))
		s.setMultipliers(&r, y, -sense(&p))
	}
	certificate := r.Certificate
	r.Report = m.Report()
	r.Certificate = certificate
	return r, nil
}
