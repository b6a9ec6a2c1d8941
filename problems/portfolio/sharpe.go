package portfolio

import (
	"cmp"
	"fmt"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// A tangency follows the search for the best ratio of excess return to risk.
//
// The portfolio that is best for the aversion G has the best ratio where
// G·risk = excess. That imbalance rises with G. For a variance it is piecewise
// linear, so secants find its root; for the other measures Newton's step is
// Dinkelbach's, G = excess/risk, and ends after finitely many. A last trial just
// above the root gives the proof.
type tangency struct {
	*instance
	hurdle     float64 // the return that an excess is measured from
	hurdleName string
	tolerance  float64

	best          outcome // of the best ratio so far
	ratio, excess float64 // its own

	low, high           float64 // the root lies between
	aversion, imbalance float64 // at the last trial

	// receding says that the best ratio is one that ever larger positions approach.
	// For a variance that needs a return with no upper limit, which capped rules out.
	receding, capped bool
}

const (
	maxTrials = 100

	// The bound on the ratio covers the portfolios with this share of the best one's
	// excess return, or more.
	leastExcess = 1e-4

	// A ratio that still improves at this leverage is taken to do so without end.
	runawayLeverage = 1000
)

// maximizeSharpe returns the portfolio of the best ratio, with minus that ratio as
// its objective. The start may be empty.
func (s *search) maximizeSharpe(in *instance, start point) (outcome, error) {
	t := newTangency(in, s.monitor.Tolerance())
	top, err := s.highestReturn(in)
	if err != nil || top.status == orthant.Infeasible {
		return top, err
	}
	if top.status == orthant.Optimal && t.excessOf(top.w) <= 4*rounding*math.Abs(t.hurdle) {
		return outcome{status: orthant.Infeasible, reason: fmt.Sprintf(
			"no portfolio returns more than %s of %.6g: the highest possible return is %.6g", t.hurdleName, t.hurdle, in.netReturn(top.w))}, nil
	}

	const finest = 1e-14 // of the trials, which get a digit more each time the proof falls short
	aversion, start := t.begin(top, start)
	tolerance := t.tolerance / 10
	for trial := 0; trial < maxTrials && !t.isDone() && !s.exhausted(); trial++ {
		m := in.model(aversion)
		m.constant, m.negligible = t.hurdle, t.unit()
		o, err := s.minimize(m, start, tolerance)
		if err != nil || o.status == orthant.Infeasible {
			return o, err
		}
		if start = o.point; o.status != orthant.Unbounded {
			t.consider(o)
			t.certify(aversion, o)
		}
		if t.atRoot(aversion, o) {
			aversion, tolerance = (1+t.tolerance/2)*t.excess/t.best.risk, max(tolerance/10, finest)
		} else {
			aversion = t.next(aversion, o)
		}
	}
	return t.verdict(cmp.Or(s.monitor.Status(), orthant.Stalled)), nil
}

func newTangency(in *instance, tolerance float64) *tangency {
	t := &tangency{instance: in, hurdle: in.RiskFree, hurdleName: "the risk-free rate", tolerance: tolerance, ratio: math.Inf(-1), high: math.Inf(1)}
	if in.Risk == Tracking {
		t.hurdle, t.hurdleName = mean(in.Benchmark), "the benchmark's mean"
	}
	return t
}

// begin takes top, the portfolio of the highest return, as the best so far. It returns
// the aversion and the start of the first trial. That aversion balances the last
// answer if there is one, and otherwise top, scaled to no leverage.
func (t *tangency) begin(top outcome, last point) (aversion float64, start point) {
	t.best, t.capped = top, top.status == orthant.Optimal
	t.best.Gap = math.Inf(1)
	t.consider(top)
	if last.w != nil {
		if excess, risk := t.excessOf(last.w), t.base.risk.value(last.w); excess > 0 && risk > noise*t.base.risk.size(last.w) {
			return excess / risk, last
		}
	}
	if kernel.NormInf(top.w) <= reach {
		start = top.point
	}
	leverage := kernel.Norm1(top.w)
	switch {
	case t.excess == 0:
		return cmp.Or(kernel.NormInf(t.Mean)/t.base.risk.size(scaled(1/leverage, top.w)), 1), start
	case t.Risk.squared():
		return t.excess / top.risk * leverage, start
	}
	return t.ratio, start
}

func (t *tangency) excessOf(w []float64) float64 { return t.netReturn(w) - t.hurdle }

// deviation returns a risk in the units of a return.
func (t *tangency) deviation(risk float64) float64 {
	if t.Risk.squared() {
		return math.Sqrt(risk)
	}
	return risk
}

// unit returns the scale of an excess return, which leverage does not inflate.
func (t *tangency) unit() float64 { return min(t.excess, kernel.NormInf(t.Mean)+math.Abs(t.hurdle)) }

// consider keeps o if it is feasible and has the best ratio yet.
func (t *tangency) consider(o outcome) {
	excess := t.excessOf(o.w)
	_, size := t.loss.at(o.w, t.base.holdings)
	ratio, noRisk := excess/t.deviation(o.risk), noise*t.base.risk.size(o.w)
	switch {
	case o.PrimalResidual > vanishing && o.status != orthant.Optimal:
		return
	case t.excess > 0 && o.risk < -noRisk && t.ratio*o.risk < excess:
		ratio = math.Inf(1) // a mix of this and the best has an excess and no risk
	case excess <= noise*size:
		return
	case o.risk <= noRisk:
		ratio = math.Inf(1)
	}
	// Near the best ratio the values are all alike, and the later point is nearer.
	if ratio >= t.ratio*(1-noise) {
		t.best, t.ratio, t.excess = o, ratio, excess
		t.best.Gap = math.Inf(1)
	}
}

// certify bounds the best ratio with the proof of the trial o, which shows that every
// portfolio has excess ≤ slope·deviation + offset. With an offset of zero or less, no
// ratio exceeds the slope. Cash at the hurdle rate keeps the offset from going below
// zero, so it is only asked to be small beside an excess that is itself negligible.
func (t *tangency) certify(aversion float64, o outcome) {
	slope, offset := aversion, -o.bound
	if t.Risk.squared() {
		slope, offset = aversion*math.Sqrt(o.risk), offset-aversion*o.risk/2
	}
	if t.excess > 0 {
		t.best.Gap = min(t.best.Gap, max(slope/t.ratio-1, 0)+max(offset, 0)/(leastExcess*t.unit()))
	}
}

func (t *tangency) atRoot(aversion float64, o outcome) bool {
	imbalance := aversion*o.risk - t.excessOf(o.w)
	return o.status != orthant.Unbounded && t.excess > 0 && math.Abs(imbalance) <= t.tolerance*t.unit()
}

// leap is the most that one step multiplies or divides the aversion by.
const leap = 1000

// next narrows the bracket by the trial o, and returns the aversion to try after it.
func (t *tangency) next(aversion float64, o outcome) float64 {
	excess := t.excessOf(o.w)
	imbalance, next := aversion*o.risk-excess, t.ratio
	switch {
	case o.status == orthant.Unbounded:
		imbalance, next, t.receding = math.Inf(-1), leap*aversion, true
	case t.Risk.squared():
		next = excess / o.risk
		if rise := (imbalance - t.imbalance) / (aversion - t.aversion); t.aversion > 0 && rise > 0 {
			next = aversion - imbalance/rise
		}
		t.aversion, t.imbalance, t.receding = aversion, imbalance, next <= 0 && t.low == 0
	case t.ratio >= t.low:
		t.receding = false
	}
	if imbalance < 0 {
		t.low = aversion
	} else {
		t.high = aversion
	}
	if next = min(next, leap*aversion); t.Risk.squared() {
		next = max(next, aversion/10) // the positions grow as it falls
	}
	return t.safeguard(next)
}

// safeguard returns the aversion if it is within the bracket, and otherwise one that is.
func (t *tangency) safeguard(aversion float64) float64 {
	switch {
	case aversion > t.low && aversion < t.high:
		return aversion
	case math.IsInf(t.high, 1):
		return 4 * t.low
	}
	return max(math.Sqrt(t.low*t.high), t.high/leap)
}

func (t *tangency) isDone() bool {
	return math.IsInf(t.ratio, 1) || t.best.Worst() <= t.tolerance || t.isUnattained()
}

// isUnattained reports whether no portfolio has the best ratio, because larger
// positions always do better.
func (t *tangency) isUnattained() bool {
	switch {
	case !t.receding:
		return false
	case t.Risk.squared() && t.low == 0:
		return !t.capped && t.best.Gap <= t.tolerance && kernel.Norm1(t.best.w) > runawayLeverage
	}
	riskCountsAlone := vanishing*t.low*t.base.risk.size(t.best.w) > kernel.NormInf(t.Mean)
	return riskCountsAlone || t.high-t.low <= t.tolerance*t.low
}

// verdict returns the best portfolio. It has the given status if nothing was proved.
func (t *tangency) verdict(unproved orthant.Status) outcome {
	o := t.best
	o.Objective = -t.excessOf(o.w) / t.deviation(o.risk)
	switch {
	case math.IsInf(t.ratio, 1):
		o.status, o.reason = orthant.Unbounded, "the ratio has no limit: a portfolio with no risk returns more than "+t.hurdleName
	case t.isUnattained():
		o.status, o.reason = orthant.Unbounded, "the ratio keeps improving as the positions grow; "+boundThem
	case o.Worst() <= t.tolerance:
		o.status = orthant.Optimal
	default:
		o.status = unproved
	}
	return o
}
