package cli

import (
	"fmt"
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/problems/portfolio"
)

// readLimits sets the problem's constraints from the flags and their files.
func (c *portfolioJob) readLimits() error {
	if c.given("min-return") {
		c.problem.MinReturn = &c.minReturn
	}
	if c.given("max-turnover") {
		c.problem.MaxTurnover = &c.maxTurnover
	}
	for _, read := range []func() error{c.readBounds, c.readHoldings, c.readGroups} {
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

func (c *portfolioJob) readBounds() error {
	p := &c.problem
	p.Lower, p.Upper = filled(c.assets.n, c.minWeight), filled(c.assets.n, c.maxWeight)
	if c.bounds == "" {
		return nil
	}
	t, err := c.readLimitTable(c.bounds, nil)
	if err != nil {
		return err
	}
	order, err := c.assets.match(listing{Table: t.Table}, someAssets)
	for i, row := range order {
		if row >= 0 && err == nil {
			p.Lower[i], p.Upper[i], err = t.at(row, c.minWeight, c.maxWeight)
		}
	}
	return err
}

func (c *portfolioJob) readHoldings() (err error) {
	p := &c.problem
	if p.Holdings, err = c.readVector(c.holdings, "weight", someAssets, finite); p.Holdings == nil {
		return err
	}
	if p.Costs, err = c.readVector(c.costs, "cost", coverage(!c.given("cost")), nonNegative); err != nil {
		return err
	}
	if p.Costs == nil {
		p.Costs = filled(c.assets.n, c.cost)
	}
	for i := range p.Holdings {
		p.Holdings[i], p.Costs[i] = orIfNaN(p.Holdings[i], 0), orIfNaN(p.Costs[i], c.cost)
	}
	if sum := kernel.Sum(p.Holdings); math.Abs(sum-1) > 1e-3 {
		c.warn(fmt.Sprintf("the holdings sum to %.6g; they are taken as weights, and the difference from 1 is traded", sum))
	}
	return nil
}

func (c *portfolioJob) readGroups() error {
	if c.groups == "" {
		return nil
	}
	members, err := c.readMembers()
	if err != nil {
		return err
	}
	t, err := c.readLimitTable(c.groupLimits, []string{"group", "sector"})
	if err != nil {
		return err
	}
	if t.Labels == nil {
		return t.Errorf(-1, -1, "the first column must name the groups")
	}
	for row, name := range t.Labels {
		g := portfolio.Group{Name: name}
		var known bool
		if g.Assets, known = members[input.Key(name)]; !known {
			return t.Errorf(row, -1, "%q is not a group of %s", name, c.groups)
		}
		if g.Min, g.Max, err = t.at(row, math.Inf(-1), math.Inf(1)); err != nil {
			return err
		}
		c.problem.Groups = append(c.problem.Groups, g)
	}
	return nil
}

// readMembers returns the assets of each group. A row of the file names an asset and
// then its groups, and the file may cover more assets than the problem has.
func (c *portfolioJob) readMembers() (map[string][]int, error) {
	columns, t, err := c.side().Words(c.groups)
	if err != nil {
		return nil, err
	}
	if len(columns) < 2 {
		return nil, t.Errorf(-1, -1, "each row must name an asset, and then its groups")
	}
	members, placed := map[string][]int{}, make([]bool, c.assets.n)
	for row, name := range columns[0] {
		i := c.assets.find(name)
		for _, groups := range columns[1:] {
			key := input.Key(groups[row])
			assets := members[key]
			if i >= 0 && key != "" {
				assets, placed[i] = append(assets, i), true
			}
			members[key] = assets
		}
	}
	for key, assets := range members {
		slices.Sort(assets)
		members[key] = slices.Compact(assets)
	}

	var unplaced []string
	for i := range placed {
		if !placed[i] {
			unplaced = append(unplaced, c.assets.name(i))
		}
	}
	if len(unplaced) == len(placed) {
		return nil, t.Errorf(-1, -1, "its first column names no asset of %s", c.assets.file)
	}
	if unplaced != nil {
		c.warn(fmt.Sprintf("%s puts these assets in no group: %s", t.File, firstFew(unplaced)))
	}
	return members, nil
}
