package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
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
	v.wide, _ = any(x).([]float64)
	v.narrow, _ = any(x).([]float32)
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

// read returns v[from:to], by way of buffer if it must be converted.
func (v *vector) read(buffer *[]float64, from, to int) []float64 {
	if v.narrow == nil {
		return v.wide[from:to]
	}
	*buffer = kernel.Resize(*buffer, to-from)
	kernel.Widen(*buffer, v.narrow[from:to])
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

// A table is a set of knapsack variables: the caller's, or some drawn from them.
type table struct {
	shape
	columns [columnCount]column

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

// A blockReader presents any table to the kernels, a block at a time, as slices
// of float64.
type blockReader struct {
	block     kernel.Knapsack
	whole     *table // the table that block is all of, if readInput made it
	converted [columnCount][]float64
	constants [columnCount][]float64 // filled once, and again only if the constant changes
}

// readInput is read for the whole of a table that stays the same until release. It
// does nothing if that was the last thing read.
func (r *blockReader) readInput(t *table) *kernel.Knapsack {
	if r.whole != t {
		r.read(t, 0, t.n)
		r.whole = t
	}
	return &r.block
}

// release lets go of the caller's memory.
func (r *blockReader) release() { r.block, r.whole = kernel.Knapsack{}, nil }

func (r *blockReader) read(t *table, from, to int) *kernel.Knapsack {
	k := &r.block
	r.whole = nil
	k.W, k.Abs = nil, t.abs
	for c, dst := range &[...]*[]float64{colD: &k.D, colA: &k.A, colB: &k.B, colW: &k.W, colLower: &k.Lower, colUpper: &k.Upper} {
		if source := &t.columns[c]; len(source.wide) > 0 {
			*dst = source.wide[from:to]
		} else if c != colW || t.weighted {
			*dst = r.convert(source, c, from, to)
		}
	}
	return k
}

// convert returns a part of a column that is float32 or constant.
func (r *blockReader) convert(source *column, c, from, to int) []float64 {
	n := to - from
	if source.len() > 0 || n == 0 {
		return source.read(&r.converted[c], from, to)
	}
	filled := r.constants[c]
	if len(filled) < n || math.Float64bits(filled[0]) != math.Float64bits(source.constant) {
		filled = kernel.Resize(filled, n)
		kernel.Fill(filled, source.constant)
		r.constants[c] = filled
	}
	return filled[:n]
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
