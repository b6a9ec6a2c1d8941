package conic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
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
	p, a     linop.Operator
	q        []float64
	constant float64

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

// setVectors checks and copies everything of a problem but its matrices.
func (f *form) setVectors(p *Problem, a matrices) error {
	rowsM, n := a.m.Dims()
	rowsG, _ := a.g.Dims()
	rowLower, rowUpper, errRows := newBounds("Row", p.RowLower, p.RowUpper, rowsM)
	lower, upper, errBounds := newBounds("", p.Lower, p.Upper, n)
	err := cmp.Or(
		check.Optional("Q", p.Q, n), check.Number("Constant", p.Constant),
		errRows, errBounds, check.Optional("C", p.C, rowsG), checkCones(p.Cones, rowsG),
	)
	if err != nil {
		return err
	}
	f.q, f.constant = orZeros(p.Q, n), p.Constant*sense(p)
	kernel.Scale(f.q, sense(p), f.q)
	c := orZeros(p.C, rowsG)
	f.lower, f.upper, f.general = append(rowLower, c...), append(rowUpper, c...), rowsM+rowsG
	for j := range n {
		if lower[j] > -inf || upper[j] < inf {
			f.lower, f.upper, f.bounded = append(f.lower, lower[j]), append(f.upper, upper[j]), append(f.bounded, j)
		}
	}
	f.inBlock = make([]bool, len(f.lower))
	start := rowsM
	for _, cone := range p.Cones {
		f.addCone(start, cone)
		start += cone.Len()
	}
	return nil
}

// sense returns the factor that makes the objective one to minimize.
func sense(p *Problem) float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

func orZeros(v []float64, n int) []float64 {
	out := make([]float64, n)
	copy(out, v)
	return out
}

// newBounds returns checked copies, with infinities where they are meant. Bounds
// that cross are not an error: they make the problem infeasible.
func newBounds(prefix string, lower, upper []float64, n int) (l, u []float64, err error) {
	widen := func(bounds []float64, infinite float64) []float64 {
		if bounds == nil {
			return slices.Repeat([]float64{infinite}, n)
		}
		bounds = slices.Clone(bounds)
		for i, v := range bounds {
			if math.Abs(v) >= Infinity {
				bounds[i] = v * inf
			}
		}
		return bounds
	}
	l, u = widen(lower, -inf), widen(upper, inf)
	return l, u, cmp.Or(check.Bounds(prefix, l, nil, n), check.Bounds(prefix, nil, u, n))
}

func checkCones(cones []prox.Cone, rows int) error {
	total := 0
	for k, cone := range cones {
		if cone == nil {
			return check.Errorf(orthant.ErrInvalid, "Cones", k, "is nil")
		}
		if n := cone.Len(); n < 0 || n > rows-total {
			return check.Errorf(orthant.ErrDimension, "Cones", k, "has %d entries, and G has %d rows left for it", n, rows-total)
		}
		total += cone.Len()
		if k, ok := cone.(prox.Semidefinite); ok && k > 0 {
			continue // valid, and slow to try
		}
		origin := make([]float64, cone.Len())
		if err := cone.Prox(origin, origin, 1); err != nil {
			return fmt.Errorf("in Cones[%d], %w", k, err)
		}
	}
	if total != rows {
		return check.Errorf(orthant.ErrDimension, "Cones", check.Whole, "cover %d rows, and G has %d", total, rows)
	}
	return nil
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
