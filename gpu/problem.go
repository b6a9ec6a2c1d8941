//go:build !static

package gpu

import (
	"errors"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/opencl"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// A column is one coefficient of a problem: a slice, or one value for all, or else
// the fallback.
type column[T newtoncqk.Float] struct {
	values   *[]T
	all      newtoncqk.Scalar[T]
	fallback float64
}

func columnsOf[T newtoncqk.Float](p *newtoncqk.Problem[T]) [columnCount]column[T] {
	return [...]column[T]{
		colD:     {&p.D, p.AllD, 1},
		colB:     {&p.B, p.AllB, 1},
		colW:     {&p.W, p.AllW, 0},
		colLower: {&p.Lower, p.AllLower, math.Inf(-1)},
		colUpper: {&p.Upper, p.AllUpper, math.Inf(1)},
	}
}

func isSet[T newtoncqk.Float](s newtoncqk.Scalar[T]) bool { return s != newtoncqk.Scalar[T]{} }

func goalOf[T newtoncqk.Float](p *newtoncqk.Problem[T]) (dualroot.Goal, error) {
	if isSet(p.AtLeast) || isSet(p.AtMost) {
		return dualroot.Range(float64(p.AtLeast.Or(T(math.Inf(-1)))), float64(p.AtMost.Or(T(math.Inf(1)))), float64(p.R))
	}
	return dualroot.Equality(float64(p.R))
}

// wellFormed reports whether the columns suit a point of n entries, and none is
// given twice.
func (p *Projection[T]) wellFormed(n int) bool {
	for c, column := range columnsOf(&p.scalars) {
		if stored := p.columns[c]; stored != nil && (stored.n != n || isSet(column.all)) {
			return false
		}
	}
	return n > 0
}

// refusal returns the error for a problem that is known to be invalid. It brings
// the data back, so that package newtoncqk can name the argument and the entry.
func (p *Projection[T]) refusal(a *array[T]) (err error) {
	d, problem := p.engine.memory.device, p.scalars
	download := func(a *array[T]) []T {
		x := make([]T, a.n)
		d.read(opencl.Slice(x), a.buffer)
		return x
	}
	problem.A = download(a)
	for c, column := range columnsOf(&problem) {
		if p.columns[c] != nil {
			*column.values = download(p.columns[c])
		}
	}
	if d.err != nil {
		return d.err
	}
	switch host, y := new(newtoncqk.Solver[T]), problem.A; p.engine.set {
	case simplex:
		_, err = host.Simplex(y, y, problem.R)
	case ball:
		_, err = host.WeightedL1Ball(y, y, problem.B, problem.AtMost.Or(0))
	default:
		_, err = host.Knapsack(y, problem)
	}
	if _, named := errors.AsType[*orthant.InputError](err); named {
		return err
	}
	return dualroot.OutOfRange() // valid, but not in the arithmetic of the device
}
