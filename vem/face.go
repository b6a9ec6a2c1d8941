package vem

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A face minimizes a block over its free variables by Newton's method.
//
// One free variable, the anchor, takes up whatever keeps the sum, which leaves the
// others unconstrained. Their Hessian is factored with a shift at the level of
// rounding. Where it is singular, the Newton direction then lies almost in its null
// space, and runs to a bound as a step of the simplex method would. The variable
// that stops it is removed from the factor, and the next step costs no new one.
//
// Exchanges earn the credit that Newton steps spend, in entries scanned, so that
// the steps can at most double the time where they are of no use.
type face struct {
	credit  float64
	backoff float64 // how many times its price a factorization waits for

	index  []int // the free variables but the anchor
	anchor int   // -1 if all of them are loose
	factor kernel.Matrix
	d      []float64 // the direction, by index
	move   []float64 // the same by variable of the block
	change []float64 // of the gradient along it
}

const (
	maxFace  = 2048 // bounds the factor's memory, at 32 MiB
	maxShift = 1e-6 // relative to the diagonal; a face that needs more is left to exchanges
)

func (f *face) reset() { f.credit, f.backoff = 0, 1 }

// factorPrice is about the time to form and factor the Hessian of a face, in entries
// scanned. The cubic term runs at the speed of a matrix product.
func factorPrice(free int) float64 {
	f := float64(free)
	return f*f*(f/120+3) + 500
}

// stepPrice is the same for a step: two triangular solves, and a product with the free rows.
func (f *face) stepPrice(b *block) float64 {
	n := float64(len(f.index))
	return n*n/2 + float64(len(b.g)*(b.free+16))/3
}

// isDue reports whether the credit covers a factorization and a few steps.
func (f *face) isDue(b *block) bool {
	return b.free >= 2 && b.free <= maxFace && f.credit >= f.backoff*(factorPrice(b.free)+float64(2*b.free*len(b.g)))
}

// minimize takes Newton steps until one meets no bound, or the credit is spent.
func (f *face) minimize(b *block, m *monitor.Monitor) {
	for f.credit > 0 {
		f.credit -= factorPrice(b.free)
		if !f.factorize(b) {
			break
		}
		for f.credit > 0 {
			f.credit -= f.stepPrice(b)
			if blocked := f.step(b); !blocked || b.free < 2 || !m.Next() {
				f.backoff = max(f.backoff/2, 1)
				return
			}
			if f.anchor >= 0 && !b.isFree(f.anchor) {
				break
			}
			f.dropFixed(b)
		}
	}
	f.backoff *= 2
}

// factorize picks the anchor, and factors the shifted Hessian of the others.
func (f *face) factorize(b *block) bool {
	f.anchor = -1
	widest := 0.0
	for k := range b.n {
		if room := min(b.room(k, -1), b.room(k, 1)); room > widest && !b.isLoose[k] {
			f.anchor, widest = k, room
		}
	}
	f.index = f.index[:0]
	for k := range b.n {
		if b.isFree(k) && k != f.anchor {
			f.index = append(f.index, k)
		}
	}
	n := len(f.index)
	f.factor.Resize(n, n)
	f.d, f.move, f.change = kernel.Resize(f.d, n), kernel.Resize(f.move, b.n), kernel.Resize(f.change, len(b.g))
	for shift := flat * math.Sqrt(float64(n)); shift < maxShift; shift *= 100 {
		f.reduce(b, shift)
		if chol.Factor(f.factor) {
			return true
		}
	}
	return false
}

// reduce writes the lower triangle of the Hessian along the directions
// e[k] − e[anchor], or e[k] alone for a loose k.
func (f *face) reduce(b *block, shift float64) {
	for i, k := range f.index {
		column, terms := b.p.Row(k), b.diagonal[k]
		if !b.isLoose[k] {
			kernel.Combine(f.change, 1, column, -1, b.p.Row(f.anchor))
			column, terms = f.change, terms+b.diagonal[f.anchor]
		}
		row := f.factor.Row(i)
		for j, c := range f.index[:i+1] {
			row[j] = f.along(b, column, c)
		}
		if row[i] += shift * terms; terms == 0 {
			row[i] = 1 // the line search finds the length
		}
	}
}

// along returns the product of v with the direction in which variable k moves.
func (f *face) along(b *block, v []float64, k int) float64 {
	if b.isLoose[k] {
		return v[k]
	}
	return v[k] - v[f.anchor]
}

// direction sets f.move to the Newton direction, scaled to a largest entry of 1.
func (f *face) direction(b *block) bool {
	d := f.d[:len(f.index)]
	for i, k := range f.index {
		d[i] = -f.along(b, b.g, k)
	}
	chol.Solve(f.factor, d)
	clear(f.move)
	for i, k := range f.index {
		if f.move[k] = d[i]; !b.isLoose[k] {
			f.move[f.anchor] -= d[i]
		}
	}
	size := kernel.NormInf(f.move)
	kernel.Scale(f.move, 1/size, f.move)
	return kernel.FirstNotFinite(f.move) < 0
}

// step minimizes along the Newton direction, and reports whether a bound ended it.
func (f *face) step(b *block) (blocked bool) {
	if !f.direction(b) {
		return false
	}
	kernel.GemvT(f.change, b.p, f.move)
	slope, curvature := kernel.Dot(f.move, b.g[:b.n]), kernel.Dot(f.move, f.change[:b.n])
	if !(slope < 0) {
		return false
	}
	reach, terms := math.Inf(1), 0.0
	for k, d := range f.move {
		if d != 0 {
			reach, terms = min(reach, b.room(k, d)/math.Abs(d)), terms+d*d*b.diagonal[k]
		}
	}
	if curvature <= flat*terms && math.IsInf(reach, 1) {
		b.unbounded = true
		copy(b.ray, f.move)
		return false
	}
	length := min(reach, -slope/max(curvature, flat*terms))
	for k, d := range f.move {
		if d != 0 {
			b.shift(k, length*d)
		}
	}
	kernel.Axpy(b.g, length, f.change)
	return length == reach
}

// dropFixed removes the variables that have met a bound.
func (f *face) dropFixed(b *block) {
	for i := len(f.index) - 1; i >= 0; i-- {
		if !b.isFree(f.index[i]) {
			f.index, f.factor = slices.Delete(f.index, i, i+1), chol.Delete(f.factor, i)
		}
	}
}
