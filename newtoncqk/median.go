package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/order"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// medianSearch is the workspace of the median search.
type medianSearch struct {
	open   []ramp
	points []breakpoint
}

// A breakpoint is a λ at which a ramp starts or ends.
type breakpoint = order.Item[struct{}]

// A ramp is the term bx(λ) of one variable: low up to from, high from to on, and
// linear in between.
type ramp struct {
	line
	from, to, low, high float64
}

func (v variable) ramp() ramp {
	first, last := v.lower, v.upper
	if v.b < 0 {
		first, last = last, first
	}
	ratio := v.b / v.d
	return ramp{
		line: line{ratio * v.a, ratio * v.b},
		from: (v.d*first - v.a) / v.b, to: (v.d*last - v.a) / v.b,
		low: v.b * first, high: v.b * last,
	}
}

// median returns the root of φ(λ) = target, to the accuracy of the breakpoints.
// Each round evaluates φ at the median of the breakpoints left in the bracket,
// which halves their number, and folds the variables that have none left into one
// line. So the whole takes linear time.
func (e *engine) median(c *rescaled, target float64) float64 {
	e.countPass(&c.table)
	s := &e.breakpoints
	s.open = s.open[:0]
	for i := range c.n {
		if v := c.variable(i); v.b != 0 {
			s.open = append(s.open, v.ramp())
		}
	}
	bracket, folded := interval{math.Inf(-1), math.Inf(1)}, line{}
	for s.fold(bracket, &folded); len(s.points) > 0; s.fold(bracket, &folded) {
		e.result.Iterations++
		pivot := order.Select(s.points, len(s.points)/2)
		value := folded.value + folded.slope*pivot
		for i := range s.open {
			value += s.open[i].at(pivot)
		}
		if value < target {
			bracket.from = pivot
		} else {
			bracket.to = pivot
		}
	}
	for _, m := range []float64{(target - folded.value) / folded.slope, 0} {
		if m = min(max(m, bracket.from), bracket.to); scalar.IsFinite(m) {
			return m
		}
	}
	return 0
}

func (r *ramp) at(m float64) float64 {
	switch {
	case m <= r.from:
		return r.low
	case m >= r.to:
		return r.high
	}
	return min(max(r.value+r.slope*m, r.low), r.high)
}

// fold lists the breakpoints inside bracket, and moves the ramps that have none
// from s.open into folded.
func (s *medianSearch) fold(bracket interval, folded *line) {
	open, points := s.open[:0], s.points[:0]
	for _, r := range s.open {
		switch {
		case r.to <= bracket.from:
			folded.value += r.high
		case r.from >= bracket.to:
			folded.value += r.low
		case r.from > bracket.from || r.to < bracket.to:
			open = append(open, r)
			if r.from > bracket.from {
				points = append(points, breakpoint{Key: r.from})
			}
			if r.to < bracket.to {
				points = append(points, breakpoint{Key: r.to})
			}
		default:
			folded.value += r.value
			folded.slope += r.slope
		}
	}
	s.open, s.points = open, points
}
