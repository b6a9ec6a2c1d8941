package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// againstTwins runs a test at each vector level, on every length up to 200.
func againstTwins(t *testing.T, test func(t *testing.T, rng *rand.Rand, n int)) {
	for _, l := range Levels()[1:] {
		t.Run(l.String(), func(t *testing.T) {
			defer Use(l)()
			rng := rand.New(rand.NewPCG(1, 2))
			for n := 0; n <= 200 && !t.Failed(); n++ {
				test(t, rng, n)
			}
		})
	}
}

func nans[T Float](n int) []T { return slices.Repeat([]T{T(math.NaN())}, n) }

// betweenNaNs returns n values at an odd offset between NaNs, and a test that those are intact.
func betweenNaNs[T Float](n int, entry func() float64) (x []T, intact func() bool) {
	all := nans[T](n + 19)
	x = all[3 : 3+n]
	for i := range x {
		x[i] = T(entry())
	}
	return x, func() bool {
		return !slices.ContainsFunc(slices.Concat(all[:3], all[3+n:]), func(v T) bool { return v == v })
	}
}

// dyadic draws small multiples of 1/4, with which every sum is exact and ties are common.
func dyadic[T Float](rng *rand.Rand, n int, from, to int) []T {
	x, _ := betweenNaNs[T](n, func() float64 { return float64(from+rng.IntN(to-from+1)) / 4 })
	return x
}

func dyadicKnapsacks[T Float](rng *rand.Rand, n int) []Knapsack[T] {
	k := Knapsack[T]{A: dyadic[T](rng, n, -12, 12), B: dyadic[T](rng, n, -4, 4), Lower: dyadic[T](rng, n, -6, 2), Upper: dyadic[T](rng, n, 2, 8)}
	k.D, _ = betweenNaNs[T](n, func() float64 { return math.Ldexp(1, rng.IntN(3)-1) })
	for i := range n / 8 {
		k.Lower[rng.IntN(n)], k.Upper[i] = T(math.Inf(-1)), T(math.Inf(1))
	}
	abs, shrink := k, k
	abs.Abs, abs.Lower, shrink.W = true, make([]T, n), dyadic[T](rng, n, 0, 4)
	return []Knapsack[T]{k, abs, shrink}
}

func TestProjectKnapsackPasses(t *testing.T) {
	t.Run("float64", knapsackPassesMatch[float64])
	t.Run("float32", knapsackPassesMatch[float32])
}

func knapsackPassesMatch[T Float](t *testing.T) {
	againstTwins(t, func(t *testing.T, rng *rand.Rand, n int) {
		for form, k := range dyadicKnapsacks[T](rng, n) {
			hi, lo := float64(rng.IntN(17)-8)/4, float64(rng.IntN(3))/8
			var relaxed, evaluated, folded KnapsackSums
			k.relaxGo(&relaxed)
			if got, valid := k.Relax(); got != relaxed || !valid {
				t.Errorf("form %d, n = %d: Relax gives %v, %v, want %v", form, n, got, valid, relaxed)
			}
			if k.evaluateGo(&evaluated, hi, lo); k.Evaluate(hi, lo) != evaluated {
				t.Errorf("form %d, n = %d: Evaluate gives %v, want %v", form, n, k.Evaluate(hi, lo), evaluated)
			}
			set, want := slices.Repeat([]uint64{7}, Words(n)+1), slices.Repeat([]uint64{7}, Words(n)+1)
			k.foldGo(&folded, want, hi, hi+0.5)
			if got, valid := k.Fold(set, hi, hi+0.5); got != folded || !valid || !slices.Equal(set, want) {
				t.Errorf("form %d, n = %d: Fold gives %v, %v, %x, want %v, %x", form, n, got, valid, set, folded, want)
			}
			x, intact := betweenNaNs[T](n, math.NaN)
			twin := make([]T, n)
			if k.Solution(x, hi, lo) || k.solutionGo(twin, hi, lo) || !slices.Equal(x, twin) || !intact() {
				t.Errorf("form %d, n = %d: Solution gives %v, want %v", form, n, x, twin)
			}
			x, intact = betweenNaNs[T](n+n%9, math.NaN)
			if k.SolutionUncached(x[n%9:], hi, lo) || !slices.Equal(x[n%9:], twin) || !intact() || slices.Compare(x[:n%9], nans[T](n%9)) != 0 {
				t.Errorf("form %d, n = %d: SolutionUncached gives %v, want %v", form, n, x, twin)
			}
		}
	})
}

func TestProjectBreakpoint(t *testing.T) {
	t.Run("float64", breakpointsMatch[float64])
	t.Run("float32", breakpointsMatch[float32])
}

func breakpointsMatch[T Float](t *testing.T) {
	againstTwins(t, func(t *testing.T, rng *rand.Rand, n int) {
		for form, k := range dyadicKnapsacks[T](rng, n%11) { // among many, one is always free
			for _, direction := range []float64{-1, 1} {
				at := float64(rng.IntN(129)-64) / 4
				if got, want := k.Breakpoint(at, 0, direction), k.breakpointGo(at, 0, direction); got != want {
					t.Errorf("form %d, %+v from %v by %v: got %v, want %v", form, k, at, direction, got, want)
				}
			}
		}
	})
}

func TestProjectValidation(t *testing.T) {
	t.Run("float64", faultsAreFound[float64])
	t.Run("float32", faultsAreFound[float32])
}

