package portfolio

import (
	"cmp"
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/workset"
)

// A workingSet is the assets that an engine may hold. A long-only portfolio holds
// few of a large universe, and the rest need only be checked now and then.
type workingSet struct {
	model    *model
	members  workset.Set
	assets   []int // the members, in ascending order
	admitted int   // by the last call of admit

	first int // the number of assets to start with
	most  int // beyond which a copy of their data is not worth its memory
}

// newWorkingSet takes the seeds, the assets that w holds, those whose weight need
// not rest at zero, and those that look best on their own.
func newWorkingSet(m *model, w []float64, seeds []int) *workingSet {
	n := len(m.lower)
	s := &workingSet{model: m, first: 512, most: n / 5}
	if _, ok := m.risk.(*shortfall); ok {
		// Its program is a copy in any case, and a step costs the square of the set.
		s.first, s.most = 48, n/2
	}
	s.members.Reset(n)
	for i := range n {
		if m.lower[i] != 0 || m.holdings[i] != 0 || w != nil && w[i] != 0 {
			s.members.Add(i)
		}
	}
	for _, i := range seeds {
		s.members.Add(i)
	}
	s.list()
	const room = 2 // the caps should hold the budget twice over, to leave a choice
	for s.widen() && total(pick(m.upper, s.assets)) < room {
	}
	return s
}

// list sets assets. A set that has grown too large becomes the universe.
func (s *workingSet) list() {
	if s.members.Len() > s.most {
		for i := range s.model.lower {
			s.members.Add(i)
		}
	}
	s.assets = s.members.Indices()
}

// isGrowing reports whether the set has just grown by half, and could grow further.
func (s *workingSet) isGrowing() bool {
	return len(s.assets) < len(s.model.lower) && 3*s.admitted >= len(s.assets)
}

// admit adds the assets outside with the greatest positive scores, at most doubling
// the set. It reports whether there were any.
func (s *workingSet) admit(scores []float64) bool {
	s.admitted = s.members.Grow(max(len(s.assets), s.first), func(i int) float64 { return scores[i] })
	s.list()
	return s.admitted > 0
}

// widen admits assets by their objective as one of many unrelated holdings.
func (s *workingSet) widen() bool {
	m := s.model
	objective := make([]float64, len(m.lower))
	m.cost.linear.addTo(objective, 1)
	if m.risk != nil {
		for i := range objective {
			objective[i] += m.aversion * m.risk.standalone(i) / float64(s.first)
		}
	}
	// Turn them into scores that are all positive.
	worst, best := slices.Max(objective), slices.Min(objective)
	for i := range objective {
		objective[i] = worst - objective[i] + cmp.Or(worst-best, 1)
	}
	return s.admit(objective)
}

// start returns a copy of p that fits the model, with weights within the budget and
// the bounds. With none given, they are near the holdings, unless those end in ruin.
func (s *workingSet) start(p point) point {
	m := s.model
	p = p.clone()
	if p.w == nil {
		p.w = slices.Clone(m.holdings)
		if k, ok := m.risk.(*kelly); ok && math.IsInf(k.value(p.w), 1) {
			clear(p.w)
		}
	}
	if len(p.limitDuals) != len(m.limits) {
		p.limitDuals, p.rowDuals = make([]float64, len(m.limits)), nil
	}
	w := pick(p.w, s.assets)
	part := model{lower: pick(m.lower, s.assets), upper: pick(m.upper, s.assets), holdings: pick(m.holdings, s.assets)}
	new(snapper).snap(&part, w, 0x1p-52)
	kernel.Scatter(p.w, w, s.assets)
	return p
}
