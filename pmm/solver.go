package pmm

import (
	"cmp"
	"context"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
)

const (
	defaultIterations = 20000

	// A start this many times the typical size is ignored, lest it overflow.
	absurd = 1e30
)

// A Solver keeps its workspace, and the analysis of a sparse pattern, from one
// solve to the next. The zero value is ready. It is not safe for concurrent use.
type Solver struct {
	model  model
	units  units
	engine engine

	start   []float64 // the multipliers given to StartAt
	x, y, z []float64 // a point in the caller's units
	ray     []float64
}

// StartAt makes the next solve start from y, the multipliers of the rows, as
// well as from its x. Those of the variables follow from the two. A poor start
// costs only time, and nil takes it back.
func (s *Solver) StartAt(y []float64) { s.start = slices.Clone(y) }

// Solve minimizes p, starting from x and leaving the result there. Each Newton
// step counts as an iteration.
func (s *Solver) Solve(ctx context.Context, x []float64, p Problem, settings orthant.Settings) (orthant.Report, error) {
	start := s.start
	s.start, s.ray = nil, nil
	started, err := monitor.Start(ctx, settings, orthant.PMM, defaultIterations)
	m := &watch{started, ctx}
	if err = cmp.Or(err, check.NotEmpty("x", len(x)), check.Finite("x", x)); err != nil {
		return orthant.Report{}, err
	}
	hessian, a, err := p.validate(len(x))
	if err != nil {
		return orthant.Report{}, err
	}
	s.model.set(&p, hessian, a)
	if err = cmp.Or(check.Optional("y", start, operand.Height(a)), s.model.p.validate(p.Certify == nil)); err != nil {
		return orthant.Report{}, err
	}
	s.units = s.model.rescale()

	e := &s.engine
	e.reset(&s.model, m, m.Tolerance())
	e.judge = s.judge(p.Certify, m)
	s.enter(x, start)
	status := e.solve(start != nil)

	s.leave(e.best.x, e.best.multipliers)
	copy(x, s.x)
	if status != orthant.Unsolved { // a ray is exact, and outranks a tolerance
		m.Observe(e.best.certificate)
		m.Stop(status)
		s.keepRay(status)
	} else if !m.Accept(e.best.certificate) {
		m.Stop(cmp.Or(m.Status(), orthant.Stalled))
	}
	return m.Report(), nil
}

// Multipliers copies the multipliers of the last solve to y, for the rows, and z, for
// the variables. Either may be nil. At a solution,
//
//	Q + Px + Mᵀy + z = 0.
//
// y[i] is the slope of row i's term: it lies between −Below[i] and Above[i], and
// is positive only at or above RowUpper[i]. z[j] is the slope of the ℓ1 term and
// the bounds together, with the same signs.
func (s *Solver) Multipliers(y, z []float64) {
	copy(y, s.y)
	copy(z, s.z)
}

// Ray returns the proof of the last solve's verdict, or nil if it needs none.
//
// After Infeasible it is a weight y for each row, such that the least value of
// yᵀMx over the box exceeds the greatest that the rows' constraints allow. After
// Unbounded it is a direction from the returned x, which is feasible, along which
// the constraints hold and the objective falls without end.
func (s *Solver) Ray() []float64 { return slices.Clone(s.ray) }

// enter gives the engine its first point.
func (s *Solver) enter(x, y []float64) {
	e, u := &s.engine, s.units
	for j, v := range x {
		e.x[j] = v / u.entry[e.m+j]
	}
	if !(kernel.NormInf(e.x) < absurd) {
		clear(e.x)
	}
	e.confine(e.x)
	if y != nil {
		for i, v := range y {
			e.multipliers[i] = v * (u.entry[i] / u.objective)
		}
		if !(kernel.NormInf(e.multipliers) < absurd) {
			clear(e.multipliers)
		}
		e.complete(e.x, e.multipliers)
		e.share(e.y, e.multipliers)
	}
}

// leave sets s.x, s.y and s.z from a point of the model.
func (s *Solver) leave(x, multipliers []float64) {
	m, u := s.model.m, s.units
	s.x, s.y, s.z = zeros(s.x, len(x)), zeros(s.y, m), zeros(s.z, len(x))
	for i, v := range multipliers[:m] {
		s.y[i] = v * (u.objective / u.entry[i])
	}
	for j, v := range x {
		s.x[j], s.z[j] = v*u.entry[m+j], multipliers[m+j]*(u.objective/u.entry[m+j])
	}
}

// judge returns the test of a point of the model, which also reports progress.
func (s *Solver) judge(certify func(x, y, z []float64) orthant.Certificate, m *watch) judge {
	return func(x, multipliers []float64) (c orthant.Certificate) {
		if certify == nil {
			c = s.engine.checker.certify(x, multipliers)
			c.Objective *= s.units.objective
		} else {
			s.leave(x, multipliers)
			c = certify(s.x, s.y, s.z)
			for j, v := range s.x {
				x[j] = v / s.units.entry[s.model.m+j]
			}
		}
		m.Observe(c)
		return c
	}
}

// keepRay puts the engine's proof in the caller's units.
func (s *Solver) keepRay(status orthant.Status) {
	switch status {
	case orthant.Infeasible:
		for i, v := range s.engine.ray {
			s.ray = append(s.ray, v/s.units.entry[i])
		}
	case orthant.Unbounded:
		for j, v := range s.engine.ray {
			s.ray = append(s.ray, v*s.units.entry[s.model.m+j])
		}
	}
}
