package pmm

import "math"

// A histogram counts finite, nonzero numbers by their binary exponents. It gives order
// statistics to within a factor of two, in one pass and without storing the numbers.
type histogram struct {
	count [2048]int32
	size  int32
}

func (h *histogram) add(v float64) {
	if e := math.Float64bits(v) >> 52 & 0x7ff; e != 0 && e != 0x7ff {
		h.count[e]++
		h.size++
	}
}

// median returns the power of two below the median magnitude.
func (h *histogram) median(ifEmpty float64) float64 {
	var seen int32
	for e, c := range h.count {
		if seen += c; c > 0 && 2*seen >= h.size {
			return math.Float64frombits(uint64(e) << 52)
		}
	}
	return ifEmpty
}

// ranked returns about the magnitude below which so many numbers lie.
func (h *histogram) ranked(rank int) float64 {
	for e, c := range h.count {
		if c > 0 && rank <= int(c) {
			return math.Float64frombits(uint64(e)<<52) * (1 + float64(rank)/float64(c))
		}
		rank -= int(c)
	}
	return inf
}
