// Package workset chooses the variables on which an engine works. A large problem
// with a sparse answer is solved in rounds: measure the whole problem, score each
// variable by how far it violates the optimality conditions, admit the worst, and
// minimize over the members alone.
//
// The scores, the size of a round and the rule for stopping belong to the problem.
// This package holds the rest: a [Set] for membership and growth, and a [Ranking]
// for choosing in linear time. The kernel package's Pick and Scatter carry vectors
// to and from a set's indices.
package workset

import "github.com/orthant-opt/orthant/internal/kernel"

// A Set holds some of the indices below n. It must be reset before use, and keeps
// its memory from one reset to the next.
type Set struct {
	member  []bool
	size    int
	indices []int
	ranking Ranking
}

// Reset makes s an empty set of indices below n.
func (s *Set) Reset(n int) {
	s.member, s.size = kernel.Resize(s.member, n), 0
	clear(s.member)
}

// Len returns the number of members.
func (s *Set) Len() int { return s.size }

// Has reports whether i is a member.
func (s *Set) Has(i int) bool { return s.member[i] }

// Add makes i a member, if it is not one.
func (s *Set) Add(i int) {
	if !s.member[i] {
		s.member[i] = true
		s.size++
	}
}

// Remove takes i out, if it is a member.
func (s *Set) Remove(i int) {
	if s.member[i] {
		s.member[i] = false
		s.size--
	}
}

// Indices lists the members in increasing order. The list is valid until the next call.
func (s *Set) Indices() []int {
	s.indices = s.indices[:0]
	for i, in := range s.member {
		if in {
			s.indices = append(s.indices, i)
		}
	}
	return s.indices
}

// Grow adds up to count indices, those outside with the highest positive scores, and
// returns how many it added. Its memory follows count, however many have a score.
func (s *Set) Grow(count int, score func(i int) float64) int {
	if count <= 0 {
		return 0
	}
	r, threshold := &s.ranking, 0.0
	r.Reset()
	for i, in := range s.member {
		if in {
			continue
		}
		if v := score(i); v > threshold {
			if r.Add(i, v); r.Len() == 2*count {
				r.items = r.items[:r.Top(count)]
				threshold = r.Score(count - 1)
			}
		}
	}
	count = r.Top(count)
	for k := range count {
		s.Add(r.Index(k))
	}
	return count
}
