package workset

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

// byScore returns the indices in order of falling score.
func byScore(indices []int, scores []float64) []int {
	return slices.SortedFunc(slices.Values(indices), func(i, j int) int { return cmp.Compare(scores[j], scores[i]) })
}

// distinctScores returns n different scores, of which about half are positive.
func distinctScores(rng *rand.Rand, n int) (scores []float64) {
	for _, v := range rng.Perm(n) {
		scores = append(scores, float64(v-n/2))
	}
	return scores
}

func TestRankingMatchesSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var r Ranking
	for trial := range 3000 {
		n, total, weighted := rng.IntN(60), rng.IntN(100)-2, trial%2 == 0
		scores, weights, indices := distinctScores(rng, n), slices.Repeat([]int{1}, n), rng.Perm(n)
		r.Reset()
		for _, i := range indices {
			if weighted {
				weights[i] = rng.IntN(4)
			}
			r.AddWeighted(i, scores[i], float64(weights[i]))
		}
		sorted, want := byScore(indices, scores), 0
		for sum := 0; sum < total && want < n; want++ {
			sum += weights[sorted[want]]
		}
		var count int
		if weighted {
			count = r.Reach(float64(total))
		} else {
			count = r.Top(total)
		}
		for k := range indices {
			indices[k] = r.Index(k)
		}
		got := append(byScore(indices[:count], scores), byScore(indices[count:], scores)...)
		if count != want || !slices.Equal(got, sorted) || count > 0 && r.Score(count-1) != scores[sorted[count-1]] {
			t.Fatalf("total %v: got %v, want %v", total, indices[:count], sorted[:want])
		}
	}
}

func TestGrowTakesTheHighestPositiveScores(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var s Set
	for range 1000 {
		n, count := rng.IntN(200), rng.IntN(30)
		s.Reset(n)
		var want, outside []int
		scores := distinctScores(rng, n)
		for i, score := range scores {
			s.Add(i)
			if s.Add(i); rng.IntN(5) == 0 {
				want = append(want, i)
				continue
			}
			s.Remove(i)
			if s.Remove(i); score > 0 {
				outside = append(outside, i)
			}
		}
		joining := byScore(outside, scores)[:min(count, len(outside))]
		want = slices.Sorted(slices.Values(append(want, joining...)))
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

func TestGrowAmongEqualScores(t *testing.T) {
	var s Set
	s.Reset(1000)
	if added := s.Grow(70, func(int) float64 { return 1 }); added != 70 || len(s.Indices()) != 70 {
		t.Errorf("added %d, and has %d", added, len(s.Indices()))
	}
}
