package chol

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// lower returns the triangle of the given entries, with NaN above it and between
// its rows.
func lower(n int, entry func(i, j int) float64) kernel.Matrix {
	a := kernel.Matrix{Rows: n, Cols: n, Data: make([]float64, n*(n+3)), Stride: n + 3}
	kernel.Fill(a.Data, math.NaN())
	for i := range n {
		for j := range i + 1 {
			a.Row(i)[j] = entry(i, j)
		}
	}
	return a
}

// planted returns a well-conditioned L and LLᵀ.
func planted(rng *rand.Rand, n int) (l, a kernel.Matrix) {
	l = lower(n, func(i, j int) float64 {
		if i == j {
			return 1 + rng.Float64()
		}
		return (rng.Float64() - 0.5) / math.Sqrt(float64(n))
	})
	return l, lower(n, func(i, j int) (sum float64) {
		for p, v := range l.Row(j)[:j+1] {
			sum += v * l.Row(i)[p]
		}
		return sum
	})
}

func sameTriangle(t *testing.T, what string, got, want kernel.Matrix) {
	t.Helper()
	for i := range want.Rows {
		testutil.NearSlice(t, fmt.Sprint(what, ", order ", want.Rows, ", row ", i), got.Row(i)[:i+1], want.Row(i)[:i+1], 1e-12)
		if above := got.Data[i*got.Stride+i+1 : min((i+1)*got.Stride, len(got.Data))]; slices.ContainsFunc(above, func(v float64) bool { return !math.IsNaN(v) }) {
			t.Fatalf("%s, order %d: row %d was written past the diagonal", what, want.Rows, i)
		}
	}
}

func TestFactorFindsPlantedTriangle(t *testing.T) {
	for _, level := range kernel.Levels() {
		t.Run(level.String(), func(t *testing.T) {
			defer kernel.Use(level)()
			for _, n := range []int{0, 1, 2, 7, 24, 25, 33, 64, 101, 2*chunk + 19} {
				l, a := planted(testutil.Rand(1), n)
				if !Factor(a) {
					t.Fatalf("order %d is refused", n)
				}
				sameTriangle(t, "Factor", a, l)
			}
		})
	}
}

func TestFactorRefuses(t *testing.T) {
	for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		for _, at := range [][2]int{{0, 0}, {30, 30}, {69, 69}, {60, 3}} {
			_, a := planted(testutil.Rand(2), 70)
			if a.Row(at[0])[at[1]] = bad; at[0] != at[1] {
				a.Row(at[0])[at[1]] += 100
			}
			if Factor(a) {
				t.Errorf("entry %v = %v is accepted", at, bad)
			}
		}
	}
}

func TestSolves(t *testing.T) {
	rng := testutil.Rand(3)
	for _, n := range []int{1, 8, 9, 61} {
		l, a := planted(rng, n)
		x, b := testutil.Vector(rng, n), make([]float64, n)
		for i := range n {
			for j, v := range x {
				b[i] += a.Row(max(i, j))[min(i, j)] * v
			}
		}
		Solve(l, b)
		testutil.NearSlice(t, "Solve", b, x, 1e-12)

		for _, count := range []int{0, 1, chunk + 5} {
			want, rows, columns := kernel.NewMatrix(count, n), kernel.NewMatrix(count, n), kernel.NewMatrix(n, count)
			copy(want.Data, testutil.Vector(rng, count*n))
			for r := range count {
				for i := range n {
					rows.Row(r)[i] = kernel.Dot(l.Row(i)[:i+1], want.Row(r)[:i+1])
				}
			}
			kernel.Transpose(columns, rows)
			forwardRows(l, rows)
			testutil.NearSlice(t, "forwardRows", rows.Data, want.Data, 1e-12)
			clear(rows.Data)
			ForwardBlock(l, columns)
			kernel.Transpose(rows, columns)
			testutil.NearSlice(t, "ForwardBlock", rows.Data, want.Data, 1e-12)
		}
	}
}

func TestDeleteTracksFactor(t *testing.T) {
	const n = 40
	rng := testutil.Rand(4)
	_, a := planted(rng, n)
	members := make([]int, n)
	for i := range members {
		members[i] = i
	}
	factor := func() kernel.Matrix {
		l := lower(len(members), func(i, j int) float64 { return a.Row(members[i])[members[j]] })
		if !Factor(l) {
			t.Fatalf("%v is refused", members)
		}
		return l
	}
	for l := factor(); len(members) > 0; {
		k := rng.IntN(len(members))
		l, members = Delete(l, k), slices.Delete(members, k, k+1)
		sameTriangle(t, "updated", l, factor())
	}
}

func TestSameBitsAtAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, many := dominant(450), dominant(450)
	Factor(one)
	runtime.GOMAXPROCS(5)
	if !Factor(many) || !slices.Equal(one.Data, many.Data) {
		t.Error("five threads give other bits than one")
	}
}

func TestOneThreadAllocatesNothing(t *testing.T) {
	a, l := dominant(100), dominant(100)
	testutil.NoAllocs(t, "Factor and Delete", func() {
		copy(l.Data, a.Data)
		Factor(l)
		Delete(l, 3)
	})
}

// dominant returns a matrix whose lower triangle is that of a positive definite one.
func dominant(n int) kernel.Matrix {
	a := kernel.Matrix{Rows: n, Cols: n, Data: testutil.Vector(testutil.Rand(5), n*n), Stride: n}
	for i := range n {
		a.Row(i)[i] = float64(4 * n)
	}
	return a
}

func BenchmarkFactor(b *testing.B) {
	for _, n := range []int{20, 100, 500, 2000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a, l := dominant(n), kernel.NewMatrix(n, n)
			for b.Loop() {
				copy(l.Data, a.Data)
				Factor(l)
			}
			b.ReportMetric(float64(n*n*n)/3*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	}
}
