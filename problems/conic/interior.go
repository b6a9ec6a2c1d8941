package conic

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/interior"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/operand"
)

// memoryShare is the most of the machine's memory that a factorization may take.
const memoryShare = 0.5

// handOverToInterior runs the interior-point method, if it applies and can be afforded.
func (s *Solver) handOverToInterior(j *judge) error {
	if s.form.fitsInterior() {
		s.runInterior(j, affordableFlops)
	}
	return nil
}

func (f *form) fitsInterior() bool { return f.stored() && interior.Knows(f.Blocks) }

// runInterior reports false if the method needs too much memory, or more than mostFlops
// for an iteration. If it stalls on what looks like an infeasible problem, it runs again
// without the objective, which only blurs the ray.
func (s *Solver) runInterior(j *judge, mostFlops float64) bool {
	d := &s.model
	if s.warm {
		d = sparseModel(s.form, equilibrate(s.form)) // the data may have outgrown its scaling
	} else if !d.isSparse() {
		d = sparseModel(s.form, d.scaling)
	}
	p := interior.Problem{P: operand.Sparse(d.p), A: operand.Sparse(d.a), Q: d.q, Product: d.Product}
	method := interior.New(&p, memoryShare*memory.Total())
	if method == nil || method.Flops() > mostFlops {
		return false
	}
	if diverged := s.follow(j, method, d.scaling); diverged && !j.done() && !j.noObjective {
		n := len(d.q)
		p.P, p.Q = operand.Zero(n, n), make([]float64, n)
		if method = interior.New(&p, memoryShare*memory.Total()); method != nil {
			s.follow(j, method, d.scaling)
		}
	}
	return true
}

// follow shows the judge the method's iterates, and reports whether they ended as rays.
func (s *Solver) follow(j *judge, method *interior.Solver, units scaling) (diverged bool) {
	j.m.SetEngine(orthant.Interior)
	j.rays = nil
	wait := 0
	method.Run(j.m, func(x, y []float64, tau, kappa float64) bool {
		if diverged = tau < kappa; diverged {
			units.unscale(j.trial, point{x, y}, 1)
			j.considerRays()
		}
		if wait--; (wait < 0 || j.m.Remaining() == 0) && !(diverged && j.noObjective) {
			units.unscale(j.trial, point{x, y}, 1/tau)
			c := j.consider()
			j.m.Observe(s.shown(c))
			// A step gains at most two digits, so the next few need not be measured.
			wait = int(min(max(math.Log10(c.Worst()/j.m.Tolerance())/2-1, 0), 2))
		}
		return j.done()
	})
	return diverged
}
