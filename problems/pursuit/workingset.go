package pursuit

import (
	"cmp"
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

const (
	// A first-order engine gets a working set where A has this many columns.
	manyColumns = 2000

	minEntrants = 200

	// roundReduction is the fraction of the whole gap to which a working set is solved.
	roundReduction = 0.1
)

// solveOnSupport is [balls.solve] in rounds, each on the support of x and the columns
// that most want to join it. The certificate is always that of the whole system.
func (b *balls) solveOnSupport(ctx context.Context, x []float64, radius float64, certify func() orthant.Certificate, settings orthant.Settings) (orthant.Report, error) {
	m, err := monitor.Start(ctx, settings, b.engine, defaultIterations)
	if err = cmp.Or(err, b.ball.Prox(x, x, 1)); err != nil {
		return orthant.Report{}, err
	}
	previous := math.Inf(1)
	for b.measure(x); !m.Accept(certify()) && m.Next(); b.measure(x) {
		gap := b.ballGap(radius)
		report, err := b.round(ctx, x, radius, roundReduction*gap, m.Inner(1))
		if err != nil {
			return orthant.Report{}, err
		}
		if m.Absorb(report); report.Status == orthant.Stalled && !(gap < previous) {
			m.Stop(orthant.Stalled)
		}
		previous = gap
	}
	return m.Report(), nil
}

// round improves x on one working set, until that set's own gap is within target.
func (b *balls) round(ctx context.Context, x []float64, radius, target float64, settings orthant.Settings) (orthant.Report, error) {
	index := b.workingSet(x)
	if len(index) == 0 { // the products were not finite
		return orthant.Report{Status: orthant.Stalled}, nil
	}
	f, err := newFit(b.columns(index), Problem{B: b.b, Form: Ball})
	if err != nil {
		return orthant.Report{}, err
	}
	part, err := newBalls(f, b.engine)
	if err != nil {
		return orthant.Report{}, err
	}
	part.whole = true
	xs := make([]float64, len(index))
	if kernel.Pick(xs, x, index); part.dual != nil {
		kernel.Pick(part.dual, b.correlation, index)
	}
	settings.MaxIterations = min(settings.MaxIterations, ballIterations)
	report, err := part.solve(ctx, xs, radius, func() orthant.Certificate {
		return orthant.Certificate{Objective: f.misfit, Gap: monitor.Ratio(f.ballGap(radius), target)}
	}, settings)
	kernel.Scatter(x, xs, index)
	return report, err
}

// workingSet returns the support of x, and as many again of the other columns: those
// most correlated with the residual.
func (b *balls) workingSet(x []float64) []int {
	b.set.Reset(len(x))
	for j, v := range x {
		if v != 0 {
			b.set.Add(j)
		}
	}
	b.set.Grow(max(b.set.Len(), minEntrants), func(j int) float64 { return math.Abs(b.correlation[j]) })
	return b.set.Indices()
}
