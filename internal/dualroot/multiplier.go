package dualroot

import (
	"math"

	"github.com/orthant-opt/orthant/internal/scalar"
)

// A Multiplier is the unevaluated sum Hi + Lo, with |Lo| at most half a unit in
// the last place of Hi. One float64 is too coarse wherever a + λb cancels, so a
// pass should form that term as fma(b, Lo, fma(b, Hi, a)).
type Multiplier struct{ Hi, Lo float64 }

// Add returns m + step.
func (m Multiplier) Add(step float64) Multiplier {
	sum, lost := scalar.TwoSum(m.Hi, step)
	hi, lo := scalar.TwoSum(sum, lost+m.Lo)
	return Multiplier{hi, lo}
}

// Sub returns m − o, rounded.
func (m Multiplier) Sub(o Multiplier) float64 { return (m.Hi - o.Hi) + (m.Lo - o.Lo) }

// Less reports whether m < o. It is false if either is NaN.
func (m Multiplier) Less(o Multiplier) bool {
	return m.Hi < o.Hi || m.Hi == o.Hi && m.Lo < o.Lo
}

// middle returns the float64 with as many others between it and a as between it and b.
func middle(a, b float64) float64 {
	i, j := ordinal(a), ordinal(b)
	k := i>>1 + j>>1 + i&j&1
	if k < 0 {
		return -math.Float64frombits(uint64(-k))
	}
	return math.Float64frombits(uint64(k))
}

// ordinal numbers the float64 values in ascending order.
func ordinal(x float64) int64 {
	k := int64(math.Float64bits(math.Abs(x)))
	if x < 0 {
		return -k
	}
	return k
}
