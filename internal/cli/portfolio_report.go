package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/problems/portfolio"
)

// A figure is one number of a portfolio's report.
type figure struct {
	label, key string
	value      float64 // per period
	power      float64 // of the periods per year, which annualizes it; 0 if nothing does
}

// riskFigure returns the risk as a person reads it.
func (c *portfolioJob) riskFigure(r portfolio.Result) figure {
	switch c.problem.Risk {
	case portfolio.CVaR:
		return figure{fmt.Sprintf("CVaR at %.4g%%", 100*c.problem.Alpha), "cvar", r.Risk, 0}
	case portfolio.Semideviation:
		return figure{"semideviation", "semideviation", r.Risk, 0}
	case portfolio.Kelly:
		return figure{"log growth", "log_growth", -r.Risk, 1}
	case portfolio.Tracking:
		return figure{"tracking error", "tracking_error", math.Sqrt(r.Risk), 0.5}
	}
	return figure{"volatility", "volatility", r.Volatility, 0.5}
}

// figures returns those that the portfolio has.
func (c *portfolioJob) figures(r portfolio.Result) (figures []figure) {
	p := &c.problem
	hasMean := p.Mean != nil || p.Returns != nil
	add := func(has bool, f figure) {
		if has {
			figures = append(figures, f)
		}
	}
	add(hasMean, figure{"return", "return", r.Return, 1})
	add(true, c.riskFigure(r))
	add(p.Risk != portfolio.Variance, figure{"volatility", "volatility", r.Volatility, 0.5})
	add(hasMean && r.Volatility > 0, figure{"Sharpe ratio", "sharpe", r.Sharpe, 0.5})
	add(p.MaxSharpe && p.Risk == portfolio.Tracking, figure{"information ratio", "information_ratio", -r.Objective, 0.5})
	add(slices.Min(p.Lower) < 0, figure{"leverage", "leverage", r.Leverage, 0})
	add(p.Holdings != nil, figure{"turnover", "turnover", r.Turnover, 0})
	add(p.Holdings != nil, figure{"cost", "cost", r.Cost, 0})
	add(p.Shrink, figure{"shrinkage", "shrinkage", r.Shrinkage, 0})
	return figures
}

// annual returns the figure per year, and whether there is one to report.
func (c *portfolioJob) annual(f figure) (float64, bool) {
	if c.periodsPerYear == 0 || f.power == 0 {
		return f.value, false
	}
	return f.value * math.Pow(c.periodsPerYear, f.power), true
}

func (c *portfolioJob) show(r portfolio.Result) result {
	if r.X == nil {
		r.Certificate = noCertificate
		return result{Report: r.Report, reason: r.Reason}
	}
	return result{
		Report: r.Report, x: r.X, names: c.assets.names,
		fields: func(o *object) {
			c.putFigures(o, r)
			c.putPeriods(o)
		},
		summary: func(s *summary) {
			c.listPeriods(s)
			c.listFigures(s, r)
			c.listHoldings(s, r.X)
			listLimits(s, r.Limits)
		},
		panels: func() []*panel { return []*panel{barPanel("holding", "weight", digestOf(r.X, c.assets.name))} },
	}
}

func (c *portfolioJob) putFigures(o *object, r portfolio.Result) {
	o.number("risk", r.Risk)
	var annualized object
	for _, f := range c.figures(r) {
		o.number(f.key, f.value)
		if value, ok := c.annual(f); ok {
			annualized.number(f.key, value)
		}
	}
	if c.periodsPerYear > 0 {
		o.object("annualized", annualized)
	}
	var limits []object
	for _, l := range r.Limits {
		var limit object
		limit.text("name", l.Name)
		if l.Floor {
			limit.number("min", l.Bound)
		} else {
			limit.number("max", l.Bound)
		}
		limit.number("value", l.Value)
		limit.boolean("binding", l.Binding)
		limits = append(limits, limit)
	}
	o.objects("limits", limits)
}

func (c *portfolioJob) putPeriods(o *object) {
	if c.problem.Returns == nil {
		return
	}
	var periods, missing object
	for _, gap := range c.periods.gaps {
		missing.integer(gap.name, gap.periods)
	}
	periods.integer("used", c.periods.used)
	periods.integer("dropped", c.periods.dropped)
	periods.object("missing", missing)
	o.object("periods", periods)
}

func (c *portfolioJob) listPeriods(s *summary) {
	if p := c.periods; p.dropped > 0 {
		s.row("periods", fmt.Sprintf("%d, and %d dropped for %s", p.used, p.dropped, p.culprits()))
	} else if p.used > 0 {
		s.row("periods", strconv.Itoa(p.used))
	}
}

func (c *portfolioJob) listFigures(s *summary, r portfolio.Result) {
	s.row()
	if c.periodsPerYear > 0 {
		s.row("", "per period", "per year")
	}
	for _, f := range c.figures(r) {
		cells := []string{f.label, fmt.Sprintf("%.6g", f.value)}
		if value, ok := c.annual(f); ok {
			cells = append(cells, fmt.Sprintf("%.4g", value))
		} else if c.periodsPerYear > 0 {
			cells = append(cells, "")
		}
		s.row(cells...)
	}
}

