package regress

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/workset"
)

// A workingSet is the blocks over which a round minimizes. They stand in the order in
// which they joined, so that the copy of their data and their Gram matrix only grow at
// the end.
type workingSet struct {
	members     workset.Set
	blocks      []int  // the members, in that order
	coordinates []int  // of those blocks
	screened    []bool // of each block: it is proven zero at the optimum

	candidates          workset.Ranking // blocks outside, weighed by their coordinates
	idle, joining, kept []int
	columns             []column
}

const (
	wholeBelow = 64   // coordinates: so few are all taken at once
	nearEntry  = 0.95 // a zero block may join when its correlation is this share of l1,
	nearStay   = 0.8  // and stays while it is this share
)

// screen marks the blocks that the gap proves zero. The optimal θ lies within a
// sphere around the present one, and if no θ in that sphere can move a block, then
// it is zero at every optimum (Ndiaye, Fercoq, Gramfort and Salmon's Gap Safe rule).
func (f *fitter) screen(objective float64) {
	if f.sub.smoothness == 0 {
		return
	}
	gap := math.Abs(objective-f.bound.latest) + 10*objectiveRounding*math.Abs(objective)
	radius := math.Sqrt(2 * f.sub.smoothness * gap)
	for g := range f.penalty.blocks() {
		lo, hi := f.penalty.block(g)
		if norm(f.v[lo:hi]) == 0 && f.bound.scale*norm(f.correlation[lo:hi])+radius*norm(f.size[lo:hi]) < f.penalty.terms[lo].l1 {
			f.set.screened[g] = true
		}
	}
}

// needed reports whether block g belongs in the working set whatever its correlation: it is
// not zero, or nothing holds it there.
func (f *fitter) needed(g int) bool {
	lo, hi := f.penalty.block(g)
	t := &f.penalty.terms[lo]
	return norm(f.v[lo:hi]) != 0 || t.l1 == 0 && t.lower < 0 && t.upper > 0 || len(f.v) <= wholeBelow
}

// nearness returns how near block g is to leaving zero: its correlation as a share of
// l1, and the distance by which θ has passed that threshold, which is negative before.
func (f *fitter) nearness(g int) (share, violation float64) {
	lo, hi := f.penalty.block(g)
	size, l1 := f.penalty.freeNorm(g, f.v, f.correlation), f.penalty.terms[lo].l1
	if size == 0 || f.set.screened[g] {
		return 0, math.Inf(-1)
	}
	return size / l1, (size - l1) / norm(f.size[lo:hi])
}

// addNeeded adds the blocks that are needed, and changes nothing else.
func (f *fitter) addNeeded() {
	s := &f.set
	s.joining = s.joining[:0]
	for g := range f.penalty.blocks() {
		if !s.members.Has(g) && f.needed(g) {
			s.joining = append(s.joining, g)
		}
	}
	f.rebuild()
}

// choose picks the next working set, and reports whether any block outside the last
// one had to move. With prune set, idle blocks leave.
func (f *fitter) choose(prune bool) (violated bool) {
	s := &f.set
	support, violated := f.listCandidates(prune)
	if s.joining = s.joining[:0]; violated {
		for k := range s.candidates.Reach(float64(f.room(support))) {
			s.joining = append(s.joining, s.candidates.Index(k))
		}
		slices.Sort(s.joining) // to read the data in order
	}
	if len(s.joining) > 0 || 3*len(s.idle) > len(s.blocks) { // or else it is not worth a new copy
		for _, g := range s.idle {
			s.members.Remove(g)
		}
	}
	f.rebuild()
	return violated
}

// listCandidates finds the blocks that might join, and with prune set, those that
// might leave. It returns the number of coordinates that are needed.
func (f *fitter) listCandidates(prune bool) (support int, violated bool) {
	s := &f.set
	s.candidates.Reset()
	s.idle = s.idle[:0]
	for g := range f.penalty.blocks() {
		share, violation := f.nearness(g)
		switch lo, hi := f.penalty.block(g); {
		case f.needed(g):
			support += hi - lo
		case s.members.Has(g):
			if prune && share < nearStay {
				s.idle = append(s.idle, g)
			}
		case share >= nearEntry:
			s.candidates.AddWeighted(g, violation, float64(hi-lo))
			violated = violated || violation > 0
		}
	}
	return support, violated
}

// room returns how many coordinates may join. The set may double, or grow by as many
// as take about one pass over the data to multiply together. It stays small enough for
// its Gram matrix, while that leaves it room to work, unless sparse data is doing without.
func (f *fitter) room(support int) int {
	products := 2 * float64(len(f.v))
	if !f.data.sparse {
		products *= blockSpeedup
	}
	room := max(support, int(math.Sqrt(products)))
	if f.data.sparse && !f.sub.hessian.stored {
		return room
	}
	if spare := int(math.Sqrt(float64(f.sub.hessian.limit()))) - len(f.set.coordinates) + len(f.set.idle); spare > support/16 {
		return min(room, spare)
	}
	return room
}

// rebuild restates the subproblem, with the members that remain and those joining.
func (f *fitter) rebuild() {
	s, sub := &f.set, &f.sub
	before := len(s.coordinates)
	s.kept = s.kept[:0]
	for k, g := range s.blocks {
		for lo, hi := sub.penalty.block(k); s.members.Has(g) && lo < hi; lo++ {
			s.kept = append(s.kept, lo)
		}
	}
	s.blocks = append(slices.DeleteFunc(s.blocks, func(g int) bool { return !s.members.Has(g) }), s.joining...)
	for _, g := range s.joining {
		s.members.Add(g)
	}

	s.coordinates, s.columns, sub.v = s.coordinates[:0], s.columns[:0], sub.v[:0]
	sub.penalty.terms, sub.penalty.start = sub.penalty.terms[:0], append(sub.penalty.start[:0], 0)
	for _, g := range s.blocks {
		for j, hi := f.penalty.block(g); j < hi; j++ {
			s.coordinates, s.columns = append(s.coordinates, j), append(s.columns, f.columns[j])
			sub.v, sub.penalty.terms = append(sub.v, f.v[j]), append(sub.penalty.terms, f.penalty.terms[j])
		}
		sub.penalty.start = append(sub.penalty.start, len(sub.v))
	}
	kernel.ResizeAll(len(sub.v), &sub.correlation, &sub.residual)
	if len(s.kept) < before || len(s.joining) > 0 || sub.a.Operator == nil {
		sub.a.update(s.columns, s.kept)
		sub.hessian.follow(s.kept)
		sub.hessian.countCost()
	}
}
