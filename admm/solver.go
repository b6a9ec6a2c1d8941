package admm

import (
	"cmp"
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

// A Solver keeps its workspace between calls. The zero value is ready.
type Solver struct {
	problem   Problem
	identity  bool // the caller's M is nil
	quadratic bool
	zero      orthant.Quadratic // stands for a nil F

	given []float64 // the multipliers given to StartAt
	warm  bool      // the next solve starts from them

	x, grad []float64
	value   float64   // F(x), unless F is quadratic
	mx      []float64 // Mx − C
	v, z, u []float64 // z = prox(v) and u = v − z
	y       []float64 // ρWu

	step, rhs, trial, trialGrad []float64 // as long as x
	work                        []float64 // as long as z

	system   system
	linear   linearSolver
	anderson anderson
	balance  balance
	measurer
}

const defaultIterations = 100_000

// StartAt makes the next solve start from y, the multipliers of the constraint, as
// well as from its x. A poor start costs only time.
func (s *Solver) StartAt(y []float64) { s.given, s.warm = append(s.given[:0], y...), len(y) > 0 }

// Solve minimizes p from the start x, which need not be feasible, and leaves the
// result in x.
func (s *Solver) Solve(ctx context.Context, x []float64, p Problem, settings orthant.Settings) (orthant.Report, error) {
	var y []float64
	if s.warm {
		y, s.warm = s.given, false
	}
	m, err := monitor.Start(ctx, settings, orthant.ADMM, defaultIterations)
	if err = cmp.Or(err, p.check(x, y)); err != nil {
		return orthant.Report{}, err
	}
	if err := s.start(x, y, p); err != nil {
		return orthant.Report{}, err
	}
	for due := 1; m.Next(); {
		if err := s.updateX(ctx, &m); err != nil {
			return orthant.Report{}, err
		}
		// Residuals mean something only after a step that was not extrapolated.
		plain, err := s.updateZ(&m, m.Iterations() >= due)
		if err != nil {
			return orthant.Report{}, err
		}
		if plain && m.Iterations() >= due {
			if s.judge(&m) {
				break
			}
			s.adaptPenalty(m.Iterations())
			due = m.Iterations() + min(2+m.Iterations()/4, 10)
		}
	}
	if err := s.finish(&m, x); err != nil {
		return orthant.Report{}, err
	}
	return m.Report(), nil
}

// Multipliers copies the multipliers of the last solve to y. At a solution,
// ∇F(x) + Mᵀy = 0, and y is a subgradient of G at z.
func (s *Solver) Multipliers(y []float64) { copy(y, s.bestY) }

// Penalty returns the value of ρ with which the last solve ended.
func (s *Solver) Penalty() float64 { return s.system.penalty }

func (s *Solver) start(x, y []float64, p Problem) error {
	n, rows := len(x), p.rows(len(x))
	if s.identity = p.M == nil; s.identity {
		p.M = linop.Identity(n)
	}
	if p.F == nil {
		p.F = &s.zero
	}
	if p.G == nil {
		p.G = prox.Box{}
	}
	s.problem = p
	_, s.quadratic = p.F.(*orthant.Quadratic)
	kernel.ResizeAll(n, &s.x, &s.grad, &s.step, &s.rhs, &s.trial, &s.trialGrad)
	kernel.ResizeAll(rows, &s.mx, &s.v, &s.z, &s.u, &s.y, &s.work)

	copy(s.x, x)
	s.value = p.F.Eval(s.grad, s.x)
	if err := kkt.CheckStart(s.value, s.grad); err != nil {
		return err
	}
	s.constrain(s.mx, s.x)
	s.system.start(p.M, p.Weights)
	if err := s.system.setHessian(p.F.Hessian(s.x)); err != nil {
		return err
	}
	s.system.setPenalty(s.firstPenalty())
	s.linear.start(p.Direct, s.quadratic)
	s.anderson.start(rows, p.Weights)
	s.balance = balance{primal: 1, dual: 1, wait: firstWait, due: firstWait, steepest: kernel.Norm2(s.grad)}
	s.measurer.start(&s.problem, n, rows)

	copy(s.v, s.mx)
	for i, multiplier := range y {
		s.v[i] += multiplier / (s.system.penalty * kernel.EntryOr(p.Weights, i, 1))
	}
	return s.split(0)
}

// constrain sets dst = Mx − C.
func (s *Solver) constrain(dst, x []float64) {
	s.problem.M.Apply(dst, x)
	if s.problem.C != nil {
		kernel.Axpy(dst, -1, s.problem.C)
	}
}

// penalize sets dst = ρW·v.
func (s *Solver) penalize(dst, v []float64) {
	kernel.Scale(dst, s.system.penalty, v)
	if s.problem.Weights != nil {
		kernel.Mul(dst, dst, s.problem.Weights)
	}
}
