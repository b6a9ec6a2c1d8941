package conic

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/ldl"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// resetClaims forgets which rays have been refined, for an engine that brings new ones.
func (c *checker) resetClaims() {
	c.farkas = claim{units: c.row, test: c.separation, residual: [][]float64{c.residual}}
	c.farkas.conditions = func() *linop.Sparse { return top(c.a, c.general).Transposed().(*linop.Sparse) }
	c.descent = claim{units: c.col, test: c.recession, residual: [][]float64{c.ax, c.px}}
	c.descent.conditions = func() *linop.Sparse { return operand.Sparse(operand.Stack(c.a, c.p)) }
}

// attempts remembers the rays that one cutoff has given.
type attempts struct {
	lastSize    int // the number of entries in the last one
	refinedSize int // and in the last that was refined
	defect      float64
}

// worthRefining reports whether a ray is close to a proof, and either much closer than
// the last that was refined, or settled on other entries.
func (a *attempts) worthRefining(p proof, size int) bool {
	const promising, closer = 1e-3, 10
	fresh := a.refinedSize == 0 || closer*p.defect < a.defect || size == a.lastSize && size != a.refinedSize
	if a.lastSize = size; !(fresh && p.margin > leastMargin && p.defect < promising) {
		return false
	}
	a.refinedSize, a.defect = size, p.defect
	return true
}

// refine takes a ray that is nearly a proof to full accuracy, and reports whether it is
// one then. Each round makes equations of the conditions that fail or barely hold, and
// lets the others give way in proportion to the room that they have.
func (c *checker) refine(ray []float64, kind *claim) bool {
	const rounds, leastGive = 8, 1e-5
	all := kind.conditions()
	count, n := all.Dims()
	values, terms := make([]float64, count), make([]float64, count)
	for round, last := 0, inf; ; round++ {
		p := kind.test(ray)
		if c.holds(p) || round == rounds || !(p.margin > leastMargin) || p.defect > last && round > 2 {
			return c.holds(p)
		}
		last = p.defect
		all.Apply(values, ray[:n])
		operand.Terms(terms, all, ray[:n])
		var t tuning
		for i, failure := range slices.Concat(kind.residual...) {
			switch room := math.Abs(values[i]) / terms[i]; {
			case terms[i] == 0 || failure == 0 && room > 0.5:
			case failure != 0 || room <= linearDefect:
				t.add(i, terms[i], 0, -values[i])
			default:
				t.add(i, terms[i], max(room, leastGive), 0)
			}
		}
		if !t.apply(ray[:n], all) {
			return false
		}
	}
}

// A tuning asks for changes in some entries of a product Bv.
type tuning struct {
	rows               []int
	units, give, wants []float64
}

func (t *tuning) add(row int, size, give, want float64) {
	t.rows, t.units = append(t.rows, row), append(t.units, 1/size)
	t.give, t.wants = append(t.give, give), append(t.wants, want/size)
}

// apply multiplies v by the factors nearest to one that make the changes, so zeros stay
// zeros. An entry that would change its sign becomes one too.
func (t *tuning) apply(v []float64, b *linop.Sparse) bool {
	const shift, affordable, gone, longest = 1e-15, 1e10, 1e-6, 100
	n, size := len(v), len(v)+len(t.rows)
	var k ldl.Triplets
	length := make([]int, n)
	scaled := operand.RowsOf(b.SelectRows(t.rows).Scaled(t.units, v))
	for i := range t.rows {
		index, values := scaled.Raw(i)
		k.Add(n+i, n+i, -t.give[i]*t.give[i])
		for at, j := range index {
			if values[at] != 0 {
				k.Add(n+i, int(j), values[at])
				length[j]++
			}
		}
	}
	var early []int32
	for j := range n {
		if k.Add(j, j, 1); length[j] < longest {
			early = append(early, int32(j))
		}
	}
	analysis := ldl.AnalyzeStaged(size, k.Rows, k.Cols, early)
	if analysis.Flops() > affordable {
		return false
	}
	factor, changes := analysis.NewFactor(), make([]float64, size)
	factor.Compute(k.Values, n, shift)
	factor.Refine(changes, append(make([]float64, n), t.wants...), 0)
	for j, change := range changes[:n] {
		if v[j] *= 1 + change; !(1+change > gone) || math.IsInf(change, 0) {
			v[j] = 0
		}
	}
	return true
}
