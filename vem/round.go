package vem

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// The factors by which a round cuts the violation of its block.
const (
	partialReduction  = 0.1  // while violators wait outside it
	completeReduction = 3e-3 // when none does

	// A complete round aims at overshoot times the tolerance, if that takes no more than
	// lastReduction. From farther away, the move would only wake other variables.
	overshoot, lastReduction = 0.03, 2e-5
)

// round improves x on one working set, and reports whether x changed.
func (s *Solver) round(worst float64) (moved bool, err error) {
	reduction := partialReduction
	if complete := s.set.choose(s); complete {
		if reduction = min(overshoot*s.monitor.Tolerance()/worst, reduction); !(reduction > lastReduction) {
			reduction = completeReduction
		}
	}
	if err := s.loadBlock(); err != nil {
		return false, err
	}
	if err := s.block.solve(&s.monitor, reduction); err != nil {
		return false, err
	}
	moved = s.storeBlock()
	if s.block.unbounded && s.isRay() {
		s.monitor.Stop(orthant.Unbounded)
	}
	return moved, nil
}

// loadBlock sets up the problem on the working set, in the variables unit·x.
func (s *Solver) loadBlock() error {
	b, index := &s.block, s.set.index
	b.resize(len(index), s.set.capacity)
	if len(index) == 0 {
		return nil
	}
	s.hessian.Submatrix(b.submatrix(), index)
	if at := kernel.FirstNotFinite(b.p.Data); at >= 0 {
		return check.Errorf(orthant.ErrNotFinite, "P", index[at/b.p.Stride], "has an entry that is not finite")
	}
	for k, i := range index {
		row, unit := b.p.Row(k)[:len(index)], s.unit[i]
		if row[k] < 0 {
			return check.Errorf(orthant.ErrNotConvex, "P", i, "has the diagonal entry %v, so it is not convex", row[k])
		}
		s.root[i] = math.Sqrt(row[k])
		if s.problem.B != nil {
			for c, j := range index {
				row[c] /= unit * s.unit[j]
			}
		}
		lower, upper := s.problem.bounds(i)
		slope, _, _ := s.slope(i)
		if !s.isLoose(i) {
			slope -= s.standing.multiplier // so that the scans resolve small differences
		}
		b.define(k, unit*s.x[i], slope, min(unit*lower, unit*upper), max(unit*lower, unit*upper), s.isLoose(i))
	}
	return nil
}

// storeBlock moves x to the block's point, updates the gradient, and reports
// whether anything changed.
func (s *Solver) storeBlock() bool {
	s.index, s.step = s.index[:0], s.step[:0]
	for k, i := range s.set.index {
		z, unit := s.block.x[k], s.unit[i]
		if z == unit*s.x[i] {
			continue
		}
		lower, upper := s.problem.bounds(i)
		v := scalar.Clamp(z/unit, lower, upper)
		switch z {
		case unit * lower:
			v = lower
		case unit * upper:
			v = upper
		}
		s.index, s.step = append(s.index, i), append(s.step, v-s.x[i])
		s.x[i] = v
	}
	if len(s.index) > 0 {
		s.hessian.AddColumns(s.gradient, s.index, s.step)
	}
	return len(s.index) > 0
}
