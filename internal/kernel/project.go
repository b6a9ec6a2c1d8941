package kernel

import (
	"cmp"
	"math"
	"unsafe"
)

//go:generate go -C ../../tools run ./asm/project -pkg kernel -out ../internal/kernel/project_amd64.s -stubs ../internal/kernel/project_stubs_amd64.go

// The passes of the projections run on one thread and cannot be preempted, so
// callers give them blocks of bounded length.

// Float is the type of the data of a projection. The arithmetic is in float64 either way.
type Float interface{ float32 | float64 }

// Relax returns the value at λ = 0 and the slope that the block would have with
// no bounds or weights, and whether every variable is a [ValidVariable].
func (k *Knapsack[T]) Relax() (s KnapsackSums, valid bool) {
	if !k.vectorized() {
		valid = k.relaxGo(&s)
		return s, valid
	}
	return k.relaxVector()
}

// Evaluate returns the sums at λ.
func (k *Knapsack[T]) Evaluate(hi, lo float64) (s KnapsackSums) {
	if !k.vectorized() {
		k.evaluateGo(&s, hi, lo)
		return s
	}
	return k.evaluateVector(hi, lo)
}

// Fold returns the sums at λ = from over the variables that are linear in λ on
// [from, to], and marks the others in a bit set. It also validates, as Relax does.
func (k *Knapsack[T]) Fold(undecided []uint64, from, to float64) (s KnapsackSums, valid bool) {
	undecided = undecided[:Words(len(k.A))]
	if !k.vectorized() {
		valid = k.foldGo(&s, undecided, from, to)
		return s, valid
	}
	return k.foldVector(undecided, from, to)
}

// Solution sets dst = x(λ), and reports whether an entry is too large for float32
// data. dst may be one of the block's slices.
func (k *Knapsack[T]) Solution(dst []T, hi, lo float64) (overflows bool) {
	if dst = dst[:len(k.A)]; !k.vectorized() {
		return k.solutionGo(dst, hi, lo)
	}
	return k.solutionVector(dst, hi, lo)
}

// SolutionUncached is Solution for a part of an array too large for the cache. It
// does not read what it overwrites.
func (k *Knapsack[T]) SolutionUncached(dst []T, hi, lo float64) (overflows bool) {
	dst = dst[:len(k.A)]
	from, to := wholeLines(dst)
	if !k.vectorized() || from == to {
		return k.Solution(dst, hi, lo)
	}
	head, body, tail := k.slice(0, from), k.slice(from, to), k.slice(to, len(dst))
	return cmp.Or(head.Solution(dst, hi, lo), body.streamVector(dst[from:], hi, lo), tail.Solution(dst[to:], hi, lo))
}

func (k *Knapsack[T]) slice(from, to int) Knapsack[T] {
	part := Knapsack[T]{D: k.D[from:to], A: k.A[from:to], B: k.B[from:to], Lower: k.Lower[from:to], Upper: k.Upper[from:to], Abs: k.Abs}
	if k.W != nil {
		part.W = k.W[from:to]
	}
	return part
}

// Breakpoint returns how far λ must move in a direction, 1 or −1, before some Bx
// changes: +Inf if, and only if, none ever does.
func (k *Knapsack[T]) Breakpoint(hi, lo, direction float64) float64 {
	if !k.vectorized() {
		return k.breakpointGo(hi, lo, direction)
	}
	return k.breakpointVector(hi, lo, direction)
}

// vectorized reports whether to use the assembly, which checks no bounds itself.
func (k *Knapsack[T]) vectorized() bool {
	n := len(k.A)
	if len(k.D) != n || len(k.B) != n || len(k.Lower) != n || len(k.Upper) != n || k.W != nil && len(k.W) != n {
		panic("kernel: the slices of a Knapsack differ in length")
	}
	return level > Go && n > 0
}

// Peak returns the largest entry of y: NaN if one is, and −Inf if there is none.
func Peak(y []float64, abs bool) float64 {
	if level == Go {
		return peakGo(y, abs)
	}
	peak, nan := peakVector(y, keptBits(abs))
	if nan != 0 {
		return math.NaN()
	}
	return peak
}

// Excess returns Σ max(0, y − θ) and the number of its positive terms. A NaN
// in y makes the sum NaN.
func Excess[T Float](y []T, hi, lo float64, abs bool) (sum, count float64) {
	if level == Go {
		return excessGo(y, hi, lo, abs)
	}
	sum, count = excessVector(y, keptBits(abs), hi, lo)
	return sum - count*lo, count
}

