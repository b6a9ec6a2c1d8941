package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/problems/portfolio"
)

// A portfolioJob holds the flags of the portfolio command, and what it has read.
type portfolioJob struct {
	*job
	problem portfolio.Problem

	mean, covariance, factors, specific string // files, as are the next
	bounds, groups, groupLimits         string
	holdings, costs                     string

	prices                       bool
	benchmark                    string
	minWeight, maxWeight         float64
	minReturn, maxTurnover, cost float64
	frontier                     int
	periodsPerYear               float64

	assets  universe
	periods periodCount
}

func portfolioCommand(j *job) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "portfolio [FILE]",
		Short: "Choose portfolio weights by variance, CVaR, semideviation, growth or tracking error",
		Long: `Choose the weights of assets, which sum to 1. FILE holds their returns or prices,
with one row per period and one column per asset. In its place, give --covariance,
or --factors and --specific-variance. Files are matched by asset name.

Returns, rates and costs are fractions per period, so 1% is 0.01.`,
		Example: `  orthant portfolio examples/prices.csv --prices --max-weight 0.4 --periods-per-year 52
  orthant portfolio examples/prices.csv --prices --risk cvar --min-return 0.002
  orthant portfolio examples/prices.csv --prices --frontier 20 --plot frontier.svg
  orthant portfolio --mean examples/mean.csv --covariance examples/covariance.csv --max-sharpe`,
		Args: takes("[FILE]"),
	}
	c := &portfolioJob{job: j}
	c.addFlags(flagsOf(cmd))
	return j.runs(cmd, iterative|withOut|withPlot|withDevice, []orthant.Engine{orthant.SPG, orthant.PMM, orthant.VEM, orthant.ADMM}, c.run)
}

// maxFrontier is far more points than a plot can show.
const maxFrontier = 10000

func (c *portfolioJob) addFlags(f flags) {
	p := &c.problem
	f.BoolVar(&c.prices, "prices", false, "FILE holds prices, not returns")
	f.file(&c.mean, "mean", "a `file` of expected returns (default: the means of FILE)")
	f.file(&c.covariance, "covariance", "a `file` of the covariance matrix")
	f.file(&c.factors, "factors", "a `file` of factor loadings F, one row per asset")
	f.file(&c.specific, "specific-variance", "a `file` of the variances D in FFᵀ + diag(D)")
	f.number(&c.periodsPerYear, "periods-per-year", 0, positive, "also report figures per year, such as 252, 52 or 12")
	f.endSection("The market")

	f.TextVar(&p.Risk, "risk", portfolio.Variance, "the `measure`: variance, cvar, semideviation, kelly or tracking")
	f.number(&p.Alpha, "alpha", 0.05, share, "the share of worst periods that cvar averages")
	f.StringVar(&c.benchmark, "benchmark", "", "the `column` of FILE to track; it implies --risk tracking")
	f.BoolVar(&p.Shrink, "shrink", false, "shrink the covariance of FILE (Ledoit–Wolf)")
	f.endSection("The risk")

	f.number(&p.RiskAversion, "risk-aversion", 0, positive, "minimize `G`·risk − return, with G/2 for a variance")
	f.BoolVar(&p.MaxSharpe, "max-sharpe", false, "maximize the excess return per unit of risk")
	f.number(&p.RiskFree, "risk-free", 0, finite, "the risk-free `rate` per period")
	f.integer(&c.frontier, "frontier", 0, 2, maxFrontier, "find `K` portfolios along the efficient frontier")
	f.endSection("The aim (by default, the least risk)")

	f.number(&c.minReturn, "min-return", 0, finite, "a floor on the expected return, after costs")
	f.number(&c.minWeight, "min-weight", 0, lowerBound, "the least weight of each asset; below 0 allows shorting")
	f.number(&c.maxWeight, "max-weight", 1, upperBound, "the greatest weight of each asset")
	f.file(&c.bounds, "bounds", "a `file` with the columns asset, min, max")
	f.number(&p.MaxLeverage, "max-leverage", 0, positive, "a limit on the sum of absolute weights, such as 1.6 for 130/30")
	f.file(&c.groups, "groups", "a `file` with each asset and the groups it is in")
	f.file(&c.groupLimits, "group-limits", "a `file` with the columns group, min, max")
	f.file(&c.holdings, "holdings", "a `file` of the weights before trading")
	f.number(&c.cost, "cost", 0, nonNegative, "the cost per unit bought or sold")
	f.file(&c.costs, "costs", "a `file` of costs by asset, where they differ from --cost")
	f.number(&c.maxTurnover, "max-turnover", 0, nonNegative, "a limit on the sum of buys and sells")
	f.endSection("Constraints and costs")
	c.addReadingFlags(f, withDates)
}

