package regress

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// outliers are the wild responses of a quantile regression. Their loss would dwarf the
// rest, so that any fit to the other samples would close a relative gap.
//
// The fit is therefore to responses that are drawn in towards the median. As long as a
// prediction stays short of its response, that changes the objective only by a constant.
type outliers struct {
	median float64
	list   []outlier
}

type outlier struct {
	sample int
	y      float64 // the true response
}

// far is how many interquartile ranges from the median a response is wild.
const far = 100

// drawIn changes the wild entries of y, and returns what they were.
func drawIn(y []float64) (o outliers) {
	const enough = 1024 // responses, to tell their spread
	some := make([]float64, min(len(y), enough))
	for k := range some {
		some[k] = y[k*len(y)/len(some)]
	}
	slices.Sort(some)
	o.median = some[len(some)/2]
	some = slices.Compact(some) // most responses may be equal
	reach := far * (some[3*(len(some)-1)/4] - some[(len(some)-1)/4])
	for i, v := range y {
		if reach > 0 && math.Abs(v-o.median) > reach {
			o.list = append(o.list, outlier{i, v})
			y[i] = o.median + math.Copysign(reach, v-o.median)
		}
	}
	return o
}

// shift follows a constant that is added to the responses.
func (o *outliers) shift(by float64) {
	o.median += by
	for k := range o.list {
		o.list[k].y += by
	}
}

// release moves a response back out if its prediction has come half way to it, and
// reports whether any has moved.
func (o *outliers) release(s *samples) (moved bool) {
	for _, w := range o.list {
		i := w.sample
		drawn := s.y[i] - o.median
		share := (s.eta[i] - o.median) / drawn
		if s.y[i] == w.y || s.weights[i] == 0 || share < 0.5 {
			continue
		}
		if s.y[i], moved = o.median+far*share*drawn, true; !(math.Abs(s.y[i]-o.median) < math.Abs(w.y-o.median)) {
			s.y[i] = w.y
		}
	}
	return moved
}

// loss returns what the true responses add to the objective.
func (o *outliers) loss(s *samples) (sum float64) {
	for _, w := range o.list {
		lo, hi := s.loss.slopes(w.y)
		cut := s.y[w.sample] - w.y
		sum += s.weights[w.sample] * max(lo*cut, hi*cut)
	}
	return sum
}

// gap returns the relative gap for the true responses, given the certificate for the
// present ones and the bound that the subproblem's dual has given.
func (o *outliers) gap(sub *subproblem, c orthant.Certificate, b bound, floor float64) float64 {
	if len(o.list) == 0 {
		return c.Gap
	}
	for _, w := range o.list {
		i := w.sample
		b.latest += sub.weights[i] * b.scale * sub.dual[i] * (sub.y[i] - w.y)
	}
	return monitor.Gap(c.Objective+o.loss(sub.samples), b.latest, floor)
}
