package conic

import (
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/pmm"
)

// runPMM runs the proximal method of multipliers, for at most the given iterations, or
// for its own limit if that is zero. It scales the problem by itself.
func (s *Solver) runPMM(j *judge, limit int) error {
	f, x := s.form, slices.Clone(j.best.x)
	p := pmm.Problem{Q: f.q, RowLower: f.Lower[:f.general], RowUpper: f.Upper[:f.general]}
	p.Lower, p.Upper = f.box.Lower, f.box.Upper
	if !operand.IsZero(f.p) {
		p.P = f.p
	}
	if a, ok := f.generalRows.(linop.Matrix); ok {
		p.M = a
	} else {
		p.M = operand.Sparse(f.generalRows)
	}
	p.Certify = func(x, y, _ []float64) orthant.Certificate {
		j.trial.set(point{x, y})
		if c := j.consider(); j.verdict != orthant.Optimal {
			return c
		}
		return j.record
	}
	if s.warm || j.m.Iterations() > 0 && j.record.Worst() < near {
		s.pmm.StartAt(j.best.y[:f.general])
	}
	status, err := s.nested(j, orthant.PMM, limit, func(settings orthant.Settings) (orthant.Report, error) {
		return s.pmm.Solve(j.ctx, x, p, settings)
	})
	clear(j.trial.x)
	clear(j.trial.y)
	switch status {
	case orthant.Infeasible:
		copy(j.trial.y, s.pmm.Ray())
	case orthant.Unbounded:
		copy(j.trial.x, s.pmm.Ray())
	}
	j.considerRays()
	return err
}
