package admm

import (
	"cmp"
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/kkt"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/prox"
)

// A Solver keeps its workspace between calls. The zero value is ready.
type Solver struct {
	problem   Problem
	m         orthant.Operator // M, or the identity
	quadratic bool
	zero      orthant.Quadratic // stands for a nil F

	given []float64 // the multipliers given to StartAt
	warm  bool      // the next solve starts from them

	x, grad []float64
	value   float64   // F(x), unless F is quadratic
	mx      []float64 // Mx − C
	v, z, u []float64 // z = prox(v) and u = v − z
	y       []float64 // ρWu
	kept    []float64 // x before the last extrapolation

	step, rhs, trial, trialGrad []float64 // as long as x
	work                        []float64 // as long as z

	system   system
	linear   linearSolver
	anderson anderson
	balance  balance
	measurer
}

const (
	defaultIterations = 100_000
	longestInterval   = 10 // iterations between measurements
)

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
	if err = cmp.Or(err, check.NotEmpty("x", len(x))); err != nil {
		return orthant.Report{}, err
	}
	if err := s.load(x, y, p); err != nil {
		return orthant.Report{}, err
	}
	if err := s.start(x, y); err != nil {
		return orthant.Report{}, err
	}
	if err := s.iterate(ctx, &m); err != nil {
		return orthant.Report{}, err
	}
	if err := s.finish(&m, x); err != nil {
		return orthant.Report{}, err
	}
	return m.Report(), nil
}

// iterate runs until there is a status. Points are measured at growing intervals.
func (s *Solver) iterate(ctx context.Context, m *monitor.Monitor) error {
	for due := 1; m.Next(); {
		if err := s.updateX(ctx, m); err != nil {
			return err
		}
		// Residuals mean something only after a step that was not extrapolated.
		plain, err := s.updateZ(m, m.Iterations() >= due)
		if err != nil {
			return err
		}
		if plain && m.Iterations() >= due {
			if s.judge(m) {
				break
			}
			s.adaptPenalty(m.Iterations())
			due = m.Iterations() + min(2+m.Iterations()/4, longestInterval)
		}
	}
	return nil
}

// Multipliers copies the multipliers of the last solve to y. At a solution,
// ∇F(x) + Mᵀy = 0, and y is a subgradient of G at z.
func (s *Solver) Multipliers(y []float64) { copy(y, s.bestY) }

// Penalty returns the value of ρ with which the last solve ended.
func (s *Solver) Penalty() float64 { return s.system.penalty }

// load validates the problem, and fills in its defaults.
func (s *Solver) load(x, y []float64, p Problem) (err error) {
	if s.m, err = p.operator(len(x)); err != nil {
		return err
	}
	rows, _ := s.m.Dims()
	if err := p.check(x, y, rows); err != nil {
		return err
	}
	if p.F == nil {
		p.F = &s.zero
	}
	if p.G == nil {
		p.G = prox.Box{}
	}
	s.problem = p
	_, s.quadratic = p.F.(*orthant.Quadratic)
	return nil
}

func (s *Solver) start(x, y []float64) error {
	p := &s.problem
	rows, n := s.m.Dims()
	kernel.ResizeAll(n, &s.x, &s.grad, &s.step, &s.rhs, &s.trial, &s.trialGrad)
	kernel.ResizeAll(rows, &s.mx, &s.v, &s.z, &s.u, &s.y, &s.work)

	copy(s.x, x)
	s.value = p.F.Eval(s.grad, s.x)
	if err := kkt.CheckStart(s.value, s.grad); err != nil {
		return err
	}
	s.constrain(s.mx, s.x)
	s.system.start(s.m, p.Weights)
	if err := s.system.setHessian(p.F.Hessian(s.x)); err != nil {
		return err
	}
	s.system.setPenalty(s.firstPenalty())
	s.linear.start(p.Direct, s.quadratic)
	s.anderson.start(rows, p.Weights)
	s.balance = balance{primal: 1, dual: 1, wait: firstWait, due: firstWait, steepest: kernel.Norm2(s.grad)}
	s.measurer.start(p, n, rows)

	copy(s.v, s.mx)
	for i, multiplier := range y {
		s.v[i] += multiplier / (s.system.penalty * kernel.EntryOr(p.Weights, i, 1))
	}
	return s.split(0)
}

// constrain sets dst = Mx − C.
func (s *Solver) constrain(dst, x []float64) {
	s.m.Apply(dst, x)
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
