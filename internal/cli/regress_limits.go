package cli

import (
	"fmt"
	"math"

	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/problems/regress"
)

// coefficientFlags set the penalty factors, bounds and groups of a regression.
type coefficientFlags struct {
	lower, upper float64
	unpenalized  []string
	file         string
}

func (c *coefficientFlags) addTo(f flags) {
	f.number(&c.lower, "lower", math.Inf(-1), lowerBound, "a lower bound on every coefficient")
	f.number(&c.upper, "upper", math.Inf(1), upperBound, "an upper bound on every coefficient")
	f.StringSliceVar(&c.unpenalized, "unpenalized", nil, "`features` to leave out of the penalty, by name or number, between commas")
	f.file(&c.file, "coefficients", "a `file` with a row for each feature, and any of the columns name, min, max, factor, group")
}

func (c *coefficientFlags) apply(j *job, p *regress.Problem, features *labels) error {
	if !j.given("lower", "upper", "unpenalized", "coefficients") {
		return nil
	}
	p.PenaltyFactors, p.Lower, p.Upper = filled(features.n, 1), filled(features.n, c.lower), filled(features.n, c.upper)
	if c.file != "" {
		t, err := j.readLimitTable(c.file, []string{"feature"}, "factor", "group")
		if err != nil {
			return err
		}
		if err := applyCoefficientTable(p, t, features); err != nil {
			return err
		}
	}
	for _, name := range c.unpenalized {
		k, err := findFeature(features, name)
		if err != nil {
			return fmt.Errorf("--unpenalized: %w", err)
		}
		p.PenaltyFactors[k] = 0
	}
	return nil
}

// applyCoefficientTable takes what the table gives. Where it gives nothing, a feature
// keeps its defaults, and a group of its own.
func applyCoefficientTable(p *regress.Problem, t limitTable, features *labels) error {
	rows, err := featuresOfRows(t, features)
	if err != nil {
		return err
	}
	factors, groups := t.Column("factor"), t.Column("group")
	if groups >= 0 {
		p.Groups = make([]int, features.n)
		for j := range p.Groups {
			p.Groups[j] = -1 - j
		}
	}
	for row, j := range rows {
		if p.Lower[j], p.Upper[j], err = t.at(row, p.Lower[j], p.Upper[j]); err != nil {
			return err
		}
		if p.PenaltyFactors[j] = t.cell(row, factors, 1); !nonNegative.holds(p.PenaltyFactors[j]) {
			return t.Errorf(row, factors, "%v is not %s", p.PenaltyFactors[j], nonNegative.words)
		}
		switch group := t.cell(row, groups, math.NaN()); {
		case math.IsNaN(group):
		case group < 0 || group > math.MaxInt32 || group != math.Floor(group):
			return t.Errorf(row, groups, "%v is not a whole number from 0 to %d", group, math.MaxInt32)
		default:
			p.Groups[j] = int(group)
		}
	}
	return nil
}

// findFeature finds a feature by its name, or else by its number.
func findFeature(features *labels, label string) (int, error) {
	for _, j := range [...]int{features.find(label), features.findNumber(label)} {
		if j >= 0 {
			return j, nil
		}
	}
	return 0, fmt.Errorf("the data has no feature %q", label)
}

// featuresOfRows returns the feature of each of the table's rows.
func featuresOfRows(t limitTable, features *labels) ([]int, error) {
	if t.Labels == nil && t.rows() != features.n {
		return nil, t.Errorf(-1, -1, "it has %s for %s; a first column of names lets some be left out", plural.Count(t.rows(), "row"), plural.Count(features.n, "feature"))
	}
	rows, seen := make([]int, t.rows()), map[int]bool{}
	for row := range rows {
		if rows[row] = row; t.Labels == nil {
			continue
		}
		j, err := findFeature(features, t.Labels[row])
		if err != nil {
			return nil, t.Errorf(row, -1, "%w", err)
		}
		if seen[j] {
			return nil, t.Errorf(row, -1, "%q has a row already", t.Labels[row])
		}
		rows[row], seen[j] = j, true
	}
	return rows, nil
}
