package portfolio

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/internal/workset"
)

// A separable is a sum of terms, held asset by asset. It is convex and piecewise
// linear in each weight, so its minimum over the budget and the bounds is a continuous
// knapsack problem: from the lower bounds, spend the budget on the least slopes first.
type separable struct {
	*model
	linear, traded []float64
	gross          float64
	radius         float64 // no weight goes further from zero

	pieces  []piece
	ranking workset.Ranking // of the pieces, by least slope; each weighs its length
}

// A piece is an interval of one asset's weight on which a separable is linear.
type piece struct {
	asset int
	end   float64
}

func (m *model) newSeparable() *separable {
	n := len(m.lower)
	return &separable{model: m, linear: make([]float64, n), traded: make([]float64, n)}
}

// reset makes the function zero.
func (f *separable) reset(radius float64) {
	clear(f.linear)
	clear(f.traded)
	f.gross, f.radius = 0, radius
}

func (f *separable) add(weight float64, t term) {
	t.linear.addTo(f.linear, weight)
	f.gross += weight * t.gross
	if t.traded != nil {
		kernel.Axpy(f.traded, weight, t.traded)
	}
}

// breakpoints returns, in ascending order, the bounds of an asset and the two places
// between them where a term may have a kink.
func (m *model) breakpoints(i int, radius float64) [4]float64 {
	lo, hi := max(m.lower[i], -radius), min(m.upper[i], radius)
	held := m.holdings[i]
	return [4]float64{lo, scalar.Clamp(min(held, 0), lo, hi), scalar.Clamp(max(held, 0), lo, hi), hi}
}

// slope returns the slope in asset i, just above the weight w.
func (f *separable) slope(i int, w float64) float64 {
	return f.linear[i] + f.gross*signAbove(w, 0) + f.traded[i]*signAbove(w, f.holdings[i])
}

// signAbove returns the slope of |w − kink| just above w.
func signAbove(w, kink float64) float64 {
	if w < kink {
		return -1
	}
	return 1
}

// fill spends the budget on the given assets, and returns the number of pieces that it
// takes. They lead the ranking, and the last of them may be used only in part.
func (f *separable) fill(assets []int) int {
	f.pieces = f.pieces[:0]
	f.ranking.Reset()
	budget := 1.0
	for _, i := range assets {
		at := f.breakpoints(i, f.radius)
		from, slope := at[0], f.slope(i, at[0])
		budget -= from
		for _, end := range at[1:] {
			// A piece ends only where the slope rises, so an asset's pieces rank in order.
			if next := f.slope(i, end); end > from && (next > slope || end == at[3]) {
				f.ranking.AddWeighted(len(f.pieces), -slope, end-from)
				f.pieces, from, slope = append(f.pieces, piece{i, end}), end, next
			}
		}
	}
	return f.ranking.Reach(max(budget, kernel.SmallestNormal)) // a spent budget still has a multiplier
}

// budgetDual returns the multiplier of the budget, with only the given assets held.
func (f *separable) budgetDual(assets []int) float64 {
	if used := f.fill(assets); used > 0 {
		return -f.ranking.Score(used - 1)
	}
	return 0 // every weight is fixed
}

// minimizeTerm sets w to the portfolio that minimizes t. The radius must be finite.
func (f *separable) minimizeTerm(w []float64, t term, radius float64) {
	f.reset(radius)
	f.add(1, t)
	for i := range w {
		w[i] = max(f.lower[i], -radius)
	}
	used := f.fill(upTo(len(w)))
	for k := range used {
		p := f.pieces[f.ranking.Index(k)]
		if k == used-1 {
			p.end = min(p.end, w[p.asset]+(1-total(w)))
		}
		w[p.asset] = max(w[p.asset], p.end)
	}
}

// gap returns how much lower the function of asset i could be than at the weight w,
// if any amount could be traded against the budget at the given multiplier.
func (f *separable) gap(i int, w, budgetDual float64) (gap float64) {
	held := f.holdings[i]
	for _, v := range f.breakpoints(i, f.radius) {
		gap = max(gap, (f.linear[i]-budgetDual)*(w-v)+
			f.gross*(math.Abs(w)-math.Abs(v))+f.traded[i]*(math.Abs(w-held)-math.Abs(v-held)))
	}
	return gap
}
