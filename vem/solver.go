package vem

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// A Solver runs the vertex exchange method. The zero value is ready, and keeps its
// workspace between calls.
type Solver struct {
	// Memory bounds the bytes that a working set's part of P takes. Zero means
	// 256 MiB. Less than 18 MiB counts as that.
	Memory int

	problem Problem
	hessian BlockHessian
	monitor monitor.Monitor

	x, gradient []float64
	unit        []float64 // the exchanges see unit·x, whose coefficients are all 1, or 0
	largestB    float64
	root        []float64 // √P[i,i], once variable i has been in a working set
	standing    standing

	moved    bool    // in the last round
	best     float64 // of the verified measures
	failures int     // verifications since it was halved

	set   workingSet
	block block
	index []int     // of the columns in a product
	step  []float64 // their weights
	spare []float64

	columns   columns
	projector newtoncqk.Solver[float64]
}

// Solve minimizes the problem from x, and leaves the result in x. An iteration is
// one exchange or one Newton step.
//
// A start that is not feasible is projected. Each of its nonzeros then costs a
// column of P, so a sparse start is best; a solve that is interrupted amid those
// reports an objective of NaN. P is refused as not symmetric or not convex only if
// the method meets entries that show it.
func (s *Solver) Solve(ctx context.Context, x []float64, p Problem, settings orthant.Settings) (orthant.Report, error) {
	var err error
	s.monitor, err = monitor.Start(ctx, settings, orthant.VEM, defaultExchanges*(len(x)+10_000))
	if err = cmp.Or(err, p.check(x)); err != nil {
		return orthant.Report{}, err
	}
	s.load(x, p)
	defer s.release()
	if err = p.project(&s.projector, s.spare, x); err == nil {
		copy(x, s.spare)
		err = s.iterate()
	}
	if errors.Is(err, newtoncqk.ErrInfeasible) {
		s.monitor.Stop(orthant.Infeasible)
	} else if err != nil {
		return orthant.Report{}, err
	}
	return s.monitor.Report(), nil
}

// Multiplier returns the equality's multiplier λ at the last result: where x is
// optimal, the gradient is λB at every variable between its bounds.
func (s *Solver) Multiplier() float64 { return monitor.Ratio(s.standing.multiplier, s.largestB) }

const (
	// defaultExchanges is the default limit on iterations, for each variable. Even the
	// smallest problem is allowed those of 10,000.
	defaultExchanges = 1000

	// patience is the number of verifications in a row that may fail with no progress.
	patience = 4
)

// iterate runs rounds on an updated gradient. Whenever they seem to be done, it
// verifies the point with one that is computed afresh.
func (s *Solver) iterate() (err error) {
	m := &s.monitor
	if !s.refresh() {
		m.Observe(orthant.Certificate{Objective: math.NaN(), Gap: math.Inf(1)})
		return nil
	}
	for fresh := true; ; {
		if i := kernel.FirstNotFinite(s.gradient); i >= 0 {
			return check.Errorf(orthant.ErrNotFinite, "P", i, "gives a gradient that is not finite")
		}
		c := s.measure()
		switch {
		case fresh:
			s.judge(c)
		case (c.Worst() <= m.Tolerance() || !s.moved || s.standing.isRounding()) && s.refresh():
			fresh = true
			continue
		default:
			m.Observe(c)
		}
		if m.Interrupted() {
			return nil
		}
		if s.moved, err = s.round(c.Worst()); err != nil {
			return err
		}
		fresh = fresh && !s.moved
	}
}

// judge ends the solve if a verified point is optimal, or if such points have
// ceased to improve.
func (s *Solver) judge(c orthant.Certificate) {
	if s.monitor.Accept(c) {
		return
	}
	if s.failures++; c.Worst() < s.best/2 {
		s.best, s.failures = c.Worst(), 0
	}
	if s.failures >= patience && !s.monitor.Interrupted() {
		s.monitor.Stop(orthant.Stalled)
	}
}

func (s *Solver) load(x []float64, p Problem) {
	n := len(x)
	s.problem, s.x, s.standing, s.largestB = p, x, standing{}, 1
	s.best, s.failures = math.Inf(1), 0
	s.gradient, s.spare = kernel.Resize(s.gradient, n), kernel.Resize(s.spare, n)
	s.unit, s.root = kernel.Resize(s.unit, n), kernel.Resize(s.root, n)
	clear(s.root)
	if largest := kernel.NormInf(p.B); largest > 0 {
		s.largestB = largest
	}
	for i := range s.unit {
		if s.unit[i] = 1; p.coefficient(i) != 0 {
			s.unit[i] = p.coefficient(i) / s.largestB
		}
	}
	var ok bool
	if s.hessian, ok = p.P.(BlockHessian); !ok {
		s.columns = columns{p.P, kernel.Resize(s.columns.column, n)}
		s.hessian = &s.columns
	}
	s.set.reset(n, s.Memory)
	s.block.face.reset()
}

// release lets go of the caller's data.
func (s *Solver) release() { s.problem, s.x, s.hessian, s.columns.Hessian = Problem{}, nil, nil, nil }

// rebalance gives what rounding has left of the equality to a free variable, one
// whose coefficient is large enough for the change to be tiny too.
func (s *Solver) rebalance() {
	excess, size := s.problem.imbalance(s.x)
	if math.Abs(excess) <= drift*size {
		return
	}
	for i, v := range s.x {
		lower, upper := s.problem.bounds(i)
		if b := s.problem.coefficient(i); math.Abs(b) >= s.largestB/1024 && lower < v && v < upper {
			if v -= excess / b; lower <= v && v <= upper {
				s.x[i] = v
				return
			}
		}
	}
}

// refresh computes the gradient from x alone. If that takes long and the solve is
// interrupted, it gives up and returns false.
func (s *Solver) refresh() bool {
	s.rebalance()
	s.index, s.step = s.index[:0], s.step[:0]
	for i, v := range s.x {
		if v != 0 {
			s.index, s.step = append(s.index, i), append(s.step, v)
		}
	}
	clear(s.spare)
	for lo := 0; lo < len(s.index); lo += maxBatch {
		if lo > 0 && s.monitor.Status() != orthant.IterationLimit && s.monitor.Interrupted() {
			return false
		}
		hi := min(lo+maxBatch, len(s.index))
		s.hessian.AddColumns(s.spare, s.index[lo:hi], s.step[lo:hi])
	}
	if s.problem.Q != nil {
		kernel.Axpy(s.spare, 1, s.problem.Q)
	}
	s.gradient, s.spare = s.spare, s.gradient
	return true
}
