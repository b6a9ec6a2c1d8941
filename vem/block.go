package vem

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
)

// A block is the problem on a working set, with its Hessian at hand. Its variables
// keep their sum, except for the loose ones, which the equality does not bind.
type block struct {
	n                  int
	p                  kernel.Matrix // its rows, like g, are padded for the scans
	x, g, lower, upper []float64
	diagonal           []float64
	ceiling, floor     []float64 // hide from the scans what cannot fall, or rise
	isLoose            []bool
	loose              []int
	free               int

	unbounded bool // the objective seems to fall without end along ray
	ray       []float64

	face face
}

const (
	// flat is the curvature, relative to the terms in it, that counts as none.
	flat = 16 * roundoff
	// hidden, with the right sign, takes a variable out of a scan.
	hidden = math.MaxFloat64
	// tiny keeps a divisor positive, with room for the quotient.
	tiny = 0x1p-900

	// concave and skewed are the negative curvature and the asymmetry, relative to the
	// diagonal, that rounding cannot explain. P may come from a device in float32.
	concave, skewed = 1e-6, 1e-2

	// A round takes at most roundExchanges for each variable, and minExchanges more.
	roundExchanges, minExchanges = 30, 1000
	// scanOverhead is the fixed cost of an exchange, in entries scanned.
	scanOverhead = 100
)

// resize makes room for n variables, which define then fills in.
func (b *block) resize(n, capacity int) {
	width := (n/kernel.ScanAlign + 1) * kernel.ScanAlign
	width = min(width, kernel.MaxScan)
	b.n, b.free, b.loose, b.unbounded = n, 0, b.loose[:0], false
	if cap(b.p.Data) < n*width {
		// Room for the set to grow costs nothing until it is touched.
		side := max(min(3*width, capacity+kernel.ScanAlign), width)
		b.p.Data = make([]float64, side*side)
	}
	b.p.Resize(n, width)
	for k := range n {
		clear(b.p.Row(k)[n:])
	}
	for _, v := range [...]*[]float64{&b.x, &b.g, &b.lower, &b.upper, &b.diagonal, &b.ceiling, &b.floor, &b.ray} {
		*v = kernel.Resize(*v, width)
		clear(*v)
	}
	kernel.Fill(b.ceiling, -hidden)
	kernel.Fill(b.floor, hidden)
	b.isLoose = kernel.Resize(b.isLoose, n)
}

func (b *block) submatrix() linop.Block { return linop.Block(b.p.Slice(0, b.n, 0, b.n)) }

func (b *block) define(k int, x, g, lower, upper float64, loose bool) {
	b.x[k], b.g[k], b.lower[k], b.upper[k] = lower, g, lower, upper
	b.diagonal[k], b.isLoose[k] = b.p.Row(k)[k], loose
	if loose {
		b.loose = append(b.loose, k)
	}
	b.place(k, x)
}

func (b *block) isFree(k int) bool { return b.lower[k] < b.x[k] && b.x[k] < b.upper[k] }

// place sets x[k], and leaves the gradient to the caller.
func (b *block) place(k int, v float64) {
	if b.isFree(k) {
		b.free--
	}
	b.x[k] = v
	if b.isFree(k) {
		b.free++
	}
	b.ceiling[k], b.floor[k] = -hidden, hidden
	if v > b.lower[k] && !b.isLoose[k] {
		b.ceiling[k] = hidden
	}
	if v < b.upper[k] && !b.isLoose[k] {
		b.floor[k] = -hidden
	}
}

// room returns how far x[k] can move in the direction of the given sign.
func (b *block) room(k int, sign float64) float64 {
	if sign < 0 {
		return b.x[k] - b.lower[k]
	}
	return b.upper[k] - b.x[k]
}

// shift adds step to x[k]. One that uses up the room lands exactly on the bound.
func (b *block) shift(k int, step float64) {
	switch {
	case math.Abs(step) < b.room(k, step)*(1-4*roundoff):
		b.place(k, b.x[k]+step)
	case step < 0:
		b.place(k, b.lower[k])
	default:
		b.place(k, b.upper[k])
	}
}

