package kkt

import "math"

const (
	// RowShare is the share of its terms that a constraint is measured against, if that
	// is more than its bound.
	RowShare = 1e-3

	// No equation is held to less than this share of its terms, or of the largest
	// equation if its own terms vanish. Rounding would keep it from ever being met.
	resolution = 1e-6

	// But no scale exceeds the data's own size by more than this factor. Otherwise a
	// point far enough out would meet any equations, even those that contradict each other.
	headroom = 1e3

	// A datum below this share of the largest equation is rounding error.
	noise = 1e-15
)

// A Gauge gives their scales to the rows, or to the columns, of an equilibrated program.
// Each is an equation between a datum, its bound or its cost, and a sum of known terms.
type Gauge struct {
	Data    float64 // the size of the data; zero if the equations are homogeneous
	Largest float64 // of the point's terms
	Floor   float64 // the scale of an equation whose datum and terms vanish
}

// SetFloor sets the floor to the least datum that is not zero, or zero if there is none.
// It raises that as far as rounding requires.
func (g *Gauge) SetFloor(least float64) {
	if g.Floor = least; g.Largest == 0 {
		return
	}
	reachable := resolution * g.Largest
	if least > 0 { // stay within the headroom of it, while floating point can follow
		reachable = min(reachable, max(headroom*least, reachable/headroom))
	}
	g.Floor = g.Cap(min(max(least, reachable), g.Largest))
}

// Cap limits a scale to the headroom over the data.
func (g Gauge) Cap(size float64) float64 {
	if g.Data == 0 {
		return size
	}
	return min(size, headroom*g.Data)
}

// Scale returns the scale of an equation, given its datum and the size of its terms, of
// which it may use a share.
func (g Gauge) Scale(datum, terms, share float64) float64 {
	allowed := share * terms
	if g.Data > 0 {
		allowed = g.Cap(min(allowed, max(g.Data, resolution*terms)))
	}
	if datum = math.Abs(datum); datum > noise*g.Largest {
		return max(datum, allowed)
	}
	return max(datum, allowed, g.Floor)
}
