package admm

import (
	"math"
	"math/rand/v2"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// balance steers the penalty toward balanced relative residuals.
type balance struct {
	primal, dual float64 // the latest relative residuals
	logRatio     float64 // the sum of log(primal/dual) since the last decision
	samples      int
	wait, due    int     // iterations between decisions, and that of the next
	drift        float64 // the logarithm of all changes together

	// Where the multiplier tends to zero, so does the dual residual's scale, and the
	// penalty follows it down until progress ends. Small multipliers that are real look
	// the same at first. So only when progress does end, the largest scale so far takes
	// the place of the current one, and if it ends again, the two change back.
	steepest   float64
	bySteepest bool
	mark       float64 // the error when it had last halved
	markedAt   int
}

const (
	// The penalty aims at a primal residual of aim times the dual one, and changes
	// when it is off by more than the factor trigger.
	aim, trigger = 3, 3

	firstWait = 5
	maxChange = 100
	maxDrift  = 25 // in logarithms

	vanishing  = 1e-3 // of the largest scale
	leastStall = 30   // iterations
)

// firstPenalty returns a penalty that makes the two terms of the linear system
// equally large on a random vector. With no curvature, it makes the multiplier as
// large as the constraint's terms.
func (s *Solver) firstPenalty() float64 {
	var source rand.PCG
	source.Seed(1, 2)
	for i := range s.step {
		s.step[i] = float64(source.Uint64()>>63)*2 - 1
	}
	s.m.Apply(s.work, s.step)
	n := float64(len(s.x))
	s.system.stiffness = kernel.Dot(s.work, s.work) / n
	if s.problem.Penalty > 0 {
		return s.problem.Penalty
	}
	s.system.applyHessian(s.rhs, s.step)
	if penalty := kernel.Dot(s.step, s.rhs) / n / s.system.stiffness; usable(penalty) {
		return penalty
	}
	if penalty := kernel.Norm2(s.grad) / math.Sqrt(s.system.stiffness) / kernel.Norm2(s.mx); usable(penalty) {
		return penalty
	}
	return 1
}

func usable(v float64) bool { return v > 0 && v < math.Inf(1) }

// adaptPenalty follows a plain step. The wait grows with each change, so that the
// penalty settles and the method keeps its guarantee of convergence.
func (s *Solver) adaptPenalty(iteration int) {
	b := &s.balance
	b.primal, b.dual = s.residuals(b.stuck(s.best.Worst(), iteration))
	if b.primal > 0 || b.dual > 0 {
		b.logRatio += math.Log(min(max(b.primal/(aim*b.dual), 1.0/(maxChange*maxChange)), maxChange*maxChange))
		b.samples++
	}
	if iteration < b.due || b.samples == 0 || s.problem.Nonconvex {
		return
	}
	change := b.logRatio / float64(2*b.samples)
	if math.Abs(change) > math.Log(trigger) && math.Abs(b.drift+change) < maxDrift {
		s.scalePenalty(math.Exp(change))
		b.drift += change
		b.wait += b.wait / 2
	}
	b.logRatio, b.samples, b.due = 0, 0, iteration+b.wait
}

// stuck reports whether the error has failed to halve in the last third of the run.
func (b *balance) stuck(err float64, iteration int) bool {
	stuck := iteration-b.markedAt > max(leastStall, iteration/3)
	if stuck || !(err > b.mark/2) || b.markedAt == 0 {
		b.mark, b.markedAt = err, iteration
	}
	return stuck
}

// residuals returns the relative residuals of the iterate itself.
func (s *Solver) residuals(stuck bool) (primal, dual float64) {
	kernel.Combine(s.work, 1, s.mx, -1, s.z)
	primal = monitor.Ratio(kernel.Norm2(s.work), max(kernel.Norm2(s.mx), kernel.Norm2(s.z)))
	s.m.ApplyT(s.rhs, s.y)
	scale := max(kernel.Norm2(s.grad), kernel.Norm2(s.rhs))
	b := &s.balance
	if b.steepest = max(b.steepest, scale); stuck {
		b.bySteepest = !b.bySteepest && scale < vanishing*b.steepest
	}
	if b.bySteepest {
		scale = b.steepest
	}
	kernel.Axpy(s.rhs, 1, s.grad)
	return primal, monitor.Ratio(kernel.Norm2(s.rhs), scale)
}

// scalePenalty changes ρ, and keeps z and the multiplier ρu.
func (s *Solver) scalePenalty(factor float64) {
	s.system.setPenalty(s.system.penalty * factor)
	kernel.Scale(s.u, 1/factor, s.u)
	kernel.Combine(s.v, 1, s.z, 1, s.u)
	s.anderson.forget()
}
