package conic

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/ray"
)

// A judge is the one place where a solve gets a verdict. The engines show it their
// points and their guesses at rays, in the caller's units.
type judge struct {
	*checker
	rays *ray.Checker // made when first needed, and anew for each engine
	ctx  context.Context
	m    *monitor.Monitor

	// The verdict Unbounded means only that a ray of descent was found. Whether any
	// point is feasible is another solve.
	verdict orthant.Status
	best    point
	record  orthant.Certificate // of best
	proof   point               // x after Unbounded, and y after Infeasible

	trial       point // what is being shown
	noObjective bool  // so any feasible point is optimal
}

func newJudge(ctx context.Context, m *monitor.Monitor, f *form, s scaling, start point) *judge {
	j := &judge{checker: newChecker(f, s), ctx: ctx, m: m, best: newPoint(f), proof: newPoint(f), trial: newPoint(f)}
	j.noObjective = kernel.NormInf(f.q) == 0 && operand.IsZero(f.p)
	j.best.set(start)
	j.record = j.measure(j.best.x, j.best.y, m.Tolerance())
	if j.record.Worst() <= m.Tolerance() {
		j.verdict = orthant.Optimal
	}
	return j
}

// done reports whether the solve is over.
func (j *judge) done() bool { return j.verdict != orthant.Unsolved || j.m.Status() != orthant.Unsolved }

// consider measures the trial point, which it changes, and keeps it if it is the best.
func (j *judge) consider() orthant.Certificate {
	if j.noObjective {
		clear(j.trial.y)
	}
	c := j.offer()
	// An engine only tends to a solution of zero, and is never near it in relative terms.
	if j.verdict == orthant.Unsolved && vanish(j.trial.x, j.col, 1) {
		j.offer()
	}
	if j.verdict == orthant.Unsolved && vanish(j.trial.y[:j.general], j.row, j.cost) {
		j.offer()
	}
	return c
}

func (j *judge) offer() orthant.Certificate {
	c := j.measure(j.trial.x, j.trial.y, j.m.Tolerance())
	if (j.verdict == orthant.Unsolved || j.verdict == orthant.Optimal) && better(c, j.record) {
		j.best.set(j.trial)
		if j.record = c; c.Worst() <= j.m.Tolerance() {
			j.verdict = orthant.Optimal
		}
	}
	return c
}

// better compares a certificate with an earlier one. Errors of one or more say nothing,
// so among such points the latest is taken.
func better(c, than orthant.Certificate) bool {
	return c.Worst() < than.Worst() || than.Worst() >= 1 && c.Worst() < inf
}

// vanish clears v, and reports true, if it is tiny in the model but not yet zero.
func vanish(v, units []float64, factor float64) bool {
	const tiny = 1e-7
	largest := 0.0
	for i, value := range v {
		if largest = max(largest, math.Abs(value*factor/units[i])); largest > tiny {
			return false
		}
	}
	clear(v)
	return largest > 0
}

// considerRays takes the trial point, which it changes, as a guess at both kinds of ray.
func (j *judge) considerRays() {
	switch {
	case j.verdict != orthant.Unsolved:
	case j.provesInfeasible(j.proof.y, j.trial.y):
		j.verdict = orthant.Infeasible
	case j.rayChecker().Descends(j.proof.x, j.trial.x):
		j.verdict = orthant.Unbounded
	}
}

// provesInfeasible tests a guess at Farkas's multipliers, which it changes, and leaves a
// proof in y.
func (j *judge) provesInfeasible(y, guess []float64) bool {
	z, proved := j.rayChecker().Infeasible(y[:j.general], guess[:j.general])
	kernel.Pick(y[j.general:], z, j.bounded)
	return proved
}

func (j *judge) rayChecker() *ray.Checker {
	if j.rays == nil {
		required := ray.Quality{Defect: ray.LinearDefect, Margin: 1e-11}
		if len(j.Blocks) > 0 {
			required.Defect = ray.ConicDefect
		}
		p := ray.Problem{P: j.p, A: j.generalRows, Q: j.q, Rows: j.Product, Box: j.box, RowUnits: j.row, ColumnUnits: j.col}
		j.rays = ray.NewChecker(j.ctx, j.m, p, required)
	}
	return j.rays
}
