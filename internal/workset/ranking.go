package workset

import "math/rand/v2"

// A Candidate is a variable that may be chosen. A higher score ranks first, and of
// equal scores, the lower index.
type Candidate struct {
	Index  int
	Score  float64
	Weight float64 // what it counts toward the total in [Ranking.Split]; not negative
}

func (c *Candidate) outranks(other *Candidate) bool {
	return c.Score > other.Score || !(c.Score < other.Score) && c.Index < other.Index
}

// A Ranking is candidates with distinct indices, in no order.
type Ranking []Candidate

// Add appends a candidate of weight 1.
func (r *Ranking) Add(index int, score float64) { *r = append(*r, Candidate{index, score, 1}) }

// Split reorders r, and cuts it after the fewest leading candidates whose weights
// reach total, or at its end if none do. The last of best ranks lowest among them;
// the order is otherwise unspecified. It is Hoare's selection, in linear time.
func (r Ranking) Split(total float64) (best, rest Ranking) {
	var random rand.PCG // always the same pivots, so the same order
	lo, hi := 0, len(r) // r[:lo] is chosen, and r[hi:] is not
	for lo < hi && total > 0 {
		place, weight := r[lo:hi].partition(int(random.Uint64() % uint64(hi-lo)))
		if place += lo; weight >= total {
			hi = place
		} else {
			lo, total = place+1, total-weight-r[place].Weight
		}
	}
	return r[:lo], r[lo:]
}

// partition moves r[k] to its place in the order, behind all that outrank it. It
// returns that place, and their weight.
func (r Ranking) partition(k int) (place int, weight float64) {
	last, pivot := len(r)-1, r[k]
	r[k] = r[last]
	for i := range r[:last] {
		if r[i].outranks(&pivot) {
			weight += r[i].Weight
			r[i], r[place] = r[place], r[i]
			place++
		}
	}
	r[last] = r[place]
	r[place] = pivot
	return place, weight
}
