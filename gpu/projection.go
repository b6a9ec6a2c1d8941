//go:build !static

package gpu

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/opencl"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// A Projection is a [newtoncqk.Problem] on a device, with all its data but A, the
// point to project. A Projection[float64] is also a [prox.Operator].
//
// Bad input gives the errors of package newtoncqk. After an error the destination
// holds nothing of use.
type Projection[T newtoncqk.Float] struct {
	engine  engine
	scalars newtoncqk.Problem[T]   // with no slices
	columns [columnCount]*array[T] // nil where the problem has nil
	weights []T                    // the host's copy of W, for Value
	point   array[T]               // for a point that comes from the host

	guess   float64 // for the next multiplier, or NaN
	perStep float64 // the multiplier of the last Prox over its step, or NaN
}

// NewSimplex returns the projection onto x ≥ 0, Σx = radius. An entry of −Inf in a
// point is a mask: its x is zero.
func NewSimplex[T newtoncqk.Float](d *Device, radius T) (*Projection[T], error) {
	if err := check.NonNegative("radius", float64(radius)); err != nil {
		return nil, err
	}
	return newProjection(d, simplex, newtoncqk.Problem[T]{AllLower: newtoncqk.Set[T](0), R: radius})
}

// NewL1Ball returns the projection onto Σ|x| ≤ radius.
func NewL1Ball[T newtoncqk.Float](d *Device, radius T) (*Projection[T], error) {
	return NewWeightedL1Ball(d, nil, radius)
}

// NewWeightedL1Ball returns the projection onto Σ weights·|x| ≤ radius. No weight
// may be negative; nil is all ones.
func NewWeightedL1Ball[T newtoncqk.Float](d *Device, weights []T, radius T) (*Projection[T], error) {
	if err := check.NonNegative("radius", float64(radius)); err != nil {
		return nil, err
	}
	return newProjection(d, ball, newtoncqk.Problem[T]{B: weights, AllLower: newtoncqk.Set[T](0), AtMost: newtoncqk.Set(radius)})
}

// NewKnapsack copies p to d, all but p.A. With W it is the box-ℓ1 problem. Its columns
// are validated along with the first point.
func NewKnapsack[T newtoncqk.Float](d *Device, p newtoncqk.Problem[T]) (*Projection[T], error) {
	return newProjection(d, knapsack, p)
}

func newProjection[T newtoncqk.Float](d *Device, s set, problem newtoncqk.Problem[T]) (*Projection[T], error) {
	goal, err := goalOf(&problem)
	if err != nil {
		return nil, err
	}
	if err := lockFor[T](d); err != nil {
		return nil, err
	}
	defer d.mutex.Unlock()
	program, err := d.program(variant{&knapsackSource, scalar.IsSingle[T]()})
	if err != nil {
		return nil, err
	}
	p := &Projection[T]{weights: slices.Clone(problem.W), guess: math.NaN(), perStep: math.NaN()}
	e := &p.engine
	*e = engine{memory: hold(d, p), program: program, real: double, set: s, goal: goal}
	if !d.limits.Float64 {
		e.real = single
	}
	e.slack = e.real.FeasibilitySlack(scalar.IsSingle[T]())
	for c, column := range columnsOf(&problem) {
		if e.constants[c] = float64(column.all.Or(T(column.fallback))); *column.values != nil {
			p.columns[c] = new(array[T])
			if err := p.columns[c].store(e.memory, *column.values); err != nil {
				return nil, errors.Join(err, e.memory.release())
			}
			e.columns[c], *column.values = p.columns[c].buffer, nil
		}
	}
	problem.A = nil
	p.scalars = problem
	return p, nil
}

// Close frees p.
func (p *Projection[T]) Close() error { return p.engine.memory.close() }

// StartAt asks the next projection, and only that, to start from a guess of its
// multiplier. A wrong guess costs time, never accuracy.
func (p *Projection[T]) StartAt(multiplier float64) {
	d := p.engine.memory.device
	d.mutex.Lock()
	defer d.mutex.Unlock()
	p.guess = multiplier
}

// Project sets dst to the solution for the point a. dst may be a. Only scalars
// pass between the host and the device.
func (p *Projection[T]) Project(dst, a *Vector[T]) (newtoncqk.Result, error) {
	d := p.engine.memory.device
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if err := cmp.Or(p.engine.memory.ready(), dst.on(d, "dst"), a.on(d, "a")); err != nil {
		return newtoncqk.Result{}, err
	}
	if err := check.Len("dst", dst.data.n, a.data.n); err != nil {
		return newtoncqk.Result{}, err
	}
	defer runtime.KeepAlive(dst) // or a search for free memory could reclaim it
	return p.project(&dst.data, &a.data, 1)
}

// Prox implements [prox.Operator], for the function Σ W|x| on the set. D must not
// be given. It uploads v and downloads dst, and starts from the last multiplier.
func (p *Projection[T]) Prox(dst, v []T, step float64) error {
	if p.columns[colD] != nil || isSet(p.scalars.AllD) {
		return check.Errorf(orthant.ErrInvalid, "D", check.Whole, "is given, and a proximal map has none")
	}
	if err := check.Positive("step", step); err != nil {
		return err
	}
	_, err := p.projectHost(dst, v, step)
	return err
}

// Value implements [prox.Operator].
func (p *Projection[T]) Value(x []T) (sum float64) {
	weight := p.engine.constants[colW]
	for i, v := range x {
		if p.weights != nil {
			weight = float64(p.weights[i])
		}
		if weight != 0 {
			sum += weight * math.Abs(float64(v))
		}
	}
	return sum
}

// projectHost is project for slices. An engine projects x − step·gradient, so it is
// the multiplier per unit of step that carries over from one call to the next.
func (p *Projection[T]) projectHost(dst, a []T, step float64) (newtoncqk.Result, error) {
	memory := p.engine.memory
	d := memory.device
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if err := cmp.Or(memory.ready(), check.Len("dst", len(dst), len(a))); err != nil {
		return newtoncqk.Result{}, err
	}
	if err := p.point.store(memory, a); err != nil {
		return newtoncqk.Result{}, err
	}
	if !scalar.IsFinite(p.guess) {
		p.guess = p.perStep * step
	}
	result, err := p.project(&p.point, &p.point, step)
	if p.perStep = math.NaN(); err != nil {
		return result, err
	}
	p.perStep = result.Multiplier / step
	d.read(opencl.Slice(dst), p.point.buffer)
	return result, d.err
}

// project solves for the point a, with W multiplied by step. It needs the mutex.
func (p *Projection[T]) project(dst, a *array[T], step float64) (newtoncqk.Result, error) {
	e, guess := &p.engine, p.guess
	p.guess = math.NaN()
	if !p.wellFormed(a.n) {
		return newtoncqk.Result{}, p.refusal(a)
	}
	if err := e.reserve(a.n); err != nil {
		return newtoncqk.Result{}, err
	}
	e.call = call{n: a.n, a: a.buffer, x: dst.buffer, step: step}
	multiplier, err := e.solve(guess)
	d := e.memory.device
	d.fail(e.memory.free(e.centred))

	switch {
	case d.err != nil:
		return newtoncqk.Result{}, d.err
	case err == errInvalid, e.set == simplex && errors.Is(err, newtoncqk.ErrInfeasible): // all masked
		return newtoncqk.Result{}, p.refusal(a)
	case err != nil:
		return newtoncqk.Result{}, err
	}
	return newtoncqk.Result{Multiplier: multiplier, Iterations: e.iterations, Passes: e.passes - 1}, nil // all but the one that writes x
}
