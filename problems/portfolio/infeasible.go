package portfolio

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant"
)

// linearTolerance is that of the linear programs on which a verdict or a floor rests.
const linearTolerance = 1e-9

// presolve tests the budget, and each limit on its own, against the bounds. It
// returns why no portfolio can meet one, or else assets that meet each.
func (m *model) presolve() (seeds []int, reason string) {
	if sum := total(m.upper); sum < 1-budgetSlack(m.upper) {
		return nil, "the caps sum to " + formatApart(sum, 1)
	}
	if sum := total(m.lower); sum > 1+budgetSlack(m.lower) {
		return nil, "the minimum weights sum to " + formatApart(sum, 1)
	}
	radius := m.radius()
	if len(m.limits) == 0 || math.IsInf(radius, 1) {
		return nil, ""
	}
	f, w := m.newSeparable(), make([]float64, len(m.lower))
	for _, l := range m.limits {
		f.minimizeTerm(w, l.term, radius)
		if excess, scale := l.excess(w, m.holdings); excess > noise*scale*radius {
			return nil, l.outOfReach(l.bound + excess)
		}
		for i, weight := range w {
			if weight != 0 {
				seeds = append(seeds, i)
			}
		}
	}
	return seeds, ""
}

// findConflict finds the first limit that cannot be met together with those before it.
// The proof is a certified lower bound on its term. For Kelly's measure, a last limit
// is that no period may lose everything.
//
// With no reason and feasible false, the question is still open.
func (s *search) findConflict(m *model) (reason string, feasible bool, err error) {
	for k, l := range m.limits {
		o, err := s.solveInRounds(m.linearProgram(l.term, m.limits[:k]), point{}, nil, linearTolerance)
		if err != nil || !o.decides(l.bound) {
			return "", false, err
		}
		if _, scale := l.excess(o.w, m.holdings); o.status == orthant.Optimal && o.bound-l.bound > noise*scale {
			return l.outOfReach(o.Objective) + givenBinding(m.limits[:k], o.limitDuals), false, nil
		}
	}
	k, ok := m.risk.(*kelly)
	if !ok {
		return "", true, nil
	}
	const everything = 1 - noise // a return of exactly −1 is ruin too
	worstLoss := m.linearProgram(term{}, m.limits)
	worstLoss.risk, worstLoss.aversion = &shortfall{k.scales, k.returns, 1, true}, 1
	o, err := s.solveInRounds(worstLoss, point{}, nil, linearTolerance)
	if o.status == orthant.Optimal && o.bound >= everything {
		return "every portfolio loses all its wealth in some period", false, nil
	}
	return "", o.decides(everything), err
}

// decides reports whether o shows if its objective can be as low as the given value.
func (o outcome) decides(value float64) bool {
	return o.status == orthant.Optimal || o.status == orthant.Unbounded || o.PrimalResidual <= linearTolerance && o.Objective < value
}

// outOfReach says that the limit's term can be no less than least.
func (l limit) outOfReach(least float64) string {
	extreme, quantity := "lowest", l.name
	if l.floor {
		extreme = "highest"
	}
	if strings.HasPrefix(l.name, "group ") {
		quantity = "weight of " + l.name
	}
	return fmt.Sprintf("the %s possible %s is %s", extreme, quantity, formatApart(l.signed(least), l.signed(l.bound)))
}

// givenBinding names the limits that have a multiplier, and so are part of the conflict.
func givenBinding(limits []limit, duals []float64) string {
	var names []string
	for k, l := range limits {
		if duals[k]*l.steepest() > 0 && duals[k] > linearTolerance*slices.Max(duals) {
			names = append(names, Limit{Name: l.name, Floor: l.floor, Bound: l.signed(l.bound)}.String())
		}
	}
	if names == nil {
		return ""
	}
	return ", given " + strings.Join(names, ", ")
}

// formatApart writes x with six digits, or with as many as tell it from other.
func formatApart(x, other float64) string {
	digits := 6
	for digits < 17 && strconv.FormatFloat(x, 'g', digits, 64) == strconv.FormatFloat(other, 'g', digits, 64) {
		digits++
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}
