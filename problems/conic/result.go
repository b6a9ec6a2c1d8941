package conic

import (
	"cmp"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// shown returns a certificate with the caller's own objective.
func (s *Solver) shown(c orthant.Certificate) orthant.Certificate {
	c.Objective *= s.data.sense
	return c
}

// resultAt returns a copy of a point, with the monitor's report.
func (s *Solver) resultAt(m *monitor.Monitor, at point) Result {
	r := Result{Report: m.Report(), X: slices.Clone(at.x)}
	s.setMultipliers(&r, at.y, -s.data.sense)
	return r
}

// unfinished returns the result of a solve that has ended with no verdict.
func (s *Solver) unfinished(m *monitor.Monitor, at point, c orthant.Certificate) Result {
	m.Stop(cmp.Or(m.Status(), orthant.Stalled))
	r := s.resultAt(m, at)
	r.Certificate = s.shown(c)
	return r
}

// unbounded returns the result for a ray from the feasible point x.
func (s *Solver) unbounded(m *monitor.Monitor, x []float64, violation float64, ray []float64) Result {
	m.Stop(orthant.Unbounded)
	r := Result{Report: m.Report(), X: x, Ray: ray}
	r.Certificate = s.shown(orthant.Certificate{Objective: -inf, PrimalResidual: violation})
	return r
}

// conflicting returns the result for the judge's proof of infeasibility.
func (s *Solver) conflicting(j *judge) Result {
	s.narrowConflict(j)
	return s.infeasible(j.m, j.proof.y, s.byWeight(j.proof.y))
}

// byWeight returns the rows that a ray uses, the one with the largest share first.
func (s *Solver) byWeight(y []float64) []int {
	rows := support(y)
	weight := func(i int) float64 { return math.Abs(y[i] / s.model.row[i]) }
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(weight(b), weight(a)) })
	return rows
}

// infeasible returns the result for a ray y that uses the given rows.
func (s *Solver) infeasible(m *monitor.Monitor, y []float64, rows []int) Result {
	m.Stop(orthant.Infeasible)
	r := Result{Report: m.Report()}
	r.Certificate = s.shown(orthant.Certificate{Objective: inf})
	s.setMultipliers(&r, y, -1)
	for _, i := range rows {
		c := Constraint{Row, i}
		if i >= s.form.general {
			c = Constraint{Bound, s.form.bounded[i-s.form.general]}
		} else if i >= len(r.Y) {
			c = Constraint{ConeRow, i - len(r.Y)}
		}
		r.Conflict = append(r.Conflict, c)
	}
	return r
}

// setMultipliers gives r the multipliers of the form's rows, times sign.
func (s *Solver) setMultipliers(r *Result, y []float64, sign float64) {
	f, y := s.form, slices.Clone(y)
	kernel.Scale(y, sign, y)
	r.Y, r.ConeY, r.BoundY = y[:s.rowsM:s.rowsM], y[s.rowsM:f.general:f.general], make([]float64, s.n)
	for k, j := range f.bounded {
		r.BoundY[j] = y[f.general+k]
	}
}
