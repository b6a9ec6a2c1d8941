package portfolio

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A proof bounds how far a point is from optimal.
type proof struct {
	orthant.Certificate
	risk  float64 // the value of the measure
	bound float64 // no feasible portfolio has a lower objective
}

// reach is how many times its largest weight, or 1, the bound looks from a point
// where the weights' own bounds lie further out. A linear function has no least
// value over infinite bounds, unless its slope cancels to the last bit.
const reach = 10

// A certifier proves points of one model, and keeps the workspace for it.
type certifier struct {
	model      *model
	lagrangian *separable
	snapper    snapper
	near       float64   // weights this near a breakpoint belong on it
	gaps       []float64 // each asset's share of the last gap
}

func (m *model) newCertifier(tolerance float64) *certifier {
	near := min(tolerance, orthant.DefaultTolerance) / extraDigits
	return &certifier{model: m, lagrangian: m.newSeparable(), near: near, gaps: make([]float64, len(m.lower))}
}

// certify snaps the weights of p, and computes the duality gap there from the
// model's own data.
//
// The risk is replaced by an affine function below it, and the limits are moved
// into the objective by their multipliers. What is left is separable, and its least
// value over the budget and the bounds is a lower bound for any multipliers.
//
// The multiplier of the budget is chosen for the given assets. So the gaps show
// which others are worth adding.
func (c *certifier) certify(p point, assets []int) (result proof) {
	m, f := c.model, c.lagrangian
	c.snapper.snap(m, p.w, c.near)
	f.reset(reach * max(1, kernel.NormInf(p.w)))
	var below float64
	if m.risk != nil {
		result.risk, below = m.risk.minorant(f.linear, p.w, p.periodDuals)
		kernel.Scale(f.linear, m.aversion, f.linear)
	}
	f.add(1, m.cost)
	gap := m.aversion * (result.risk - below)

	for k, l := range m.limits {
		dual := max(p.limitDuals[k], 0)
		excess, scale := l.excess(p.w, m.holdings)
		f.add(dual, l.term)
		// What breaking a limit has gained counts against the point, not for it.
		gap += dual * math.Abs(excess)
		result.PrimalResidual = max(result.PrimalResidual, monitor.Ratio(max(excess, 0), scale))
	}

	budgetDual := f.budgetDual(assets)
	for i, w := range p.w {
		c.gaps[i] = f.gap(i, w, budgetDual)
	}
	unspent := math.Abs(total(p.w) - 1)
	gap += kernel.Sum(c.gaps) + math.Abs(budgetDual)*unspent
	// Weights so large that rounding hides the budget cannot be said to meet it.
	result.PrimalResidual = max(result.PrimalResidual, unspent, 0x1p-53*(kernel.Norm1(p.w)-1))

	result.Objective = m.objective(p.w, result.risk)
	if m.neverNegative() {
		gap = min(gap, math.Abs(result.Objective))
	}
	result.bound = result.Objective - gap
	result.Gap = monitor.Ratio(math.Abs(gap), max(math.Abs(result.Objective), m.gapFloor(p.w)))
	return result
}

// gapFloor returns the objective that counts as zero at w, where no relative gap could
// close: a small share of its terms before they cancel.
//
// Those terms grow as the square of a position that offsets another, while its
// return only grows in proportion. So beyond a leverage that no fund has, they are
// scaled back to it, or any large enough position would pass for optimal.
func (m *model) gapFloor(w []float64) float64 {
	const share, mostLeverage = 1e-6, 100
	_, size := m.cost.at(w, m.holdings)
	size = m.cost.scale(size)
	if m.risk != nil {
		size += m.aversion * m.risk.size(w)
	}
	excess := max(kernel.Norm1(w)/mostLeverage, 1)
	return max(m.negligible, share*size/(excess*excess))
}

// neverNegative reports whether zero is a lower bound on the objective.
func (m *model) neverNegative() bool {
	if len(m.cost.linear.index) > 0 {
		return false
	}
	switch risk := m.risk.(type) {
	case *shortfall:
		return !risk.tail
	case *kelly:
		return false
	}
	return true
}

// betterThan prefers the certified point, then the feasible one, then the one
// with the lower objective.
func (p proof) betterThan(other proof, tolerance float64) bool {
	switch {
	case p.Worst() <= tolerance:
		return true
	case max(p.PrimalResidual, other.PrimalResidual) > tolerance:
		return p.PrimalResidual < other.PrimalResidual
	}
	return p.Objective <= other.Objective || math.IsNaN(other.Objective)
}
