package spg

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

// A Problem is to minimize F(x) + G(x).
type Problem struct {
	F orthant.Smooth
	G prox.Operator // nil for zero

	// Certify, if not nil, measures a point in place of the default, which is
	// the distance of −∇F(x) from a subgradient of G at x. It is given a result
	// of G's proximal map, and grad = ∇F(x); it must change neither. Before a
	// point is called optimal, grad is computed afresh.
	Certify func(x, grad []float64) orthant.Certificate
}

// A Solver keeps its workspace between calls. The zero value is ready.
type Solver struct {
	problem   Problem
	quadratic *orthant.Quadratic // F, if it is one

	x, grad     []float64
	value       float64   // F(x), unless F is quadratic
	penalty     float64   // G(x)
	subgradient []float64 // of G at x, if landed
	landed      bool      // x is a result of the proximal map
	still       int       // consecutive steps lost to rounding

	target, direction []float64 // the proximal point, and the way to it
	trial, change     []float64 // a point on the way, and the gradient's change there

	steps  stepRule
	recent history

	stationarity kkt.Condition
	measured     int
	best         monitor.Best
	bestX        []float64
}

const (
	defaultIterations = 1_000_000
	stillLimit        = 50
	rescalePeriod     = 8
)

// Solve minimizes p from the start x, which need not be feasible, and leaves the
// result in x.
func (s *Solver) Solve(ctx context.Context, x []float64, p Problem, settings orthant.Settings) (orthant.Report, error) {
	m, err := monitor.Start(ctx, settings, orthant.SPG, defaultIterations)
	if err = cmp.Or(err, p.check(x)); err != nil {
		return orthant.Report{}, err
	}
	if err := s.start(x, p); err != nil {
		return orthant.Report{}, err
	}
	for due := 0; ; {
		if m.Iterations() >= due && s.landed {
			if s.accept(&m) {
				copy(x, s.x)
				return m.Report(), nil
			}
			due = m.Iterations() + min(1+m.Iterations()/8, 10)
		}
		if s.still >= stillLimit {
			m.Stop(orthant.Stalled)
		}
		if !m.Next() {
			break
		}
		overdue := m.Iterations() > due+memory
		if err := s.step(overdue); err != nil {
			return orthant.Report{}, err
		}
	}
	s.giveBest(&m, x)
	return m.Report(), nil
}

func (p Problem) check(x []float64) error {
	if p.F == nil {
		return check.Missing("F")
	}
	return cmp.Or(check.NotEmpty("x", len(x)), check.Finite("x", x), kkt.CheckSmooth(p.F, len(x)))
}

// start moves to the nearest point of G's domain.
func (s *Solver) start(x []float64, p Problem) error {
	if p.G == nil {
		p.G = prox.Box{}
	}
	s.problem = p
	s.quadratic, _ = p.F.(*orthant.Quadratic)
	kernel.ResizeAll(len(x), &s.x, &s.grad, &s.subgradient, &s.target, &s.direction, &s.trial, &s.change, &s.bestX)
	const tinyStep = 0x1p-500
	if err := p.G.Prox(s.x, x, tinyStep); err != nil {
		return err
	}
	s.value, s.penalty = p.F.Eval(s.grad, s.x), p.G.Value(s.x)
	if err := kkt.CheckStart(s.value, s.grad); err != nil {
		return err
	}
	s.stationarity.Reset(len(x), kkt.Homogeneous(p.F))
	s.recent, s.best, s.still, s.measured = history{}, monitor.Best{}, 0, 0
	if s.landed = p.Certify != nil; !s.landed {
		// The default certificate needs the subgradient that a step will give.
		s.best.Offer(orthant.Certificate{Objective: s.value + s.penalty, DualResidual: 1}, 0)
		copy(s.bestX, s.x)
	}
	s.steps = newStepRule(s.firstStep())
	return nil
}

// accept measures the current point, and reports whether it is optimal.
func (s *Solver) accept(m *monitor.Monitor) bool {
	c := s.measure(s.measured%rescalePeriod == 0)
	s.measured++
	if c.Worst() <= m.Tolerance() && m.Iterations() > 0 {
		s.value = s.problem.F.Eval(s.grad, s.x) // the gradient has been updated, not computed
		c = s.measure(true)
	}
	if s.best.Offer(c, m.Iterations()) {
		copy(s.bestX, s.x)
	}
	return m.Accept(c)
}

// measure certifies x. Finding the scale of each residual costs a product, so it is
// done only if rescale is set.
func (s *Solver) measure(rescale bool) orthant.Certificate {
	if s.problem.Certify != nil {
		return s.problem.Certify(s.x, s.grad)
	}
	if rescale {
		s.stationarity.Forget()
		s.stationarity.IncludeCurvature(s.problem.F, s.x, s.grad)
	}
	value := s.value
	if q := s.quadratic; q != nil {
		value = q.Constant + kernel.Dot(s.x, s.grad)/2
		if q.Q != nil {
			value += kernel.Dot(s.x, q.Q) / 2
		}
	}
	return orthant.Certificate{
		Objective:    value + s.penalty,
		DualResidual: s.stationarity.Residual(s.grad, 1, s.subgradient),
	}
}

// giveBest ends a solve that has stopped early.
func (s *Solver) giveBest(m *monitor.Monitor, x []float64) {
	if m.Status() == orthant.Stalled {
		s.value = s.problem.F.Eval(s.grad, s.x) // the updates' rounding may be all that is left
	}
	if s.landed && s.accept(m) {
		copy(x, s.x)
		return
	}
	copy(x, s.bestX)
	m.Observe(s.best.Certificate)
}
