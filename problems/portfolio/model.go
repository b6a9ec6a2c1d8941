package portfolio

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// A model is the one form that every request takes:
//
//	minimize    aversion·risk(w) + cost(w) + constant
//	subject to  Σw = 1,  lower ≤ w ≤ upper,  limit(w) ≤ bound for each limit.
type model struct {
	risk     measure // nil in a linear program
	aversion float64
	cost     term // the costs of trading, and in a trade-off, minus the expected return
	constant float64

	lower, upper []float64
	holdings     []float64
	limits       []limit

	// An objective below negligible counts as zero in the relative gap.
	negligible float64
}

// A term is the convex function linearᵀw + gross·Σ|w| + Σ traded·|w − holdings|.
// The return after costs, leverage, turnover and the weight of a group are all
// terms, up to their sign.
type term struct {
	linear sparse
	gross  float64
	traded []float64 // nil for zeros
}

// A limit is the constraint term(w) ≤ bound.
type limit struct {
	term
	bound float64
	name  string
	floor bool // the term is the negative of what the name says
}

// A point is a portfolio, with the multipliers that prove it optimal.
type point struct {
	w           []float64
	limitDuals  []float64
	periodDuals []float64 // of the kinks of a shortfall, each from 0 to 1
	rowDuals    []float64 // of the last program solved, to start the next from
}

func (p point) clone() point {
	return point{slices.Clone(p.w), slices.Clone(p.limitDuals), slices.Clone(p.periodDuals), slices.Clone(p.rowDuals)}
}

func (t term) isLinear() bool { return t.gross == 0 && t.traded == nil }

// at returns the term's value, and the sum of the magnitudes of its parts.
func (t term) at(w, holdings []float64) (value, size float64) {
	for k, i := range t.linear.index {
		part := t.linear.values[k] * w[i]
		value += part
		size += math.Abs(part)
	}
	kinked := t.gross * kernel.Norm1(w)
	for i, c := range t.traded {
		kinked += c * math.Abs(w[i]-holdings[i])
	}
	return value + kinked, size + kinked
}

// steepest returns a bound on the slope of the term in any one weight.
func (t term) steepest() float64 {
	return kernel.NormInf(t.linear.values) + t.gross + kernel.NormInf(t.traded)
}

// scale returns the term's size at some point, unless that is less than a small position
// in a typical asset would give it, as with a limit of zero on assets that are not held.
// The steepest asset is not typical: its cost may be vast, to forbid a trade.
func (t term) scale(size float64) float64 {
	const leastPosition = 1e-3
	if size >= leastPosition*t.steepest() { // the usual case, which needs no logarithms
		return size
	}
	return max(size, leastPosition*(typical(t.linear.values)+t.gross+typical(t.traded)))
}

// excess returns by how much w exceeds the limit, and the scale of that number.
func (l limit) excess(w, holdings []float64) (excess, scale float64) {
	value, size := l.at(w, holdings)
	return value - l.bound, l.scale(max(size, math.Abs(l.bound)))
}

// signed turns a value of the term into one of the quantity that is limited.
func (l limit) signed(value float64) float64 {
	if l.floor {
		return 0 - value // not −0
	}
	return value
}

// objective returns the objective at w, given the value of the risk there.
func (m *model) objective(w []float64, risk float64) float64 {
	cost, _ := m.cost.at(w, m.holdings)
	return m.aversion*risk + cost + m.constant
}

func (m *model) isBoundedBelow() bool { return slices.Min(m.lower) > math.Inf(-1) }

// radius returns a size that the budget and the bounds let no weight exceed.
func (m *model) radius() float64 {
	return min(1+kernel.Norm1(m.lower), 1+kernel.Norm1(m.upper), max(kernel.NormInf(m.lower), kernel.NormInf(m.upper)))
}

// confine tightens the bounds, so that no weight goes further from zero than radius.
func (m *model) confine(radius float64) {
	lower, upper := make([]float64, len(m.lower)), make([]float64, len(m.lower))
	for i := range lower {
		lower[i], upper[i] = max(m.lower[i], -radius), min(m.upper[i], radius)
	}
	m.lower, m.upper = lower, upper
}

// linearProgram returns the model that minimizes t under the given limits.
func (m *model) linearProgram(t term, limits []limit) *model {
	return &model{cost: t, lower: m.lower, upper: m.upper, holdings: m.holdings, limits: limits}
}

// restrict returns the model of portfolios of the given assets, in ascending
// order. The others must have no holdings, so that they add nothing to a term.
func (m *model) restrict(assets []int) *model {
	if len(assets) == len(m.lower) {
		return m
	}
	part := *m
	if m.risk != nil {
		part.risk = m.risk.restrict(assets)
	}
	part.cost = m.cost.restrict(assets)
	part.lower, part.upper, part.holdings = pick(m.lower, assets), pick(m.upper, assets), pick(m.holdings, assets)
	part.limits = slices.Clone(m.limits)
	for k, l := range m.limits {
		part.limits[k].term = l.restrict(assets)
	}
	return &part
}

func (t term) restrict(assets []int) term {
	part := term{gross: t.gross, traded: pick(t.traded, assets)}
	for k, i := range t.linear.index {
		if j, found := slices.BinarySearch(assets, int(i)); found {
			part.linear.add(j, t.linear.values[k])
		}
	}
	return part
}