func (c *portfolioJob) run(args []string) error {
	if c.given("benchmark") && !c.given("risk") {
		c.problem.Risk = portfolio.Tracking
	}
	if err := c.checkFlags(len(args) == 1); err != nil {
		return err
	}
	if err := c.readMarket(args); err != nil {
		return err
	}
	if err := c.readLimits(); err != nil {
		return err
	}
	c.adviseOnFlags()

	dev, err := c.openDevice()
	if err != nil {
		return err
	}
	c.problem.Backend = dev.backend
	r, err := c.solve()
	if err = dev.check(err); err != nil {
		return c.inFile(err)
	}
	return c.finish(r)
}

func (c *portfolioJob) solve() (result, error) {
	ctx, settings := c.beginSolve()
	if c.frontier == 0 {
		r, err := portfolio.Solve(ctx, c.problem, settings)
		return c.show(r), err
	}
	frontier, err := portfolio.Frontier(ctx, c.problem, c.frontier, settings)
	if err != nil {
		return result{}, err
	}
	return c.showFrontier(frontier), nil
}

// inFile names the file of the data that the solver has refused.
func (c *portfolioJob) inFile(err error) error {
	bad, ok := errors.AsType[*orthant.InputError](err)
	switch {
	case !ok || !slices.Contains([]string{"asset", "Returns", "Covariance", "Factors"}, bad.Arg):
		return err
	case bad.Index < 0:
		return fmt.Errorf("%s: the matrix %s", c.assets.file, bad.Reason)
	}
	return fmt.Errorf("%s: %s %s", c.assets.file, c.assets.name(bad.Index), bad.Reason)
}

func (c *portfolioJob) checkFlags(hasFile bool) error {
	p, given := &c.problem, c.given
	needsMean := p.MaxSharpe || given("risk-aversion", "min-return", "frontier")
	squared := p.Risk == portfolio.Variance || p.Risk == portfolio.Tracking
	for _, rule := range []struct {
		broken  bool
		message string
	}{
		{howMany(hasFile, c.covariance != "", c.factors != "") != 1, "give one of FILE, --covariance and --factors"},
		{howMany(p.MaxSharpe, given("risk-aversion"), given("frontier")) > 1, "--max-sharpe, --risk-aversion and --frontier exclude each other"},
		{!hasFile && p.Risk != portfolio.Variance, "--risk " + p.Risk.String() + " needs a FILE of returns or prices"},
		{!hasFile && (c.prices || p.Shrink || given("dates")), "--prices, --shrink and --dates need a FILE"},
		{!hasFile && needsMean && c.mean == "", "an aim that involves the return needs --mean"},
		{c.specific != "" && c.factors == "", "--specific-variance needs --factors"},
		{given("benchmark") != (p.Risk == portfolio.Tracking), "--risk tracking and --benchmark need each other"},
		{given("alpha") && p.Risk != portfolio.CVaR, "--alpha needs --risk cvar"},
		{p.Shrink && !squared, "--shrink needs --risk variance or tracking"},
		{p.MaxSharpe && p.Risk == portfolio.Kelly, "--max-sharpe needs a risk to divide by, and kelly is a rate of growth"},
		{(c.groups == "") != (c.groupLimits == ""), "--groups and --group-limits need each other"},
		{c.holdings == "" && given("cost", "costs", "max-turnover"), "--cost, --costs and --max-turnover need --holdings"},
	} {
		if rule.broken {
			return usagef("%s", rule.message)
		}
	}
	return checkRange("min-weight", c.minWeight, "max-weight", c.maxWeight)
}

// adviseOnFlags warns of flags that are allowed, but may not mean what was meant.
func (c *portfolioJob) adviseOnFlags() {
	p := &c.problem
	if p.Alpha > 0.5 && p.Alpha < 1 {
		c.warn(fmt.Sprintf("--alpha is the share of worst periods; for a confidence level of %.4g, give %.4g", p.Alpha, 1-p.Alpha))
	}
	if p.MaxLeverage > 1 && slices.Min(p.Lower) >= 0 {
		c.warn("--max-leverage has no effect, since no weight may be negative; --min-weight below 0 allows shorting")
	}
	if p.RiskFree > 0 && c.periodsPerYear > 1 && p.RiskFree*c.periodsPerYear > 0.25 {
		c.warn(fmt.Sprintf("--risk-free is per period; %.4g a year is %.4g", p.RiskFree, p.RiskFree/c.periodsPerYear))
	}
}
