package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A vector is a slice of either float type. With it, only the surface of the
// package is generic.
type vector struct {
	wide   []float64
	narrow []float32
}

func vectorOf[T Float](x []T) (v vector) {
	point(&v, x)
	return v
}

// point makes v refer to x. On short input it is much faster than assigning a
// whole vector, whose wide loads must wait for the narrow stores that built it.
func point[T Float](v *vector, x []T) {
	if scalar.IsSingle[T]() {
		v.wide, v.narrow = nil, any(x).([]float32)
	} else {
		v.wide, v.narrow = any(x).([]float64), nil
	}
}

func (v *vector) len() int { return len(v.wide) + len(v.narrow) }

// is reports whether v and o, which have one type and length, are the same memory.
func (v *vector) is(o *vector) bool {
	return len(v.wide) > 0 && &v.wide[0] == &o.wide[0] || len(v.narrow) > 0 && &v.narrow[0] == &o.narrow[0]
}

func (v *vector) at(i int) float64 {
	if v.wide != nil {
		return v.wide[i]
	}
	return float64(v.narrow[i])
}

// sliceOf returns the slice that v refers to, or nil if that is not of T.
func sliceOf[T Float](v *vector) []T {
	if scalar.IsSingle[T]() {
		return *any(&v.narrow).(*[]T)
	}
	return *any(&v.wide).(*[]T)
}

// widened returns v, by way of buffer if it must be converted.
func (v *vector) widened(buffer *[]float64) []float64 {
	if v.narrow == nil {
		return v.wide
	}
	*buffer = kernel.Resize(*buffer, len(v.narrow))
	kernel.Widen(*buffer, v.narrow)
	return *buffer
}

// A column is one coefficient of every variable: a vector, or if that is empty,
// a constant.
type column struct {
	vector
	constant float64
}

func (c *column) at(i int) float64 {
	if c.len() == 0 {
		return c.constant
	}
	return c.vector.at(i)
}

const (
	colD = iota
	colA
	colB
	colW
	colLower
	colUpper
	columnCount
)

// A table is a set of knapsack variables: the caller's, or some drawn from them,
// which are always float64.
type table struct {
	shape
	columns [columnCount]column
	given   bool // the caller's, which stay the same for the whole call

	// The variables that a bracket has decided add a linear term to φ: folded,
	// taken at λ = origin.
	folded sums
	origin float64
}

type shape struct {
	n        int
	weighted bool // has the column W
	abs      bool // |A| stands for A, and x takes the signs of A
	masks    bool // A may hold −Inf
}

// adopt makes t a table of n variables like those of source, whose columns that
// are not constant have the values given.
func (t *table) adopt(source *table, values *[columnCount][]float64) {
	t.shape, t.folded, t.origin = source.shape, sums{}, 0
	t.n = len(values[colA])
	for c := range t.columns {
		t.columns[c] = column{vector{wide: values[c]}, source.columns[c].constant}
	}
}

// A variable is one row of a table.
type variable struct{ d, a, b, w, lower, upper float64 }

// variables yields the rows of t in order, with abs applied. A masked variable
// comes as one that its bounds hold at zero.
func (t *table) variables(yield func(int, variable) bool) {
	c := &t.columns
	for i := range t.n {
		v := variable{c[colD].at(i), c[colA].at(i), c[colB].at(i), c[colW].at(i), c[colLower].at(i), c[colUpper].at(i)}
		switch {
		case t.abs:
			v.a = math.Abs(v.a)
		case t.masks && math.IsInf(v.a, -1):
			v.a, v.upper = 0, 0
		}
		if !yield(i, v) {
			return
		}
	}
}

// at returns x(λ).
func (v variable) at(m multiplier) float64 { return v.clamp(v.unbounded(m)) }

// unbounded returns what x(λ) would be with no bounds.
func (v variable) unbounded(m multiplier) float64 {
	shifted := func(a float64) float64 { return math.FMA(v.b, m.Lo, math.FMA(v.b, m.Hi, a)) }
	return max(shifted(v.a-v.w), min(shifted(v.a+v.w), 0)) / v.d
}

func (v variable) clamp(x float64) float64 { return min(max(x, v.lower), v.upper) }

// isFree reports whether neither a bound nor the weight holds the variable at x.
func (v variable) isFree(x float64) bool {
	return v.lower < x && x < v.upper && (x != 0 || v.w == 0)
}
