package portfolio

import (
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/enum"
	"github.com/orthant-opt/orthant/linop"
)

// A Problem asks for the weights of n assets, which sum to 1. With only Returns
// set, it asks for the long-only portfolio of least variance.
//
// Returns, costs and rates are fractions per period, so 1% is 0.01.
type Problem struct {
	// The assets are described by exactly one of Returns, Covariance and Factors.
	Returns          mat.Matrix // T × n, one row per period
	Covariance       mat.Matrix // n × n, symmetric and positive semidefinite
	Factors          mat.Matrix // n × k; the covariance is FFᵀ + diag(SpecificVariance)
	SpecificVariance []float64  // nil for zeros
	Mean             []float64  // expected returns; nil for the means of Returns

	Risk      Risk
	Alpha     float64   // the share of periods that CVaR averages; zero means 0.05
	Benchmark []float64 // the T returns that Tracking follows
	Shrink    bool      // shrink the covariance of Returns, after Ledoit and Wolf

	// The aim is the least risk, unless RiskAversion or MaxSharpe is set.
	RiskAversion float64 // G: minimize G·risk − return, or (G/2)·risk − return for a variance
	MaxSharpe    bool    // maximize the excess return per unit of risk
	RiskFree     float64 // the rate that an excess return is measured from

	Lower, Upper []float64 // bounds on the weights, infinite from ±1e20; nil for 0 and for 1
	MinReturn    *float64  // a floor on the expected return, after costs
	MaxLeverage  float64   // a limit on Σ|w|; zero for none
	Groups       []Group

	Holdings    []float64 // the weights before trading, which Costs and MaxTurnover need
	Costs       []float64 // per unit of each asset bought or sold
	MaxTurnover *float64  // a limit on Σ|w − Holdings|

	// Backend, if not nil, makes the products with the whole of the dense data.
	Backend linop.Backend
}

// A Group limits the total weight of some assets, such as a sector.
type Group struct {
	Name     string
	Assets   []int   // distinct, and counted from 0
	Min, Max float64 // zero is a limit too; for none, give an infinity
}

// Risk names a risk measure. The package's documentation has the formulas.
type Risk int

// The risk measures. All but Variance need [Problem.Returns].
const (
	Variance      Risk = iota // the variance of the return
	CVaR                      // the mean loss over the worst periods
	Semideviation             // the mean shortfall from the mean return
	Kelly                     // minus the mean logarithm of growth
	Tracking                  // the variance of the return over a benchmark's
)

var riskNames = enum.Names[Risk]{"variance", "cvar", "semideviation", "kelly", "tracking"}

// String returns the measure's name in lower case.
func (r Risk) String() string { return riskNames.Of(r) }

// MarshalText implements [encoding.TextMarshaler].
func (r Risk) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *Risk) UnmarshalText(text []byte) error { return check.Name("Risk", r, text, riskNames) }

// squared reports whether the measure is in the units of a return squared.
func (r Risk) squared() bool { return r == Variance || r == Tracking }
