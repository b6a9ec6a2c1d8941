package portfolio_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/portfolio"
)

func square(entries ...float64) *mat.Dense {
	n := int(math.Sqrt(float64(len(entries))))
	return mat.NewDense(n, n, entries)
}

func onEveryEngine(t *testing.T, p portfolio.Problem, check func(*testing.T, portfolio.Result)) {
	for _, engine := range []orthant.Engine{orthant.Auto, orthant.ADMM, orthant.SPG, orthant.PMM, orthant.VEM} {
		t.Run(engine.String(), func(t *testing.T) { check(t, solve(t, p, orthant.Settings{Engine: engine})) })
	}
}

func exactly(t *testing.T, got []float64, want ...float64) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("the weights are %v, want exactly %v", got, want)
	}
}

func TestSingularCovariance(t *testing.T) {
	onEveryEngine(t, portfolio.Problem{Covariance: square(.04, .04, 0, .04, .04, 0, 0, 0, .04)}, func(t *testing.T, r portfolio.Result) {
		testutil.Near(t, "variance", r.Objective, 0.02, 1e-9)
		testutil.Near(t, "third weight", r.X[2], 0.5, 1e-6)
	})
}

func TestZeroRisk(t *testing.T) {
	p := portfolio.Problem{Covariance: square(.04, -.04, -.04, .04), Mean: []float64{.1, .2}, Holdings: []float64{1, 0}}
	onEveryEngine(t, p, func(t *testing.T, r portfolio.Result) {
		testutil.NearSlice(t, "weights", r.X, []float64{.5, .5}, 1e-6)
		if sum := r.Gap + r.Sharpe + r.Volatility; math.IsNaN(sum) || math.IsInf(sum, 0) {
			t.Errorf("%+v", r)
		}
	})
}

func TestScaleLeavesACornerExact(t *testing.T) {
	for _, s := range []float64{1, 1.0 / 252, 1e-6} {
		onEveryEngine(t, portfolio.Problem{Covariance: square(.01*s, .018*s, .018*s, .04*s)}, func(t *testing.T, r portfolio.Result) {
			exactly(t, r.X, 1, 0)
		})
	}
}

func TestBoundsThatJustFit(t *testing.T) {
	for _, n := range []int{1, 3, 10, 49} {
		caps := all(1/float64(n), n)
		for _, risk := range risks[:4] {
			p := measured(risk, history(1, 20, n))
			p.Upper = caps
			exactly(t, solve(t, p, orthant.Settings{}).X, caps...)
			p.Lower, p.Upper = caps, nil
			exactly(t, solve(t, p, orthant.Settings{}).X, caps...)
		}
		onEveryEngine(t, portfolio.Problem{Returns: history(1, 20, n), Upper: caps}, func(t *testing.T, r portfolio.Result) {
			exactly(t, r.X, caps...)
		})
	}
}

func withCash(returns *mat.Dense, rate float64) *mat.Dense {
	periods, _ := returns.Dims()
	var joined mat.Dense
	joined.Augment(returns, mat.NewDense(periods, 1, all(rate, periods)))
	return &joined
}

func TestCashIsTheLeastRisk(t *testing.T) {
	for _, risk := range risks[:3] {
		for _, rate := range []float64{0, 1e-4} {
			for _, lower := range []float64{0, -1} {
				p := measured(risk, withCash(history(2, 60, 4), rate))
				p.Lower, p.Upper = all(lower, 5), all(2, 5)
				r := solve(t, p, orthant.Settings{})
				testutil.NearSlice(t, risk.String(), r.X, []float64{0, 0, 0, 0, 1}, 1e-7)
			}
		}
	}
}

// Cash at the risk-free rate changes no ratio, and all cash has none.
func TestSharpeWithCashAtTheRiskFreeRate(t *testing.T) {
	for _, risk := range risks[:3] {
		p := measured(risk, history(2, 60, 4))
		p.MaxSharpe = true
		want := solve(t, p, orthant.Settings{})
		p.Returns = withCash(history(2, 60, 4), 0)
		testutil.Near(t, risk.String(), solve(t, p, orthant.Settings{}).Objective, want.Objective, 2e-6)
	}
}

