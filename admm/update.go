package admm

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/prox"
)

const (
	relaxation = 1.6

	// Each linear solve cuts its residual by a factor between these.
	loosest, tightest = 0.1, 0.01

	// refreshPeriod is the number of iterations for which a quadratic's gradient
	// is updated, before it is computed again.
	refreshPeriod = 64

	maxHalvings = 40
)

// inexactness is the paper's schedule of relative errors, whose sum is finite.
func (s *Solver) inexactness(iteration int) float64 {
	return min(math.Sqrt(s.balance.primal*s.balance.dual), 1) / math.Pow(float64(iteration), 1.2)
}

// updateX takes a Newton step on the augmented Lagrangian.
func (s *Solver) updateX(ctx context.Context, m *monitor.Monitor) error {
	if !s.quadratic {
		if err := s.system.setHessian(s.problem.F.Hessian(s.x)); err != nil {
			return err
		}
	}
	kernel.Combine(s.work, 1, s.mx, -1, s.z)
	kernel.Axpy(s.work, 1, s.u)
	s.penalize(s.work, s.work)
	s.m.ApplyT(s.rhs, s.work)
	scale := max(kernel.Norm2(s.rhs), kernel.Norm2(s.grad))
	kernel.Combine(s.rhs, -1, s.rhs, -1, s.grad)
	size := kernel.Norm2(s.rhs)
	if size*0 != 0 {
		m.Stop(orthant.Stalled)
	}
	if !(size > 0) || m.Status() != orthant.Unsolved {
		return nil
	}
	tolerance := min(max(s.inexactness(m.Iterations())*scale/size, tightest), loosest)
	if err := s.linear.solve(ctx, s.step, &s.system, s.rhs, m.Inner(tolerance)); err != nil {
		return err
	}
	if s.quadratic {
		s.moveExactly(m.Iterations())
	} else {
		s.moveWithSearch()
	}
	s.constrain(s.mx, s.x)
	return nil
}

// moveExactly takes the whole step, on a quadratic.
func (s *Solver) moveExactly(iteration int) {
	kernel.Axpy(s.x, 1, s.step)
	if s.problem.Direct != nil || len(s.system.rows) > 0 || iteration%refreshPeriod == 0 {
		s.problem.F.Eval(s.grad, s.x)
		return
	}
	// The system is the Hessian plus a diagonal, so the residual that CG left
	// tells the change in the gradient, with no further product.
	residual := s.linear.cg.Residual()
	for i, d := range s.step {
		s.grad[i] += s.rhs[i] - residual[i] - s.system.added(i)*d
	}
}

// moveWithSearch halves the step until the augmented Lagrangian falls. Far from
// the optimum, the quadratic model of F can be poor.
func (s *Solver) moveWithSearch() {
	slope, linear := -kernel.Dot(s.rhs, s.step), kernel.Dot(s.grad, s.step)
	s.m.Apply(s.work, s.step)
	s.penalize(s.mx, s.work)
	stiffness := kernel.Dot(s.mx, s.work)
	for halvings := range maxHalvings {
		t := math.Ldexp(1, -halvings)
		kernel.Combine(s.trial, 1, s.x, t, s.step)
		value := s.problem.F.Eval(s.trialGrad, s.trial)
		bend, rounding := value-s.value-t*linear, 1e-12*math.Abs(s.value)
		if bend+t*t*stiffness/2 <= -0.9*t*slope+rounding {
			s.x, s.trial, s.grad, s.trialGrad, s.value = s.trial, s.x, s.trialGrad, s.grad, value
			return
		}
	}
	s.problem.F.Eval(s.grad, s.x)
}

// updateZ advances v, and with it z and u. It reports whether the step was a plain
// one, which the caller can ask for.
func (s *Solver) updateZ(m *monitor.Monitor, plain bool) (bool, error) {
	kernel.Combine(s.work, relaxation, s.mx, -relaxation, s.z)
	if kernel.FirstNotFinite(s.work) >= 0 {
		m.Stop(orthant.Stalled)
		return false, nil
	}
	if s.problem.Nonconvex {
		kernel.Combine(s.v, 1, s.mx, 1, s.u)
		return true, s.split(0)
	}
	undone := s.anderson.advance(s.v, s.work, plain)
	s.follow(undone)
	plain = plain && !undone
	if _, inexact := s.problem.G.(prox.Inexact); !inexact || plain {
		return plain, s.split(0) // a point to be measured needs a true subgradient
	}
	return false, s.split(min(s.inexactness(m.Iterations())*kernel.Norm2(s.v), loosest*kernel.Norm2(s.work)))
}

// follow keeps x before an extrapolation, and returns to it if that is undone. An inexact
// x-update leaves part of its start's error, which would pass for a dual residual and
// hold the penalty down. An exact one leaves none.
func (s *Solver) follow(undone bool) {
	switch {
	case s.problem.Direct != nil:
	case undone:
		copy(s.x, s.kept)
		s.value = s.problem.F.Eval(s.grad, s.x)
		s.constrain(s.mx, s.x)
	case s.anderson.extrapolated:
		s.kept = append(s.kept[:0], s.x...)
	}
}

// split sets z = prox(v), to within tolerance, and u = v − z.
func (s *Solver) split(tolerance float64) error {
	err := prox.Within(s.problem.G, s.z, s.v, 1/s.system.penalty, tolerance)
	kernel.Combine(s.u, 1, s.v, -1, s.z)
	return err
}
