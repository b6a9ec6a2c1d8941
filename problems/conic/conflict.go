package conic

import (
	"math"
	"math/rand/v2"

	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/interior"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// support returns the places where v is not zero.
func support(v []float64) (places []int) {
	for i, value := range v {
		if value != 0 {
			places = append(places, i)
		}
	}
	return places
}

// narrowConflict replaces the judge's proof of infeasibility with one that uses fewer
// rows, if it can. An engine's ray mixes all the conflicts that a problem has. But if
// every row is loosened at a rate of its own, one conflict is the last to give way, and
// the multipliers of that linear program are its ray.
func (s *Solver) narrowConflict(j *judge) {
	const (
		mostRows, mostFlops   = 20_000, 1e9 // beyond these, a shorter proof is not worth the wait
		converging, converged = 1e-5, 1e-11 // κ/τ at which to try the multipliers, and to stop
	)
	rows := support(j.proof.y)
	if len(rows) <= 2 || len(rows) > mostRows || len(s.form.Blocks) > 0 || !s.model.isSparse() {
		return
	}
	method := interior.New(s.model.loosened(rows, j.proof.y), memoryShare*memory.Total())
	if method == nil || method.Flops() > mostFlops {
		return
	}
	j.rays = nil
	narrower := make([]float64, len(j.proof.y))
	method.Run(j.m, func(_, y []float64, tau, kappa float64) bool {
		if kappa > converging*tau {
			return false
		}
		clear(j.trial.y)
		for k, i := range rows {
			j.trial.y[i] = y[k] * j.row[i]
		}
		if j.provesInfeasible(narrower, j.trial.y) && len(support(narrower)) <= len(support(j.proof.y)) {
			copy(j.proof.y, narrower)
		}
		return kappa < converged*tau
	})
	z := j.rayChecker().DropSlightBounds(j.proof.y[:j.general])
	kernel.Pick(j.proof.y[j.general:], z, j.bounded)
}

// loosened returns the problem of the least t for which the given rows can hold, each on
// the side that y presses, and each loosened by about t.
func (d *model) loosened(rows []int, y []float64) *interior.Problem {
	n, rng := len(d.q), rand.New(rand.NewPCG(1, 1))
	p := &interior.Problem{P: operand.Zero(n+1, n+1), Q: append(make([]float64, n), 1)}
	var entries []linop.Entry
	var lower, upper []float64
	for k, i := range rows {
		index, values := operand.Sparse(d.a).RawRow(i)
		for at, j := range index {
			entries = append(entries, linop.Entry{Row: k, Col: int(j), Value: values[at]})
		}
		entries = append(entries, linop.Entry{Row: k, Col: n, Value: math.Copysign(0.5+rng.Float64(), -y[i])})
		if y[i] > 0 {
			lower, upper = append(lower, -inf), append(upper, d.Upper[i])
		} else {
			lower, upper = append(lower, d.Lower[i]), append(upper, inf)
		}
	}
	p.A, p.Product = operand.FromEntries(len(rows), n+1, entries), cones.Box(lower, upper)
	return p
}
