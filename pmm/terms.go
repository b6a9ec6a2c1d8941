package pmm

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// The methods in this file append rows to M, in the order of the calls. They
// write to no slice that p already has, and on an error leave p as it was.

// AddConstraints adds lower ≤ Cx ≤ upper. A nil bound is infinite.
func (p *Problem) AddConstraints(c mat.Matrix, lower, upper []float64) error {
	rows := linop.From(c)
	if err := p.fits(rows, nil); err != nil {
		return err
	}
	if err := check.Bounds("", lower, upper, operand.Height(rows)); err != nil {
		return err
	}
	p.append(rows, lower, upper, inf, inf)
	return nil
}

// AddPositivePart adds weight·Σᵢ(Cx + d)₊ to the objective. A nil d is zero.
func (p *Problem) AddPositivePart(weight float64, c mat.Matrix, d []float64) error {
	return p.addKinks(0, weight, linop.From(c), d)
}

// AddNorm1 adds weight·‖Cx + d‖₁ to the objective. A nil d is zero.
func (p *Problem) AddNorm1(weight float64, c mat.Matrix, d []float64) error {
	return p.addKinks(weight, weight, linop.From(c), d)
}

// AddMax adds weight·Σᵢ max(C₁x + d₁, C₂x + d₂) to the objective, as the second
// term plus the positive part of the difference. A nil d is zero.
func (p *Problem) AddMax(weight float64, c1 mat.Matrix, d1 []float64, c2 mat.Matrix, d2 []float64) error {
	first, second := linop.From(c1), linop.From(c2)
	if err := cmp.Or(p.fits(first, d1), p.fits(second, d2)); err != nil {
		return err
	}
	m, n := first.Dims()
	if err := cmp.Or(check.Dims("C", second, m, n), check.Optional("Q", p.Q, n)); err != nil {
		return err
	}
	d := make([]float64, m)
	for i := range d {
		d[i] = kernel.EntryOr(d1, i, 0) - kernel.EntryOr(d2, i, 0)
	}
	if err := p.addKinks(0, weight, difference(first, second), d); err != nil {
		return err
	}
	linear := make([]float64, n)
	second.ApplyT(linear, slices.Repeat([]float64{weight}, m))
	for j, v := range p.Q {
		linear[j] += v
	}
	p.Q, p.Constant = linear, p.Constant+weight*kernel.Sum(d2)
	return nil
}

func (p *Problem) addKinks(below, above float64, c linop.Matrix, d []float64) error {
	if err := cmp.Or(check.NonNegative("weight", above), p.fits(c, d)); err != nil {
		return err
	}
	place := make([]float64, operand.Height(c))
	for i, v := range d {
		place[i] = -v
	}
	p.append(c, place, place, below, above)
	return nil
}

// fits checks that the rows C, with the offsets d, can join those of p.
func (p *Problem) fits(c linop.Matrix, d []float64) error {
	if err := linop.Check("C", c); err != nil {
		return err
	}
	m, n := c.Dims()
	if a := linop.From(p.M); a != nil {
		_, n = a.Dims()
	}
	return cmp.Or(check.Dims("C", c, m, n), check.Optional("d", d, m))
}

func (p *Problem) append(c linop.Matrix, lower, upper []float64, below, above float64) {
	old, added := 0, operand.Height(c)
	if a := linop.From(p.M); a != nil {
		old, c = operand.Height(a), stack(a, c)
	}
	spell := func(v []float64, n int, absent float64) []float64 {
		if v == nil {
			return slices.Repeat([]float64{absent}, n)
		}
		return v
	}
	p.M = c
	p.RowLower = slices.Concat(spell(p.RowLower, old, -inf), spell(lower, added, -inf))
	p.RowUpper = slices.Concat(spell(p.RowUpper, old, inf), spell(upper, added, inf))
	p.Below = slices.Concat(spell(p.Below, old, inf), spell(nil, added, below))
	p.Above = slices.Concat(spell(p.Above, old, inf), spell(nil, added, above))
}

// difference returns a − b, which is sparse if both are.
func difference(a, b linop.Matrix) linop.Matrix {
	m, n := a.Dims()
	first, second := operand.RowsOf(a), operand.RowsOf(b)
	if first.IsDense() || second.IsDense() {
		d := kernel.NewMatrix(m, n)
		for i := range m {
			first.Row(d.Row(i), i)
			second.AddTo(d.Row(i), -1, i)
		}
		return denseOf(d)
	}
	var entries []linop.Entry
	for k, part := range []operand.Rows{first, second} {
		for i := range m {
			index, values := part.Raw(i)
			for t, j := range index {
				entries = append(entries, linop.Entry{Row: i, Col: int(j), Value: float64(1-2*k) * values[t]})
			}
		}
	}
	return operand.FromEntries(m, n, entries)
}
