package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/plural"
)

// readMarket reads the file that describes the assets, and the vectors that go with it.
func (c *portfolioJob) readMarket(args []string) (err error) {
	switch {
	case c.covariance != "":
		err = c.readCovariance()
	case c.factors != "":
		err = c.readFactors()
	default:
		err = c.readReturns(args[0])
	}
	if err != nil {
		return err
	}
	if c.problem.Mean, err = c.readVector(c.mean, "mean", everyAsset, finite); err != nil {
		return err
	}
	c.problem.SpecificVariance, err = c.readVector(c.specific, "variance", everyAsset, nonNegative)
	return err
}

func (c *portfolioJob) readFactors() error {
	t, err := c.in.Table(c.factors)
	if err != nil {
		return err
	}
	n, _ := t.Values.Dims()
	c.problem.Factors = t.Values
	return c.assets.define(t.File, t.Labels, n, nil)
}

// readCovariance takes the assets from the columns, and puts the rows in their order.
func (c *portfolioJob) readCovariance() error {
	t, err := c.in.Table(c.covariance)
	if err != nil {
		return err
	}
	rows, n := t.Values.Dims()
	if rows != n && (t.Names == nil || t.Labels == nil) {
		return t.Errorf(-1, -1, "a covariance is square, and this has %s and %s", plural.Count(rows, "row"), plural.Count(n, "column"))
	}
	if err := c.assets.define(t.File, t.Names, n, c.in.Ignore); err != nil {
		return err
	}
	order, err := c.assets.match(listing{Table: t}, everyAsset)
	if err != nil {
		return err
	}
	ordered := mat.NewDense(n, n, nil)
	for i, row := range order {
		ordered.SetRow(i, t.Values.RawRowView(row))
	}
	c.problem.Covariance = ordered
	return nil
}

func (c *portfolioJob) readReturns(path string) error {
	t, err := c.in.Series(path)
	if err != nil {
		return err
	}
	returns := t.Values
	if c.prices {
		if returns, err = simpleReturns(t); err != nil {
			return err
		}
	}
	if returns, err = c.completePeriods(t, returns); err != nil {
		return err
	}
	if !c.prices {
		c.adviseOnReturns(returns)
	}
	names, leftOut := t.Names, c.in.Ignore
	if c.given("benchmark") {
		j := t.Find(c.benchmark)
		if j < 0 {
			return t.Errorf(-1, -1, "there is no column %q to track", c.benchmark)
		}
		if returns.RawMatrix().Cols == 1 {
			return t.Errorf(-1, -1, "there is no asset beside the benchmark")
		}
		c.problem.Benchmark, returns = mat.Col(nil, j, returns), withoutColumn(returns, j)
		if names != nil {
			names, leftOut = slices.Concat(names[:j], names[j+1:]), append(leftOut, names[j])
		}
	}
	c.problem.Returns = returns
	return c.assets.define(t.File, names, returns.RawMatrix().Cols, leftOut)
}

func withoutColumn(a *mat.Dense, j int) *mat.Dense {
	rows, cols := a.Dims()
	rest := mat.NewDense(rows, cols-1, nil)
	for i := range rows {
		copy(rest.RawRowView(i), a.RawRowView(i)[:j])
		copy(rest.RawRowView(i)[j:], a.RawRowView(i)[j+1:])
	}
	return rest
}

// simpleReturns turns prices into returns. A missing price makes two of them NaN.
func simpleReturns(prices *input.Table) (*mat.Dense, error) {
	rows, n := prices.Values.Dims()
	if rows < 2 {
		return nil, prices.Errorf(-1, -1, "one row of prices gives no return")
	}
	returns := mat.NewDense(rows-1, n, nil)
	for t := range rows {
		for j, price := range prices.Values.RawRowView(t) {
			if price <= 0 {
				return nil, prices.Errorf(t, j, "%v is not a price; leave a missing price empty, and for returns leave out --prices", price)
			}
			if t > 0 {
				before := prices.Values.At(t-1, j)
				returns.Set(t-1, j, (price-before)/before)
			}
		}
	}
	return returns, nil
}

// A periodCount tells which periods have a return for every asset.
type periodCount struct {
	used, dropped int
	gaps          []assetGap // the largest first
}

// An assetGap is the number of periods in which a column has no return.
type assetGap struct {
	name    string
	periods int
}

// culprits lists the columns with the largest gaps.
func (p periodCount) culprits() string {
	var list []string
	for _, gap := range p.gaps {
		list = append(list, fmt.Sprintf("%s (%d)", gap.name, gap.periods))
	}
	return firstFew(list)
}

// completePeriods drops the periods with a missing return. None is ever filled in.
func (c *portfolioJob) completePeriods(t *input.Table, returns *mat.Dense) (*mat.Dense, error) {
	rows, n := returns.Dims()
	missing := make([]int, n)
	var kept []int
	for i := range rows {
		row := returns.RawRowView(i)
		if kernel.FirstNotFinite(row) < 0 {
			kept = append(kept, i)
			continue
		}
		for j, r := range row {
			if math.IsInf(r, 0) {
				return nil, t.Errorf(i+1, j, "the return up to this price overflows")
			} else if math.IsNaN(r) {
				missing[j]++
			}
		}
	}
	if c.periods.used, c.periods.dropped = len(kept), rows-len(kept); c.periods.dropped == 0 {
		return returns, nil
	}

	columns := assetLabels(t.Names, n)
	for j, periods := range missing {
		if periods > 0 {
			c.periods.gaps = append(c.periods.gaps, assetGap{columns.name(j), periods})
		}
	}
	slices.SortStableFunc(c.periods.gaps, func(a, b assetGap) int { return cmp.Compare(b.periods, a.periods) })
	if len(kept) == 0 {
		return nil, t.Errorf(-1, -1, "no period has a return for every asset; missing: %s; --ignore leaves an asset out", c.periods.culprits())
	}
	c.warn(fmt.Sprintf("dropped %d of %s for missing returns: %s; --ignore leaves an asset out",
		c.periods.dropped, plural.Count(rows, "period"), c.periods.culprits()))
	complete := mat.NewDense(len(kept), n, nil)
	for i, row := range kept {
		complete.SetRow(i, returns.RawRowView(row))
	}
	return complete, nil
}

// adviseOnReturns warns of numbers that look like prices, or like percentages.
func (c *portfolioJob) adviseOnReturns(returns *mat.Dense) {
	const sampled = 200
	rows, _ := returns.Dims()
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i := 0; i < rows; i += 1 + rows/sampled {
		row := returns.RawRowView(i)
		lowest, highest = min(lowest, slices.Min(row)), max(highest, slices.Max(row))
	}
	switch {
	case lowest > 0 && highest > 0.5:
		c.warn(fmt.Sprintf("these returns are all positive and reach %.4g; if they are prices, give --prices", highest))
	case lowest < -1:
		c.warn(fmt.Sprintf("a return of %.4g loses more than everything; returns are fractions, so 1%% is 0.01", lowest))
	}
}
