package svm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/folds"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/linop"
)

// A Validation is the outcome of cross-validation. Its report sums up the folds as
// that of a [Result] does its machines.
type Validation struct {
	orthant.Report

	// Predictions has one for each sample, by the model that was trained without it.
	// Those of the folds that an interrupted run did not finish are NaN.
	Predictions []float64
}

// CrossValidate predicts each fold with a model trained, and standardized, on the others.
func CrossValidate(ctx context.Context, p Problem, split orthant.Folds, settings orthant.Settings) (Validation, error) {
	m, err := monitor.Start(ctx, settings, cmp.Or(settings.Engine, orthant.VEM), 0)
	if err != nil {
		return Validation{}, err
	}
	x, err := p.resolve()
	if err = cmp.Or(err, p.checkEngine(settings.Engine)); err != nil {
		return Validation{}, err
	}
	n, _ := x.Dims()
	members, err := p.deal(n, split)
	if err != nil {
		return Validation{}, err
	}
	ctx, settings, cancel := m.Share()
	defer cancel()

	v := Validation{Report: m.Report(), Predictions: slices.Repeat([]float64{math.NaN()}, n)}
	for k, held := range members {
		if held == nil || m.Interrupted() {
			continue
		}
		r, err := Solve(ctx, p.without(x, held), settings)
		if err != nil {
			return Validation{}, fmt.Errorf("without fold %d: %w", k+1, err)
		}
		merge(&v.Report, r.Report)
		predictions, err := r.Model.predict(ctx, x.SelectRows(held))
		if err != nil {
			return Validation{}, fmt.Errorf("fold %d: %w", k+1, err)
		}
		if !m.Interrupted() {
			kernel.Scatter(v.Predictions, predictions, held)
		}
	}
	v.Status, v.Elapsed = cmp.Or(m.Status(), v.Status), m.Report().Elapsed
	return v, nil
}

// without returns the problem on the samples x, where the held ones weigh nothing.
func (p Problem) without(x linop.Matrix, held []int) Problem {
	n, _ := x.Dims()
	weights := slices.Repeat([]float64{1}, n)
	copy(weights, p.Weights)
	for _, i := range held {
		weights[i] = 0
	}
	p.X, p.Weights = x, weights
	return p
}

// deal returns the samples of each fold, in increasing order.
func (p *Problem) deal(n int, f orthant.Folds) (members [][]int, err error) {
	if f.Of != nil {
		if f.Count, err = folds.Implied(f.Of, n); err != nil {
			return nil, err
		}
	}
	if f.Count, err = folds.Count(f.Count, n); err != nil {
		return nil, err
	}
	if f.Of == nil {
		var classes []float64
		if p.Type == Classify {
			classes = p.Y
		}
		f.Of = folds.Deal(f, n, sequence(0, n), classes)
	}
	members = make([][]int, f.Count)
	for i, fold := range f.Of {
		members[fold] = append(members[fold], i)
	}
	return members, nil
}
