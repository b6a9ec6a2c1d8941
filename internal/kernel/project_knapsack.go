package kernel

import (
	"math"

	"github.com/orthant-opt/orthant/internal/scalar"
)

// A Knapsack is a block of variables of a continuous quadratic knapsack, each with
//
//	x(λ) = clamp(shrink(A + λB, W)/D, Lower, Upper),
//
// where shrink moves its first argument toward zero by at most its second. All
// slices have one length, except that W may be nil, for zeros. Where a method
// takes hi and lo, λ is their unevaluated sum.
type Knapsack[T Float] struct {
	D, A, B, W, Lower, Upper []T

	// Abs reads |A| for A, and gives the solution the signs of A. W must be nil.
	Abs bool
}

// KnapsackSums holds the sums of one pass over a block.
type KnapsackSums struct {
	Value     float64 // Σ Bx
	Slope     float64 // Σ B²/D over the free variables
	Magnitude float64 // Σ |Bx|
}

// SmallestNormal is the least D allowed, since the passes multiply by 1/D.
const SmallestNormal = 0x1p-1022

// ValidVariable reports whether the data of one variable are in their domain.
func ValidVariable(d, a, b, w, lower, upper float64) bool {
	const most = math.MaxFloat64
	return d >= SmallestNormal && d <= most && math.Abs(a) <= most && math.Abs(b) <= most &&
		w >= 0 && w <= most && upper-lower >= 0
}

// at returns the data of variable i, with Abs applied.
func (k *Knapsack[T]) at(i int) (d, a, b, w, lower, upper float64) {
	if a = float64(k.A[i]); k.Abs {
		a = math.Abs(a)
	}
	if k.W != nil {
		w = float64(k.W[i])
	}
	return float64(k.D[i]), a, float64(k.B[i]), w, float64(k.Lower[i]), float64(k.Upper[i])
}

// shrunk returns shrink(a + λb, w), and its side: 1 or −1 where it moves with λ,
// and 0 where w holds it at zero. Taking w off first keeps a large w from
// swallowing the last digits of λ.
func shrunk(a, b, w, hi, lo float64) (t float64, side int) {
	t = math.FMA(b, lo, math.FMA(b, hi, a-w))
	if w == 0 || t >= 0 {
		return t, 1
	}
	if t = math.FMA(b, lo, math.FMA(b, hi, a+w)); t <= 0 {
		return t, -1
	}
	return 0, 0
}

func (k *Knapsack[T]) relaxGo(s *KnapsackSums) bool {
	valid := true
	for i := range k.A {
		d, a, b, w, lower, upper := k.at(i)
		valid = valid && ValidVariable(d, a, b, w, lower, upper)
		s.Value += b / d * a
		s.Slope += b / d * b
	}
	return valid
}

func (k *Knapsack[T]) evaluateGo(s *KnapsackSums, hi, lo float64) {
	for i := range k.A {
		d, a, b, w, lower, upper := k.at(i)
		t, side := shrunk(a, b, w, hi, lo)
		z := t / d
		x := scalar.Clamp(z, lower, upper)
		s.Value += b * x
		s.Magnitude += math.Abs(b * x)
		if x == z && side != 0 {
			s.Slope += b / d * b
		}
	}
}

func (k *Knapsack[T]) foldGo(s *KnapsackSums, undecided []uint64, from, to float64) bool {
	clear(undecided[:Words(len(k.A))])
	valid := true
	for i := range k.A {
		d, a, b, w, lower, upper := k.at(i)
		valid = valid && ValidVariable(d, a, b, w, lower, upper)
		t0, side0 := shrunk(a, b, w, from, 0)
		t1, side1 := shrunk(a, b, w, to, 0)
		z0, z1 := t0/d, t1/d
		x0, x1 := scalar.Clamp(z0, lower, upper), scalar.Clamp(z1, lower, upper)
		switch {
		case x0 == z0 && x1 == z1 && side0*side1 > 0:
			s.Slope += b / d * b
		case x0 != x1:
			undecided[i/64] |= 1 << (i % 64)
			continue
		}
		s.Value += b * x0
		s.Magnitude += math.Abs(b * x0)
	}
	return valid
}

func (k *Knapsack[T]) solutionGo(dst []T, hi, lo float64) (overflows bool) {
	for i := range k.A {
		d, a, b, w, lower, upper := k.at(i)
		t, _ := shrunk(a, b, w, hi, lo)
		x := scalar.Clamp(t/d, lower, upper)
		if k.Abs && k.A[i] < 0 {
			x = 0 - x // not −x, which would leave negative zeros
		}
		dst[i] = T(x)
		overflows = overflows || scalar.IsSingle[T]() && !(math.Abs(x) <= math.MaxFloat32)
	}
	return overflows
}

func (k *Knapsack[T]) breakpointGo(hi, lo, direction float64) float64 {
	nearest := math.Inf(1)
	for i := range k.A {
		d, a, b, w, lower, upper := k.at(i)
		t, _ := shrunk(a, b, w, hi, lo)
		x, pull := scalar.Clamp(t/d, lower, upper), b*direction
		if !(pull > 0 && x < upper || pull < 0 && x > lower) || math.IsInf(a, -1) {
			continue
		}
		if x > 0 || x == 0 && pull > 0 { // the side of zero on which x moves next
			w = -w
		}
		distance := (d*x - math.FMA(b, lo, math.FMA(b, hi, a+w))) / pull
		if !(distance > 0) {
			return 0
		}
		nearest = min(nearest, distance, math.MaxFloat64)
	}
	return nearest
}

// Words returns the length of a bit set for n entries.
func Words(n int) int { return (n + 63) / 64 }
