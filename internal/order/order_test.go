package order_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant/internal/order"
)

// The keys are random, tied, shaped like a roof, or descending.
func TestSelectAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 400; n += 3 {
		keys, items := make([]float64, n), make([]order.Item[int], n)
		for i := range keys {
			keys[i] = []float64{rng.Float64(), float64(rng.IntN(3)), float64(min(i, n-i)), float64(-i)}[n%4]
			items[i] = order.Item[int]{Value: i, Key: keys[i]}
		}
		k := rng.IntN(n)
		want := slices.Sorted(slices.Values(keys))[k]
		if got := order.Select(items, k); got != want {
			t.Errorf("n = %d: key %d is %v, want %v", n, k, got, want)
		}
		seen := make([]bool, n)
		for i, item := range items {
			if seen[item.Value] || item.Key != keys[item.Value] || i <= k && item.Key > want || i >= k && item.Key < want {
				t.Fatalf("n = %d, k = %d: place %d holds %+v", n, k, i, item)
			}
			seen[item.Value] = true
		}
	}
}
