package cones

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/prox"
)

// A Product is the set of vectors v with Lower ≤ v ≤ Upper, except in its blocks. There,
// Lower and Upper are equal, and v − Lower lies in the block's cone.
//
// A multiplier is positive at an upper bound, and in a block it lies in the polar cone.
type Product struct {
	Lower, Upper []float64
	Blocks       []Block // in the order of their entries
	InBlock      []bool  // for each entry
}

// A Block is the entries from Start that lie in one cone, which is not linear.
type Block struct {
	Start      int
	Cone, Dual prox.Cone
}

// Of returns the block's entries of v.
func (b Block) Of(v []float64) []float64 { return v[b.Start : b.Start+b.Cone.Len()] }

// Box returns a product with no blocks. It keeps the slices.
func Box(lower, upper []float64) Product {
	return Product{Lower: lower, Upper: upper, InBlock: make([]bool, len(lower))}
}

// Add puts the entries from start in a valid cone, whose apex is in both of their bounds.
// A linear cone only widens those bounds, and any other becomes a block.
func (p *Product) Add(start int, cone prox.Cone) {
	if cone = plain(cone); cone == prox.SecondOrder(1) || cone == prox.Semidefinite(1) {
		cone = prox.NonNegative(1)
	}
	b, n := Block{Start: start, Cone: cone}, cone.Len()
	switch {
	case n == 0, cone == prox.ZeroCone(n):
	case cone == prox.NonNegative(n):
		kernel.Fill(b.Of(p.Upper), math.Inf(1))
	case cone == prox.NonPositive(n):
		kernel.Fill(b.Of(p.Lower), math.Inf(-1))
	case cone == prox.Dual{K: prox.ZeroCone(n)}:
		kernel.Fill(b.Of(p.Lower), math.Inf(-1))
		kernel.Fill(b.Of(p.Upper), math.Inf(1))
	default:
		b.Dual = dualOf(cone)
		p.Blocks = append(p.Blocks, b)
		for i := range n {
			p.InBlock[start+i] = true
		}
	}
}

// Side returns the bound of entry i that a multiplier y presses on, or zero for none.
func (p *Product) Side(i int, y float64) float64 {
	switch {
	case y > 0:
		return p.Upper[i]
	case y < 0:
		return p.Lower[i]
	}
	return 0
}

// Admit moves y to where multipliers may lie: it clears those of infinite bounds, and
// projects those of the blocks onto the polar cones. y may end after the last block.
func (p *Product) Admit(y []float64) {
	for i, v := range y {
		if math.IsInf(p.Side(i, v), 0) {
			y[i] = 0
		}
	}
	for _, b := range p.Blocks {
		part := b.Of(y)
		kernel.Scale(part, -1, part)
		Project(b.Dual, part)
		kernel.Scale(part, -1, part)
	}
}
