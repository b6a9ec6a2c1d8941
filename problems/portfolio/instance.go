package portfolio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

const (
	defaultAlpha = 0.05

	// A bound of this size is infinite. Other solvers have taught people to write 1e30
	// for infinity, and sums with it would hide the budget.
	infiniteBound = 1e20
)

// An instance is a problem that has been checked and set up, whatever its aim.
type instance struct {
	Problem // with the means of Returns for a Mean that was nil

	assets    int
	returns   dataMatrix // as given; empty if there are none
	shrinkage float64

	base model // the least risk under all constraints, with no cost
	loss term  // minus the return after costs
}

func newInstance(p Problem) (*instance, error) {
	data, name, n, err := p.data()
	if err != nil {
		return nil, err
	}
	in := &instance{Problem: p, assets: n}
	if name == "Returns" {
		in.returns = onHost(data)
	}
	if err := cmp.Or(p.checkRisk(data, name, n), in.loadParameters()); err != nil {
		return nil, err
	}
	return in, in.loadRisk(data, name)
}

// loadParameters checks and takes in all of the problem but its risk measure. It
// writes to no slice, so a copy of the instance stays as it was.
func (in *instance) loadParameters() error {
	n, hasReturns := in.assets, in.returns.Matrix != nil
	m := model{risk: in.base.risk, aversion: 1, lower: bounds(in.Lower, 0, n), upper: bounds(in.Upper, 1, n), holdings: in.Holdings}
	if err := cmp.Or(in.checkAim(in.Mean != nil || hasReturns, n), check.Bounds("", m.lower, m.upper, n), in.checkLimits(n)); err != nil {
		return err
	}
	if m.holdings == nil {
		m.holdings = make([]float64, n)
	}
	if in.Mean == nil && hasReturns {
		in.Mean = columnMeans(in.returns.Matrix)
	}
	in.loss = term{linear: sparseOf(scaled(-1, in.Mean))}
	if kernel.NormInf(in.Costs) > 0 {
		in.loss.traded = in.Costs
	}
	m.limits = in.limits()
	in.base = m
	return nil
}

// bounds returns the given bounds, or n of the usual one.
func bounds(given []float64, usual float64, n int) []float64 {
	if given == nil {
		return repeat(usual, n)
	}
	given = slices.Clone(given)
	for i, v := range given {
		if math.Abs(v) >= infiniteBound {
			given[i] = math.Copysign(math.Inf(1), v)
		}
	}
	return given
}

// limits lists the problem's finite limits, with the return floor last.
func (in *instance) limits() (limits []limit) {
	for i, g := range in.Groups {
		var members sparse
		for _, asset := range g.Assets {
			members.add(asset, 1)
		}
		name := "group " + cmp.Or(g.Name, fmt.Sprint(i))
		limits = append(limits,
			limit{term{linear: sparse{members.index, scaled(-1, members.values)}}, -g.Min, name, true},
			limit{term{linear: members}, g.Max, name, false})
	}
	if in.MaxLeverage > 0 {
		limits = append(limits, limit{term{gross: 1}, in.MaxLeverage, "leverage", false})
	}
	if in.MaxTurnover != nil {
		limits = append(limits, limit{term{traded: repeat(1, in.assets)}, *in.MaxTurnover, "turnover", false})
	}
	if in.MinReturn != nil {
		limits = append(limits, in.returnFloor(*in.MinReturn))
	}
	return slices.DeleteFunc(limits, func(l limit) bool { return math.IsInf(l.bound, 1) })
}

func (in *instance) returnFloor(least float64) limit { return limit{in.loss, -least, "return", true} }

// loadRisk builds the measure from the data, which has the given name.
func (in *instance) loadRisk(data linop.Matrix, name string) error {
	// Factors may fill the memory, so they are checked in the pass that sizes them.
	if name != "Factors" {
		if err := linop.Check(name, data); err != nil {
			return err
		}
	}
	var matrix *dataMatrix
	var sizes scales
	switch in.Risk {
	case Kelly:
		k := newKelly(onHost(data), columnScales(data))
		in.base.risk, matrix, sizes = k, &k.returns, k.scales
	case CVaR:
		s := newCVaR(data, cmp.Or(in.Alpha, defaultAlpha))
		in.base.risk, matrix, sizes = s, &s.returns, s.scales
	case Semideviation:
		s := newSemideviation(data)
		in.base.risk, matrix, sizes = s, &s.returns, s.scales
	default:
		v, err := in.variance(data, name)
		if err != nil {
			return err
		}
		in.base.risk, matrix, sizes = v, &v.matrix, v.scales
	}
	if i := kernel.FirstNotFinite(sizes.each); i >= 0 {
		return cmp.Or(linop.Check(name, data),
			check.Errorf(orthant.ErrTooLarge, "asset", i, "has numbers so large that its variance overflows"))
	}
	return matrix.upload(in.Backend)
}

func (in *instance) variance(data linop.Matrix, name string) (v *variance, err error) {
	switch name {
	case "Factors":
		return factorModel(data, in.SpecificVariance), nil
	case "Covariance":
		return givenCovariance(data)
	}
	v, in.shrinkage = sampleCovariance(deviations(data, in.Benchmark), in.Shrink)
	return v, nil
}

// model returns the model of the given aversion to risk, or for zero, of the least risk.
func (in *instance) model(aversion float64) *model {
	m := in.base
	if aversion == 0 {
		m.cost.traded = in.loss.traded
		return &m
	}
	m.aversion, m.cost = aversion, in.loss
	if in.Risk.squared() {
		m.aversion /= 2
	}
	return &m
}

// withFloor returns the base model with a return floor in place of the problem's own.
func (in *instance) withFloor(least float64) *model {
	m := in.base
	if in.MinReturn != nil {
		m.limits = m.limits[:len(m.limits)-1]
	}
	m.limits = append(slices.Clip(m.limits), in.returnFloor(least))
	return &m
}

// netReturn returns the expected return after costs.
func (in *instance) netReturn(w []float64) float64 {
	loss, _ := in.loss.at(w, in.base.holdings)
	return 0 - loss // not −0
}
