package regress

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// A fitter solves the problem under one set of sample weights, for any penalties,
// each time from where it last stood.
type fitter struct {
	data *data
	design
	whole    view    // all the columns
	penalty  penalty // on all the coordinates
	v        []float64
	yOffset  float64 // taken out of the response, and owed to the intercept
	outliers outliers

	set      workingSet
	sub      subproblem
	methods  map[orthant.Engine]minimizer
	balancer balancer

	correlation, noise []float64 // of each column with θ, and its rounding error
	measured           bool      // the samples and the correlation are those at v
	bound              bound
	slopeSize          float64 // the size of the loss's slopes with no model
	negligible         float64 // the loss of predictions that are right to nine digits
	floor              float64 // of the objective, by which the gap is divided

	progress
	bestV []float64
}

func newFitter(d *data, weights []float64, m moments) (*fitter, error) {
	f := &fitter{data: d, design: newDesign(d, m), methods: map[orthant.Engine]minimizer{}}
	f.whole, f.penalty = view{d.product, f.columns}, penalty{make([]term, len(f.columns)), f.start}
	kernel.ResizeAll(len(f.columns), &f.v, &f.correlation, &f.noise, &f.bestV)
	f.set.members.Reset(f.penalty.blocks())
	f.set.screened = make([]bool, f.penalty.blocks())

	a := &subset{data: d}
	f.sub = subproblem{samples: newSamples(d, d.y, weights), a: a, hessian: newHessian(a)}
	if _, ok := d.Loss.(Quantile); ok {
		f.sub.y = slices.Clone(d.y)
		f.outliers = drawIn(f.sub.y)
	}
	f.centerResponse()
	if err := f.takeScales(); err != nil {
		return nil, err
	}
	f.sub.dual = slices.Clone(f.sub.slope)
	if d.quadratic {
		f.sub.hessian.reweigh(weights, f.sub.curvature)
	}
	return f, nil
}

// centerResponse starts the intercept at its best value for the squared or the
// logistic loss. A loss of the residual has it taken out of y, where a large offset
// would cost digits.
func (f *fitter) centerResponse() {
	sub := &f.sub
	switch {
	case f.data.NoIntercept:
	case sub.separates:
		for i, y := range sub.y {
			sub.eta[i], sub.scratch[i] = max(y, 0), max(-y, 0)
		}
		f.v[0] = math.Log(sub.mean(sub.eta) / sub.mean(sub.scratch))
		clear(sub.eta)
	case sub.ofResidual:
		lo, hi := f.data.span(sub.y, sub.weights)
		f.yOffset, sub.y = min(max(sub.mean(sub.y), lo), hi), slices.Clone(sub.y)
		addConstant(sub.y, -f.yOffset)
		f.outliers.shift(-f.yOffset)
	}
}

// takeScales measures the loss with no model, which gives the problem its units.
func (f *fitter) takeScales() error {
	const resolution = 1e-9 // of the response
	sub := &f.sub
	if sub.ofResidual {
		kernel.Scale(sub.eta, 1-resolution, sub.y)
		f.negligible = sub.evaluate()
		clear(sub.eta)
	}
	if sub.unit = math.Abs(sub.evaluate()); sub.unit*0 != 0 {
		return check.Errorf(orthant.ErrNotFinite, "Loss", check.Whole, "or one of its derivatives is not finite at η = 0")
	}
	if !sub.ofResidual {
		f.negligible = resolution * sub.unit
	}
	f.slopeSize = sub.size(sub.slope)
	return nil
}

// setPenalty prices the coordinates.
func (f *fitter) setPenalty(l1, l2 float64) {
	f.price(f.penalty.terms, &f.data.Problem, l1, l2)
}

// coefficients returns the current point in the caller's units, over the columns of x.
func (f *fitter) coefficients() (x []float64, b float64) {
	x = make([]float64, f.data.features)
	for k, c := range f.columns {
		if c == intercept {
			b += f.v[k]
			continue
		}
		w, t := f.v[k]/f.unit[k], f.penalty.terms[k]
		lower, upper := f.data.bounds(c.source)
		switch { // so that a bound is met exactly
		case f.v[k] == t.lower && t.lower != 0:
			w = lower
		case f.v[k] == t.upper && t.upper != 0:
			w = upper
		}
		if w = min(max(w, lower), upper); w != 0 {
			x[c.source] = w
			b -= w * (c.center + kernel.EntryOr(f.data.offset, c.source, 0))
		}
	}
	return x, b + f.yOffset
}