// largestFirst returns the assets that are held or, with before, were held.
func largestFirst(w, before []float64) (held []int) {
	for i := range w {
		if w[i] != 0 || before != nil && before[i] != 0 {
			held = append(held, i)
		}
	}
	slices.SortFunc(held, func(a, b int) int { return cmp.Or(cmp.Compare(math.Abs(w[b]), math.Abs(w[a])), a-b) })
	return held
}

// listedHoldings is the most holdings that a summary lists.
const listedHoldings = 40

func (c *portfolioJob) listHoldings(s *summary, w []float64) {
	p := &c.problem
	heading := []string{fmt.Sprintf("%d of %s", len(largestFirst(w, nil)), plural.Count(len(w), "asset")), " weight"}
	if p.Holdings != nil {
		heading = append(heading, " trade")
	}
	s.row()
	s.row(append(heading, "")...)
	held := largestFirst(w, p.Holdings)
	for _, i := range held[:min(len(held), listedHoldings)] {
		cells := []string{c.assets.name(i), fmt.Sprintf("% .6g", w[i])}
		if p.Holdings != nil {
			cells = append(cells, fmt.Sprintf("% .6g", w[i]-p.Holdings[i]))
		}
		var bound string
		if w[i] == p.Upper[i] {
			bound = "at its cap"
		} else if w[i] == p.Lower[i] && w[i] != 0 {
			bound = "at its minimum"
		}
		s.row(append(cells, bound)...)
	}
	s.more(len(held) - listedHoldings)
}

func listLimits(s *summary, limits []portfolio.Limit) {
	if len(limits) > 0 {
		s.row()
		s.row("limit", "value", "")
	}
	for _, l := range limits {
		var binds string
		if l.Binding {
			binds = "binds"
		}
		s.row(l.String(), fmt.Sprintf("%.6g", l.Value), binds)
	}
}

// showFrontier reports the worst of the points' certificates, the cost of them all,
// and as its objective and weights those of the least risky.
func (c *portfolioJob) showFrontier(points []portfolio.Result) result {
	first, last := points[0], points[len(points)-1]
	if last.X == nil {
		return c.show(last)
	}
	report := last.Report
	report.Objective = first.Objective
	for _, r := range points {
		report.Gap = max(report.Gap, r.Gap)
		report.PrimalResidual = max(report.PrimalResidual, r.PrimalResidual)
		report.DualResidual = max(report.DualResidual, r.DualResidual)
	}
	return result{
		Report: report, x: first.X, names: c.assets.names, table: c.frontierTable(points),
		fields: func(o *object) {
			list := make([]object, len(points))
			for k, r := range points {
				list[k].text("status", r.Status.String())
				list[k].number("objective", r.Objective)
				list[k].number("gap", r.Gap)
				c.putFigures(&list[k], r)
				list[k].numbers("x", r.X)
			}
			o.objects("frontier", list)
			c.putPeriods(o)
		},
		summary: func(s *summary) {
			c.listPeriods(s)
			c.listFrontier(s, points)
		},
		panels: func() []*panel { return c.frontierPanels(points) },
	}
}

// frontierTable has one row per portfolio, with its figures per period and its weights.
func (c *portfolioJob) frontierTable(points []portfolio.Result) []column {
	table := []column{{name: "return"}, {name: c.riskFigure(points[0]).key}}
	for i := range c.assets.n {
		table = append(table, column{name: c.assets.name(i)})
	}
	for _, r := range points {
		for j, v := range slices.Concat([]float64{r.Return, c.riskFigure(r).value}, r.X) {
			table[j].numbers = append(table[j].numbers, v)
		}
	}
	return table
}

// frontierFigures returns the coordinates of a point, per year if that was asked for.
func (c *portfolioJob) frontierFigures(r portfolio.Result) (figures [3]figure) {
	figures = [...]figure{{"return", "", r.Return, 1}, c.riskFigure(r), {"Sharpe ratio", "", r.Sharpe, 0.5}}
	for k, f := range figures {
		if value, ok := c.annual(f); ok {
			figures[k] = figure{label: "annual " + f.label, value: value}
		}
	}
	return figures
}

func (c *portfolioJob) listFrontier(s *summary, points []portfolio.Result) {
	f := c.frontierFigures(points[0])
	s.row()
	s.row(f[0].label, f[1].label, f[2].label, "held", "largest")
	for _, r := range points {
		f, held := c.frontierFigures(r), largestFirst(r.X, nil)
		s.row(fmt.Sprintf("%.6g", f[0].value), fmt.Sprintf("%.6g", f[1].value), fmt.Sprintf("%.4g", f[2].value),
			strconv.Itoa(len(held)), fmt.Sprintf("%s %.4g", c.assets.name(held[0]), r.X[held[0]]))
	}
}