// CutByRank is [Cut] at the θ that makes the excess equal radius, which it returns;
// with abs, θ is not negative. It tries every entry as the least that exceeds θ.
// That is quadratic, but has no step that waits for another. Unless the largest
// entry is finite and none is NaN, it writes nothing and returns false.
func CutByRank(dst, y []float64, radius float64, abs bool) (theta float64, ok bool) {
	floor := math.Inf(-1)
	if abs {
		floor = 0
	}
	if dst = dst[:len(y)]; level == Go || len(y) == 0 {
		return byRankGo(dst, y, radius, floor, abs)
	}
	theta, invalid := byRankVector(dst, y, keptBits(abs), radius, floor)
	return theta, invalid == 0
}

// Cut sets dst = max(0, y − θ), with the signs of y if abs is set. dst may be y.
func Cut[T Float](dst, y []T, hi, lo float64, abs bool) {
	if dst = dst[:len(y)]; level == Go || len(y) == 0 {
		cutGo(dst, y, hi, lo, abs)
	} else {
		cutVector(dst, y, keptBits(abs), hi, lo)
	}
}

// Above marks in a bit set the entries of y that exceed bound or are NaN.
func Above[T Float](set []uint64, y []T, bound T, abs bool) {
	words := vectorShare(len(y)) / 64
	aboveWords(set[:words], y, bound, abs, nil, false)
	aboveGo(set[words:], y[64*words:], bound, abs)
}

// AboveAndClear is [Above] and, in the same pass, clear of as many entries of dst,
// which must not overlap y. With uncached it clears as [ClearUncached] does.
func AboveAndClear[T Float](set []uint64, dst, y []T, bound T, abs, uncached bool) {
	dst = dst[:len(y)]
	from, to := wholeLines(dst)
	words := (to - from) / 64
	if words > 0 {
		aboveWords(set[:words], y, bound, abs, &dst[from], uncached)
	}
	Above(set[words:], y[64*words:], bound, abs)
	clear(dst[:from])
	clear(dst[from+64*words:])
}

func aboveWords[T Float](set []uint64, y []T, bound T, abs bool, wipe *T, uncached bool) {
	if len(set) == 0 {
		return
	}
	switch first := any(&y[0]).(type) {
	case *float64:
		aboveVector(set, first, keptBits(abs), float64(bound), any(wipe).(*float64), uncached)
	case *float32:
		aboveSingleVector(set, first, uint32(keptBits(abs)>>32), float32(bound), any(wipe).(*float32), uncached)
	}
}

// ClearUncached is clear for a part of an array too large for the cache. It does
// not read what it overwrites, and so takes half the time.
func ClearUncached[T Float](x []T) {
	from, to := wholeLines(x)
	if from < to {
		streamVector((*byte)(unsafe.Pointer(&x[from])), (to-from)*int(unsafe.Sizeof(x[0])))
	}
	clear(x[:from])
	clear(x[to:])
}

// wholeLines returns the part of x that fills cache lines, which the vector code
// can write past the cache. It is empty if there is no vector code.
func wholeLines[T Float](x []T) (from, to int) {
	const line = 64
	size := int(unsafe.Sizeof(T(0)))
	gap := int(-uintptr(unsafe.Pointer(unsafe.SliceData(x))) % line)
	if from = gap / size; level == Go || gap%size != 0 || from > len(x) {
		return 0, 0
	}
	return from, from + (len(x)-from)&^(line/size-1)
}

// Widen converts src to float64.
func Widen(dst []float64, src []float32) {
	n := vectorShare(len(src))
	if n > 0 {
		widenVector(dst[:n], src)
	}
	widenGo(dst[n:], src[n:])
}

// Narrow rounds src to float32.
func Narrow(dst []float32, src []float64) {
	n := vectorShare(len(src))
	if n > 0 {
		narrowVector(dst[:n], src)
	}
	narrowGo(dst[n:], src[n:])
}

// vectorShare returns how many of n values go to a pass that has no masked tail.
func vectorShare(n int) int {
	if level == Go {
		return 0
	}
	return n &^ 7
}

func keptBits(abs bool) uint64 {
	if abs {
		return math.MaxUint64 >> 1
	}
	return math.MaxUint64
}
