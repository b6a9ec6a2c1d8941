package portfolio

import (
	"cmp"
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A tariff is a sum of terms, held asset by asset. It is piecewise linear in
// each weight, so its least value over the budget and the bounds is found by
// buying the cheapest pieces first.
type tariff struct {
	*model
	linear, traded []float64
	gross          float64
	radius         float64 // no weight goes further from zero

	pieces []piece
	bought []float64
}

// A piece is a stretch of one asset's weight along which a tariff is linear.
type piece struct {
	slope, end float64
	asset      int
}

func (m *model) newTariff() tariff {
	n := len(m.lower)
	return tariff{model: m, linear: make([]float64, n), traded: make([]float64, n), bought: make([]float64, n)}
}

// reset makes the tariff zero.
func (t *tariff) reset(radius float64) {
	clear(t.linear)
	clear(t.traded)
	t.gross, t.radius = 0, radius
}

func (t *tariff) add(weight float64, addend term) {
	addend.linear.addTo(t.linear, weight)
	t.gross += weight * addend.gross
	if addend.traded != nil {
		kernel.Axpy(t.traded, weight, addend.traded)
	}
}

// corners returns, in ascending order, the bounds of an asset and the two places
// between them where a term may have a kink.
func (m *model) corners(i int, radius float64) [4]float64 {
	lo, hi := max(m.lower[i], -radius), min(m.upper[i], radius)
	held := m.holdings[i]
	return [4]float64{lo, scalar.Clamp(min(held, 0), lo, hi), scalar.Clamp(max(held, 0), lo, hi), hi}
}

// slope returns the tariff's slope in asset i, just above the weight w.
func (t *tariff) slope(i int, w float64) float64 {
	return t.linear[i] + t.gross*side(w, 0) + t.traded[i]*side(w, t.holdings[i])
}

// side returns the slope of |w − kink| just above w.
func side(w, kink float64) float64 {
	if w < kink {
		return -1
	}
	return 1
}

// cheapest returns the portfolio of the given assets that minimizes the tariff,
// valid until the next call, and the multiplier of the budget: the slope of the
// last piece bought.
func (t *tariff) cheapest(assets []int) (w []float64, margin float64) {
	w, t.pieces = t.bought, t.pieces[:0]
	clear(w)
	for _, i := range assets {
		corners := t.corners(i, t.radius)
		w[i] = corners[0]
		for k, end := range corners[1:] {
			if end > corners[k] {
				t.pieces = append(t.pieces, piece{t.slope(i, corners[k]), end, i})
			}
		}
	}
	slices.SortFunc(t.pieces, func(a, b piece) int {
		return cmp.Or(cmp.Compare(a.slope, b.slope), cmp.Compare(a.end, b.end))
	})
	left := 1 - kernel.Sum(w)
	for _, p := range t.pieces {
		length := p.end - w[p.asset]
		if length > left {
			w[p.asset] += max(left, 0)
			return w, p.slope
		}
		w[p.asset], margin = p.end, p.slope
		left -= length
	}
	return w, margin
}

// regret returns how much lower the tariff on asset i could be than at the
// weight w, if any amount could be traded against the budget at the margin.
func (t *tariff) regret(i int, w, margin float64) (regret float64) {
	held := t.holdings[i]
	for _, v := range t.corners(i, t.radius) {
		regret = max(regret, (t.linear[i]-margin)*(w-v)+
			t.gross*(math.Abs(w)-math.Abs(v))+t.traded[i]*(math.Abs(w-held)-math.Abs(v-held)))
	}
	return regret
}
