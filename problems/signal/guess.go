package signal

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// An estimate is a first answer, for ADMM to refine.
type estimate struct {
	smoothness, amplitude float64
	cost                  float64   // −2 log likelihood, with a charge for each jump
	signs                 []float64 // of the two-level part
}

// guess estimates the levels, and whichever parameter is zero. Once interrupted reports
// true, it makes do with the parameters that it has tried.
func guess(y []float64, smoothness, amplitude float64, interrupted func() bool) estimate {
	const filterCost = 20 // operations for each sample
	variance, jump := roughness(y)
	grid := candidates(smoothness, amplitude, jump)
	var asking sync.Mutex
	parallel.For(len(grid), parallel.Workers(filterCost*len(y)*len(grid)), func(_, k int) {
		asking.Lock()
		skip := k > 0 && interrupted()
		asking.Unlock()
		if !skip {
			grid[k].filter(y, variance, gridTracks, nil)
		}
	})
	best := slices.MinFunc(grid, func(a, b estimate) int { return cmp.Compare(a.cost, b.cost) })
	best.trace(y, variance)
	if amplitude == 0 {
		best.fitAmplitude(y)
		if !interrupted() {
			best.trace(y, variance)
			best.fitAmplitude(y)
		}
	}
	return best
}

// candidates returns the pairs of parameters to try: a given one, or for zero, a range.
func candidates(smoothness, amplitude, largestStep float64) (grid []estimate) {
	smoothnesses, amplitudes := []float64{smoothness}, []float64{amplitude}
	if smoothness == 0 {
		smoothnesses = []float64{1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 10, 1}
	}
	if amplitude == 0 {
		// The largest step is a jump plus noise, or else an outlier, so go down from it.
		const count, ratio = 8, 0.75
		amplitudes = nil
		for k := range count {
			amplitudes = append(amplitudes, largestStep/2*math.Pow(ratio, float64(k)))
		}
	}
	for _, smoothness := range smoothnesses {
		for _, amplitude := range amplitudes {
			grid = append(grid, estimate{smoothness: smoothness, amplitude: amplitude, cost: math.Inf(1)})
		}
	}
	return grid
}

// roughness returns the variance of the noise, from the median second difference,
// which neither jumps nor trends disturb; and the largest step.
func roughness(y []float64) (variance, jump float64) {
	const (
		samples      = 10_000
		normalMedian = 0.6745 // of the absolute value of a standard normal
		bendVariance = 6      // of a second difference of unit noise: 1 + 4 + 1

		// The filter divides by the variance, so even a clean series is given some:
		// a share of the largest step, or if it is constant, any at all.
		leastShare, least = 1e-2, 1e-100
	)
	var bends []float64
	for t := 2; t < len(y); t += 1 + len(y)/samples {
		bends = append(bends, math.Abs(y[t-2]-2*y[t-1]+y[t]))
	}
	slices.Sort(bends)
	for t := 1; t < len(y); t++ {
		jump = max(jump, math.Abs(y[t]-y[t-1]))
	}
	deviation := max(bends[len(bends)/2]/normalMedian/math.Sqrt(bendVariance), leastShare*jump, least)
	return deviation * deviation, jump
}

// A track is the likeliest history that ends in some pattern of levels, with the
// smooth part's predicted value and slope.
type track struct{ cost, value, slope float64 }

// Keeping a track for each pattern of the last few levels lets later samples settle
// a doubtful jump. Comparing parameters needs less care than tracing the levels.
const (
	gridTracks  = 2
	traceTracks = 8
)

// filter is the Viterbi recursion over patterns, whose lowest bit is the latest level.
// It sets e.cost, and returns the pattern in which the best history ends. If dropped
// is not nil, bit k of dropped[t] records the level that fell off pattern k.
//
// The smooth part is a random walk in its slope, whose steps have 1/smoothness of the
// noise's variance. All tracks share the covariance (vv, vs, ss), in that unit.
func (e *estimate) filter(y []float64, variance float64, count int, dropped []uint8) (last int) {
	const unknown = 1e6 // the variance of the first value and slope
	levels := [2]float64{-e.amplitude, e.amplitude}
	tracks, next := make([]track, count), make([]track, count)
	for k := range tracks {
		tracks[k].value = y[0] - levels[k&1]
	}
	vv, vs, ss := unknown, 0.0, unknown
	// A jump is charged log T, as a parameter is by BIC, and a margin.
	const margin = 4
	jumpCost := margin + math.Log(float64(len(y)))
	logDet, product := 0.0, 1.0 // of the innovations' variances; a logarithm for each would be slow
	for t, v := range y {
		innovation := vv + 1
		valueGain, slopeGain, weight := vv/innovation, vs/innovation, 1/(innovation*variance)
		for k := range next {
			extend := func(from int) (track, float64) {
				tr := tracks[from]
				miss := v - levels[k&1] - tr.value
				tr.cost += weight*miss*miss + jumpCost*float64((from^k)&1)
				return tr, miss
			}
			best, miss := extend(k / 2)
			if other, otherMiss := extend((k + count) / 2); other.cost < best.cost {
				if best, miss = other, otherMiss; dropped != nil {
					dropped[t] |= 1 << k
				}
			}
			slope := best.slope + slopeGain*miss
			next[k] = track{best.cost, best.value + valueGain*miss + slope, slope}
		}
		tracks, next = next, tracks
		vv, vs, ss = valueGain, slopeGain, ss-slopeGain*vs+1/e.smoothness
		vv, vs = vv+2*vs+ss, vs+ss
		if product *= innovation; product > 1e100 {
			logDet, product = logDet+math.Log(product), 1
		}
	}
	for k := range tracks {
		if tracks[k].cost < tracks[last].cost {
			last = k
		}
	}
	e.cost = tracks[last].cost + logDet + math.Log(product)
	return last
}

// trace sets e.signs to the best history.
func (e *estimate) trace(y []float64, variance float64) {
	dropped := make([]uint8, len(y))
	pattern := e.filter(y, variance, traceTracks, dropped)
	e.signs = kernel.Resize(e.signs, len(y))
	for t := len(y) - 1; t >= 0; t-- {
		e.signs[t] = float64(2*(pattern&1) - 1)
		pattern = (pattern + traceTracks*int(dropped[t]>>pattern&1)) / 2
	}
}

// fitAmplitude sets the amplitude that minimizes the objective for e.signs. With no
// jump there is no two-level part, and it is zero.
func (e *estimate) fitAmplitude(y []float64) {
	if !slices.Contains(e.signs, -e.signs[0]) {
		e.amplitude = 0
		return
	}
	rough := make([]float64, len(y)) // what the smooth part cannot follow of the signs
	(&smoother{weight: e.smoothness}).fit(rough, e.signs)
	kernel.Combine(rough, 1, e.signs, -1, rough)
	e.amplitude = max(kernel.Dot(rough, y)/kernel.Dot(rough, e.signs), 0)
}