// solve cuts the block's violation by the given factor, or does a round's work.
func (b *block) solve(m *monitor.Monitor, reduction float64) (err error) {
	if b.n == 0 {
		return nil
	}
	s, low := b.rescan()
	target := -1.0
	for range minExchanges + roundExchanges*b.n {
		spread := min(b.g[s], b.ceiling[s]) - low
		k, pull := b.worstLoose()
		if target < 0 {
			target = reduction * max(spread, pull)
		}
		if !(max(spread, pull) > target) || b.unbounded || !m.Next() {
			break
		}
		switch {
		case b.face.isDue(b):
			b.face.minimize(b, m)
			s, low = b.rescan()
		case pull > spread:
			b.slide(k)
			s, low = b.rescan()
		default:
			if s, low, err = b.exchange(s, low); err != nil {
				return err
			}
		}
		b.face.credit += float64(len(b.g) + scanOverhead)
	}
	return nil
}

// rescan returns the variable of largest gradient that can fall, and the smallest
// gradient that can rise.
func (b *block) rescan() (s int, low float64) {
	return kernel.Extremes(b.g, 0, b.diagonal, b.diagonal, b.ceiling, b.floor)
}

// exchange moves as much as pays from s to its best partner, and scans anew.
func (b *block) exchange(s int, low float64) (next int, nextLow float64, err error) {
	down := b.p.Row(s)
	t := kernel.Partner(b.g, b.floor, b.diagonal, down, s, flat*b.diagonal[s]+tiny)
	if b.floor[t] > 0 || b.g[t] >= b.g[s] { // every gain has underflowed
		if t = b.lowest(); t < 0 {
			return 0, 0, check.Errorf(orthant.ErrTooLarge, "P", check.Whole, "gives a gradient that overflows")
		}
	}
	terms := b.diagonal[s] + b.diagonal[t]
	curvature := terms - 2*down[t]
	if math.Abs(down[t]-b.p.Row(t)[s]) > skewed*terms {
		return 0, 0, check.Errorf(orthant.ErrInvalid, "P", check.Whole, "is not symmetric")
	}
	if curvature < -concave*terms {
		return 0, 0, check.Errorf(orthant.ErrNotConvex, "P", check.Whole, "has negative curvature, so it is not convex")
	}
	step := min(b.room(s, -1), b.room(t, 1))
	if curvature <= flat*terms && math.IsInf(step, 1) {
		b.unbounded, b.ray[s], b.ray[t] = true, -1, 1
		return s, low, nil
	}
	step = min(step, (b.g[s]-b.g[t])/max(curvature, flat*terms))
	b.shift(s, -step)
	b.shift(t, step)
	next, nextLow = kernel.Extremes(b.g, step, b.p.Row(t), down, b.ceiling, b.floor)
	return next, nextLow, nil
}

// lowest returns the variable of least gradient that can rise, or -1 if a gradient is
// not finite.
func (b *block) lowest() int {
	t := -1
	for k, g := range b.g[:b.n] {
		if !scalar.IsFinite(g) {
			return -1
		}
		if b.floor[k] < 0 && (t < 0 || g < b.g[t]) {
			t = k
		}
	}
	return t
}

// worstLoose returns the loose variable that its gradient pulls hardest.
func (b *block) worstLoose() (worst int, pull float64) {
	for _, k := range b.loose {
		if g := b.g[k]; math.Abs(g) > pull && b.room(k, -g) > 0 {
			worst, pull = k, math.Abs(g)
		}
	}
	return worst, pull
}

// slide minimizes over one loose variable.
func (b *block) slide(k int) {
	g := b.g[k]
	step := math.Copysign(min(math.Abs(g)/b.diagonal[k], b.room(k, -g)), -g)
	if math.IsInf(step, 0) {
		b.unbounded, b.ray[k] = true, math.Copysign(1, step)
		return
	}
	b.shift(k, step)
	kernel.Axpy(b.g, step, b.p.Row(k))
}
