package pmm

import "github.com/orthant-opt/orthant/internal/order"

// A lineSearch finds the exact minimum of a subproblem along a line. The
// derivative there is increasing and piecewise linear, so the minimum is found
// by selection among its breakpoints, in linear time.
type lineSearch struct{ breaks []breakpoint }

// At a breakpoint, which is its key, the second derivative jumps by its value.
type breakpoint = order.Item[float64]

// minimum returns the step along s.dt, and the number of breakpoints before it.
// slope is the derivative at zero, and smooth the second derivative without kinks.
func (l *lineSearch) minimum(s *subproblem, slope, smooth float64) (length float64, crossed int) {
	const usual = 2 // a Newton step is seldom longer, and most breakpoints are farther
	length, crossed = l.root(slope, smooth+l.collect(s, usual), smooth, usual)
	if length >= usual {
		length, crossed = l.root(slope, smooth+l.collect(s, inf), smooth, inf)
	}
	return length, crossed
}

// collect lists the breakpoints before limit, and returns the second derivative
// that the kinks give just after zero.
func (l *lineSearch) collect(s *subproblem, limit float64) (curvature float64) {
	l.breaks = l.breaks[:0]
	for i, u := range s.u {
		k := &s.kinks[i]
		dt := s.dt[k.entry]
		rate := s.penalty[i] * dt
		enter, leave := k.min-u, k.max-u // distances in u
		if rate < 0 {
			rate, enter, leave = -rate, -leave, -enter
		}
		reach := limit * rate
		if leave <= 0 || enter >= reach || rate == 0 {
			continue
		}
		jump := s.penalty[i] * dt * dt
		if enter > 0 {
			l.breaks = append(l.breaks, breakpoint{Key: enter / rate, Value: jump})
		} else {
			curvature += jump
		}
		if leave < reach {
			l.breaks = append(l.breaks, breakpoint{Key: leave / rate, Value: -jump})
		}
	}
	return curvature
}

// root returns the zero of the derivative in [0, limit], or limit. The second
// derivative is never below floor, whatever rounding makes of the jumps.
func (l *lineSearch) root(slope, curvature, floor, limit float64) (length float64, crossed int) {
	from, open := 0.0, l.breaks // slope and curvature are those just after from
	for len(open) > 0 {
		pivot := open[len(open)/2].Key
		before, through := order.Partition(open, pivot)
		value, jumps := slope+curvature*(pivot-from), 0.0
		for _, b := range open[:through] {
			value += b.Value * (pivot - b.Key)
			jumps += b.Value
		}
		if value >= 0 {
			open, limit = open[:before], pivot
			continue
		}
		from, slope, curvature = pivot, value, max(curvature+jumps, floor)
		open, crossed = open[through:], crossed+through
	}
	return min(from-slope/curvature, limit), crossed
}