// The best ratio may belong to a portfolio far smaller than the one that returns most.
func TestSharpeOfANearlySafeAsset(t *testing.T) {
	p := portfolio.Problem{Covariance: square(1, 0, 0, 1e-8), Mean: []float64{1, 1e-4}, MaxSharpe: true}
	onEveryEngine(t, p, func(t *testing.T, r portfolio.Result) { testutil.Near(t, "ratio", r.Sharpe, math.Sqrt2, 1e-6) })
}

func TestClosedFormsWithNoBounds(t *testing.T) {
	p := portfolio.Problem{Returns: history(3, 200, 8), Lower: all(-inf, 8), Upper: all(inf, 8)}
	proportional := func(b []float64) []float64 { // to S⁻¹b
		var w mat.VecDense
		testutil.Must(t, w.SolveVec(covarianceOf(p.Returns), mat.NewVecDense(8, b)))
		return times(1/mat.Sum(&w), w.RawVector().Data)
	}
	onEveryEngine(t, p, func(t *testing.T, r portfolio.Result) {
		testutil.NearSlice(t, "least variance", r.X, proportional(all(1, 8)), 1e-6)
	})
	p.MaxSharpe, p.Mean = true, []float64{1e-3, 2e-3, 4e-3, 1e-3, 3e-3, 5e-3, 2e-3, 6e-3}
	for _, far := range []float64{inf, 1e30, 1e9, 100} {
		p.Lower, p.Upper = all(-far, 8), all(far, 8)
		testutil.NearSlice(t, "tangency", solve(t, p, orthant.Settings{}).X, proportional(p.Mean), 1e-5)
	}
}

func TestNoTradeIsExact(t *testing.T) {
	for _, risk := range risks {
		p := measured(risk, history(4, 40, 6))
		hold(&p, 6)
		p.Costs = all(0.5, 6)
		exactly(t, solve(t, p, orthant.Settings{}).X, p.Holdings...)
		p.Costs, p.MaxTurnover = nil, new(0.0)
		exactly(t, solve(t, p, orthant.Settings{}).X, p.Holdings...)
	}
}

