package design

import (
	"cmp"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// The bounds may miss the budget by the share slack, and a start by the share unspent.
const slack, unspent = 1e-13, 1e-14

// start returns a sparse design that meets the bounds and is not singular: the
// last one, mended, if that will do.
func (s *Solver) start(m *monitor.Monitor) ([]float64, error) {
	if err := s.criterion.orthonormalize(m); err != nil {
		return nil, err
	}
	if s.x != nil {
		x, support := make([]float64, len(s.x)), []int(nil)
		for i, v := range s.x {
			if x[i] = scalar.Clamp(v, s.lower[i], s.upper[i]); x[i] > s.lower[i] {
				support = append(support, i)
			}
		}
		if s.spend(x, support); s.criterion.factor(x) && s.criterion.wellConditioned() {
			return x, nil
		}
	}
	chosen, err := s.criterion.spread(m, func(i int) bool { return s.upper[i] > 0 })
	if err != nil {
		return nil, err
	}
	x := slices.Clone(s.lower)
	if s.spend(x, chosen); !s.criterion.factor(x) {
		return nil, errBoundedSpan()
	}
	return x, nil
}

// even returns a design that meets the bounds, and favors no candidate.
func (s *Solver) even() []float64 {
	x, all := slices.Clone(s.lower), make([]int, len(s.lower))
	for i := range all {
		all[i] = i
	}
	s.spend(x, all)
	return x
}

// spend makes x, which is within its bounds, sum to the budget. What is left goes
// in equal shares to the favored candidates, and then to those of most leverage.
func (s *Solver) spend(x []float64, favored []int) {
	left := s.budget - kernel.Sum(x)
	if above := kernel.Sum(x) - kernel.Sum(s.lower); left < 0 && above > 0 {
		for i, l := range s.lower {
			x[i] = l + (x[i]-l)*max(1+left/above, 0)
		}
		return
	}
	give := func(i int, amount float64) {
		raised := min(x[i]+max(amount, 0), s.upper[i])
		x[i], left = raised, left-(raised-x[i])
	}
	for k, i := range favored {
		give(i, left/float64(len(favored)-k))
	}
	if left <= unspent*s.budget {
		return
	}
	order, leverage := make([]int, len(x)), make([]float64, len(x))
	for i := range order {
		order[i], leverage[i] = i, kernel.Norm2(s.criterion.points.Row(i))
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(leverage[b], leverage[a]) })
	for _, i := range order {
		if give(i, left); left <= unspent*s.budget {
			return
		}
	}
}
