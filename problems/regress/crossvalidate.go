package regress

import (
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/folds"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// A Validation is a path, with the error of each fit on samples that it did not see.
type Validation struct {
	Path  []Point // fitted to all the samples
	Folds int

	// Error is the mean loss on the held-out samples, and StandardError its spread
	// over the folds, for as many points of the path as every fold reached.
	Error, StandardError []float64

	// Best is the point of least error, and Sparsest the first whose error is within
	// one standard error of that. With no errors at all, both are the last point.
	Best, Sparsest int

	// Status is Optimal if every fit was, in the folds too, and else that of one
	// which was not.
	Status orthant.Status
}

// CrossValidate fits a [Path] to all the samples, and to all but each fold in turn.
// Each fold standardizes by its own samples. Folds run in parallel, as far as memory
// allows, and report no progress.
func CrossValidate(ctx context.Context, p Problem, grid Grid, split orthant.Folds, settings orthant.Settings) (Validation, error) {
	ctx, m, err := start(ctx, p.Reducer, settings)
	if err != nil {
		return Validation{}, err
	}
	s, err := NewSolver(p)
	if err != nil {
		return Validation{}, err
	}
	d := s.fitter.data
	if split, err = d.deal(split); err != nil {
		return Validation{}, err
	}
	v := Validation{Folds: split.Count, Status: orthant.Optimal}
	if v.Path, err = s.fitter.path(ctx, m, grid); err != nil {
		return Validation{}, err
	}
	values := make([]float64, len(v.Path))
	for k, point := range v.Path {
		values[k], v.Status = point.L1, worse(v.Status, point.Status)
	}
	trials := make([]trial, split.Count)
	parallel.For(len(trials), d.foldWorkers(), func(_, fold int) {
		if !endsPath(v.Status) {
			trials[fold].run(ctx, m, d, split.Of, fold, values)
		}
	})
	for _, t := range trials {
		if t.err != nil {
			return Validation{}, t.err
		}
		v.Status = worse(v.Status, t.status)
	}
	v.summarize(trials)
	return v, nil
}

// worse returns the status to report for two fits together.
func worse(a, b orthant.Status) orthant.Status {
	if b == orthant.Unsolved || b == orthant.Optimal || endsPath(a) {
		return a
	}
	return b
}

// foldWorkers returns how many folds may run at once. Each may copy half the data.
func (d *data) foldWorkers() int {
	const smallData = 1 << 24 // entries that are never too many
	if d.Reducer != nil || d.Backend != nil {
		return 1
	}
	return min(runtime.GOMAXPROCS(0), max(1, int(smallData/(d.entries+1))*2))
}

// deal validates the folds, and fills in Count and Of.
func (d *data) deal(f orthant.Folds) (_ orthant.Folds, err error) {
	if err := d.same("the folds", f.Count, f.Seed); err != nil {
		return f, err
	}
	var weighted []int
	for i, w := range d.weights {
		if w > 0 {
			weighted = append(weighted, i)
		}
	}
	given := d.largest(float64(len(f.Of))) > 0
	if given {
		count, err := folds.Implied(f.Of, len(d.y))
		if err := d.agree(err); err != nil {
			return f, err
		}
		f.Count = int(d.largest(float64(count)))
	}
	if f.Count, err = folds.Count(f.Count, int(d.total(float64(len(weighted))))); err != nil || given {
		return f, err
	}
	var classes []float64
	if d.classifies {
		classes = d.y
	}
	f.Of = folds.Deal(f, len(d.y), weighted, classes)
	return f, nil
}

// A trial is a path fitted without one fold, and scored on it.
type trial struct {
	weight float64   // the fold's share of all the samples' weight
	errors []float64 // at each point reached
	status orthant.Status
	err    error
}

// run holds the fold out by giving it no weight, so the data is not copied.
func (t *trial) run(ctx context.Context, m *monitor.Monitor, d *data, of []int, fold int, values []float64) {
	var rows []int
	var y, heldWeights []float64
	weights := slices.Clone(d.weights)
	for i, w := range weights {
		if of[i] == fold && w > 0 {
			rows, y, heldWeights, weights[i] = append(rows, i), append(y, d.y[i]), append(heldWeights, w), 0
		}
	}
	if t.weight = d.total(kernel.Sum(heldWeights)); !d.normalize(heldWeights) {
		return // an empty fold has no say
	}
	if lo, hi := d.span(d.y, weights); !d.normalize(weights) || d.classifies && lo == hi {
		t.err = check.Errorf(orthant.ErrInvalid, "Y", check.Whole, "has too few samples of some kind: without fold %d, there is nothing to fit", fold)
		return
	}
	f, err := newFitter(d, weights, d.momentsUnder(weights))
	if t.err = err; err != nil {
		return
	}
	x, held := d.x.SelectRows(rows), newSamples(d, y, heldWeights)
	t.status = orthant.Optimal
	t.err = f.fitEach(ctx, m, nil, values, func(_ float64, r orthant.Report) {
		if t.status = worse(t.status, r.Status); endsPath(r.Status) {
			return
		}
		w, intercept := f.coefficients()
		x.Apply(held.eta, w)
		if d.offset != nil {
			intercept += kernel.Dot(d.offset, w)
		}
		addConstant(held.eta, intercept)
		loss := held.evaluate()
		if math.IsNaN(loss) { // a prediction has overflowed
			loss = math.Inf(1)
		}
		t.errors = append(t.errors, loss)
	})
}

// summarize sets the errors, and the points that they pick.
func (v *Validation) summarize(trials []trial) {
	trials = slices.DeleteFunc(trials, func(t trial) bool { return t.weight == 0 })
	v.Best, v.Sparsest = len(v.Path)-1, len(v.Path)-1
	for k := 0; len(trials) > 0 && !slices.ContainsFunc(trials, func(t trial) bool { return len(t.errors) <= k }); k++ {
		var mean, spread float64
		for _, t := range trials {
			mean += t.weight * t.errors[k]
		}
		for _, t := range trials {
			spread = math.Hypot(spread, math.Sqrt(t.weight)*(t.errors[k]-mean))
		}
		v.Error, v.StandardError = append(v.Error, mean), append(v.StandardError, spread/math.Sqrt(float64(len(trials)-1)))
	}
	if len(v.Error) > 0 {
		v.Best = slices.Index(v.Error, slices.Min(v.Error))
		v.Sparsest = slices.IndexFunc(v.Error, func(e float64) bool { return !(e > v.Error[v.Best]+v.StandardError[v.Best]) })
	}
}