func TestImpossibleRequestsSayWhy(t *testing.T) {
	type problem = portfolio.Problem
	pair := func(name string, a, b int, lo, hi float64) portfolio.Group {
		return portfolio.Group{Name: name, Assets: []int{a, b}, Min: lo, Max: hi}
	}
	free, unlimited := all(-inf, 3), all(inf, 3)
	for reason, p := range map[string]problem{
		"the caps sum to 0.9":                               {Upper: all(0.3, 3)},
		"the caps sum to 0.9999999":                         {Upper: all(0.3333333, 3)},
		"the minimum weights sum to 1.2":                    {Lower: all(0.4, 3)},
		"the highest possible return is 0.0061":             {MinReturn: new(0.0062)},
		"the highest possible return is 0.00505":            {MinReturn: new(0.006), Upper: all(0.5, 3)},
		"the highest possible return is 0.0051":             {MinReturn: new(0.006), Holdings: []float64{1, 0, 0}, Costs: all(5e-4, 3)},
		"the lowest possible leverage is 1":                 {MaxLeverage: 0.8, Lower: free, Upper: unlimited},
		"the lowest possible turnover is 1.2":               {Holdings: []float64{1, 0, 0}, MaxTurnover: new(1.0), Upper: all(0.4, 3)},
		"the lowest possible weight of group a is 0.5":      {Groups: []portfolio.Group{pair("a", 0, 1, 0, 0.4)}, Upper: all(0.5, 3)},
		"the highest possible weight of group a is 0.8":     {Groups: []portfolio.Group{pair("a", 0, 1, 0.9, 1)}, Upper: all(0.4, 3)},
		"weight of group b is 0.7, given group a ≤ 0.3":     {Groups: []portfolio.Group{pair("a", 0, 1, 0, 0.3), pair("b", 1, 2, 0, 0.3)}},
		"return is 0.00241, given turnover ≤ 0.2":           {MinReturn: new(0.003), Holdings: []float64{1, 0, 0}, MaxTurnover: new(0.2)},
		"return is 0.00651, given leverage ≤ 1.2":           {MinReturn: new(0.007), MaxLeverage: 1.2, Lower: free, Upper: unlimited},
		"no portfolio returns more than the risk-free rate": {MaxSharpe: true, RiskFree: 0.007},
	} {
		for _, p.Risk = range risks[:4] {
			if p.MaxSharpe && p.Risk == portfolio.Kelly {
				continue
			}
			p.Returns, p.Mean = history(5, 20, 3), []float64{0.002, 0.004, 0.0061}
			refuted(t, p, orthant.Infeasible, reason)
		}
	}
	refuted(t, problem{Returns: square(-1, -1.5, .1, .2), Risk: portfolio.Kelly}, orthant.Infeasible, "loses all its wealth")
	for seed := range uint64(8) { // the worst loss is exactly 1, and its bound rounds either way
		wipeout := mat.DenseCopyOf(history(seed, 40, 5))
		wipeout.SetRow(7, all(-1, 5))
		refuted(t, problem{Returns: wipeout, Risk: portfolio.Kelly}, orthant.Infeasible, "loses all its wealth")
	}
	refuted(t, problem{Covariance: square(1, 1, 1, 1), Mean: []float64{1, 2}, RiskAversion: 1, Lower: free[:2], Upper: unlimited[:2]},
		orthant.Unbounded, "without end")
	// With fewer periods than assets and no bounds, there is an arbitrage.
	for _, risk := range risks {
		p := measured(risk, history(8, 3, 8))
		p.Lower, p.Upper, p.RiskAversion = all(-inf, 8), all(inf, 8), 8
		refuted(t, p, orthant.Unbounded, "without end")
	}
	// Above the return of the least variance, a line from the risk-free rate only nears the frontier.
	refuted(t, problem{Covariance: square(.01, 0, 0, .04), Mean: []float64{.05, .1}, MaxSharpe: true, RiskFree: 0.07, Lower: free[:2], Upper: unlimited[:2]},
		orthant.Unbounded, "keeps improving")
	for _, risk := range risks[:3] {
		refuted(t, problem{Returns: withCash(history(2, 60, 4), 1e-3), Risk: risk, MaxSharpe: true}, orthant.Unbounded, "no risk")
	}
}

func refuted(t *testing.T, p portfolio.Problem, status orthant.Status, reason string) {
	t.Helper()
	r, err := portfolio.Solve(t.Context(), p, orthant.Settings{})
	testutil.Must(t, err)
	if r.Status != status || !strings.Contains(r.Reason, reason) || r.X != nil || r.Engine == orthant.Auto {
		t.Errorf("%v: %v, %q; want %v, %q", p.Risk, r.Status, r.Reason, status, reason)
	}
}

// twins returns a problem in which the second asset is the first with 0.01 more
// return, so that it pays to trade one for the other as far as the bounds allow.
func twins(bound, aversion float64) portfolio.Problem {
	return portfolio.Problem{
		Covariance: square(1, 1, .2, 1, 1, .2, .2, .2, 1), Mean: []float64{.1, .11, .1},
		RiskAversion: aversion, Lower: all(-bound, 3), Upper: all(bound, 3),
	}
}

// The risk of such positions is vast before it cancels, and must not excuse a gap.
func TestLeverageDoesNotHideAGap(t *testing.T) {
	for _, engine := range []orthant.Engine{orthant.Auto, orthant.PMM, orthant.VEM} {
		r := solve(t, twins(1e9, 1e4), orthant.Settings{Engine: engine})
		testutil.Near(t, engine.String(), r.Objective, 1e4/2*0.6-0.1-0.01*1e9, 2e-6)
	}
}

