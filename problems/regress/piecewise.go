package regress

import (
	"cmp"
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/pmm"
)

// Quantile is the loss max(Level·r, (Level − 1)·r) of the residual r = y − η. The
// model then predicts that quantile of the response.
type Quantile struct {
	Level float64 // between 0 and 1; zero means 0.5, the median
}

// String returns "quantile".
func (Quantile) String() string { return "quantile" }

func (q Quantile) traits() (traits, error) {
	err := check.Number("Level", q.Level)
	if err == nil && (q.Level < 0 || q.Level >= 1) {
		err = check.Errorf(orthant.ErrInvalid, "Level", check.Whole, "is %v, and must lie between 0 and 1", q.Level)
	}
	return traits{ofResidual: true}, err
}

func (q Quantile) slopes(float64) (lo, hi float64) {
	level := cmp.Or(q.Level, 0.5)
	return -level, 1 - level
}

// Hinge is the loss max(0, 1 − yη) of a linear support vector machine. The response
// must take two values: the greater stands for y = +1, and the lesser for −1.
type Hinge struct{}

// String returns "hinge".
func (Hinge) String() string { return "hinge" }

func (Hinge) traits() (traits, error) { return traits{classifies: true}, nil }

func (Hinge) slopes(y float64) (lo, hi float64) { return min(-y, 0), max(-y, 0) }

// byPMM minimizes with package pmm. Each sample is a row with a kink at its y, and
// the rows' multipliers become the subproblem's dual.
type byPMM struct {
	solver pmm.Solver
	rows   rowMatrix
	warm   bool // the subproblem's dual comes from a solve

	below, above, multipliers []float64 // by sample
	x, l1, l2, lower, upper   []float64 // by column of rows
}

func (e *byPMM) minimize(ctx context.Context, sub *subproblem, settings orthant.Settings) (orthant.Report, error) {
	e.rows.update(sub.a)
	p := e.pose(sub)
	e.rows.enter(e.x, sub.v)
	if e.warm {
		e.solver.StartAt(e.multipliers)
	}
	report, err := e.solver.Solve(ctx, e.x, p, settings)
	if err != nil {
		return report, err
	}
	e.warm = true
	e.rows.leave(sub.v, e.x)
	e.solver.Multipliers(e.multipliers, nil)
	for i, y := range e.multipliers {
		switch lo, hi := sub.loss.slopes(sub.y[i]); y { // the ends exactly, so that no repair moves them
		case -e.below[i]:
			sub.dual[i] = lo
		case e.above[i]:
			sub.dual[i] = hi
		default:
			sub.dual[i] = y / sub.weights[i]
		}
	}
	return report, nil
}

func (e *byPMM) pose(sub *subproblem) pmm.Problem {
	kernel.ResizeAll(len(sub.y), &e.below, &e.above, &e.multipliers)
	for i, w := range sub.weights {
		lo, hi := sub.loss.slopes(sub.y[i])
		e.below[i], e.above[i], e.multipliers[i] = -w*lo, w*hi, w*sub.dual[i]
	}
	kernel.ResizeAll(len(sub.v), &e.x, &e.l1, &e.l2, &e.lower, &e.upper)
	for j, k := range e.rows.order {
		t, s := sub.penalty.terms[k], e.rows.scale
		e.l1[j], e.l2[j], e.lower[j], e.upper[j] = t.l1*s, t.l2*s*s, t.lower/s, t.upper/s
	}
	return pmm.Problem{
		M: e.rows.matrix, RowLower: sub.y, RowUpper: sub.y, Below: e.below, Above: e.above,
		P: linop.Diagonal(e.l2), L1: e.l1, Lower: e.lower, Upper: e.upper,
	}
}
