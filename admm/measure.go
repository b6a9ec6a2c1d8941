package admm

import (
	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// measurer is the state of the stopping test.
type measurer struct {
	stationarity, constraint kkt.Condition
	best                     monitor.Best
	bestX, bestY             []float64
}

func (m *measurer) start(p *Problem, n, rows int) {
	m.stationarity.Reset(n, kkt.Homogeneous(p.F))
	m.constraint.Reset(rows, kernel.NormInf(p.C) == 0)
	m.best = monitor.Best{}
	m.bestX, m.bestY = kernel.Resize(m.bestX, n), kernel.Resize(m.bestY, rows)
}

// point returns the current iterate as the caller would receive it.
func (s *Solver) point() Point {
	s.penalize(s.y, s.u)
	if s.problem.M != nil {
		return Point{s.x, s.z, s.y}
	}
	copy(s.trial, s.z)
	if s.problem.C != nil {
		kernel.Axpy(s.trial, 1, s.problem.C)
	}
	return Point{s.trial, s.z, s.y}
}

// judge measures the current point, and reports whether the solve is over.
func (s *Solver) judge(m *monitor.Monitor) bool {
	p := s.point()
	c := s.certify(p)
	if m.Accept(c) {
		s.best = monitor.Best{}
	} else if s.problem.Diagnose != nil && m.Status() == orthant.Unsolved {
		m.Stop(s.problem.Diagnose(p))
	}
	if s.best.Offer(c, m.Iterations()) {
		copy(s.bestX, p.X)
		copy(s.bestY, p.Y)
	}
	if m.Status() == orthant.Unsolved && s.stalled(m.Iterations()) {
		m.Stop(orthant.Stalled)
	}
	if m.Status() != orthant.Unsolved {
		return true
	}
	if !s.quadratic {
		s.problem.F.Eval(s.grad, s.x) // the next Hessian is at x, wherever F was measured
	}
	return false
}

// stalled reports whether the last nine tenths of a long run have found no better point.
// A caller that diagnoses may be waiting for a ray, and decides for itself.
func (s *Solver) stalled(iteration int) bool {
	const long = 5000
	return s.problem.Diagnose == nil && iteration > max(long, 10*s.best.Iteration)
}

func (s *Solver) certify(p Point) orthant.Certificate {
	if s.problem.Certify != nil {
		return s.problem.Certify(p)
	}
	c := orthant.Certificate{Objective: s.problem.F.Eval(s.trialGrad, p.X) + s.problem.G.Value(p.Z)}
	if c.Objective*0 != 0 {
		return c
	}
	s.stationarity.Forget()
	s.stationarity.IncludeCurvature(s.problem.F, p.X, s.trialGrad)
	if s.problem.M != nil {
		s.stationarity.IncludeProduct(s.m.ApplyT, p.Y)
		s.constraint.Forget()
		s.constraint.Include(s.problem.C)
		s.constraint.IncludeProduct(s.m.Apply, p.X)
		c.PrimalResidual = s.constraint.Residual(s.mx, -1, p.Z)
	}
	s.m.ApplyT(s.rhs, p.Y)
	c.DualResidual = s.stationarity.Residual(s.trialGrad, 1, s.rhs)
	return c
}

// finish gives the caller the best point measured, and its certificate.
func (s *Solver) finish(m *monitor.Monitor, x []float64) error {
	switch m.Status() {
	case orthant.IterationLimit, orthant.TimeLimit, orthant.Cancelled, orthant.Stalled:
		if err := s.split(0); err == nil {
			s.judge(m)
		} else if !s.best.Found() {
			return err
		}
	}
	if m.Status() != orthant.Optimal {
		m.Observe(s.best.Certificate)
	} else if s.problem.Nonconvex {
		m.Stop(orthant.Stationary)
	}
	copy(x, s.bestX)
	return nil
}
