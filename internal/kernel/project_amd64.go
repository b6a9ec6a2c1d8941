//go:build !purego

package kernel

import "unsafe"

// knapsackPasses holds the generated routines for one form at one level.
type knapsackPasses[T Float] struct {
	relax      func(d, a, b, w, lower, upper *T, n int) (value, slope float64, invalid uint64)
	evaluate   func(d, a, b, w, lower, upper *T, n int, hi, lo float64) (value, slope, magnitude float64)
	fold       func(d, a, b, w, lower, upper *T, n int, set *uint64, from, to float64) (value, slope, magnitude float64, invalid uint64)
	solution   func(d, a, b, w, lower, upper *T, n int, dst *T, hi, lo float64) (overflows uint64)
	stream     func(d, a, b, w, lower, upper *T, n int, dst *T, hi, lo float64) (overflows uint64)
	breakpoint func(d, a, b, w, lower, upper *T, n int, hi, lo, direction float64) float64
}

// knapsackForms holds, for each level, the passes for a plain block, for one with Abs,
// and for one with W.
type knapsackForms[T Float] [AVX512 + 1][3]knapsackPasses[T]

var doubleForms = knapsackForms[float64]{
	AVX2: {
		{relaxPlainAVX2, evaluatePlainAVX2, foldPlainAVX2, solutionPlainAVX2, streamSolutionPlainAVX2, breakpointPlainAVX2},
		{relaxAbsAVX2, evaluateAbsAVX2, foldAbsAVX2, solutionAbsAVX2, streamSolutionAbsAVX2, breakpointAbsAVX2},
		{relaxShrinkAVX2, evaluateShrinkAVX2, foldShrinkAVX2, solutionShrinkAVX2, streamSolutionShrinkAVX2, breakpointShrinkAVX2},
	},
	AVX512: {
		{relaxPlainAVX512, evaluatePlainAVX512, foldPlainAVX512, solutionPlainAVX512, streamSolutionPlainAVX512, breakpointPlainAVX512},
		{relaxAbsAVX512, evaluateAbsAVX512, foldAbsAVX512, solutionAbsAVX512, streamSolutionAbsAVX512, breakpointAbsAVX512},
		{relaxShrinkAVX512, evaluateShrinkAVX512, foldShrinkAVX512, solutionShrinkAVX512, streamSolutionShrinkAVX512, breakpointShrinkAVX512},
	},
}

var singleForms = knapsackForms[float32]{
	AVX2: {
		{relaxPlainSingleAVX2, evaluatePlainSingleAVX2, foldPlainSingleAVX2, solutionPlainSingleAVX2, streamSolutionPlainSingleAVX2, breakpointPlainSingleAVX2},
		{relaxAbsSingleAVX2, evaluateAbsSingleAVX2, foldAbsSingleAVX2, solutionAbsSingleAVX2, streamSolutionAbsSingleAVX2, breakpointAbsSingleAVX2},
		{relaxShrinkSingleAVX2, evaluateShrinkSingleAVX2, foldShrinkSingleAVX2, solutionShrinkSingleAVX2, streamSolutionShrinkSingleAVX2, breakpointShrinkSingleAVX2},
	},
	AVX512: {
		{relaxPlainSingleAVX512, evaluatePlainSingleAVX512, foldPlainSingleAVX512, solutionPlainSingleAVX512, streamSolutionPlainSingleAVX512, breakpointPlainSingleAVX512},
		{relaxAbsSingleAVX512, evaluateAbsSingleAVX512, foldAbsSingleAVX512, solutionAbsSingleAVX512, streamSolutionAbsSingleAVX512, breakpointAbsSingleAVX512},
		{relaxShrinkSingleAVX512, evaluateShrinkSingleAVX512, foldShrinkSingleAVX512, solutionShrinkSingleAVX512, streamSolutionShrinkSingleAVX512, breakpointShrinkSingleAVX512},
	},
}

func (k *Knapsack[T]) passes() *knapsackPasses[T] {
	forms, ok := any(&doubleForms).(*knapsackForms[T])
	if !ok {
		forms = any(&singleForms).(*knapsackForms[T])
	}
	switch {
	case k.W != nil:
		return &forms[level][2]
	case k.Abs:
		return &forms[level][1]
	}
	return &forms[level][0]
}

func (k *Knapsack[T]) relaxVector() (KnapsackSums, bool) {
	value, slope, invalid := k.passes().relax(
		&k.D[0], &k.A[0], &k.B[0], unsafe.SliceData(k.W), &k.Lower[0], &k.Upper[0], len(k.A))
	return KnapsackSums{Value: value, Slope: slope}, invalid == 0
}

