package conic

import (
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/admm"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

// splitting is what ADMM keeps from one solve to the next.
type splitting struct {
	engine   admm.Solver
	penalty  float64
	stale    bool      // the model's matrices have changed
	direct   direct    // its factor is nil if the systems go to conjugate gradients
	polisher *polisher // made when first needed
}

// The penalty of a row, relative to that of an inequality.
const equalityWeight, freeWeight = 1e3, 1e-6

// prepare brings the linear solver up to date with the model.
func (s *splitting) prepare(d *model, j *judge) {
	k := &s.direct
	if s.stale && !d.isSparse() {
		*k = direct{}
	} else if s.stale && k.load(d) {
		if k.factor, s.polisher = nil, nil; worthFactoring(&k.saddle) {
			k.factor, k.work = k.analysis.NewFactor(), make([]float64, k.size)
		}
	}
	if weights := rowWeights(d); s.stale || !slices.Equal(weights, k.weights) {
		k.weights, k.bounded, k.penalty = weights, d.bounded, 0
	}
	if s.stale = false; k.factor != nil {
		k.factor.Interrupt = j.m.Interrupted
	}
}

// worthFactoring weighs a few factorizations against the products that conjugate
// gradients would take in their place.
func worthFactoring(k *saddle) bool {
	const cheap, products = 1e10, 2e4
	fits := float64(2*k.analysis.Bytes()) <= memoryShare*memory.Total()
	return fits && k.analysis.Flops() <= max(cheap, products*float64(len(k.Values)))
}

func rowWeights(d *model) []float64 {
	weights := ones(len(d.Lower))
	for i, l := range d.Lower {
		switch u := d.Upper[i]; {
		case d.InBlock[i]:
		case l == u:
			weights[i] = equalityWeight
		case l == -inf && u == inf:
			weights[i] = freeWeight
		}
	}
	return weights
}

// problem states the model for the engine: Ax − C lies in a product of intervals and cones.
func (s *splitting) problem(d *model) admm.Problem {
	f := &orthant.Quadratic{Q: d.q}
	if !operand.IsZero(d.p) {
		f.P = d.p
	}
	if operand.Height(d.a) == 0 {
		return admm.Problem{F: f, Penalty: s.penalty}
	}
	set := &constraints{lower: slices.Clone(d.Lower), upper: slices.Clone(d.Upper)}
	p := admm.Problem{F: f, G: set, M: d.a, Weights: s.direct.weights, Penalty: s.penalty}
	if s.direct.factor != nil {
		p.Direct = &s.direct
	} else if len(d.bounded) == len(d.q) {
		p.M = withIdentity(d)
	}
	if len(d.Blocks) == 0 {
		return p
	}
	p.C = make([]float64, len(d.Lower))
	end := 0
	for _, b := range d.Blocks {
		copy(b.Of(p.C), b.Of(d.Lower))
		kernel.Fill(b.Of(set.lower), -inf)
		kernel.Fill(b.Of(set.upper), inf)
		if b.Start > end {
			set.cones = append(set.cones, prox.Term{Len: b.Start - end})
		}
		set.cones, end = append(set.cones, prox.Term{Len: b.Cone.Len(), G: b.Cone}), b.Start+b.Cone.Len()
	}
	set.cones = append(set.cones, prox.Term{Len: len(d.Lower) - end})
	return p
}

// withIdentity returns the matrix of a model in which every variable is bounded, so
// that the engine can see that its last rows only shift the system.
func withIdentity(d *model) orthant.Operator {
	var parts linop.Stack
	for first, part := range operand.Parts(d.a) {
		if rows, _ := part.Dims(); first+rows <= d.general {
			parts = append(parts, part)
		} else if first < d.general {
			parts = append(parts, top(part, d.general-first))
		}
	}
	return append(parts, linop.Identity(len(d.q)))
}

// constraints is a product of intervals and cones, all of them checked already.
type constraints struct {
	lower, upper []float64
	cones        prox.Separable
}

func (c *constraints) Value([]float64) float64 { return 0 }

func (c *constraints) Prox(dst, v []float64, step float64) error {
	for i, value := range v {
		dst[i] = min(max(value, c.lower[i]), c.upper[i])
	}
	if c.cones == nil {
		return nil
	}
	return c.cones.Prox(dst, dst, step)
}

// runADMM runs ADMM from the judge's best point, until there is a verdict or slow says
// that another method should take over.
func (s *Solver) runADMM(j *judge, slow func(iterations int) bool) error {
	d, state := &s.model, &s.splitting
	state.prepare(d, j)
	start := newPoint(&d.form)
	d.scale(start, j.best)
	p := state.problem(d)
	if p.M != nil {
		state.engine.StartAt(start.y)
	}
	w := watcher{splitting: state, model: d, judge: j, anchor: newPoint(&d.form), first: j.m.Iterations(), slow: slow}
	p.Certify, p.Diagnose = w.certify, w.diagnose
	_, err := s.nested(j, orthant.ADMM, 0, func(settings orthant.Settings) (orthant.Report, error) {
		return state.engine.Solve(j.ctx, start.x, p, settings)
	})
	state.penalty = state.engine.Penalty()
	return err
}

// polishBelow is the error from which a point may have nearly the right active set.
const polishBelow = 10

// A watcher follows ADMM's iterates.
type watcher struct {
	*splitting
	model *model
	judge *judge
	slow  func(iterations int) bool
	first int // the iterations before this run

	anchor    point // an earlier iterate
	raysDue   int
	polishDue int
}

func (w *watcher) certify(p admm.Point) orthant.Certificate {
	j := w.judge
	w.model.unscale(j.trial, w.point(p), 1)
	if c := j.consider(); j.verdict != orthant.Optimal {
		return c
	}
	return j.record
}

func (w *watcher) point(p admm.Point) point { return point{p.X, p.Y[:len(w.anchor.y)]} }

// diagnose looks for rays and polishes, each at intervals that grow with the run, so that
// they take a bounded share of it. It stops ADMM once that has no more to do.
func (w *watcher) diagnose(p admm.Point) orthant.Status {
	const leastWait = 20
	j, at := w.judge, w.point(p)
	iterations := j.m.Iterations() - w.first
	if iterations >= w.raysDue {
		// Where there is no solution, the iterates drift along a ray.
		kernel.Combine(w.anchor.x, 1, at.x, -1, w.anchor.x)
		kernel.Combine(w.anchor.y, 1, at.y, -1, w.anchor.y)
		w.model.unscale(j.trial, w.anchor, 1)
		j.considerRays()
		w.anchor.set(at)
		w.raysDue = iterations + max(leastWait, iterations/5)
	}
	if !j.done() && iterations >= w.polishDue && j.record.Worst() < polishBelow {
		w.polishDue = iterations + max(int(w.polish(w.model, j, at)), iterations/4)
	}
	if j.done() || w.slow(iterations) {
		return orthant.Stalled
	}
	return orthant.Unsolved
}

// polish polishes a point of the model, where that is possible. It returns the cost, in
// iterations of ADMM.
func (s *splitting) polish(d *model, j *judge, from point) float64 {
	if s.direct.factor == nil || len(d.Blocks) > 0 {
		return 0
	}
	if s.polisher == nil {
		s.polisher = newPolisher(d, &s.direct.saddle)
	}
	return s.polisher.polish(j, from) / s.direct.solveCost()
}
