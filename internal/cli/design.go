package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/problems/design"
)

type designFlags struct {
	problem      design.Problem
	lower, upper float64
	bounds       string
}

func designCommand(j *job) *cobra.Command {
	var d designFlags
	cmd := &cobra.Command{
		Use:   "design FILE",
		Short: "Share a budget among candidate experiments",
		Long: `Find an optimal experimental design. Each row of FILE holds the features a of one
candidate experiment, and M = Σ x·aaᵀ for the weights x.

  --criterion d   minimize −log det M
  --criterion a   minimize log trace M⁻¹`,
		Example: "  orthant design examples/candidates.csv --criterion d\n  orthant design examples/candidates.csv --budget 12 --max-weight 1",
		Args:    takes("FILE"),
	}
	f := flagsOf(cmd)
	f.TextVar(&d.problem.Criterion, "criterion", design.D, "the `criterion`: d or a")
	f.number(&d.problem.Budget, "budget", 1, positive, "the sum of the weights")
	f.number(&d.lower, "min-weight", 0, nonNegative, "the least weight of each experiment")
	f.number(&d.upper, "max-weight", math.Inf(1), upperBound, "the greatest weight of each experiment")
	f.file(&d.bounds, "bounds", "a `file` with the columns min and max, and a row for each experiment")
	f.endSection("The design")
	f.StringVar(&j.in.Target, "target", "", "a `column` that holds a response, and is no feature")
	j.addReadingFlags(f, withMissing|withIndices)
	return j.runs(cmd, iterative|withOut, []orthant.Engine{orthant.VEM}, func(args []string) error {
		if err := checkRange("min-weight", d.lower, "max-weight", d.upper); err != nil {
			return err
		}
		data, err := j.in.Dataset(args[0], input.NoTarget)
		if err != nil {
			return err
		}
		d.problem.Candidates = data.X
		if err := d.readBounds(j, data); err != nil {
			return err
		}
		ctx, settings := j.beginSolve()
		r, err := design.Solve(ctx, d.problem, settings)
		if bad, ok := errors.AsType[*orthant.InputError](err); ok && errors.Is(err, design.ErrSpan) {
			return fmt.Errorf("%s: the candidates %s", data.File, bad.Reason)
		} else if err != nil {
			return inFiles(err, data.File)
		}
		return j.finish(designResult(d.problem, r, data.Kept))
	})
}

func (d *designFlags) readBounds(j *job, data *input.Dataset) error {
	p := &d.problem
	n, _ := data.X.Dims()
	if p.Lower, p.Upper = filled(n, d.lower), filled(n, d.upper); d.bounds == "" {
		return nil
	}
	t, err := j.readLimitTable(d.bounds, nil)
	if err != nil {
		return err
	}
	if t.rows() != n {
		return t.Errorf(-1, -1, "it has %s, for %s", plural.Count(t.rows(), "row"), plural.Count(n, "experiment"))
	}
	for i := range n {
		if p.Lower[i], p.Upper[i], err = t.at(i, d.lower, d.upper); err != nil {
			return err
		}
		if p.Lower[i] < 0 {
			return t.Errorf(i, t.lower, "a weight cannot be negative")
		}
	}
	return nil
}

// designResult knows each experiment by its row in the file, of which kept are left.
func designResult(p design.Problem, r design.Result, kept []int) result {
	if r.Status == orthant.Infeasible {
		return result{Report: r.Report, reason: fmt.Sprintf("the bounds allow a total between %.6g and %.6g, and the budget is %.6g",
			floats.Sum(p.Lower), floats.Sum(p.Upper), p.Budget)}
	}
	row := func(i int) string {
		if kept != nil {
			i = kept[i]
		}
		return strconv.Itoa(i + 1)
	}
	return result{Report: r.Report, x: r.X, rows: kept, summary: func(s *summary) { s.nonzeros("row", "weight", digestOf(r.X, row)) }}
}
