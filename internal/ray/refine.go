package ray

import (
	"context"
	"math"
	"slices"

	"github.com/orthant-opt/orthant/cg"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/ldl"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// attempts remembers the rays that one cutoff has given.
type attempts struct {
	lastSize    int // the number of entries in the last one
	refinedSize int // and in the last that was refined
	defect      float64
}

// worthRefining reports whether a ray is close to a proof, and either much closer than
// the last that was refined, or settled on other entries.
func (a *attempts) worthRefining(q, required Quality, size int) bool {
	const promising, closer = 1e-3, 10
	fresh := a.refinedSize == 0 || closer*q.Defect < a.defect || size == a.lastSize && size != a.refinedSize
	if a.lastSize = size; !(fresh && q.Margin > required.Margin && q.Defect < promising) {
		return false
	}
	a.refinedSize, a.defect = size, q.Defect
	return true
}

// refine takes a ray that is nearly a proof to full accuracy, and reports whether it is
// one then. Each round makes equations of the conditions that fail or barely hold, and
// lets the others give way in proportion to the room that they have.
func (c *Checker) refine(ray []float64, kind *claim) bool {
	const (
		rounds    = 8
		leastGive = 1e-5
		ample     = 0.5 // a condition with so much room is left alone
	)
	all := kind.conditions()
	count := operand.Height(all)
	var values, terms []float64
	var t correction
	kernel.ResizeAll(count, &values, &terms, &t.units, &t.give, &t.wants)
	for round, last := 0, math.Inf(1); !c.m.Interrupted(); round++ {
		q := kind.test(ray)
		if c.accepts(q) || round == rounds || !(q.Margin > c.required.Margin) || q.Defect > last && round > 2 {
			return c.accepts(q)
		}
		last = q.Defect
		all.Apply(values, ray)
		operand.Terms(terms, all, ray)
		for i, failure := range slices.Concat(kind.failures...) {
			switch room := math.Abs(values[i]) / terms[i]; {
			case terms[i] == 0 || failure == 0 && room > ample:
				t.units[i], t.give[i], t.wants[i] = 0, 0, 0
			case failure != 0 || room <= LinearDefect:
				t.units[i], t.give[i], t.wants[i] = 1/terms[i], 0, -values[i]/terms[i]
			default:
				t.units[i], t.give[i], t.wants[i] = 1/terms[i], max(room, leastGive), 0
			}
		}
		if !c.correct(ray, all, &t) {
			break
		}
	}
	return false
}

// A correction asks for changes in a product Bv, to be made by multiplying v by 1 + u,
// so that zeros stay zeros. With S = diag(units)·B·diag(v), the least such u has
//
//	u = Sᵀw,  (SSᵀ + diag(give²))·w = wants.
//
// An entry of Bv with the unit zero takes no part.
type correction struct{ units, give, wants []float64 }

// correct applies a correction, and reports false if that would cost too much. An entry
// of v that would change its sign becomes zero.
func (c *Checker) correct(v []float64, b linop.Operator, t *correction) bool {
	const gone = 1e-6 // a smaller factor is taken for zero
	var u []float64
	if sparse, ok := b.(*linop.Sparse); ok {
		u = t.byFactor(sparse, v)
	} else {
		u = t.byProducts(c.ctx, c.m, b, v)
	}
	for j, change := range u {
		if v[j] *= 1 + change; !(1+change > gone) || math.IsInf(change, 0) {
			v[j] = 0
		}
	}
	return u != nil
}

// byFactor returns u, or nil if the factor would cost too much.
func (t *correction) byFactor(b *linop.Sparse, v []float64) []float64 {
	const (
		shift      = 1e-15 // for equations that depend on each other
		affordable = 1e10  // operations
		longest    = 100   // an entry of v in fewer conditions is eliminated first
	)
	var k ldl.Triplets
	n := len(v)
	length, rhs := make([]int, n), make([]float64, n)
	for i, unit := range t.units {
		if unit == 0 {
			continue
		}
		index, values := b.RawRow(i)
		k.Add(len(rhs), len(rhs), -t.give[i]*t.give[i])
		for at, j := range index {
			if entry := values[at] * unit * v[j]; entry != 0 {
				k.Add(len(rhs), int(j), entry)
				length[j]++
			}
		}
		rhs = append(rhs, t.wants[i])
	}
	var early []int32
	for j := range n {
		if k.Add(j, j, 1); length[j] < longest {
			early = append(early, int32(j))
		}
	}
	analysis := ldl.AnalyzeStaged(len(rhs), k.Rows, k.Cols, early)
	if analysis.Flops() > affordable {
		return nil
	}
	factor, solution := analysis.NewFactor(), make([]float64, len(rhs))
	factor.Compute(k.Values, n, shift)
	factor.Refine(solution, rhs, 0)
	return solution[:n]
}

// byProducts returns u by conjugate gradients, or nil if they get nowhere. A few digits
// will do, since the next round corrects what is left.
func (t *correction) byProducts(ctx context.Context, m *monitor.Monitor, b linop.Operator, v []float64) []float64 {
	const accuracy, useful, maxSteps = 1e-4, 0.1, 100
	s := operand.Scaled(b, t.units, v)
	squares, w, u := make([]float64, len(t.give)), make([]float64, len(t.give)), make([]float64, len(v))
	kernel.Mul(squares, t.give, t.give)
	settings := m.Inner(accuracy)
	settings.MaxIterations = maxSteps
	r, err := new(cg.Solver).Solve(ctx, w, cg.System{A: &linop.LowRank{Diagonal: squares, Factor: s}, B: t.wants}, settings)
	if err != nil || !(r.Residual < useful) {
		return nil
	}
	s.ApplyT(u, w)
	return u
}
