package portfolio

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
)

const (
	// vanishing is the relative error that a direction of recession may have, and
	// distinct is the relative gain along it that such an error cannot explain.
	vanishing = 1e-9
	distinct  = 1000 * vanishing

	boundThem = "bound the weights or the leverage"
)

// recedes reports whether the weights w have run off so far that they are a
// direction, along which no constraint tightens and the objective falls without end.
// If any portfolio is feasible, the model is then unbounded.
func (m *model) recedes(w []float64) bool {
	length := kernel.Norm1(w)
	if !(vanishing*length > 1) {
		return false
	}
	direction, none := scaled(1/length, w), make([]float64, len(w))
	for i, d := range direction {
		if d < -vanishing && m.lower[i] > math.Inf(-1) || d > vanishing && m.upper[i] < math.Inf(1) {
			return false
		}
	}
	for _, l := range m.limits {
		if slope, _ := l.at(direction, none); slope > vanishing*l.steepest() {
			return false
		}
	}
	slope, size := m.cost.at(direction, none)
	falls := false
	if m.risk != nil {
		var risk float64
		risk, falls = m.risk.recession(direction)
		slope, size = slope+m.aversion*risk, size+m.aversion*m.risk.size(direction)
	}
	return math.Abs(total(direction)) <= vanishing && (slope < -distinct*size || slope <= 0 && falls)
}
