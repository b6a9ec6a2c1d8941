package svm

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A Result is a trained model. With more than two classes, its report sums the
// objectives and the iterations of the machines, and has the worst of their gaps.
type Result struct {
	orthant.Report

	// X is the solution of the dual, with an entry for each sample: α ≥ 0, or β in
	// regression. It is nil with more than two classes.
	X []float64

	Support []int // the samples whose coefficient in some machine is not zero
	Model   *Model
}

// merge adds the report of one more solve to a total.
func merge(total *orthant.Report, r orthant.Report) {
	total.Status = max(total.Status, r.Status) // every other outcome comes after Optimal
	total.Engine = r.Engine
	total.Objective += r.Objective
	total.Iterations += r.Iterations
	total.Gap, total.PrimalResidual = max(total.Gap, r.Gap), max(total.PrimalResidual, r.PrimalResidual)
}

// result gathers the last fits into a result that shares no memory with s.
func (s *Solver) result() Result {
	p := &s.problem
	n, features := s.data.points.Dims()
	r := Result{X: make([]float64, n)}
	for _, f := range s.fits {
		merge(&r.Report, f.Report)
		for k, i := range f.support {
			if r.X[i] = f.beta[k]; p.Type == Classify {
				r.X[i] = math.Abs(f.beta[k])
			}
		}
	}
	for i, v := range r.X {
		if v != 0 {
			r.Support = append(r.Support, i)
		}
	}
	if len(s.fits) > 1 {
		r.X = nil
	}
	r.Model = &Model{
		Type: p.Type, Kernel: p.Kernel, Features: features,
		Classes: slices.Clone(s.classes), Machines: make([]Machine, len(s.fits)),
	}
	if p.Kernel.is(Linear) {
		r.Model.setLinear(s.data, s.fits)
	} else {
		r.Model.setSupport(s.data, s.fits, r.Support)
	}
	return r
}

// setSupport gives the machines their support vectors, each stored once.
func (m *Model) setSupport(data *prepared, fits []fit, support []int) {
	m.Center, m.Scale = slices.Clone(data.center), slices.Clone(data.scale)
	if support != nil {
		m.Vectors = data.standard.SelectRows(support)
	}
	for k, f := range fits {
		machine := Machine{Index: slices.Clone(f.support), Coefficients: slices.Clone(f.beta), Intercept: f.intercept}
		for e, i := range f.support {
			machine.Index[e], _ = slices.BinarySearch(support, i)
		}
		m.Machines[k] = machine
	}
}

// setLinear gives each machine one vector: its weights on the caller's features.
func (m *Model) setLinear(data *prepared, fits []fit) {
	vectors := kernel.NewMatrix(len(fits), m.Features)
	for k, f := range fits {
		w, intercept := vectors.Row(k), f.intercept
		copy(w, f.weights)
		if data.offset != nil {
			intercept -= kernel.Dot(w, data.offset)
		}
		if data.scale != nil {
			kernel.Mul(w, w, data.scale)
		}
		if data.center != nil {
			intercept -= kernel.Dot(w, data.center)
		}
		m.Machines[k] = Machine{Index: []int{k}, Coefficients: []float64{1}, Intercept: intercept}
	}
	m.Vectors = linop.NewDense(linop.Block(vectors))
}
