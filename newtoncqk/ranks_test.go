package newtoncqk_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// share returns the variables [from, to) of p.
func share(p problem, from, to int) problem {
	for _, column := range []*vector{&p.D, &p.A, &p.B, &p.W, &p.Lower, &p.Upper} {
		if *column != nil {
			*column = (*column)[from:to]
		}
	}
	return p
}

func TestRanksAgainstExact(t *testing.T) {
	for seed := range uint64(trialCount() / 2) {
		rng := testutil.Rand(seed)
		n := 1 + rng.IntN(9)
		cuts := []int{0, rng.IntN(n + 1), rng.IntN(n + 1), n} // a rank is often empty
		slices.Sort(cuts)
		p := cqktest.Awkward(rng, n, 300*rng.IntN(2))
		y, radius := cqktest.AwkwardPoint(rng, n, 300)
		x, onSimplex, inBall := make(vector, n), make(vector, n), make(vector, n)
		var results [3]newtoncqk.Result
		var errs [3][3]error
		testutil.Ranks(3, func(rank int, r orthant.Reducer) {
			s, from, to := solver{Reducer: r}, cuts[rank], cuts[rank+1]
			results[rank], errs[rank][0] = s.Knapsack(x[from:to], share(p, from, to))
			_, errs[rank][1] = s.Simplex(onSimplex[from:to], y[from:to], radius)
			s.StartFrom(onSimplex[from:to])
			_, errs[rank][2] = s.L1Ball(inBall[from:to], y[from:to], radius)
		})
		for rank, e := range errs {
			err := errors.Join(
				cqktest.Verify(p, x, e[0]),
				cqktest.Verify(cqktest.SimplexProblem(y, radius), onSimplex, e[1]),
				cqktest.VerifyL1Ball(y, nil, radius, inBall, e[2]))
			if err != nil || results[rank] != results[0] {
				t.Fatalf("seed %d, rank %d: %v; results %+v", seed, rank, err, results)
			}
		}
	}
}

// Ranks cannot turn to multiple precision. They may refuse, but never answer wrongly.
func TestRanksOnScatteredScales(t *testing.T) {
	for seed := range uint64(trialCount()) {
		rng := testutil.Rand(seed)
		n, coefficients := 2+rng.IntN(3), []int{8, 25, 300}[seed%3]
		p, x := cqktest.Scattered(rng, n, 300, coefficients), make(vector, n)
		var errs [2]error
		testutil.Ranks(2, func(rank int, r orthant.Reducer) {
			from, to := rank*n/2, (rank+1)*n/2
			_, errs[rank] = (&solver{Reducer: r}).Knapsack(x[from:to], share(p, from, to))
		})
		if err := cqktest.VerifyOrRefused(p, x, errs[0]); err != nil || (errs[0] == nil) != (errs[1] == nil) {
			t.Errorf("seed %d: %v, with the errors %v, for %+v", seed, err, errs, p)
		}
	}
}

type countingReducer struct {
	orthant.Reducer
	messages, values int
}

func (c *countingReducer) Sum(v []float64) {
	c.messages, c.values = c.messages+1, c.values+len(v)
	c.Reducer.Sum(v)
}

func (c *countingReducer) Max(v []float64) {
	c.messages, c.values = c.messages+1, c.values+len(v)
	c.Reducer.Max(v)
}

func TestRanksSendOneMessagePerIteration(t *testing.T) {
	const part = 2500
	p, x := cqktest.Knapsacks[3].Make(testutil.Rand(1), 2*part), make(vector, 2*part)
	var multiplier float64
	testutil.Ranks(2, func(rank int, r orthant.Reducer) {
		c := &countingReducer{Reducer: r}
		result, err := (&solver{Reducer: c}).Knapsack(x[rank*part:][:part], share(p, rank*part, (rank+1)*part))
		if err != nil || c.messages != 1+result.Iterations || c.values != 4+3*result.Iterations {
			t.Errorf("%d messages of %d values for %+v, error %v", c.messages, c.values, result, err)
		}
		if rank == 0 {
			multiplier = result.Multiplier
		}
	})
	testutil.Must(t, cqktest.Optimal(p, x, multiplier))
}

func TestBadInputOnOneRankFailsAll(t *testing.T) {
	testutil.Ranks(3, func(rank int, r orthant.Reducer) {
		s, x := solver{Reducer: r}, make(vector, 2)
		for _, c := range []struct {
			bad     problem
			kind    error
			mention string
		}{
			{problem{A: vector{1, nan}}, orthant.ErrNotFinite, "A[1]"},
			{problem{A: vector{1, 2}, B: vector{1}}, orthant.ErrDimension, "B"},
			{problem{A: vector{1}}, orthant.ErrDimension, "dst"},
		} {
			if rank != 1 {
				c.bad, c.kind, c.mention = problem{A: vector{1, 2}}, orthant.ErrInvalid, "another process"
			}
			_, err := s.Knapsack(x, c.bad)
			testutil.Refused(t, err, c.kind, c.mention)
		}
		_, err := s.Simplex(nil, nil, 1)
		testutil.Refused(t, err, orthant.ErrDimension, "empty")
	})
}
