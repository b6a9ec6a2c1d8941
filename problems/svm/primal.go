package svm

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/pmm"
)

// primal trains a linear machine with package pmm, in the weights and the
// intercept. The dual's variables are minus the multipliers of the rows.
func (t *trainer) primal(ctx context.Context, settings orthant.Settings) (orthant.Report, error) {
	d := t.dual
	n, features := t.points.Dims()
	p, err := d.primal(t.points)
	if err != nil {
		return orthant.Report{}, err
	}
	p.Certify = func(x, y, _ []float64) orthant.Certificate {
		for v := range t.beta {
			t.beta[v] = scalar.Clamp(-y[v%n], d.lower[v], d.upper[v])
		}
		d.restoreSum(t.beta)
		return t.certifyPair(t.beta, x[:features])
	}
	var s pmm.Solver
	x, y := make([]float64, features+1), make([]float64, n)
	report, err := s.Solve(ctx, x, p, settings)
	if err != nil {
		return report, err
	}
	s.Multipliers(y, make([]float64, features+1))
	t.weights, report.Certificate = x[:features], p.Certify(x, y, nil)
	unproved := report.Status == orthant.Optimal && report.Worst() > settings.Tolerance
	if unproved || report.Status == orthant.Infeasible || report.Status == orthant.Unbounded {
		report.Status = orthant.Stalled // an SVM always has a solution
	}
	return report, nil
}

// primal returns the problem of which d is the dual, under a linear kernel. Each
// variable of d gives its sample's decision value a bound, and a price for crossing it.
func (d *dual) primal(samples *points) (pmm.Problem, error) {
	n, features := samples.Dims()
	a, err := withOnes(samples)
	curvature := make(linop.Diagonal, features+1)
	kernel.Fill(curvature[:features], 1)
	p := pmm.Problem{
		P: curvature, Q: make([]float64, features+1), M: a,
		RowLower: make([]float64, n), RowUpper: make([]float64, n), Below: make([]float64, n), Above: make([]float64, n),
	}
	p.Q[features] = d.sum
	kernel.Fill(p.RowLower, math.Inf(-1))
	kernel.Fill(p.RowUpper, math.Inf(1))
	for v, c := range d.linear {
		if i := v % n; d.upper[v] > 0 {
			p.RowLower[i], p.Below[i] = -c, d.upper[v]
		} else {
			p.RowUpper[i], p.Above[i] = -c, -d.lower[v]
		}
	}
	return p, err
}

// restoreSum makes β feasible, by moving the free variables if they have the room,
// and else all of them, each in proportion to its room.
func (d *dual) restoreSum(beta []float64) {
	excess := kernel.Sum(beta) - d.sum
	limit := d.upper
	if excess > 0 {
		limit = d.lower
	}
	isFree := func(v int) bool { return d.lower[v] < beta[v] && beta[v] < d.upper[v] }
	var free, all float64
	for v, b := range beta {
		if all += math.Abs(limit[v] - b); isFree(v) {
			free += math.Abs(limit[v] - b)
		}
	}
	room, everyone := free, free < math.Abs(excess)
	if everyone {
		room = all
	}
	for v, b := range beta {
		if room > 0 && (everyone || isFree(v)) {
			beta[v] = scalar.Clamp(b+(limit[v]-b)*(math.Abs(excess)/room), d.lower[v], d.upper[v])
		}
	}
}

// withOnes returns the points with a last feature that is always 1.
func withOnes(p *points) (linop.Matrix, error) {
	n, features := p.Dims()
	if p.sparse == nil {
		a := kernel.NewMatrix(n, features+1)
		for i := range n {
			a.Row(i)[copy(a.Row(i), p.dense.Row(i))] = 1
		}
		return linop.NewDense(linop.Block(a)), nil
	}
	size := int(p.Cost()) + n
	start, index, values := make([]int, 1, n+1), make([]int32, 0, size), make([]float64, 0, size)
	for i := range n {
		at, row := p.sparse.RawRow(i)
		index, values = append(append(index, at...), int32(features)), append(append(values, row...), 1)
		start = append(start, len(index))
	}
	return linop.NewCSR(n, features+1, start, index, values)
}
