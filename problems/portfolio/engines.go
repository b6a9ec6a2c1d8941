package portfolio

import (
	"context"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/pmm"
)

// checkEngine refuses an engine that does not fit the model.
func (m *model) checkEngine(engine orthant.Engine) error {
	_, kinked := m.risk.(*shortfall)
	_, logarithmic := m.risk.(*kelly)
	switch {
	case kinked:
		return check.Engine(engine, "cvar or semideviation", orthant.PMM)
	case slices.ContainsFunc(m.limits, limit.isMixed):
		return check.Engine(engine, "a return floor with costs", orthant.PMM)
	case len(m.limits) > 0:
		return check.Engine(engine, "a portfolio with a return floor, or a leverage, turnover or group limit", orthant.ADMM, orthant.PMM)
	case !m.cost.isLinear():
		return check.Engine(engine, "a portfolio with costs", orthant.ADMM, orthant.SPG, orthant.PMM)
	case logarithmic && !m.isBoundedBelow():
		return check.Engine(engine, "kelly with no lower bounds", orthant.ADMM, orthant.SPG, orthant.PMM)
	}
	return check.Engine(engine, "a portfolio", orthant.ADMM, orthant.SPG, orthant.PMM, orthant.VEM)
}

// A subproblem is a model on one working set, with the point that engines improve.
// Each engine stops on the model's own certificate.
type subproblem struct {
	*search
	model     *model
	point     *point
	goal      accuracy
	certifier *certifier
	all       []int // the assets
	snapped   point // the last that was measured

	// A first-order engine cannot tell that it is running off to infinity, so it is
	// stopped from outside, through ctx, at a point that shows it.
	ctx    context.Context
	stop   context.CancelFunc
	runoff []float64
}

// improve runs the engines on m, from the point p.
func (s *search) improve(p *point, m *model, goal accuracy) (orthant.Status, error) {
	sub := subproblem{search: s, model: m, point: p, goal: goal, certifier: m.newCertifier(goal.tolerance), all: upTo(len(p.w))}
	sub.ctx, sub.stop = context.WithCancel(s.ctx)
	defer sub.stop()
	return sub.solve()
}

// solve improves the point with one engine, or with two in turn.
func (s *subproblem) solve() (orthant.Status, error) {
	m := s.model
	projectable := len(m.limits) == 0 && !math.IsInf(m.radius(), 1)
	_, kinked := m.risk.(*shortfall)
	switch {
	case m.risk == nil && projectable:
		m.newSeparable().minimizeTerm(s.point.w, m.cost, m.radius())
		return orthant.Optimal, nil
	case m.risk == nil || kinked:
		return s.pmm(m)
	case s.engine == orthant.ADMM:
		return s.admm()
	case s.engine == orthant.SPG:
		return s.spg(math.MaxInt)
	case s.engine == orthant.VEM:
		return s.vem()
	case s.engine == orthant.Auto && projectable && !s.illConditioned:
		if status, done, err := s.tryProjecting(); err != nil || done || s.exhausted() {
			return status, err
		}
		s.illConditioned = true
	}
	if k, ok := m.risk.(*kelly); ok {
		return s.newton(k)
	}
	return s.pmm(m)
}

// measure certifies a copy of the weights w, at the point's multipliers.
func (s *subproblem) measure(w []float64) orthant.Certificate {
	s.snapped = point{w: append(s.snapped.w[:0], w...), limitDuals: s.point.limitDuals}
	proof := s.certifier.certify(s.snapped, s.all)
	if s.runoff == nil && s.model.recedes(s.snapped.w) {
		s.runoff = slices.Clone(s.snapped.w)
		s.stop()
	}
	return proof.Certificate
}

// absorb counts an engine's run, and returns its status. The report names the
// engine that last minimized a risk.
func (s *subproblem) absorb(r orthant.Report) orthant.Status {
	if s.runoff != nil {
		copy(s.point.w, s.runoff)
		r.Status = orthant.Stalled
	}
	s.monitor.Absorb(r)
	if s.model.risk != nil {
		s.monitor.SetEngine(r.Engine)
	}
	return r.Status
}

// tryProjecting tries the engine that is fastest over the budget and the bounds alone,
// and reports whether it has done enough. It gives up on a risk so badly conditioned
// that it has cost as much as pmm would.
func (s *subproblem) tryProjecting() (status orthant.Status, done bool, err error) {
	// Steps of spg. Those that a variance may take grow with the order of pmm's systems.
	const roughSteps, kellySteps, varianceSteps, stepsPerOrder = 100, 3000, 500, 3
	steps := kellySteps
	switch risk := s.model.risk.(type) {
	case *variance:
		_, rank := risk.matrix.Dims()
		steps = varianceSteps + stepsPerOrder*min(rank, len(s.all))
	case *kelly:
		if s.model.cost.isLinear() && s.model.isBoundedBelow() {
			status, err = s.vem()
			return status, status == orthant.Optimal, err
		}
	}
	if s.goal.rough {
		steps = roughSteps
	}
	status, err = s.spg(steps)
	return status, status == orthant.Optimal || s.goal.rough, err
}

const (
	// pmm is asked for this much more accuracy, down to finestTolerance. The last digits
	// cost it a step or two, and bring the weights that belong on a bound near enough
	// to snap to it.
	extraDigits     = 1000
	finestTolerance = 1e-11
)

// pmm solves m, which is the subproblem's model or a quadratic expansion of it.
func (s *subproblem) pmm(m *model) (orthant.Status, error) {
	p, tolerance := s.point, s.goal.tolerance
	program, err := newProgram(m, p.w)
	if err != nil {
		return orthant.Unsolved, err
	}
	certifier := m.newCertifier(tolerance)
	program.Certify = func(x, y, _ []float64) orthant.Certificate {
		program.read(p, x, y)
		return certifier.certify(*p, s.all).Certificate
	}
	var solver pmm.Solver
	y := make([]float64, len(program.RowLower))
	if p.rowDuals != nil {
		copy(y, p.rowDuals) // only the last rows, those of the helpers, come and go
		solver.StartAt(y)
	}
	report, err := solver.Solve(s.ctx, program.x, program.Problem, s.inner(min(tolerance, max(tolerance/extraDigits, finestTolerance))))
	if err != nil {
		return orthant.Unsolved, err
	}
	solver.Multipliers(y, nil)
	program.read(p, program.x, y)
	p.rowDuals = y
	return s.absorb(report), nil
}

// newton minimizes Kelly's measure under any limits, by steps that pmm solves.
func (s *subproblem) newton(k *kelly) (orthant.Status, error) {
	const maxSteps = 60
	m, w := s.model, s.point.w
	c := s.measure(w)
	for range maxSteps {
		from := slices.Clone(w)
		expansion, feasible := m.expand(k, w), c.PrimalResidual <= s.goal.tolerance
		if feasible { // a trust region, which might otherwise cut off every feasible point
			expansion.confine(reach * max(1, kernel.NormInf(w)))
		}
		status, err := s.pmm(expansion)
		if err != nil || status == orthant.Infeasible {
			return status, err
		}
		m.backtrack(k, w, from, feasible)
		if c = s.measure(w); c.Worst() <= s.goal.tolerance {
			return orthant.Optimal, nil
		}
		if s.exhausted() || s.runoff != nil || vanishing*kernel.Norm1(w) > reach {
			break
		}
	}
	return orthant.Stalled, nil
}
