package portfolio

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
)

// shortfall is the measure max −qᵀRw over 0 ≤ q ≤ share.
//
// With R the deviations from the mean and a share of 1/T, that is the
// semideviation. With tail set, q must also sum to 1: then with R the returns
// and a share of 1/(αT), it is the CVaR.
type shortfall struct {
	scales
	returns dataMatrix
	share   float64
	tail    bool
}

func newCVaR(returns linop.Matrix, alpha float64) *shortfall {
	periods, _ := returns.Dims()
	return &shortfall{columnScales(returns), onHost(returns), 1 / max(alpha*float64(periods), 1), true}
}

func newSemideviation(returns linop.Matrix) *shortfall {
	periods, _ := returns.Dims()
	centered := asOperator(deviations(returns, nil))
	return &shortfall{columnScales(centered), onHost(centered), 1 / float64(periods), false}
}

func (s *shortfall) value(w []float64) float64 { return s.of(s.returns.times(w)) }

// of returns the measure of a portfolio's returns, which it reorders.
func (s *shortfall) of(returns []float64) (loss float64) {
	if !s.tail {
		for _, r := range returns {
			loss += max(-r, 0)
		}
		return s.share * loss
	}
	slices.Sort(returns)
	for t, r := range returns {
		loss -= scalar.Clamp(1-float64(t)*s.share, 0, s.share) * r
	}
	return loss
}

func (s *shortfall) minorant(slope, w, duals []float64) (value, below float64) {
	periods, _ := s.returns.Dims()
	scratch := kernel.Borrow(2 * periods)
	defer scratch.Return()
	returns, q := scratch.Data[:periods], scratch.Data[periods:]
	s.returns.product.Apply(returns, w)
	s.weigh(q, duals)
	s.returns.product.ApplyT(slope, q)
	kernel.Scale(slope, -1, slope)
	below = -kernel.Dot(q, returns)
	return s.of(returns), below
}

func (s *shortfall) recession(direction []float64) (slope float64, falls bool) {
	return s.value(direction), false
}

// weigh sets q to weights of the periods that the definition allows, near share·duals.
func (s *shortfall) weigh(q, duals []float64) {
	clear(q)
	for t, y := range duals {
		q[t] = s.share * scalar.Clamp(y, 0, 1)
	}
	if !s.tail {
		return
	}
	if sum := total(q); sum >= 1 {
		kernel.Scale(q, 1/sum, q)
	} else if !s.fill(q, 0) { // at the edge of the tail, where it costs the bound least
		s.fill(q, -1)
	}
}

// fill raises the entries of q that exceed above toward the share, until q sums
// to 1. It reports whether they had the room.
func (s *shortfall) fill(q []float64, above float64) bool {
	var room float64
	for _, v := range q {
		if v > above {
			room += s.share - v
		}
	}
	lack := 1 - total(q)
	if room == 0 || lack <= 0 {
		return lack <= 0
	}
	for t, v := range q {
		if v > above {
			q[t] += min(lack/room, 1) * (s.share - v)
		}
	}
	return lack <= room
}

func (s *shortfall) restrict(assets []int) measure {
	return &shortfall{s.subset(assets), onHost(s.returns.SelectColumns(assets)), s.share, s.tail}
}
