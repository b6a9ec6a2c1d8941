package vem

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/order"
)

// A ranking finds weighted quantiles in linear time, by quickselect.
type ranking struct{ items []order.Item[ranked] }

type ranked struct {
	index  int
	weight float64
}

func (r *ranking) reset() { r.items = r.items[:0] }

func (r *ranking) add(index int, key, weight float64) {
	r.items = append(r.items, order.Item[ranked]{Key: key, Value: ranked{index, weight}})
}

// cut returns the place at which the weights, taken by increasing key, first reach
// total, or else the last place. It puts no greater key before that place, and no
// smaller one after it.
func (r *ranking) cut(total float64) int {
	items := r.items
	lo, hi := 0, len(items)
	for seed := uint64(1); hi-lo > 1; {
		seed = seed*6364136223846793005 + 1442695040888963407
		pivot := items[lo+int(seed>>33)%(hi-lo)].Key
		less, more := order.Partition(items[lo:hi], pivot)
		less, more = lo+less, lo+more
		below := 0.0
		for _, item := range items[lo:less] {
			below += item.Value.weight
		}
		if less > lo && below >= total {
			hi = less
			continue
		}
		total -= below
		for lo = less; lo < more; lo++ {
			if total -= items[lo].Value.weight; total <= 0 || lo == hi-1 {
				return lo
			}
		}
	}
	return lo
}

// appendLeast appends the indices of the count items with the least keys. Every
// weight must be 1.
func (r *ranking) appendLeast(index []int, count int) []int {
	if count < len(r.items) {
		r.cut(float64(count))
	}
	for _, item := range r.items[:min(count, len(r.items))] {
		index = append(index, item.Value.index)
	}
	return index
}

// appendSample appends the indices of count evenly spaced items.
func (r *ranking) appendSample(index []int, count int) []int {
	count = min(count, len(r.items))
	for k := range count {
		index = append(index, r.items[(2*k+1)*len(r.items)/(2*count)].Value.index)
	}
	return index
}

// frankWolfeGap returns the most that gradᵀx can fall over the generalized simplex
// through x. By convexity, that bounds what the function itself can fall.
//
// The best vertex fills the variables in order of gradient, up to some level. Any
// other level gives a larger sum below, so rounding cannot make the bound false.
func (r *ranking) frankWolfeGap(x, grad, lower, upper []float64) (gap float64) {
	spare, giving := 0.0, math.Inf(-1)
	for i, v := range x {
		if v > lower[i] {
			spare, giving = spare+(v-lower[i]), max(giving, grad[i])
		}
	}
	if spare == 0 {
		return 0
	}
	room := func(i int) float64 { return min(kernel.EntryOr(upper, i, math.Inf(1))-lower[i], spare) }
	r.reset()
	for i, g := range grad {
		if g <= giving {
			r.add(i, g, room(i))
			if room(i) == spare {
				giving = g // it can take all, so the level is no higher
			}
		}
	}
	level := r.items[r.cut(spare)].Key
	for i, g := range grad {
		if g > level {
			gap += (g - level) * (x[i] - lower[i])
		} else if g < level {
			gap += (level - g) * max(room(i)-(x[i]-lower[i]), 0)
		}
	}
	return gap
}
