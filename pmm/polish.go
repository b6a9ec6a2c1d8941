package pmm

import (
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// exact is an error that no polish would improve.
const exact = 1e-12

// A face is a guess at the kinks that hold at the solution. With the others fixed
// at one of their slopes, the optimality conditions are linear equations.
type face struct {
	holds                   []bool    // by kink
	weight, target, changes []float64 // by entry
	dx, top                 []float64
}

// polish solves the equations of the best point's face. If that is the right one,
// the result is exact but for rounding; if not, it is judged worse and dropped.
func (e *engine) polish() {
	e.resume()
	e.guessFace()
	e.solveFace()
}

// stepBetweenFaces goes from face to face while the changes between them shrink quickly,
// which is the primal-dual active set method. Near a solution it needs fewer
// factorizations than a line search does, since a step may cross any number of kinks.
func (e *engine) stepBetweenFaces() {
	clear(e.face.holds)
	const shrink = 3
	for last := shrink * len(e.kinks); e.unfinished(); {
		changed := e.guessFace()
		if changed == 0 || shrink*changed > last || !e.watch.Next() {
			break
		}
		last = changed
		e.solveFace()
	}
	e.resume()
}

// guessFace sets the face from the iterate, and returns how many kinks changed.
func (e *engine) guessFace() (changed int) {
	f, ratio := &e.face, balance(e.x, e.y)
	t := f.target
	e.lift(t, e.x)
	clear(f.weight)
	for i := range e.kinks {
		k, gain := &e.kinks[i], ratio
		if k.entry >= e.m {
			gain += e.p.diagonal[k.entry-e.m]
		}
		u := e.y[i] + gain*(t[k.entry]-k.at)
		holds := k.holds(u) && f.weight[k.entry] == 0
		if holds {
			f.weight[k.entry] = maxPenalty * gain
		} else if !k.holds(u) {
			e.y[i] = scalar.Clamp(u, k.min, k.max)
		}
		if holds != f.holds[i] {
			f.holds[i] = holds
			changed++
		}
	}
	return changed
}

// solveFace moves the iterate to the solution of the face's equations, and offers
// it. Each step is a round of the method of multipliers, all with one factor.
func (e *engine) solveFace() {
	const steps, accuracy = 3, 1e-6
	f := &e.face
	e.system.factor(f.weight, balance(e.x, e.y)/maxPenalty)
	e.total(e.multipliers, e.y)
	e.gradient(e.g, e.px, e.x, e.multipliers)
	for range steps {
		for i := range e.kinks {
			if k := &e.kinks[i]; f.holds[i] && k.entry < e.m {
				f.target[k.entry] = k.at - e.a.Dot(k.entry, e.x)
			} else if f.holds[i] {
				f.target[k.entry] = k.at - e.x[k.entry-e.m]
			}
		}
		for j, g := range e.g {
			f.top[j] = f.weight[e.m+j]*f.target[e.m+j] - g
		}
		e.system.solve(f.dx, f.changes[:e.m], f.top, f.target[:e.m], accuracy)
		for j, d := range f.dx {
			e.x[j] += d
			f.changes[e.m+j] = f.weight[e.m+j] * (d - f.target[e.m+j])
		}
		e.gradient(f.top, e.px, f.dx, f.changes) // which reads only the rows of the face
		for j, c := range e.c {
			e.g[j] += f.top[j] - c
		}
		for i, holds := range f.holds {
			if holds {
				e.y[i] += f.changes[e.kinks[i].entry]
			}
		}
	}
	for i := range e.kinks {
		k := &e.kinks[i]
		if e.y[i] = scalar.Clamp(e.y[i], k.min, k.max); f.holds[i] && k.entry >= e.m {
			e.x[k.entry-e.m] = k.at
		}
	}
	e.offer(e.x, e.y, false)
}

func (f *face) reset(d *model) {
	f.holds, f.dx, f.top = kernel.Resize(f.holds, len(d.kinks)), kernel.Resize(f.dx, d.n), kernel.Resize(f.top, d.n)
	kernel.ResizeAll(d.m+d.n, &f.weight, &f.target, &f.changes)
}
