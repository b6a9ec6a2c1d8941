package vem

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
)

const (
	roundoff = 0x1p-52

	// cancelled is the share of its terms below which a sum is taken for zero.
	cancelled = 1e-8

	// Along a ray d, Qᵀd is below −raySlope times its terms, and Pd is within
	// rayCurvature times its own.
	raySlope, rayCurvature = 1e-9, 1e-12
)

// A standing sums up the gradient at the current point. Its slopes are gradients
// with respect to unit·x.
type standing struct {
	high, low  float64 // the largest slope that can fall, and the smallest that can rise
	multiplier float64 // between them
	violation  float64 // the largest entry of gradient − λB that the bounds do not excuse
	mass       float64 // Σ √P[i,i]·|x[i]|, which is √xᵀPx if nothing cancels
	terms      float64 // a bound on the terms summed in an entry of Px
}

// isRounding reports whether the violation may be no more than rounding error.
func (t *standing) isRounding() bool {
	return t.violation <= roundoff*(t.terms+4*math.Abs(t.multiplier))
}

// slope returns the gradient with respect to unit[i]·x[i], and the ways in which
// that product can move.
func (s *Solver) slope(i int) (slope float64, canFall, canRise bool) {
	lower, upper := s.problem.bounds(i)
	canFall, canRise = s.x[i] > lower, s.x[i] < upper
	if s.problem.B == nil {
		return s.gradient[i], canFall, canRise
	}
	if s.unit[i] < 0 {
		canFall, canRise = canRise, canFall
	}
	return s.gradient[i] / s.unit[i], canFall, canRise
}

// isLoose reports whether variable i is absent from the equality.
func (s *Solver) isLoose(i int) bool { return s.problem.coefficient(i) == 0 }

// excess returns how far slope i lies on the wrong side of a multiplier.
func (s *Solver) excess(i int, multiplier float64) float64 {
	slope, canFall, canRise := s.slope(i)
	if !s.isLoose(i) {
		slope -= multiplier
	}
	if slope > 0 && canFall || slope < 0 && canRise {
		return math.Abs(slope)
	}
	return 0
}

// survey brings s.standing up to date.
func (s *Solver) survey() {
	t := standing{high: math.Inf(-1), low: math.Inf(1)}
	var highUnit, lowUnit float64
	for i, v := range s.x {
		t.mass += s.root[i] * math.Abs(v)
		if s.isLoose(i) {
			continue
		}
		slope, canFall, canRise := s.slope(i)
		if canFall && slope > t.high {
			t.high, highUnit = slope, math.Abs(s.unit[i])
		}
		if canRise && slope < t.low {
			t.low, lowUnit = slope, math.Abs(s.unit[i])
		}
	}
	switch {
	case highUnit > 0 && lowUnit > 0:
		t.multiplier = t.low + (t.high-t.low)*(highUnit/(highUnit+lowUnit))
	case highUnit > 0:
		t.multiplier = t.high
	case lowUnit > 0:
		t.multiplier = t.low
	}
	for i, unit := range s.unit {
		if v := s.excess(i, t.multiplier) * math.Abs(unit); v > t.violation {
			t.violation = v
		}
	}
	t.terms = t.mass * kernel.NormInf(s.root)
	s.standing = t
}

// measure returns the certificate of x, given the gradient that s holds.
func (s *Solver) measure() orthant.Certificate {
	s.survey()
	p := &s.problem
	if p.Certify != nil {
		return p.Certify(s.x, s.gradient)
	}
	objective := kernel.Dot(s.x, s.gradient) / 2
	if p.Q != nil {
		objective += kernel.Dot(s.x, p.Q) / 2
	}
	excess, size := p.imbalance(s.x)
	return orthant.Certificate{
		Objective:      objective,
		PrimalResidual: monitor.Ratio(math.Abs(excess), size),
		DualResidual:   s.stationarity(),
	}
}

// stationarity returns the largest violation, each relative to its variable's scale.
//
// Scales come from Px, and not from the gradient, which a multiple of B in Q would
// inflate without changing the problem. A variable's scale is the largest entry of Px,
// but no more than could arise in its own units, so that one variable in huge units
// excuses no other. Where Px cancels to nothing, the scale is a small part of the
// variable's linear terms or, with no Q, of the terms that cancelled.
func (s *Solver) stationarity() (worst float64) {
	p, multiplier := &s.problem, s.standing.multiplier
	if !scalar.IsFinite(multiplier) {
		return math.Inf(1)
	}
	var largest, square, weight float64 // ‖Px‖∞, xᵀPx, and Σ|Bx|
	for i, v := range s.x {
		px := s.gradient[i] - kernel.EntryOr(p.Q, i, 0)
		largest, square, weight = max(largest, math.Abs(px)), square+v*px, weight+math.Abs(p.coefficient(i)*v)
	}
	// share returns what an entry of Px can be where xᵀPx = length²: by Cauchy and
	// Schwarz in its own row, or as the equality passes it on from the others.
	share := func(i int, length float64) float64 {
		return length * max(s.root[i], monitor.Ratio(math.Abs(p.coefficient(i))*length, weight))
	}
	length, homogeneous := math.Sqrt(max(square, 0)), kernel.NormInf(p.Q) == 0
	for i, g := range s.gradient {
		violation, q := s.excess(i, multiplier)*math.Abs(s.unit[i]), kernel.EntryOr(p.Q, i, 0)
		if violation == 0 {
			continue
		}
		terms := max(math.Abs(q), math.Abs(s.Multiplier()*p.coefficient(i)))
		if homogeneous {
			terms = min(s.standing.terms, share(i, s.standing.mass))
		}
		worst = max(worst, violation/max(min(largest, max(math.Abs(g-q), share(i, length))), cancelled*terms))
	}
	return worst
}

// isRay checks, on the caller's data, that the objective falls without end along
// the block's direction d, which no bound stops: that Pd = 0 and Qᵀd < 0.
func (s *Solver) isRay() bool {
	s.index, s.step = s.index[:0], s.step[:0]
	var slope, size, mass float64
	for k, i := range s.set.index {
		if d := s.block.ray[k] / s.unit[i]; d != 0 {
			s.index, s.step = append(s.index, i), append(s.step, d)
			term := kernel.EntryOr(s.problem.Q, i, 0) * d
			slope, size, mass = slope+term, size+math.Abs(term), mass+s.root[i]*math.Abs(d)
		}
	}
	clear(s.spare)
	s.hessian.AddColumns(s.spare, s.index, s.step)
	return slope < -raySlope*size && kernel.NormInf(s.spare) <= rayCurvature*mass*kernel.NormInf(s.root)
}
