package portfolio_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/portfolio"
)

var inf = math.Inf(1)

func all(value float64, n int) []float64 { return slices.Repeat([]float64{value}, n) }

// history returns weekly returns with a common factor, in which a later asset
// tends to have more risk and more return.
func history(seed uint64, periods, n int) *mat.Dense {
	rng := testutil.Rand(seed)
	returns := testutil.Matrix(rng, periods, n)
	for t := range periods {
		common := rng.NormFloat64()
		for i, noise := range returns.RawRowView(t) {
			rank := float64(i+1) / float64(n)
			returns.Set(t, i, 0.002+0.006*rank+(0.01+0.03*rank)*(noise+0.7*common))
		}
	}
	return returns
}

var risks = []portfolio.Risk{portfolio.Variance, portfolio.CVaR, portfolio.Semideviation, portfolio.Kelly, portfolio.Tracking}

// measured returns the problem of least risk on some returns.
func measured(risk portfolio.Risk, returns *mat.Dense) portfolio.Problem {
	p := portfolio.Problem{Returns: returns, Risk: risk, Alpha: 0.13}
	if periods, _ := returns.Dims(); risk == portfolio.Tracking {
		for t := range periods {
			p.Benchmark = append(p.Benchmark, 0.6*returns.At(t, 1)+0.01*math.Sin(float64(t)))
		}
	}
	return p
}

type variation struct {
	name  string
	apply func(p *portfolio.Problem, n int)
}

func hold(p *portfolio.Problem, n int) {
	p.Holdings = make([]float64, n)
	copy(p.Holdings, []float64{0.3, 0, 0.25, 0.15, 0.3})
}

func meanOf(returns mat.Matrix) []float64 {
	periods, n := returns.Dims()
	mean := make([]float64, n)
	for i := range mean {
		mean[i] = floats.Sum(mat.Col(nil, i, returns)) / float64(periods)
	}
	return mean
}

// constraints need five assets or more.
var constraints = []variation{
	{"long", func(*portfolio.Problem, int) {}},
	{"caps", func(p *portfolio.Problem, n int) { p.Lower, p.Upper = all(0.1/float64(n), n), all(0.3, n) }},
	{"short", func(p *portfolio.Problem, n int) { p.Lower = all(-0.2, n) }},
	{"leverage", func(p *portfolio.Problem, n int) { p.Lower, p.Upper, p.MaxLeverage = all(-inf, n), all(inf, n), 1.1 }},
	{"floor", func(p *portfolio.Problem, n int) {
		p.MinReturn = new(slices.Sorted(slices.Values(meanOf(p.Returns)))[n/2])
	}},
	{"groups", func(p *portfolio.Problem, n int) {
		p.Groups = []portfolio.Group{
			{Name: "calm", Assets: []int{0, 1, 2}, Min: 0.2, Max: 0.45},
			{Name: "pinned", Assets: []int{n - 1, 2}, Min: 0.3, Max: 0.3},
		}
	}},
	{"costs", func(p *portfolio.Problem, n int) {
		hold(p, n)
		p.Costs = all(1e-4, n)
		p.Costs[2], p.Costs[3] = 1e-3, 0
	}},
	{"turnover", func(p *portfolio.Problem, n int) {
		hold(p, n)
		p.MaxTurnover = new(0.9)
	}},
}

func everything(p *portfolio.Problem, n int) {
	for _, c := range constraints {
		c.apply(p, n)
	}
	p.Lower, p.Upper = all(-0.2, n), all(0.5, n)
}

var aims = []variation{
	{"least", func(*portfolio.Problem, int) {}},
	{"averse", func(p *portfolio.Problem, _ int) {
		p.RiskAversion = map[bool]float64{true: 8, false: 0.3}[p.Risk == portfolio.Variance || p.Risk == portfolio.Tracking]
	}},
	{"sharpe", func(p *portfolio.Problem, _ int) { p.MaxSharpe, p.RiskFree = true, 5e-4 }},
}

// combinations runs a test on each risk measure with each aim and each constraint.
// A short run takes only the first constraint, and all together.
func combinations(t *testing.T, returns *mat.Dense, test func(*testing.T, portfolio.Problem)) {
	_, n := returns.Dims()
	constraints := constraints
	if testing.Short() {
		constraints = constraints[:1]
	}
	for _, risk := range risks {
		for _, aim := range aims {
			for _, c := range append(slices.Clip(constraints), variation{"everything", everything}) {
				p := measured(risk, returns)
				aim.apply(&p, n)
				c.apply(&p, n)
				if risk != portfolio.Kelly || !p.MaxSharpe {
					t.Run(risk.String()+"/"+aim.name+"/"+c.name, func(t *testing.T) { test(t, p) })
				}
			}
		}
	}
}

// solve requires an optimal portfolio that can be traded.
func solve(t testing.TB, p portfolio.Problem, settings orthant.Settings) portfolio.Result {
	t.Helper()
	r, err := portfolio.Solve(t.Context(), p, settings)
	testutil.Must(t, err)
	if r.Status != orthant.Optimal {
		t.Fatalf("%v: %+v %s", settings.Engine, r.Report, r.Reason)
	}
	tradable(t, p, r.X)
	return r
}

func tradable(t testing.TB, p portfolio.Problem, w []float64) {
	t.Helper()
	testutil.Near(t, "the sum of the weights", floats.SumCompensated(w), 1, 1e-14*floats.Norm(w, 1))
	for i, weight := range w {
		if lower, upper := boundsOf(p, i); !(weight >= lower && weight <= upper) {
			t.Errorf("weight %d is %v, outside [%v, %v]", i, weight, lower, upper)
		}
	}
}

func boundsOf(p portfolio.Problem, i int) (lower, upper float64) {
	lower, upper = 0, 1
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

// factorInstance returns the mean–variance problem of the GeNIOS paper, §4.5.
func factorInstance(seed uint64, n, k int) portfolio.Problem {
	rng := testutil.Rand(seed)
	loadings, specific := make([]float64, n*k), make([]float64, n)
	for i := range loadings {
		if rng.Uint64()&1 == 0 {
			loadings[i] = rng.NormFloat64()
		}
	}
	for i := range specific {
		specific[i] = rng.Float64() * math.Sqrt(float64(k))
	}
	return portfolio.Problem{Factors: mat.NewDense(n, k, loadings), SpecificVariance: specific, Mean: testutil.Vector(rng, n), RiskAversion: 1}
}
