package portfolio

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// A Result is a portfolio and its figures, all per period. If the status is
// Infeasible or Unbounded, it has only a Reason.
type Result struct {
	orthant.Report

	// X holds the weights. Whatever the status, they meet their bounds exactly
	// and sum to 1 to rounding.
	X []float64

	Reason string // why there is no portfolio, such as "the caps sum to 0.9"

	Return     float64 // expected, after costs
	Risk       float64 // the value of the risk measure
	Volatility float64 // the standard deviation of the return
	Sharpe     float64 // (Return − RiskFree)/Volatility, or zero with no volatility
	Leverage   float64 // Σ|w|
	Turnover   float64 // Σ|w − Holdings|
	Cost       float64 // of the trades
	Shrinkage  float64 // the weight that Shrink gave to its target, from 0 to 1

	Limits []Limit // the return floor, leverage, turnover and group limits
}

// A Limit tells how the portfolio stands against one constraint.
type Limit struct {
	Name    string  // "return", "leverage", "turnover", or "group" and the group's name
	Floor   bool    // whether Bound is a least value, not a greatest
	Bound   float64 // as the problem gives it
	Value   float64 // at the portfolio
	Binding bool    // whether Value is at Bound, to the tolerance
}

// String returns the constraint, such as "turnover ≤ 0.2".
func (l Limit) String() string {
	if l.Floor {
		return fmt.Sprintf("%s ≥ %.6g", l.Name, l.Bound)
	}
	return fmt.Sprintf("%s ≤ %.6g", l.Name, l.Bound)
}

// result describes an outcome of the model m. It takes over the outcome's weights.
func (s *search) result(in *instance, m *model, o outcome) Result {
	report := s.monitor.Report()
	report.Status, report.Certificate = o.status, o.Certificate
	if !o.hasPortfolio() {
		report.Certificate = orthant.Certificate{}
		return Result{Report: report, Reason: o.reason}
	}
	r := Result{Report: report, X: o.w, Return: in.netReturn(o.w), Risk: o.risk, Leverage: kernel.Norm1(o.w), Shrinkage: in.shrinkage}
	if r.Volatility = in.volatility(o); r.Volatility > 0 {
		r.Sharpe = (r.Return - in.RiskFree) / r.Volatility
	}
	r.Cost, _ = term{traded: in.Costs}.at(o.w, in.Holdings)
	for i, held := range in.Holdings {
		r.Turnover += math.Abs(o.w[i] - held)
	}
	for _, l := range m.limits {
		excess, scale := l.excess(o.w, m.holdings)
		value, _ := l.at(o.w, m.holdings)
		r.Limits = append(r.Limits, Limit{l.name, l.floor, l.signed(l.bound), l.signed(value), excess >= -s.monitor.Tolerance()*scale})
	}
	return r
}

// volatility returns the standard deviation of the return, or zero if that is
// lost in rounding.
func (in *instance) volatility(o outcome) float64 {
	if in.Risk == Variance {
		if o.risk <= rounding*in.base.risk.size(o.w) {
			return 0
		}
		return math.Sqrt(o.risk)
	}
	returns := in.returns.times(o.w)
	size := kernel.NormInf(returns)
	floats.AddConst(-mean(returns), returns)
	if kernel.NormInf(returns) <= 4*rounding*size {
		return 0
	}
	return kernel.Norm2(returns) / math.Sqrt(float64(len(returns)-1))
}