func faultsAreFound[T Float](t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	faults := [][]float64{{0, -1, 1e-310, inf, nan}, {inf, -inf, nan}, {inf, -inf, nan}, {inf, nan}, {-inf, nan}, {-1, inf, nan}}
	againstTwins(t, func(t *testing.T, rng *rand.Rand, n int) {
		for _, k := range dyadicKnapsacks[T](rng, n) {
			for c, column := range [][]T{k.D, k.A, k.B, k.Lower, k.Upper, k.W} {
				if len(column) == 0 {
					continue
				}
				i := rng.IntN(n)
				good := column[i]
				column[i] = T(faults[c][rng.IntN(len(faults[c]))])
				_, relaxed := k.Relax()
				if _, folded := k.Fold(make([]uint64, 4), 0, 1); relaxed || folded || k.relaxGo(new(KnapsackSums)) {
					t.Errorf("n = %d: %v passes at %d in column %d", n, column[i], i, c)
				}
				column[i] = good
			}
		}
	})
}

func TestProjectSolutionOverflows(t *testing.T) {
	againstTwins(t, func(t *testing.T, rng *rand.Rand, n int) {
		k, x := dyadicKnapsacks[float32](rng, n+1)[0], make([]float32, n+1)
		i := rng.IntN(n + 1)
		k.D[i], k.A[i], k.Lower[i] = 0.5, -math.MaxFloat32, float32(math.Inf(-1))
		if !k.Solution(x, 0, 0) || !k.SolutionUncached(x, 0, 0) || !k.solutionGo(x, 0, 0) {
			t.Errorf("n = %d: x[%d] = %v passes", n+1, i, x[i])
		}
	})
}

func TestProjectSimplexPasses(t *testing.T) {
	againstTwins(t, func(t *testing.T, rng *rand.Rand, n int) {
		for _, special := range []float64{0, math.Inf(-1), math.NaN()} {
			y, abs, theta := dyadic[float64](rng, n, -40, 20), rng.IntN(2) == 0, float64(rng.IntN(24)-8)/4
			if n > 0 {
				y[rng.IntN(n)] = special
			}
			peak := Peak(y, abs)
			if !sameOrNaN(peak, peakGo(y, abs)) {
				t.Errorf("Peak(%v) = %v", y, peak)
			}
			x, intact := betweenNaNs[float64](n, math.NaN)
			twin := nans[float64](n)
			radius := math.Ldexp(1, rng.IntN(12))
			got, ok := CutByRank(x, y, radius, abs)
			want, wantOK := byRankGo(twin, y, radius, map[bool]float64{false: math.Inf(-1)}[abs], abs)
			if ok != wantOK || ok && got != want || slices.Compare(x, twin) != 0 || !intact() {
				t.Errorf("CutByRank(%v, %v) = %v, %v, %v, want %v, %v", y, radius, x, got, ok, want, wantOK)
			}
			checkBothTypes(t, y, theta, abs)
		}
	})
}

func checkBothTypes(t *testing.T, y []float64, bound float64, abs bool) {
	single := slices.Repeat([]float32{99}, len(y)+1)
	back, intact := betweenNaNs[float64](len(y), func() float64 { return 99 })
	Narrow(single, y)
	Widen(back, single[:len(y)])
	if slices.Compare(back, y) != 0 || single[len(y)] != 99 || !intact() {
		t.Errorf("%v comes back from float32 as %v", y, back)
	}
	want, wide, narrow := []uint64{7, 7, 7, 7, 7}, []uint64{7, 7, 7, 7, 7}, []uint64{7, 7, 7, 7, 7}
	aboveGo(want, y, bound, abs)
	Above(wide, y, bound, abs)
	Above(narrow, single[:len(y)], float32(bound), abs)
	if !slices.Equal(wide, want) || !slices.Equal(narrow, want) {
		t.Errorf("Above(%v, %v) = %x and %x, want %x", y, bound, wide, narrow, want)
	}
	checkCut(t, y, bound, abs)
	checkCut(t, single[:len(y)], bound, abs)
	checkAboveAndClear(t, want, y, bound, abs)
	checkAboveAndClear(t, want, single[:len(y)], float32(bound), abs)
	ClearUncached(back)
	ClearUncached(single[:len(y)])
	if !slices.Equal(back, make([]float64, len(y))) || !intact() || !slices.Equal(single, append(make([]float32, len(y)), 99)) {
		t.Errorf("ClearUncached leaves %v and %v", back, single)
	}
}

// checkAboveAndClear clears from every place in a cache line.
func checkAboveAndClear[T Float](t *testing.T, want []uint64, y []T, bound T, abs bool) {
	for offset := range 16 {
		for _, uncached := range []bool{false, true} {
			set, dst := slices.Repeat([]uint64{7}, len(want)), slices.Repeat([]T{99}, len(y)+32)
			cleared := slices.Clone(dst)
			clear(cleared[offset:][:len(y)])
			if AboveAndClear(set, dst[offset:], y, bound, abs, uncached); !slices.Equal(set, want) || !slices.Equal(dst, cleared) {
				t.Errorf("AboveAndClear(%v, %v) at %d marks %x, want %x, and leaves %v", y, bound, offset, set, want, dst)
				return
			}
		}
	}
}

func sameOrNaN(a, b float64) bool { return a == b || a != a && b != b }

func checkCut[T Float](t *testing.T, y []T, theta float64, abs bool) {
	sum, count := Excess(y, theta, 0.125, abs)
	if wantSum, wantCount := excessGo(y, theta, 0.125, abs); !sameOrNaN(sum, wantSum) || count != wantCount {
		t.Errorf("Excess(%v, %v) = %v, %v, want %v, %v", y, theta, sum, count, wantSum, wantCount)
	}
	x, intact := betweenNaNs[T](len(y), math.NaN)
	twin := make([]T, len(y))
	Cut(x, y, theta, 0.125, abs)
	if cutGo(twin, y, theta, 0.125, abs); !slices.Equal(x, twin) || !intact() {
		t.Errorf("Cut(%v, %v) = %v", y, theta, x)
	}
}
