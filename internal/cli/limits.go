package cli

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/input"
)

// A limitTable has a row of limits for each of some assets, groups, features or
// experiments.
type limitTable struct {
	*input.Table
	lower, upper int // the columns, or -1
}

// readLimitTable reads a table with the columns min and max, or lower and upper, and
// any of the others that are named. Two columns with no header are the limits. The
// column that names the rows may also be called by one of rowNames.
func (j *job) readLimitTable(path string, rowNames []string, others ...string) (limitTable, error) {
	t, err := j.side().Limits(path, rowNames...)
	if err != nil {
		return limitTable{}, err
	}
	_, cols := t.Values.Dims()
	if t.Names == nil && cols == 2 && others == nil {
		return limitTable{t, 0, 1}, nil
	}
	limits := limitTable{t, max(t.Column("min"), t.Column("lower")), max(t.Column("max"), t.Column("upper"))}
	for col := range cols {
		known := slices.ContainsFunc(others, func(name string) bool { return t.Column(name) == col })
		if !known && col != limits.lower && col != limits.upper {
			return limits, t.Errorf(-1, col, "a header must name each column, once, as %s", oneOf(slices.Concat([]string{"min", "max"}, others)))
		}
	}
	return limits, nil
}

func (t limitTable) rows() int { return t.Values.RawMatrix().Rows }

// cell returns a number of the table, or fallback if its cell or its column is missing.
func (t limitTable) cell(row, col int, fallback float64) float64 {
	if col < 0 {
		return fallback
	}
	return orIfNaN(t.Values.At(row, col), fallback)
}

// at returns the limits in a row. The given ones stand for missing cells.
func (t limitTable) at(row int, lower, upper float64) (float64, float64, error) {
	lower, upper = t.cell(row, t.lower, lower), t.cell(row, t.upper, upper)
	if lower > upper || !lowerBound.holds(lower) || !upperBound.holds(upper) {
		return 0, 0, t.Errorf(row, -1, "the limits %v and %v leave no room between them", lower, upper)
	}
	return lower, upper, nil
}

func orIfNaN(v, fallback float64) float64 {
	if math.IsNaN(v) {
		return fallback
	}
	return v
}

// checkRange requires room between the values of two flags.
func checkRange(lowerFlag string, lower float64, upperFlag string, upper float64) error {
	if lower > upper {
		return usagef("--%s %v and --%s %v leave no room between them", lowerFlag, lower, upperFlag, upper)
	}
	return nil
}

// filled returns n copies of v.
func filled(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }
