package dualroot

import (
	"math"
	"testing"
)

// A ramp is height·clamp((λ − from)/width, 0, 1).
type ramp struct{ from, width, height float64 }

func search(ramps []ramp, target, start float64) (Search, State) {
	s := Search{Target: target, At: Multiplier{Hi: start}}
	root := s.Run(math.MaxInt, func(at Multiplier) (sums Sums) {
		for _, r := range ramps {
			z := at.Sub(Multiplier{Hi: r.from}) / r.width
			sums.Value += r.height * min(max(z, 0), 1)
			if 0 <= z && z <= 1 {
				sums.Slope += r.height / r.width
			}
		}
		sums.Magnitude = sums.Value
		return sums
	}, func(at Multiplier, direction float64) float64 {
		nearest := math.Inf(1)
		for _, r := range ramps {
			if past := at.Sub(Multiplier{Hi: r.from}); direction > 0 && past < 0 {
				nearest = min(nearest, -past)
			} else if direction < 0 && past > r.width {
				nearest = min(nearest, past-r.width)
			}
		}
		return nearest
	})
	return s, root.State
}

func TestSearch(t *testing.T) {
	var stairs, decades []ramp
	for i := range 1000 {
		stairs = append(stairs, ramp{1000 * float64(i), 1, 1})
	}
	for i := range 300 {
		decades = append(decades, ramp{math.Pow(10, float64(i-150)), math.Pow(10, float64(i-151)), 1})
	}
	for _, c := range []struct {
		name          string
		ramps         []ramp
		target, start float64
		root          Multiplier
		steps         int
	}{
		{"one piece", []ramp{{0, 4, 2}}, 1, 3, Multiplier{Hi: 2}, 2},
		{"from a plateau", []ramp{{0, 4, 2}}, 1, 100, Multiplier{Hi: 2}, 3},
		{"where plain Newton cycles", []ramp{{-8, 16, 4}, {-1, 2, 2}}, 3, 4, Multiplier{}, 5},
		{"between two float64", []ramp{{1e17, 1, 1}}, 0.25, 1e17, Multiplier{1e17, 0.25}, 2},
		{"a long staircase", stairs, 700.5, -5, Multiplier{Hi: 700000.5}, 30},
		{"300 decades", decades, 150.5, 1e200, Multiplier{Hi: 1.05}, 100},
	} {
		s, state := search(c.ramps, c.target, c.start)
		if state != Solved || math.Abs(s.At.Sub(c.root)) > 1e-13 || s.Steps > c.steps {
			t.Errorf("%s: state %v at %v after %d steps, want %v within %d", c.name, state, s.At, s.Steps, c.root, c.steps)
		}
	}
}

func TestSearchFailures(t *testing.T) {
	for _, target := range []float64{-1, 3} {
		if _, state := search([]ramp{{0, 1, 1}, {5, 1, 1}}, target, 3); state != Unreachable {
			t.Errorf("the target %v gives state %v", target, state)
		}
	}
	if state := new(Search).Step(Sums{Value: math.NaN()}); state != Stalled {
		t.Errorf("NaN gives state %v", state)
	}
	if state := new(Search).Step(Sums{Value: 1, Slope: 1, Magnitude: math.Inf(1)}); state == Solved {
		t.Error("a sum that overflowed counts as solved")
	}
}
