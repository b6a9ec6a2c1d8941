package cli

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/orthant-opt/orthant/problems/regress"
)

// panels draw the path and its held-out loss, or the coefficients of a single fit.
func (fit regressionFit) panels(features *labels, loss string) []*panel {
	if len(fit.Path) < 2 {
		return []*panel{barPanel("nonzero coefficient", "coefficient", digestOf(fit.X, features.name))}
	}
	l1 := fit.along(func(p regress.Point) float64 { return p.L1 })
	path := fit.pathPanel(features, l1)
	if len(fit.Error) == 0 {
		return []*panel{path}
	}
	panels := []*panel{path, fit.validationPanel(loss, l1)}
	for _, p := range panels {
		widen(&p.Y)
		mark := p.line(rgb(0x707070), plotter.XYs{{X: fit.l1, Y: p.Y.Min}, {X: fit.l1, Y: p.Y.Max}})
		mark.Dashes = []vg.Length{4, 3}
		p.legend.Add("chosen l1", mark)
	}
	return panels
}

// newPathPanel returns a panel against l1, which falls from left to right.
func newPathPanel(title, yLabel string, l1 []float64) *panel {
	p := newPanel(title, "penalty l1", yLabel)
	p.X.Scale, p.X.Tick.Marker = plot.InvertedScale{Normalizer: plot.LogScale{}}, plot.TickerFunc(logTicks)
	p.X.Min, p.X.Max = l1[len(l1)-1], l1[0]
	return p
}

// pathPanel names the coefficients that grow largest.
func (fit regressionFit) pathPanel(features *labels, l1 []float64) *panel {
	p := newPathPanel("Coefficients along the path", "coefficient", l1)
	ranked, trace := fit.traces()
	size := func(j int) float64 { return floats.Norm(trace[j], math.Inf(1)) }
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	name := features.name
	if features.names == nil {
		name = func(j int) string { return "feature " + features.name(j) }
	}
	p.lines(l1, ranked, name, func(j int) []float64 { return trace[j] })
	return p
}

func (fit regressionFit) validationPanel(loss string, l1 []float64) *panel {
	p := newPathPanel("Cross-validation", "held-out "+loss+" loss", l1)
	edge := func(side float64) plotter.XYs {
		return points(l1, floats.AddScaledTo(make([]float64, len(fit.Error)), fit.Error, side, fit.StandardError))
	}
	below := edge(-1)
	slices.Reverse(below)
	band, err := plotter.NewPolygon(append(edge(1), below...))
	if !p.ok(err) {
		return p
	}
	band.Color, band.Width = rgb(0xcce3f0), 0
	p.Add(band)
	p.legend.Add("mean", p.line(hues[0], points(l1, fit.Error)))
	p.legend.Add("± standard error", band)
	return p
}