func (k *Knapsack[T]) evaluateVector(hi, lo float64) KnapsackSums {
	value, slope, magnitude := k.passes().evaluate(
		&k.D[0], &k.A[0], &k.B[0], unsafe.SliceData(k.W), &k.Lower[0], &k.Upper[0], len(k.A), hi, lo)
	return KnapsackSums{value, slope, magnitude}
}

func (k *Knapsack[T]) foldVector(undecided []uint64, from, to float64) (KnapsackSums, bool) {
	value, slope, magnitude, invalid := k.passes().fold(
		&k.D[0], &k.A[0], &k.B[0], unsafe.SliceData(k.W), &k.Lower[0], &k.Upper[0], len(k.A), &undecided[0], from, to)
	return KnapsackSums{value, slope, magnitude}, invalid == 0
}

func (k *Knapsack[T]) solutionVector(dst []T, hi, lo float64) (overflows bool) {
	return k.passes().solution(
		&k.D[0], &k.A[0], &k.B[0], unsafe.SliceData(k.W), &k.Lower[0], &k.Upper[0], len(k.A), &dst[0], hi, lo) != 0
}

func (k *Knapsack[T]) streamVector(dst []T, hi, lo float64) (overflows bool) {
	return k.passes().stream(
		&k.D[0], &k.A[0], &k.B[0], unsafe.SliceData(k.W), &k.Lower[0], &k.Upper[0], len(k.A), &dst[0], hi, lo) != 0
}

func (k *Knapsack[T]) breakpointVector(hi, lo, direction float64) float64 {
	return k.passes().breakpoint(
		&k.D[0], &k.A[0], &k.B[0], unsafe.SliceData(k.W), &k.Lower[0], &k.Upper[0], len(k.A), hi, lo, direction)
}

func byRankVector(dst, y []float64, keep uint64, radius, floor float64) (theta float64, invalid uint64) {
	if level == AVX512 {
		return byRankAVX512(&dst[0], y, keep, radius, floor)
	}
	return byRankAVX2(&dst[0], y, keep, radius, floor)
}

func streamVector(dst *byte, n int) {
	if level == AVX512 {
		streamAVX512(dst, n)
	} else {
		streamAVX2(dst, n)
	}
}

func peakVector(y []float64, keep uint64) (peak float64, nan uint64) {
	if level == AVX512 {
		return peakAVX512(y, keep)
	}
	return peakAVX2(y, keep)
}

func excessVector[T Float](y []T, keep uint64, hi, lo float64) (sum, count float64) {
	switch wide, double := any(y).([]float64); {
	case double && level == AVX512:
		return excessAVX512(wide, keep, hi, lo)
	case double:
		return excessAVX2(wide, keep, hi, lo)
	case level == AVX512:
		return excessSingleAVX512(any(y).([]float32), keep, hi, lo)
	}
	return excessSingleAVX2(any(y).([]float32), keep, hi, lo)
}

func cutVector[T Float](dst, y []T, keep uint64, hi, lo float64) {
	switch wide, double := any(y).([]float64); {
	case double && level == AVX512:
		cutAVX512(any(&dst[0]).(*float64), wide, keep, hi, lo)
	case double:
		cutAVX2(any(&dst[0]).(*float64), wide, keep, hi, lo)
	case level == AVX512:
		cutSingleAVX512(any(&dst[0]).(*float32), any(y).([]float32), keep, hi, lo)
	default:
		cutSingleAVX2(any(&dst[0]).(*float32), any(y).([]float32), keep, hi, lo)
	}
}

func aboveVector(set []uint64, y *float64, keep uint64, bound float64, wipe *float64, uncached bool) {
	if level == AVX512 {
		aboveAVX512(set, y, keep, bound, wipe, uncached)
	} else {
		aboveAVX2(set, y, keep, bound, wipe, uncached)
	}
}

func aboveSingleVector(set []uint64, y *float32, keep uint32, bound float32, wipe *float32, uncached bool) {
	if level == AVX512 {
		aboveSingleAVX512(set, y, keep, bound, wipe, uncached)
	} else {
		aboveSingleAVX2(set, y, keep, bound, wipe, uncached)
	}
}

func widenVector(dst []float64, src []float32) {
	if level == AVX512 {
		widenAVX512(&dst[0], &src[0], len(dst))
	} else {
		widenAVX2(&dst[0], &src[0], len(dst))
	}
}

func narrowVector(dst []float32, src []float64) {
	if level == AVX512 {
		narrowAVX512(&dst[0], &src[0], len(dst))
	} else {
		narrowAVX2(&dst[0], &src[0], len(dst))
	}
}
