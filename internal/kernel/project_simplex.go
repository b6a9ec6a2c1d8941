package kernel

import (
	"math"

	"github.com/orthant-opt/orthant/internal/scalar"
)

// In the passes for the simplex, abs reads |y| for y, which serves the ℓ1 ball,
// and the threshold θ is the unevaluated sum hi + lo.

func entry[T Float](y T, abs bool) float64 {
	if abs {
		return math.Abs(float64(y))
	}
	return float64(y)
}

func peakGo(y []float64, abs bool) float64 {
	peak := math.Inf(-1)
	for _, v := range y {
		if v = entry(v, abs); v > peak || v != v {
			peak = v
		}
	}
	return peak
}

func excessGo[T Float](y []T, hi, lo float64, abs bool) (sum, count float64) {
	for _, v := range y {
		if x := (entry(v, abs) - hi) - lo; !(x <= 0) {
			sum += x
			count++
		}
	}
	return sum, count
}

func byRankGo(dst, y []float64, radius, floor float64, abs bool) (theta float64, ok bool) {
	peak, best := peakGo(y, abs), math.Inf(-1)
	if !scalar.IsFinite(peak) {
		return 0, false
	}
	for _, least := range y {
		sum, count := 0.0, 0.0
		for _, v := range y {
			if x := entry(v, abs) - peak; x >= entry(least, abs)-peak {
				sum += x
				count++
			}
		}
		best = max(best, (sum-radius)/count)
	}
	if peak+best < floor {
		peak, best = 0, 0
	}
	cutGo(dst, y, peak, best, abs)
	return peak + best, true
}

func cutGo[T Float](dst, y []T, hi, lo float64, abs bool) {
	for i, v := range y {
		x := (entry(v, abs) - hi) - lo
		switch {
		case !(x > 0):
			x = 0
		case abs && v < 0:
			x = -x
		}
		dst[i] = T(x)
	}
}

func aboveGo[T Float](set []uint64, y []T, bound T, abs bool) {
	clear(set[:Words(len(y))])
	for i, v := range y {
		if !(v <= bound) || abs && -v > bound {
			set[i/64] |= 1 << (i % 64)
		}
	}
}

func widenGo(dst []float64, src []float32) {
	for i, v := range src {
		dst[i] = float64(v)
	}
}

func narrowGo(dst []float32, src []float64) {
	for i, v := range src {
		dst[i] = float32(v)
	}
}
