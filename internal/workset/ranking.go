package workset

import "github.com/orthant-opt/orthant/internal/order"

// A Ranking is a list of candidates, of which it finds the highest scores in linear
// time. It breaks ties arbitrarily, but alike in every run. The zero value is empty.
type Ranking struct {
	items []order.Item[candidate] // keyed by the negated score
}

type candidate struct {
	index  int
	weight float64
}

// Reset empties the list, and keeps its memory.
func (r *Ranking) Reset() { r.items = r.items[:0] }

// Len returns the number of candidates.
func (r *Ranking) Len() int { return len(r.items) }

// Add appends a candidate of weight 1.
func (r *Ranking) Add(index int, score float64) { r.AddWeighted(index, score, 1) }

// AddWeighted appends a candidate. Its weight, for [Ranking.Reach], must not be negative.
func (r *Ranking) AddWeighted(index int, score, weight float64) {
	r.items = append(r.items, order.Item[candidate]{Value: candidate{index, weight}, Key: -score})
}

// Index returns the index of the candidate at place k.
func (r *Ranking) Index(k int) int { return r.items[k].Value.index }

// Score returns the score of the candidate at place k.
func (r *Ranking) Score(k int) float64 { return -r.items[k].Key }

// Top moves up to count of the highest scores to the front, and returns how many.
// The last of them is the lowest; the order is otherwise unspecified.
func (r *Ranking) Top(count int) int {
	if count = max(min(count, len(r.items)), 0); count > 0 {
		order.Select(r.items, count-1)
	}
	return count
}

// Reach is [Ranking.Top] for the fewest candidates whose weights reach total, or for
// all if they fall short.
func (r *Ranking) Reach(total float64) int {
	lo, hi := 0, len(r.items) // those before lo are taken, and those from hi are not
	for lo < hi && total > 0 {
		middle, weight := (lo+hi)/2, 0.0
		order.Select(r.items[lo:hi], middle-lo)
		for _, item := range r.items[lo:middle] {
			weight += item.Value.weight
		}
		if weight >= total {
			hi = middle
		} else {
			lo, total = middle+1, total-weight-r.items[middle].Value.weight
		}
	}
	return lo
}
