package regress

import (
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/spg"
)

// A quadraticModel minimizes the penalty plus the quadratic that has a subproblem's
// correlation and hessian. It alternates two moves. First-order sweeps find which
// coordinates are zero or at a bound, and Newton's step on the rest, the face, is
// not slowed by correlated columns as they are.
type quadraticModel struct {
	sub            *subproblem
	u, correlation []float64 // the point, and the quadratic's correlation there
	residual       []float64
	face           face

	trial, move, change      []float64 // a new point, the way to it, and the hessian times that
	savedU, savedCorrelation []float64 // from before pinInBlocks
	spg                      spg.Solver
	stop                     stopRule
	expansion                orthant.Quadratic
}

const (
	modelCycles    = 30
	gradientSteps  = 40  // in a sweep without a stored hessian
	faceProducts   = 200 // in a step without one
	refineProducts = 30

	roughStep    = 0.01 // the residual of a step on a face that may yet change, beside its first
	refinedStep  = 1e-9 // and of a step through the data
	shortestStep = 1e-7
)

// solve starts from the subproblem's v, and stops once the residual is within goal.
func (q *quadraticModel) solve(ctx context.Context, m *monitor.Monitor, sub *subproblem, goal float64) error {
	q.sub, q.u, q.correlation = sub, append(q.u[:0], sub.v...), append(q.correlation[:0], sub.correlation...)
	kernel.ResizeAll(len(q.u), &q.residual, &q.trial, &q.move, &q.change)
	goal = max(goal, 4*epsilon*kernel.Norm2(q.correlation))
	if sub.illConditioned {
		if err := q.refine(ctx, m); err != nil {
			return err
		}
	}
	for cycle := range modelCycles {
		switch {
		case sub.hessian.store() && !sub.penalty.grouped():
			q.descendCoordinates(goal)
		case cycle == 0 && sub.penalty.smooth(): // there is no support to find
		default:
			if err := q.descendGradient(ctx, m, goal); err != nil {
				return err
			}
		}
		if q.violation() <= goal || m.Interrupted() {
			break
		}
		if err := q.stepOnFace(ctx, m, goal); err != nil {
			return err
		}
		if q.violation() <= goal {
			break
		}
	}
	return nil
}

func (q *quadraticModel) violation() float64 {
	return q.sub.penalty.residual(q.residual, q.u, q.correlation)
}

// descendCoordinates runs coordinate descent for about as long as a step on the face
// would take.
func (q *quadraticModel) descendCoordinates(goal float64) {
	gram, terms := q.sub.hessian.gram, q.sub.penalty.terms
	for range min(2+len(q.u)/64, 16) {
		for j, old := range q.u {
			row := gram.Row(j)
			if v := terms[j].minimum(row[j], q.correlation[j]+row[j]*old); v != old && v*0 == 0 {
				kernel.Axpy(q.correlation, old-v, row)
				q.u[j] = v
			}
		}
		if q.violation() <= goal {
			return
		}
	}
}

// descendGradient takes spectral proximal gradient steps.
func (q *quadraticModel) descendGradient(ctx context.Context, m *monitor.Monitor, goal float64) error {
	q.sub.expand(&q.expansion, q.u, q.correlation)
	settings := m.Inner(1)
	settings.MaxIterations = gradientSteps
	copy(q.trial, q.u)
	q.stop.reset(q.sub, goal)
	report, err := q.spg.Solve(ctx, q.trial, spg.Problem{F: &q.expansion, G: &q.sub.penalty, Certify: q.stop.certify}, settings)
	if q.stop.resume(q.trial, report); err == nil {
		q.try(q.sub.hessian.Apply)
	}
	return err
}

// try moves to the trial point, unless the model is higher there.
func (q *quadraticModel) try(multiply func(dst, x []float64)) bool {
	q.measureMove(multiply)
	before := q.sub.penalty.Value(q.u)
	rise := kernel.Dot(q.move, q.change)/2 - kernel.Dot(q.move, q.correlation) + (q.sub.penalty.Value(q.trial) - before)
	if !(rise <= 16*epsilon*before) {
		return false
	}
	q.takeMove()
	return true
}

func (q *quadraticModel) measureMove(multiply func(dst, x []float64)) {
	kernel.Combine(q.move, 1, q.trial, -1, q.u)
	multiply(q.change, q.move)
}

func (q *quadraticModel) takeMove() {
	copy(q.u, q.trial)
	kernel.Axpy(q.correlation, -1, q.change)
}

// findFace sets up Newton's system in the coordinates along which the penalty is
// smooth, factored if possible, and reports whether there are any.
func (q *quadraticModel) findFace() bool {
	f, p := &q.face, &q.sub.penalty
	if f.free = p.face(f.free[:0], q.u); len(f.free) == 0 {
		return false
	}
	q.violation()
	f.set(q.sub.hessian, q.residual)
	f.addPenalty(p, q.u)
	if q.sub.hessian.store() {
		f.factorize()
	}
	return true
}

// stepOnFace takes Newton's step on the face.
func (q *quadraticModel) stepOnFace(ctx context.Context, m *monitor.Monitor, goal float64) (err error) {
	switch f := &q.face; {
	case !q.findFace():
	case !f.factored:
		if goal /= 2; !q.sub.penalty.smooth() {
			goal = max(goal, roughStep*kernel.Norm2(f.rhs))
		}
		err = f.solveIteratively(ctx, m, goal, faceProducts)
		q.backtrack(q.sub.hessian.Apply)
	case q.sub.penalty.grouped():
		f.solveFactored()
		q.backtrack(q.sub.hessian.Apply)
	case !q.pinInBlocks(m):
		q.pinSingly(m)
	}
	return err
}

// refine takes Newton's step through the data itself. A stored hessian has squared
// its condition number, and is blind to directions that the data still resolves.
func (q *quadraticModel) refine(ctx context.Context, m *monitor.Monitor) (err error) {
	if f := &q.face; q.findFace() && f.factored {
		err = f.solveIteratively(ctx, m, refinedStep*kernel.Norm2(f.rhs), refineProducts)
		q.backtrack(q.sub.hessian.applyExact)
	}
	return err
}

// backtrack shortens the face's step until its projection lowers the model.
func (q *quadraticModel) backtrack(multiply func(dst, x []float64)) {
	for step := 1.0; step > shortestStep; step /= 4 {
		if q.project(step); q.try(multiply) {
			return
		}
	}
}

// project sets the trial point a fraction of the face's step away, stopping each
// coordinate at its bound and each penalized block where it would pass zero.
func (q *quadraticModel) project(step float64) {
	p := &q.sub.penalty
	copy(q.trial, q.u)
	for k, j := range q.face.free {
		q.trial[j] += step * q.face.step[k]
	}
	for g := range p.blocks() {
		lo, hi := p.block(g)
		if p.terms[lo].l1 > 0 && kernel.Dot(q.trial[lo:hi], q.u[lo:hi]) < 0 {
			clear(q.trial[lo:hi])
		}
		for j := lo; j < hi; j++ {
			q.trial[j] = p.terms[j].clip(q.trial[j])
		}
	}
}
