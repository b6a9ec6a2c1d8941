package conic

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

var inf = math.Inf(1)

// A form is a problem as a minimization, with all its constraints as rows of one
// matrix: M, then G, and then a row of the identity for each bounded variable. Inside
// this package, multipliers have the engines' sign: Px + q + Aᵀy = 0.
type form struct {
	p, a        linop.Operator
	generalRows linop.Operator // M above G
	q           []float64
	constant    float64

	cones.Product               // of all the rows
	box           cones.Product // the bounds again, by variable

	general int   // the number of rows of M and G
	bounded []int // the variable of each later row
}

func (f *form) dims() (rows, cols int) { return len(f.Lower), len(f.q) }

// newForm gathers the vectors of a problem. Its matrices are left to the caller.
func newForm(d *data) *form {
	f := &form{q: d.q, constant: d.constant, general: len(d.rowLower) + len(d.c)}
	lower, upper := slices.Concat(d.rowLower, d.c), slices.Concat(d.rowUpper, d.c)
	for j, l := range d.lower {
		if u := d.upper[j]; l > -inf || u < inf {
			lower, upper, f.bounded = append(lower, l), append(upper, u), append(f.bounded, j)
		}
	}
	f.Product, f.box = cones.Box(lower, upper), cones.Box(d.lower, d.upper)
	start := len(d.rowLower)
	for _, cone := range d.cones {
		f.Add(start, cone)
		start += cone.Len()
	}
	return f
}

// crossed returns a row whose lower bound exceeds its upper one, or -1.
func (f *form) crossed() int {
	for i, l := range f.Lower {
		if l > f.Upper[i] {
			return i
		}
	}
	return -1
}

// stored reports whether the entries of every matrix are known.
func (f *form) stored() bool { return operand.Stored(f.p) && operand.Stored(f.a) }

func (f *form) isSparse() bool { return operand.IsSparse(f.p) && operand.IsSparse(f.a) }
