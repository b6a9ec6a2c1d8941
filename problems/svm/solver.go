package svm

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// Solve trains a model. The engine may be VEM, SPG, ADMM, or with a linear kernel
// PMM; Auto chooses between the first and the last. MaxIterations bounds each
// machine on its own.
//
// A solve that is interrupted returns the best point that it has measured. If it
// could not even measure its start, which is costly in OneClass, the objective is NaN.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.VEM, 0)
	if err != nil {
		return Result{}, err
	}
	s, err := NewSolver(p)
	if err != nil {
		return Result{}, err
	}
	return s.solve(&m)
}

// A Solver trains on the same data and kernel under changing parameters, as in a
// sweep over the cost. Each solve starts from the last answer. With one machine and
// no Backend, it also finds the rows of the kernel matrix that earlier solves cached.
//
// A Solver is not safe for concurrent use.
type Solver struct {
	problem Problem // with its defaults filled in
	data    *prepared
	classes []float64
	tasks   []task
	fits    []fit    // the last answer to each task
	only    *trainer // of the only task, if there is just one
}

// NewSolver sets up a problem. It may share the entries of p.X, which must then not
// change while the solver is in use. It copies the rest.
func NewSolver(p Problem) (*Solver, error) {
	x, err := p.resolve()
	if err != nil {
		return nil, err
	}
	p.X, p.Y, p.Weights, p.ClassWeights = nil, slices.Clone(p.Y), slices.Clone(p.Weights), maps.Clone(p.ClassWeights)
	s := &Solver{problem: p}
	n, features := x.Dims()
	if s.classes, s.tasks, err = p.split(n); err != nil {
		return nil, err
	}
	// Each machine's weights are held twice, and training takes a few vectors more.
	if bytes := 16 * float64(len(s.tasks)+4) * float64(features); p.Kernel.is(Linear) && bytes > memory.Total() {
		return nil, check.Errorf(orthant.ErrTooLarge, "X", check.Whole, "has so many features that the weights would take %s", memory.Size(bytes))
	}
	if s.data, err = p.prepare(x); err != nil {
		return nil, err
	}
	if s.fits = make([]fit, len(s.tasks)); len(s.tasks) == 1 {
		s.only = s.newTrainer(p.CacheBytes)
	}
	return s, nil
}

// SetCost replaces the problem's Cost.
func (s *Solver) SetCost(cost float64) error { return s.set(&s.problem.Cost, cost) }

// SetEpsilon replaces the problem's Epsilon.
func (s *Solver) SetEpsilon(epsilon float64) error { return s.set(&s.problem.Epsilon, epsilon) }

// SetNu replaces the problem's Nu.
func (s *Solver) SetNu(nu float64) error { return s.set(&s.problem.Nu, nu) }

// set changes a parameter, unless the new value is refused.
func (s *Solver) set(parameter *float64, value float64) error {
	before := *parameter
	*parameter = value
	err := s.problem.resolveParameters(len(s.data.points.all))
	if err != nil {
		*parameter = before
	}
	return err
}

// Solve trains a model with the current parameters, as the function [Solve] does.
func (s *Solver) Solve(ctx context.Context, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.VEM, 0)
	if err != nil {
		return Result{}, err
	}
	return s.solve(&m)
}

func (s *Solver) solve(m *monitor.Monitor) (Result, error) {
	ctx, settings, cancel := m.Share()
	defer cancel()
	if err := s.problem.checkEngine(settings.Engine); err != nil {
		return Result{}, err
	}
	trainers := s.trainers()
	fits, errs := make([]fit, len(s.tasks)), make([]error, len(s.tasks))
	parallel.For(len(s.tasks), len(trainers), func(worker, k int) {
		settings := settings
		if worker > 0 {
			settings.Progress = nil // it belongs to the calling goroutine
		}
		fits[k], errs[k] = trainers[worker].train(ctx, &s.tasks[k], &s.fits[k], settings)
	})
	if err := cmp.Or(errs...); err != nil {
		return Result{}, err
	}
	s.fits = fits
	r := s.result()
	r.Elapsed = m.Report().Elapsed
	return r, nil
}

// trainers returns as many trainers as may run at once within the memory budget.
//
// A machine's result must not depend on the number of threads. So neither does its
// share of the budget, and where there are several, each starts with an empty cache.
func (s *Solver) trainers() []*trainer {
	if s.only != nil {
		return []*trainer{s.only}
	}
	budget, workers := s.problem.CacheBytes, 1
	if s.problem.Backend == nil {
		largest := 0
		for _, t := range s.tasks {
			largest = max(largest, len(t.negative)+len(t.positive))
		}
		// With this much, even the working set's quarter holds the whole kernel matrix.
		ample := 4 * 8 * largest * largest
		budget = max(min(budget/2, ample), 1)
		workers = max(min(s.problem.CacheBytes/budget, runtime.GOMAXPROCS(0), len(s.tasks)), 1)
	}
	trainers := make([]*trainer, workers)
	for w := range trainers {
		trainers[w] = s.newTrainer(budget)
	}
	return trainers
}

func (s *Solver) newTrainer(budget int) *trainer {
	return &trainer{problem: &s.problem, data: s.data.points, budget: budget}
}
