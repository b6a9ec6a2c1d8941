// Package order finds order statistics in linear time. A key that is NaN spoils
// the order, but every call still ends.
package order

import (
	"cmp"
	"slices"
)

// An Item is a value with the key that it is ordered by. An Item[struct{}] takes no
// more room than its key.
type Item[T any] struct {
	Value T
	Key   float64
}

// Up to sortUpTo items, sorting is faster than partitioning.
const sortUpTo = 12

// Select moves to items[k] the item that sorting would put there, with no greater
// key before it and no smaller one after it, and returns its key.
//
// It is quickselect, which takes the median of medians for its next pivot whenever
// one has removed less than an eighth of the items.
func Select[T any](items []Item[T], k int) float64 {
	for careful := false; len(items) > sortUpTo; {
		n := len(items)
		a, b, c := items[0].Key, items[n/2].Key, items[n-1].Key
		pivot := max(min(a, b), min(max(a, b), c))
		if careful {
			pivot = medianOfMedians(items)
		}
		switch below, through := Partition(items, pivot); {
		case k < below:
			items = items[:below]
		case k >= through:
			items, k = items[through:], k-through
		default:
			return items[k].Key
		}
		careful = len(items) > n-n/8
	}
	sort(items)
	return items[k].Key
}

// medianOfMedians returns a key with at least three tenths of the items on each side.
func medianOfMedians[T any](items []Item[T]) float64 {
	groups := len(items) / 5
	for g := range groups {
		sort(items[5*g : 5*g+5])
		items[g], items[5*g+2] = items[5*g+2], items[g]
	}
	return Select(items[:groups], groups/2)
}

func sort[T any](items []Item[T]) {
	slices.SortFunc(items, func(a, b Item[T]) int { return cmp.Compare(a.Key, b.Key) })
}

// Partition moves the items whose key is less than pivot to items[:below], and those
// whose key equals it to items[below:through].
func Partition[T any](items []Item[T], pivot float64) (below, through int) {
	for end := len(items); through < end; {
		switch item := items[through]; {
		case item.Key < pivot:
			items[below], items[through] = item, items[below]
			below++
			through++
		case item.Key > pivot:
			end--
			items[through], items[end] = items[end], item
		default:
			through++
		}
	}
	return below, through
}
