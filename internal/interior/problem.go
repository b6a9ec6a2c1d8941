package interior

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

// A Problem is to minimize ½xᵀPx + Qᵀx, with Ax in a product of intervals and cones. The
// data must be valid, with cones that the method [Knows], and should be equilibrated.
type Problem struct {
	P, A *linop.Sparse
	Q    []float64
	cones.Product
}

// Knows reports whether the method can take all the given cones.
func Knows(blocks []cones.Block) bool {
	return !slices.ContainsFunc(blocks, func(b cones.Block) bool {
		switch k := b.Cone.(type) {
		case prox.SecondOrder, prox.RotatedSecondOrder, prox.Exponential, prox.Power, prox.Semidefinite:
			return false
		case prox.Dual:
			_, isPower := k.K.(prox.Power)
			return !isPower && k.K != prox.Exponential{}
		}
		return true
	})
}

// A standard problem has the constraints Ax + s = b, with s in a product of the
// cones of this package. Each of its rows is a combination of the caller's.
type standard struct {
	p, a *linop.Sparse
	q, b []float64

	combine    *linop.Sparse // a = combine·A, so the caller's multipliers are combineᵀz
	equalities int           // the first rows, where s = 0
	parts      []part        // the other rows; semidefinite cones come last
	kept       int           // the number of rows before those cones
}

// A part is a cone with its rows.
type part struct {
	cone
	lo, hi int
}

func (p part) of(v []float64) []float64 { return v[p.lo:p.hi] }

// A builder appends rows to a standard problem.
type builder struct {
	standard
	from    *Problem
	weights []linop.Entry
}

func standardize(p *Problem) standard {
	b := builder{standard: standard{p: p.P, q: p.Q}, from: p}
	b.addLinear()
	for _, block := range p.Blocks {
		b.addCone(block)
	}
	b.kept = len(b.b)
	for _, block := range p.Blocks {
		if k, ok := block.Cone.(prox.Semidefinite); ok {
			b.addRows(block.Start, k.Len())
			b.close(&semidefinite{order: int(k)})
		}
	}
	b.multiply()
	return b.standard
}

func (b *builder) addLinear() {
	p := b.from
	for i, l := range p.Lower {
		if !p.InBlock[i] && l == p.Upper[i] {
			b.addRow(i, 1)
		}
	}
	b.equalities = len(b.b)
	for i, l := range p.Lower {
		u := p.Upper[i]
		if p.InBlock[i] || l == u {
			continue
		}
		if !math.IsInf(l, 0) {
			b.addRow(i, 1)
		}
		if !math.IsInf(u, 0) {
			b.weights = append(b.weights, linop.Entry{Row: len(b.b), Col: i, Value: 1})
			b.b = append(b.b, u)
		}
	}
	b.close(new(nonnegative))
}

// addCone maps a cone that is not semidefinite onto one of this package.
func (b *builder) addCone(block cones.Block) {
	const half = 1 / math.Sqrt2
	i, k, isDual := block.Start, block.Cone, false
	if dual, ok := k.(prox.Dual); ok {
		k, isDual = dual.K, true
	}
	switch k := k.(type) {
	case prox.SecondOrder:
		b.addRows(i, k.Len())
		b.close(new(secondOrder))
	case prox.RotatedSecondOrder:
		b.addRow(i, half, half)
		b.addRow(i, half, -half)
		b.addRows(i+2, k.Len()-2)
		b.close(new(secondOrder))
	case prox.Exponential:
		if isDual {
			b.addRows(i, 3)
		} else {
			b.addRow(i, 1/math.E)
			b.addRow(i+2, -1)
			b.addRow(i+1, -1)
		}
		b.close(&nonsymmetric{surface: exponential{}})
	case prox.Power:
		if isDual {
			b.addRows(i, 3)
		} else {
			b.addRow(i, k.Alpha)
			b.addRow(i+1, 1-k.Alpha)
			b.addRow(i+2, 1)
		}
		b.close(&nonsymmetric{surface: power{k.Alpha, 1 - k.Alpha}})
	}
}

// addRow adds the slack Σₖ weights[k]·(Ax − Lower)[first+k].
func (b *builder) addRow(first int, weights ...float64) {
	side := 0.0
	for k, w := range weights {
		b.weights = append(b.weights, linop.Entry{Row: len(b.b), Col: first + k, Value: -w})
		side -= w * b.from.Lower[first+k]
	}
	b.b = append(b.b, side)
}

func (b *builder) addRows(first, count int) {
	for i := range count {
		b.addRow(first+i, 1)
	}
}

// close puts the rows that were added since the last part in a cone.
func (b *builder) close(k cone) {
	lo := b.equalities
	if len(b.parts) > 0 {
		lo = b.parts[len(b.parts)-1].hi
	}
	b.parts = append(b.parts, part{k, lo, len(b.b)})
}

// multiply forms the matrices.
func (b *builder) multiply() {
	rows, cols := b.from.A.Dims()
	entries := slices.Grow([]linop.Entry(nil), int(b.from.A.Cost()))
	for _, w := range b.weights {
		index, values := b.from.A.RawRow(w.Col)
		for k, j := range index {
			if values[k] != 0 {
				entries = append(entries, linop.Entry{Row: w.Row, Col: int(j), Value: w.Value * values[k]})
			}
		}
	}
	b.a, b.combine = operand.FromEntries(len(b.b), cols, entries), operand.FromEntries(len(b.b), rows, b.weights)
}
