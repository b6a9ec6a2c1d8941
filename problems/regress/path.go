package regress

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A Grid is the values of L1 along a path. The zero value asks for 100 of them,
// evenly spaced in the logarithm, from the least that keeps every penalized
// coefficient at zero.
type Grid struct {
	Count int // of the values

	// Ratio is the last value over the first. Zero means 1e-4, or 1e-2 where there
	// are fewer samples than features.
	Ratio float64

	// Last, if positive, is the last value, in place of Ratio.
	Last float64

	// Values, if not nil, are the values themselves, in decreasing order.
	Values []float64
}

const maxCount = 100_000

func (g Grid) check() error {
	switch {
	case g.Count < 0 || g.Count > maxCount:
		return check.Errorf(orthant.ErrInvalid, "Count", check.Whole, "is %d, and must lie between 0 and %d", g.Count, maxCount)
	case !(g.Ratio >= 0 && g.Ratio < 1):
		return check.Errorf(orthant.ErrInvalid, "Ratio", check.Whole, "is %v, and must lie between 0 and 1", g.Ratio)
	case g.Values == nil:
		return check.NonNegative("Last", g.Last)
	}
	for k := 1; k < len(g.Values); k++ {
		if g.Values[k] > g.Values[k-1] {
			return check.Errorf(orthant.ErrInvalid, "Values", k, "is %v, above the value before it", g.Values[k])
		}
	}
	return cmp.Or(check.NotEmpty("Values", len(g.Values)), check.Weights("Values", g.Values, len(g.Values)))
}

// A Point is one fit along a path. It lists only the nonzero coefficients.
type Point struct {
	orthant.Report
	L1           float64
	Intercept    float64
	Support      []int     // the features, in increasing order
	Coefficients []float64 // of those features

	features int
	loss     string
}

// point returns the current point, as the fit at l1.
func (f *fitter) point(l1 float64, report orthant.Report) Point {
	d := f.data
	x, intercept := f.coefficients()
	p := Point{Report: report, L1: l1, Intercept: intercept, features: d.width, loss: d.Loss.String()}
	for j, w := range x {
		if w != 0 {
			p.Support, p.Coefficients = append(p.Support, d.feature(j)), append(p.Coefficients, w)
		}
	}
	return p
}

// Result returns the fit with all its coefficients. The point must come from [Path] or
// [CrossValidate], which record how many there are.
func (p Point) Result() Result {
	x := make([]float64, p.features)
	kernel.Scatter(x, p.Coefficients, p.Support)
	return newResult(p.Report, p.loss, x, p.Intercept)
}

// Path fits the model at each L1 of the grid, each fit starting from the last. It
// ignores p.L1. Where no feature is worth any penalty, as with a constant response,
// the default grid is the one value 0.
//
// The iteration limit holds for each fit, and the time limit for all together. The
// path ends early with the first fit that is out of time, cancelled or unbounded.
func Path(ctx context.Context, p Problem, grid Grid, settings orthant.Settings) ([]Point, error) {
	ctx, m, err := start(ctx, p.Reducer, settings)
	if err != nil {
		return nil, err
	}
	s, err := NewSolver(p)
	if err != nil {
		return nil, err
	}
	return s.fitter.path(ctx, m, grid)
}

func (f *fitter) path(ctx context.Context, m *monitor.Monitor, grid Grid) (points []Point, err error) {
	values, err := f.gridValues(ctx, m, grid)
	if err != nil {
		return nil, err
	}
	err = f.fitEach(ctx, m, m.Relay(), values, func(l1 float64, r orthant.Report) { points = append(points, f.point(l1, r)) })
	return points, err
}

// fitEach fits each value of L1 in turn, until one ends the path.
func (f *fitter) fitEach(ctx context.Context, m *monitor.Monitor, progress func(orthant.Report), values []float64,
	visit func(l1 float64, report orthant.Report)) error {
	for _, l1 := range values {
		f.setPenalty(l1, f.data.L2)
		report, err := f.solve(ctx, nextFit(m, progress))
		if err != nil {
			return err
		}
		if visit(l1, report); endsPath(report.Status) {
			break
		}
	}
	return nil
}

func endsPath(s orthant.Status) bool {
	return s == orthant.TimeLimit || s == orthant.Cancelled || s == orthant.Unbounded
}

// gridValues returns the values of L1, with the defaults that [Grid] describes.
func (f *fitter) gridValues(ctx context.Context, m *monitor.Monitor, grid Grid) ([]float64, error) {
	if err := cmp.Or(f.data.same("the grid", grid), grid.check()); err != nil || grid.Values != nil {
		return slices.Clone(grid.Values), err
	}
	top, err := f.largestL1(ctx, m)
	if err != nil || top <= grid.Last || grid.Last > 0 && grid.Count == 1 {
		return []float64{grid.Last}, err
	}
	ratio := cmp.Or(grid.Ratio, 1e-4)
	if f.data.samples < float64(f.data.width) {
		ratio = cmp.Or(grid.Ratio, 1e-2)
	}
	ratio = cmp.Or(grid.Last/top, ratio)
	values := make([]float64, cmp.Or(grid.Count, 100))
	for k := range values {
		values[k] = top * math.Pow(ratio, float64(k)/float64(max(len(values)-1, 1)))
	}
	values[len(values)-1] = cmp.Or(grid.Last, values[len(values)-1])
	return values, nil
}

// largestL1 fits the model with every penalized coefficient held as near to zero as
// its bounds allow, and returns the least L1 that would hold them there.
func (f *fitter) largestL1(ctx context.Context, m *monitor.Monitor) (top float64, err error) {
	const tolerance = 1e-9 // a correlation has about half the digits of the gap
	f.setPenalty(1, f.data.L2)
	for j, t := range f.penalty.terms {
		if t.l1 > 0 {
			f.penalty.terms[j].lower, f.penalty.terms[j].upper = t.clip(0), t.clip(0)
		}
	}
	if _, err := f.solve(ctx, m.Inner(min(m.Tolerance(), tolerance))); err != nil {
		return 0, err
	}
	f.setPenalty(1, f.data.L2)
	for g := range f.penalty.blocks() {
		lo, hi := f.penalty.block(g)
		if l1, free := f.penalty.terms[lo].l1, f.penalty.freeNorm(g, f.v, f.correlation); l1 > 0 && free > norm(f.noise[lo:hi]) {
			top = max(top, free/l1)
		}
	}
	return top, nil
}
