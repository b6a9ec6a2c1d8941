package vem

import (
	"context"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/workset"
)

// A model is the quadratic program for a Newton step. Its variables are the
// changes in those of the working set, so it starts at zero, and loses no digits
// as the steps shrink.
type model struct {
	index                    []int
	step, grad, lower, upper []float64
	slope, curvature         float64 // of F along the step

	solver   Solver
	ranking  workset.Ranking
	firstGap float64
	certify  func(step, grad []float64) orthant.Certificate // measure, bound once
}

const (
	// A model is solved to the fraction modelTolerance of its first gap, with at most
	// about modelExchanges for each variable, and ten variables' worth more.
	modelTolerance = 0.03
	modelExchanges = 100
)

// solveModel finds the Newton step on the working set.
func (s *Newton) solveModel(ctx context.Context, m *monitor.Monitor) error {
	q, x := &s.model, s.current.x
	kernel.ResizeAll(len(q.index), &q.step, &q.grad, &q.lower, &q.upper)
	// The steps sum to zero, so a constant in the gradient only costs digits.
	kernel.Pick(q.grad, s.current.grad, q.index)
	offset := slices.Min(q.grad)
	for k, i := range q.index {
		q.step[k], q.grad[k] = 0, q.grad[k]-offset
		q.lower[k], q.upper[k] = s.problem.Lower[i]-x[i], s.upper(i)-x[i]
	}
	q.firstGap = frankWolfeGap(&q.ranking, q.step, q.grad, q.lower, q.upper)
	if q.certify == nil {
		q.certify = q.measure
	}
	settings := m.Inner(modelTolerance)
	settings.MaxIterations = modelExchanges * (len(q.index) + 10)
	problem := Problem{P: s.problem.F.SubHessian(x, q.index), Q: q.grad, Lower: q.lower, Upper: q.upper, Certify: q.certify}
	report, err := q.solver.Solve(ctx, q.step, problem, settings)
	q.slope = kernel.Dot(q.grad, q.step)
	q.curvature = max(2*(report.Objective-q.slope), 0)
	return err
}

// measure certifies a step by the share of the first gap that is left.
func (q *model) measure(step, grad []float64) orthant.Certificate {
	return orthant.Certificate{
		Objective: (kernel.Dot(step, grad) + kernel.Dot(step, q.grad)) / 2,
		Gap:       monitor.Ratio(frankWolfeGap(&q.ranking, step, grad, q.lower, q.upper), q.firstGap),
	}
}