// A vast cost is a way to forbid a trade, and must not excuse a gap in the other assets.
func TestVastCostDoesNotHideAGap(t *testing.T) {
	const n = 12
	p := portfolio.Problem{Returns: history(1, 60, n), RiskAversion: 20, Holdings: all(1.0/(n-1), n), Costs: all(1e-4, n), Upper: all(1, n)}
	p.Holdings[0], p.Upper[0] = 0, 0
	want := solve(t, p, orthant.Settings{Tolerance: 1e-10})
	p.Upper[0], p.Costs[0] = 1, 1e12
	for _, engine := range []orthant.Engine{orthant.Auto, orthant.ADMM, orthant.SPG} {
		testutil.Near(t, engine.String(), solve(t, p, orthant.Settings{Engine: engine}).Objective/want.Objective, 1, 2e-6)
	}
}

// With no bounds, this ratio improves without end. With any, it has a best.
func TestSharpeWithinFarBounds(t *testing.T) {
	for _, far := range []float64{10, 1e3, 1e5, 1e7} {
		p := portfolio.Problem{Covariance: square(.01, 0, 0, .04), Mean: []float64{.05, .1}, MaxSharpe: true, RiskFree: 0.07, Lower: all(-far, 2), Upper: all(far, 2)}
		short := 1 - far
		want := (.05*short + .1*far - .07) / math.Sqrt(.01*short*short+.04*far*far)
		testutil.Near(t, "ratio", solve(t, p, orthant.Settings{}).Sharpe, want, 2e-6)
	}
}

func TestUnboundedOnlyIfFeasible(t *testing.T) {
	verdict := func(p portfolio.Problem, engine orthant.Engine, want orthant.Status) {
		t.Helper()
		r, err := portfolio.Solve(t.Context(), p, orthant.Settings{Engine: engine})
		if err != nil || r.Status != want || r.Iterations > 10000 {
			t.Errorf("%v: %+v, %v; want %v", engine, r.Report, err, want)
		}
	}
	p := twins(inf, 1)
	for _, engine := range []orthant.Engine{orthant.Auto, orthant.ADMM, orthant.SPG, orthant.PMM} {
		verdict(p, engine, orthant.Unbounded)
	}
	for floor, want := range map[float64]orthant.Status{0.2: orthant.Unbounded, 0.4: orthant.Infeasible} {
		p.Groups = []portfolio.Group{{Assets: []int{2}, Min: -inf, Max: 0.3}, {Assets: []int{2}, Min: floor, Max: inf}}
		verdict(p, orthant.ADMM, want)
		verdict(p, orthant.PMM, want)
	}
}

// Backing a double-or-nothing bet that wins 3 times in 5, Kelly stakes a fifth.
func TestKellyBet(t *testing.T) {
	p := portfolio.Problem{Returns: withCash(mat.NewDense(5, 1, []float64{1, 1, 1, -1, -1}), 0), Risk: portfolio.Kelly}
	for _, p.Holdings = range [][]float64{nil, {1, 0}} { // the second start is ruin
		onEveryEngine(t, p, func(t *testing.T, r portfolio.Result) {
			testutil.NearSlice(t, "weights", r.X, []float64{0.2, 0.8}, 1e-6)
		})
	}
}

