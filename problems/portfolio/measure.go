package portfolio

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A measure is a risk measure: a convex function of the weights. It is a *variance,
// a *shortfall or a *kelly.
type measure interface {
	value(w []float64) float64

	// minorant writes the slope of an affine function that is nowhere above the
	// measure. It returns the values of the measure and of that function at w.
	// A measure with kinks chooses the function by the duals of its periods.
	minorant(slope, w, periodDuals []float64) (value, below float64)

	// recession returns the slope of the measure far along a direction, which may
	// be +Inf. Where that is zero, it reports whether the measure still falls
	// without end.
	recession(direction []float64) (slope float64, falls bool)

	// size returns the scale of the measure at w: about what its value would be
	// if no asset offset another.
	size(w []float64) float64

	// standalone returns the scale of the measure for asset i by itself.
	standalone(i int) float64

	// restrict returns the measure of portfolios of the given assets.
	restrict(assets []int) measure
}

// scales holds the typical size of each asset's return, such as its volatility.
type scales struct {
	each  []float64
	least float64 // stands in for the scale of a portfolio that is nearly all cash
}

// newScales takes the squares of the scales, and overwrites them.
func newScales(squares []float64) scales {
	const (
		sampled   = 1000 // assets, for the median
		cashRatio = 100  // of the median scale to the least
	)
	var sample []float64
	stride := 1 + len(squares)/sampled
	for i, square := range squares {
		squares[i] = math.Sqrt(square)
		if square > 0 && i%stride == 0 {
			sample = append(sample, squares[i])
		}
	}
	if sample == nil {
		return scales{squares, kernel.NormInf(squares) / cashRatio}
	}
	slices.Sort(sample)
	return scales{squares, sample[len(sample)/2] / cashRatio}
}

// columnScales returns the root mean square of each column.
func columnScales(returns linop.Matrix) scales {
	periods, n := returns.Dims()
	squares := make([]float64, n)
	returns.ColumnSquares(squares, nil, nil)
	kernel.Scale(squares, 1/float64(periods), squares)
	return newScales(squares)
}

// size returns the scale of a portfolio whose positions all move together.
func (s scales) size(w []float64) (sum float64) {
	for i, scale := range s.each {
		sum += scale * math.Abs(w[i])
	}
	return max(sum, s.least)
}

func (s scales) standalone(i int) float64 { return s.each[i] }

func (s scales) subset(assets []int) scales { return scales{pick(s.each, assets), s.least} }
