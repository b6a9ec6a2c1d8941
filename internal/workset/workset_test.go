package workset

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func sorted(r Ranking) Ranking {
	return slices.SortedFunc(slices.Values(r), func(a, b Candidate) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), a.Index-b.Index)
	})
}

func TestSplitMatchesSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		var r Ranking
		levels := 1 + rng.IntN(40) // few make many ties
		for _, i := range rng.Perm(rng.IntN(60)) {
			r = append(r, Candidate{i, float64(rng.IntN(levels)), float64(rng.IntN(4))})
		}
		total, want, count := float64(rng.IntN(100)-2), sorted(r), 0
		for sum := 0.0; sum < total && count < len(want); count++ {
			sum += want[count].Weight
		}
		best, rest := r.Split(total)
		if !slices.Equal(sorted(best), want[:count]) || !slices.Equal(sorted(rest), want[count:]) {
			t.Fatalf("total %v: got %v, want %v", total, best, want[:count])
		}
		if count > 0 && best[count-1] != want[count-1] {
			t.Fatalf("total %v: the last is %v, want %v", total, best[count-1], want[count-1])
		}
	}
}

func TestSplitSurvivesNaN(t *testing.T) {
	var r Ranking
	for i := range 100 {
		r.Add(i, []float64{math.NaN(), 1, math.Inf(1)}[i%3])
	}
	if best, rest := r.Split(40); len(best) != 40 || len(rest) != 60 {
		t.Errorf("split into %d and %d", len(best), len(rest))
	}
}

func TestGrowTakesTheHighestPositiveScores(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var s Set
	for range 1000 {
		n, count := rng.IntN(200), rng.IntN(30)
		s.Reset(n)
		var want []int
		var outside Ranking
		scores := make([]float64, n)
		for i := range scores {
			scores[i] = float64(rng.IntN(20) - 8)
			s.Add(i)
			if s.Add(i); rng.IntN(5) == 0 {
				want = append(want, i)
				continue
			}
			s.Remove(i)
			if s.Remove(i); scores[i] > 0 {
				outside.Add(i, scores[i])
			}
		}
		joining := sorted(outside)[:min(count, len(outside))]
		for _, c := range joining {
			want = append(want, c.Index)
		}
		slices.Sort(want)
		added := s.Grow(count, func(i int) float64 { return scores[i] })
		if added != len(joining) || s.Len() != len(want) || !slices.Equal(s.Indices(), want) {
			t.Fatalf("added %d for %v; want %d for %v", added, s.Indices(), len(joining), want)
		}
		for i := range n {
			if s.Has(i) != slices.Contains(want, i) {
				t.Fatalf("Has(%d) is %v", i, s.Has(i))
			}
		}
	}
}