func TestBadInput(t *testing.T) {
	type problem = portfolio.Problem
	nan, r := math.NaN(), history(6, 10, 2)
	for _, c := range []struct {
		problem
		kind    error
		mention string
	}{
		{problem{}, orthant.ErrInvalid, "Returns"},
		{problem{Returns: (*mat.Dense)(nil)}, orthant.ErrInvalid, "Returns"},
		{problem{Returns: &mat.Dense{}}, orthant.ErrDimension, "empty"},
		{problem{Returns: r, Factors: r}, orthant.ErrInvalid, "Factors cannot be given with Returns"},
		{problem{Returns: square(1)}, orthant.ErrDimension, "one period"},
		{problem{Returns: square(1, 2, nan, 3)}, orthant.ErrNotFinite, "Returns[1]"},
		{problem{Returns: square(1e200, 0, -1e200, 1)}, orthant.ErrTooLarge, "asset[0]"},
		{problem{Factors: square(1, 2, 3, inf)}, orthant.ErrNotFinite, "Factors[1]"},
		{problem{Factors: square(1), SpecificVariance: []float64{-1}}, orthant.ErrInvalid, "SpecificVariance[0]"},
		{problem{Covariance: r}, orthant.ErrDimension, "square"},
		{problem{Covariance: square(1, 2, 2, 1)}, orthant.ErrNotConvex, "eigenvalue -1"},
		{problem{Covariance: square(1e6, 0, 0, -1e-9)}, orthant.ErrNotConvex, "eigenvalue -1e-09"},
		{problem{Covariance: square(0, 1, 1, 4)}, orthant.ErrNotConvex, "eigenvalue"},
		{problem{Covariance: square(2, 1, 0, 2)}, orthant.ErrInvalid, "not symmetric"},
		{problem{Covariance: square(1), Risk: portfolio.CVaR}, orthant.ErrInvalid, "needs returns"},
		{problem{Covariance: square(1), RiskAversion: 1}, orthant.ErrInvalid, "Mean"},
		{problem{Returns: r, Risk: 9}, orthant.ErrInvalid, "Risk"},
		{problem{Returns: r, Risk: portfolio.CVaR, Alpha: 2}, orthant.ErrInvalid, "Alpha"},
		{problem{Returns: r, Risk: portfolio.Tracking}, orthant.ErrDimension, "Benchmark"},
		{problem{Returns: r, Risk: portfolio.Kelly, MaxSharpe: true}, orthant.ErrInvalid, "MaxSharpe"},
		{problem{Returns: r, Mean: []float64{1}}, orthant.ErrDimension, "Mean"},
		{problem{Returns: r, MinReturn: &nan}, orthant.ErrNotFinite, "MinReturn"},
		{problem{Returns: r, Lower: []float64{0, 2}}, orthant.ErrBounds, "Lower[1]"},
		{problem{Returns: r, Costs: all(1, 2)}, orthant.ErrInvalid, "Holdings"},
		{problem{Returns: r, Groups: []portfolio.Group{{Assets: []int{2}}}}, orthant.ErrDimension, "Groups[0]"},
		{problem{Returns: r, Groups: []portfolio.Group{{}, {Assets: []int{1, 1}}}}, orthant.ErrInvalid, "Groups[1]"},
		{problem{Returns: r, Groups: []portfolio.Group{{Min: 0.1}}}, orthant.ErrBounds, "Groups[0]"},
	} {
		_, err := portfolio.Solve(t.Context(), c.problem, orthant.Settings{})
		testutil.Refused(t, err, c.kind, c.mention)
	}
	_, err := portfolio.Solve(t.Context(), problem{Returns: r, Risk: portfolio.CVaR}, orthant.Settings{Engine: orthant.SPG})
	testutil.Refused(t, err, orthant.ErrEngine, "pmm")
	_, err = portfolio.Frontier(t.Context(), problem{Returns: r}, 1, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrInvalid, "points")
}

func TestSparseData(t *testing.T) {
	dense := history(7, 30, 6)
	var entries []linop.Entry
	dense.Apply(func(i, j int, v float64) float64 {
		if (i+2*j)%3 != 0 {
			return 0
		}
		entries = append(entries, linop.Entry{Row: i, Col: j, Value: v})
		return v
	}, dense)
	sparse, err := linop.NewSparse(30, 6, entries)
	testutil.Must(t, err)
	for _, risk := range risks {
		p := measured(risk, dense)
		want := solve(t, p, orthant.Settings{})
		p.Returns = sparse
		testutil.Near(t, risk.String(), solve(t, p, orthant.Settings{}).Objective, want.Objective, 2e-6)
	}
	onEveryEngine(t, portfolio.Problem{Factors: sparse, SpecificVariance: all(1e-3, 30)}, func(t *testing.T, r portfolio.Result) {
		want := solve(t, portfolio.Problem{Factors: dense, SpecificVariance: all(1e-3, 30)}, orthant.Settings{})
		testutil.Near(t, "factors", r.Objective, want.Objective, 2e-6)
	})
}
