package vem

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/workset"
)

const (
	// A round takes on one violator for each variablesPerViolator, so that its block
	// costs less than its columns. maxBatch columns make a matrix product run at full
	// speed, and are few enough for their block to stay in cache.
	variablesPerViolator = 24
	minBatch, maxBatch   = 32, 512

	minCapacity   = 3 * maxBatch // of a working set, whatever Solver.Memory is
	defaultMemory = 256 << 20

	// wholePeriod is the number of times that partial rounds could have covered the
	// free variables, before a round takes them all.
	wholePeriod = 8
)

// A workingSet is the variables of one round.
type workingSet struct {
	members  workset.Set
	index    []int // the members, in increasing order
	batch    int   // violators in a round
	capacity int
	partial  int // rounds in a row that left out some free variable
	random   rand.PCG

	// The variables that can be part of a violating pair, but are no members yet, by
	// how far they violate the optimality conditions.
	falling, rising, loose workset.Ranking
}

func (w *workingSet) reset(n, memory int) {
	w.partial = 0
	w.random.Seed(1, 2)
	w.batch = min(max(n/variablesPerViolator, minBatch), maxBatch)
	side := math.Sqrt(float64(max(cmp.Or(memory, defaultMemory), 0)) / 8)
	w.capacity = min(max(int(side), minCapacity), kernel.MaxScan, n+3*w.batch)
}

// choose picks the next working set, and reports whether it holds every variable
// that is free or violates the optimality conditions.
//
// The worst violators tend to have much the same column, so that a few exchanges
// among them alone would end the round. They need varied partners: the free
// variables, or a sample of those, and where they are few, a sample of the rest.
// A large free set is taken whole when few others wait to leave their bounds, since
// that round may be the last, and otherwise only once in a while.
func (w *workingSet) choose(s *Solver) (complete bool) {
	batch := w.batch
	free, waiting := w.markFree(s)
	few, room := waiting <= batch/2, w.capacity-3*batch/2
	partners := min(2*batch, room)
	if few && free <= room || w.partial*batch >= wholePeriod*free {
		partners, w.partial = room, 0
	} else if free > partners {
		w.partial++
	}
	if free > partners {
		sample := sampler{&w.random, partners, free}
		for _, i := range w.members.Indices() {
			if !sample.next() {
				w.members.Remove(i)
			}
		}
	}
	w.listCandidates(s)
	extra := 0
	if !few {
		extra = max(batch-free, 0) / 2
	}
	w.admit(&w.falling, extra)
	w.admit(&w.rising, extra)
	w.admit(&w.loose, 0)
	w.index = w.members.Indices()
	return few && free <= partners
}

// markFree makes the free variables the members. It counts them, and the others
// that their mean slope would draw from a bound.
func (w *workingSet) markFree(s *Solver) (free, waiting int) {
	w.members.Reset(len(s.x))
	var sum, weight float64
	for i, unit := range s.unit {
		if slope, canFall, canRise := s.slope(i); canFall && canRise {
			w.members.Add(i)
			if !s.isLoose(i) {
				sum, weight = sum+unit*unit*slope, weight+unit*unit
			}
		}
	}
	multiplier := s.standing.multiplier
	if weight > 0 {
		multiplier = sum / weight
	}
	for i := range s.x {
		if !w.members.Has(i) && s.excess(i, multiplier) > 0 {
			waiting++
		}
	}
	return w.members.Len(), waiting
}

// listCandidates shrinks away the variables that no exchange would move now.
func (w *workingSet) listCandidates(s *Solver) {
	w.falling.Reset()
	w.rising.Reset()
	w.loose.Reset()
	for i := range s.x {
		if w.members.Has(i) {
			continue
		}
		if s.isLoose(i) {
			if pull := s.excess(i, 0); pull > 0 {
				w.loose.Add(i, pull)
			}
			continue
		}
		slope, canFall, canRise := s.slope(i)
		if canFall && slope > s.standing.low {
			w.falling.Add(i, w.jitter(slope-s.standing.low))
		}
		if canRise && slope < s.standing.high {
			w.rising.Add(i, w.jitter(s.standing.high-slope))
		}
	}
}

// jitter changes the last bits of a score at random. At a cold start all scores tie,
// and the variables that come first are no varied sample.
func (w *workingSet) jitter(score float64) float64 {
	return score * (1 + roundoff*float64(w.random.Uint64()>>48))
}

// admit makes members of the worst half batch of a list, and of extra others.
func (w *workingSet) admit(list *workset.Ranking, extra int) {
	worst := list.Top(w.batch / 2)
	sample := sampler{&w.random, extra, list.Len() - worst}
	for k := range list.Len() {
		if k < worst || sample.next() {
			w.members.Add(list.Index(k))
		}
	}
}

// A sampler draws a given number of items, all equally likely, as they pass by.
type sampler struct {
	random       *rand.PCG
	wanted, left int
}

func (s *sampler) next() bool {
	take := s.wanted > 0 && s.random.Uint64()%uint64(s.left) < uint64(s.wanted)
	if s.left--; take {
		s.wanted--
	}
	return take
}
