package portfolio

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/linop"
)

func invalid(arg, format string, values ...any) error {
	return check.Errorf(orthant.ErrInvalid, arg, check.Whole, format, values...)
}

// data returns the one matrix that describes the assets, the name of its field,
// and the number of assets. Its entries are checked as the measure is built.
func (p *Problem) data() (a linop.Matrix, name string, n int, err error) {
	names := [...]string{"Returns", "Covariance", "Factors"}
	for i, given := range [...]mat.Matrix{p.Returns, p.Covariance, p.Factors} {
		if m := linop.From(given); m != nil {
			if a != nil {
				return nil, "", 0, invalid(names[i], "cannot be given with %s", name)
			}
			a, name = m, names[i]
		}
	}
	if a == nil {
		return nil, "", 0, check.Missing("Returns, Covariance or Factors")
	}
	rows, cols := a.Dims()
	switch {
	case rows == 0 || cols == 0:
		err = check.Errorf(orthant.ErrDimension, name, check.Whole, "is empty (%d × %d)", rows, cols)
	case name == "Covariance" && rows != cols:
		err = check.Errorf(orthant.ErrDimension, name, check.Whole, "is %d × %d; it must be square", rows, cols)
	case name == "Factors":
		cols = rows
	}
	return a, name, cols, err
}

// checkRisk checks the risk measure against the data, which has the given name.
func (p *Problem) checkRisk(data linop.Matrix, name string, n int) error {
	periods, _ := data.Dims()
	switch {
	case !riskNames.Has(p.Risk):
		return check.Enum("Risk", p.Risk, riskNames)
	case name != "Returns" && p.Risk != Variance:
		return invalid("Risk", "is %s, which needs returns period by period", p.Risk)
	case name == "Returns" && p.Risk.squared() && periods < 2:
		return check.Errorf(orthant.ErrDimension, name, check.Whole, "has one period, and a variance needs two")
	case name != "Factors" && p.SpecificVariance != nil:
		return invalid("SpecificVariance", "needs Factors")
	case p.Shrink && (name != "Returns" || !p.Risk.squared()):
		return invalid("Shrink", "applies only to a variance that is estimated from returns")
	case !(p.Alpha >= 0 && p.Alpha <= 1):
		return invalid("Alpha", "is %v; it must lie in (0, 1]", p.Alpha)
	case p.Risk == Tracking:
		return check.Vector("Benchmark", p.Benchmark, periods)
	case p.Benchmark != nil:
		return invalid("Benchmark", "applies only to the risk measure tracking")
	}
	return check.Weights("SpecificVariance", p.SpecificVariance, n)
}

func (p *Problem) checkAim(hasMean bool, n int) error {
	switch {
	case p.MaxSharpe && p.RiskAversion != 0:
		return invalid("MaxSharpe", "cannot be given with RiskAversion")
	case p.MaxSharpe && p.Risk == Kelly:
		return invalid("MaxSharpe", "needs a risk to divide by, and kelly is a rate of growth")
	case !hasMean && (p.MaxSharpe || p.RiskAversion != 0 || p.MinReturn != nil):
		return check.Missing("Mean")
	}
	return cmp.Or(
		check.Optional("Mean", p.Mean, n),
		check.NonNegative("RiskAversion", p.RiskAversion),
		check.Number("RiskFree", p.RiskFree),
		check.Number("MinReturn", orZero(p.MinReturn)),
	)
}

func (p *Problem) checkLimits(n int) error {
	if p.Holdings == nil && (p.Costs != nil || p.MaxTurnover != nil) {
		return check.Missing("Holdings")
	}
	return cmp.Or(
		check.NonNegative("MaxLeverage", p.MaxLeverage),
		check.NonNegative("MaxTurnover", orZero(p.MaxTurnover)),
		check.Optional("Holdings", p.Holdings, n),
		check.Weights("Costs", p.Costs, n),
		checkGroups(p.Groups, n),
	)
}

func checkGroups(groups []Group, n int) error {
	lastGroup := make([]int, n) // counted from 1
	for k, g := range groups {
		if math.IsNaN(g.Min) || math.IsNaN(g.Max) {
			return check.Errorf(orthant.ErrNotFinite, "Groups", k, "has a limit that is NaN")
		}
		if g.Min > g.Max || math.IsInf(g.Min, 1) || math.IsInf(g.Max, -1) {
			return check.Errorf(orthant.ErrBounds, "Groups", k, "leaves no room between Min %v and Max %v", g.Min, g.Max)
		}
		for _, i := range g.Assets {
			if i < 0 || i >= n {
				return check.Errorf(orthant.ErrDimension, "Groups", k, "holds asset %d, and there are %d assets", i, n)
			}
			if lastGroup[i] == k+1 {
				return check.Errorf(orthant.ErrInvalid, "Groups", k, "holds asset %d twice", i)
			}
			lastGroup[i] = k + 1
		}
	}
	return nil
}

func orZero(v *float64) float64 {
	if v == nil {
		return 0
	}
	return *v
}
