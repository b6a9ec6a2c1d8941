package portfolio

import (
	"cmp"
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

const defaultIterations = 200000

// A search solves the models that one request needs, under one set of limits on
// time and iterations.
type search struct {
	ctx     context.Context
	monitor monitor.Monitor
	engine  orthant.Engine // as asked for

	illConditioned bool // first-order steps have proved too slow for this risk
}

// An outcome is the best point of a model that a search found.
type outcome struct {
	point
	proof
	status   orthant.Status
	reason   string // for Infeasible and Unbounded
	diverged bool   // Unbounded rests on a direction alone, with no feasible point
}

func (o outcome) hasPortfolio() bool {
	return o.status != orthant.Infeasible && o.status != orthant.Unbounded
}

// An accuracy is what an engine is asked for.
type accuracy struct {
	tolerance float64
	rough     bool // the set will grow again, so a first-order engine may stop early
}

func newSearch(ctx context.Context, settings orthant.Settings) (*search, error) {
	m, err := monitor.Start(ctx, settings, settings.Engine, defaultIterations)
	return &search{ctx: ctx, monitor: m, engine: settings.Engine}, err
}

// begin checks the engine against the model, and names one for the report in case
// the search ends before any has run.
func (s *search) begin(m *model) error {
	likely := orthant.PMM
	if m.checkEngine(orthant.SPG) == nil {
		likely = orthant.SPG
	}
	s.monitor.SetEngine(cmp.Or(s.engine, likely))
	return m.checkEngine(s.engine)
}

// minimize solves a model to the given tolerance, from a start that may be empty.
// It calls a model infeasible only if it can say why, and unbounded only if it is
// feasible.
func (s *search) minimize(m *model, start point, tolerance float64) (outcome, error) {
	seeds, reason := m.presolve()
	if reason != "" {
		return outcome{status: orthant.Infeasible, reason: reason}, nil
	}
	o, err := s.solveInRounds(m, start, seeds, tolerance)
	if err != nil || o.status != orthant.Infeasible && o.status != orthant.Stalled && !o.diverged {
		return o, err
	}
	reason, feasible, err := s.findConflict(m)
	switch {
	case reason != "":
		o.status, o.reason = orthant.Infeasible, reason
	case !o.diverged || !feasible:
		o.status = cmp.Or(s.monitor.Status(), orthant.Stalled)
	}
	return o, err
}

// solveInRounds runs an engine on a working set of the assets, and adds to the set
// until the point is certified for them all. The seeds start in the set.
func (s *search) solveInRounds(m *model, start point, seeds []int, tolerance float64) (best outcome, err error) {
	certifier := m.newCertifier(tolerance)
	set := newWorkingSet(m, start.w, seeds)
	p := set.start(start)
	for best.status == orthant.Unsolved {
		goal := accuracy{tolerance, set.isGrowing()}
		status, err := s.solveOn(set.assets, m, &p, goal)
		if err != nil {
			return outcome{}, err
		}
		proof := certifier.certify(p, set.assets)
		if best.w == nil || proof.betterThan(best.proof, tolerance) {
			best.point, best.proof = p.clone(), proof
		}
		s.monitor.Observe(proof.Certificate)

		switch {
		case proof.Worst() <= tolerance:
			best.status = orthant.Optimal
		case status == orthant.Unbounded || m.recedes(p.w):
			best.status, best.diverged = orthant.Unbounded, status != orthant.Unbounded
			best.reason = "the objective improves without end as the positions grow; " + boundThem
		case s.exhausted():
			best.status = s.monitor.Status()
		case status == orthant.Infeasible:
			if !set.widen() {
				best.status = orthant.Infeasible
			}
		case !set.admit(certifier.gaps) && !goal.rough:
			best.status = orthant.Stalled
		}
	}
	return best, nil
}

// solveOn improves p with only the given assets held.
func (s *search) solveOn(assets []int, m *model, p *point, goal accuracy) (orthant.Status, error) {
	if s.exhausted() {
		return s.monitor.Status(), nil
	}
	w := p.w
	p.w = pick(w, assets)
	status, err := s.improve(p, m.restrict(assets), goal)
	kernel.Scatter(w, p.w, assets)
	p.w = w
	return status, err
}

// exhausted reports whether the time or the iterations have run out.
func (s *search) exhausted() bool {
	if !s.monitor.Interrupted() && s.monitor.Remaining() == 0 {
		s.monitor.Stop(orthant.IterationLimit)
	}
	return s.monitor.Interrupted()
}

// inner returns the settings of an engine, whose progress counts as the search's.
func (s *search) inner(tolerance float64) orthant.Settings {
	settings := s.monitor.Inner(tolerance)
	settings.Progress = s.monitor.Relay()
	return settings
}
