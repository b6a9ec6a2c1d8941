package cli

import (
	"math"

	"github.com/orthant-opt/orthant/problems/portfolio"
)

// frontierPanels draw return against risk, and below that the weights along the way.
func (c *portfolioJob) frontierPanels(frontier []portfolio.Result) []*panel {
	returns, risks := make([]float64, len(frontier)), make([]float64, len(frontier))
	peak := make([]float64, c.assets.n)
	for k, r := range frontier {
		f := c.frontierFigures(r)
		returns[k], risks[k] = f[0].value, f[1].value
		for i, w := range r.X {
			peak[i] = max(peak[i], math.Abs(w))
		}
	}
	axes := c.frontierFigures(frontier[0])
	curve := newPanel("Efficient frontier", axes[1].label, axes[0].label)
	curve.line(hues[0], points(risks, returns))
	curve.dots(hues[0], points(risks, returns))

	weights := newPanel("Holdings along the frontier", axes[0].label, "weight")
	weights.lines(returns, largestFirst(peak, nil), c.assets.name, func(i int) []float64 {
		path := make([]float64, len(frontier))
		for k, r := range frontier {
			path[k] = r.X[i]
		}
		return path
	})
	return []*panel{curve, weights}
}
