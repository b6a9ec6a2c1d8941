package conic

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/interior"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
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

	// A row in a block has its entry of C as both bounds.
	lower, upper []float64
	blocks       []block // the cones that are not linear
	inBlock      []bool  // for each row

	general int   // the number of rows of M and G
	bounded []int // the variable of each later row
}

type block = interior.Block

func span(b block, v []float64) []float64 { return v[b.Start : b.Start+b.Cone.Len()] }

func (f *form) dims() (rows, cols int) { return len(f.lower), len(f.q) }

// newForm gathers the vectors of a problem. Its matrices are left to the caller.
func newForm(d *data) *form {
	f := &form{q: d.q, constant: d.constant, general: len(d.rowLower) + len(d.c)}
	f.lower, f.upper = slices.Concat(d.rowLower, d.c), slices.Concat(d.rowUpper, d.c)
	for j, lower := range d.lower {
		if upper := d.upper[j]; lower > -inf || upper < inf {
			f.lower, f.upper, f.bounded = append(f.lower, lower), append(f.upper, upper), append(f.bounded, j)
		}
	}
	f.inBlock = make([]bool, len(f.lower))
	start := len(d.rowLower)
	for _, cone := range d.cones {
		f.addCone(start, cone)
		start += cone.Len()
	}
	return f
}

// addCone states a linear cone as bounds on its rows, and any other as a block.
func (f *form) addCone(start int, cone prox.Cone) {
	if cone = plain(cone); cone == prox.SecondOrder(1) || cone == prox.Semidefinite(1) {
		cone = prox.NonNegative(1)
	}
	b := block{Start: start, Cone: cone}
	switch cone {
	case prox.ZeroCone(cone.Len()):
	case prox.NonNegative(cone.Len()):
		kernel.Fill(span(b, f.upper), inf)
	case prox.NonPositive(cone.Len()):
		kernel.Fill(span(b, f.lower), -inf)
	case prox.Dual{K: prox.ZeroCone(cone.Len())}:
		kernel.Fill(span(b, f.lower), -inf)
		kernel.Fill(span(b, f.upper), inf)
	default:
		f.blocks = append(f.blocks, b)
		for i := range cone.Len() {
			f.inBlock[start+i] = true
		}
	}
}

// crossed returns a row whose lower bound exceeds its upper one, or -1.
func (f *form) crossed() int {
	for i, l := range f.lower {
		if l > f.upper[i] {
			return i
		}
	}
	return -1
}

// side returns the bound that a multiplier presses on, or zero for none.
func (f *form) side(i int, y float64) float64 {
	switch {
	case y > 0:
		return f.upper[i]
	case y < 0:
		return f.lower[i]
	}
	return 0
}

// stored reports whether the entries of every matrix are known.
func (f *form) stored() bool { return operand.Stored(f.p) && operand.Stored(f.a) }

func (f *form) isSparse() bool { return operand.IsSparse(f.p) && operand.IsSparse(f.a) }
