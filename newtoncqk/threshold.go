package newtoncqk

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// maxThresholdSteps is far more than a threshold takes. It ends a search that
// rounding has caught in a cycle, and the knapsack solver takes over.
const maxThresholdSteps = 128

// entries are the values whose excess Σ max(0, y − θ) is to equal a radius.
type entries struct {
	y   []float64
	abs bool

	// Further entries, all above top, are known only by their number and their
	// excess over it.
	top, folded, foldedExcess float64
}

// threshold returns θ, and the number of steps it took, which is zero if it failed
// on an entry that is not finite or a sum out of range. With abs, θ is not negative.
//
// The excess is convex in θ, so Newton needs no safeguard: after its first step it
// climbs to the root. Each step at least quarters the product of residual and
// slope, which bounds their number.
func (s *entries) threshold(radius float64, guess hint) (theta multiplier, steps int) {
	theta = s.start(radius, guess)
	for inNoise := false; scalar.IsFinite(theta.Hi) && steps < maxThresholdSteps; {
		if s.abs && theta.Hi < 0 {
			theta = multiplier{}
		}
		steps++
		excess, count := s.excess(theta)
		residual := excess - radius
		size, wasInNoise := math.Abs(residual), inNoise
		inNoise = size <= dualroot.Noise*epsilon*radius
		if size <= dualroot.Exact*epsilon*radius || inNoise && wasInNoise || s.abs && theta.Hi == 0 && residual < 0 {
			return theta, steps
		}
		theta = theta.Add(residual / count)
	}
	return theta, 0
}

// start returns a θ that some entry exceeds.
func (s *entries) start(radius float64, guess hint) multiplier {
	if s.folded > 0 {
		return multiplier{Hi: s.top}
	}
	peak := s.peak()
	if start := -guess.multiplier; guess.set && peak-radius < start && start < peak {
		return multiplier{Hi: start}
	}
	return multiplier{Hi: peak}.Add(-radius)
}

func (s *entries) peak() float64 {
	y, peak := s.y, math.Inf(-1)
	for ; len(y) > taskSize; y = y[taskSize:] {
		peak = max(peak, kernel.Peak(y[:taskSize], s.abs))
	}
	return max(peak, kernel.Peak(y, s.abs))
}

// excess returns the excess over θ, and the number of entries that have one.
func (s *entries) excess(theta multiplier) (excess, count float64) {
	if len(s.y) <= blockSize && s.folded == 0 {
		return kernel.Excess(s.y, theta.Hi, theta.Lo, s.abs)
	}
	sum, count := total{sum: s.foldedExcess}, s.folded
	if count > 0 {
		sum.add(count * multiplier{Hi: s.top}.Sub(theta))
	}
	for block := range slices.Chunk(s.y, blockSize) {
		excess, more := kernel.Excess(block, theta.Hi, theta.Lo, s.abs)
		sum.add(excess)
		count += more
	}
	return sum.rounded(), count
}
