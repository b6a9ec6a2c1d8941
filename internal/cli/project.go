package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/newtoncqk"
)

func projectCommand(j *job) *cobra.Command {
	return group(&cobra.Command{
		Use:     "project",
		Short:   "Project onto the simplex, the ℓ1 ball or a knapsack constraint",
		Example: "  orthant project simplex examples/scores.csv\n  orthant project knapsack examples/dispatch.csv --rhs 700",
	},
		ballCommand(j, "simplex", "Find the nearest point with x ≥ 0 and Σx = radius", false),
		ballCommand(j, "l1ball", "Find the nearest point with Σ|x| ≤ radius", true),
		knapsackCommand(j),
	)
}

// A projector is somewhere to compute projections.
type projector interface {
	Simplex(dst, y []float64, radius float64) (newtoncqk.Result, error)
	L1Ball(dst, y []float64, radius float64) (newtoncqk.Result, error)
	Knapsack(dst []float64, p newtoncqk.Problem[float64]) (newtoncqk.Result, error)
}

// runsProjection is [job.runs] for a projection.
func (j *job) runsProjection(cmd *cobra.Command, run func(path string, on projector) error) *cobra.Command {
	var method newtoncqk.Method
	f := flagsOf(cmd)
	f.TextVar(&method, "method", newtoncqk.Newton, "the `method` that finds the multiplier: newton, jacobi or median")
	f.endSection("The projection")
	j.addReadingFlags(f, 0)
	cmd.Args = takes("FILE")
	return j.runs(cmd, withSolver|withOut|withDevice|withMPI, []orthant.Engine{orthant.Newton}, func(args []string) error {
		if err := check.Engine(j.settings.Engine, "a projection", orthant.Newton); err != nil {
			return err
		}
		switch chosen := j.given("method") && method != newtoncqk.Jacobi; {
		case chosen && j.device != "cpu":
			return usagef("--device %s has only --method jacobi", j.device)
		case chosen && j.mpi:
			return usagef("--mpi has only --method jacobi")
		}
		device, err := j.openDevice()
		if err != nil {
			return err
		}
		if device.projector != nil {
			return run(args[0], device.projector)
		}
		return run(args[0], &newtoncqk.Solver[float64]{Method: method, Reducer: j.cluster.reducer()})
	})
}

func ballCommand(j *job, name, short string, abs bool) *cobra.Command {
	var radius float64
	cmd := &cobra.Command{
		Use:     name + " FILE",
		Short:   short,
		Long:    short + ".\n\nFILE holds one vector y, as a row or a column. The objective is ½‖x − y‖².",
		Example: "  orthant project " + name + " examples/scores.csv --radius 2",
	}
	flagsOf(cmd).number(&radius, "radius", 1, nonNegative, "the size of the set")
	return j.runsProjection(cmd, func(path string, on projector) error {
		y, first, err := j.cluster.vector(j.in, path)
		if err != nil {
			return err
		}
		j.beginSolve()
		project, x := on.Simplex, make([]float64, len(y.Values))
		if abs {
			project = on.L1Ball
		}
		r, err := project(x, y.Values, radius)
		if bad, ok := errors.AsType[*orthant.InputError](err); ok && bad.Index >= 0 {
			return fmt.Errorf("%s: entry %d %s", y.File, first+bad.Index+1, bad.Reason)
		} else if err != nil {
			return err
		}
		return j.finishProjection(r, x, y.Labels, certifyBall(j.cluster, y.Values, radius, abs, x, r.Multiplier))
	})
}

func knapsackCommand(j *job) *cobra.Command {
	var rhs, least, most float64
	cmd := &cobra.Command{
		Use:   "knapsack FILE",
		Short: "Solve a separable quadratic problem with one linear constraint",
		Long: `Minimize Σ d·x²/2 − a·x + w·|x| subject to Σ b·x = rhs and lower ≤ x ≤ upper.

FILE is a table with one row for each variable, and any of the columns d, a, b, w,
lower and upper. With no column, d and b are 1, a and w are 0, and a bound is infinite.`,
		Example: "  orthant project knapsack examples/dispatch.csv --rhs 700",
	}
	f := flagsOf(cmd)
	f.number(&rhs, "rhs", 0, finite, "the value of Σ b·x")
	f.number(&least, "at-least", math.Inf(-1), lowerBound, "a lower limit on Σ b·x, in place of --rhs")
	f.number(&most, "at-most", math.Inf(1), upperBound, "an upper limit on Σ b·x, in place of --rhs")
	return j.runsProjection(cmd, func(path string, on projector) error {
		if j.given("rhs") == j.given("at-least", "at-most") {
			return usagef("give either --rhs, or one or both of --at-least and --at-most")
		}
		if j.given("rhs") {
			least, most = rhs, rhs
		}
		if err := checkRange("at-least", least, "at-most", most); err != nil {
			return err
		}
		t, err := j.cluster.table(j.in, path)
		if err != nil {
			return err
		}
		p, err := knapsackOf(t)
		if err = j.cluster.agree(err); err != nil {
			return err
		}
		p.AtLeast, p.AtMost = newtoncqk.Set(least), newtoncqk.Set(most)
		return j.solveKnapsack(on, p, t)
	})
}

// knapsackOf reads the columns of a problem from a table.
func knapsackOf(t *input.Table) (p newtoncqk.Problem[float64], err error) {
	const allowed = "d, a, b, w, lower, upper"
	if t.Names == nil {
		return p, t.Errorf(-1, -1, "the table needs a header that names its columns, from: %s", allowed)
	}
	rows, _ := t.Values.Dims()
	columns := map[string]*[]float64{"d": &p.D, "a": &p.A, "b": &p.B, "w": &p.W, "lower": &p.Lower, "upper": &p.Upper, "min": &p.Lower, "max": &p.Upper}
	for k, name := range t.Names {
		switch values := columns[input.Key(name)]; {
		case values == nil:
			return p, t.Errorf(-1, k, "this is none of the columns %s; --ignore leaves it out", allowed)
		case *values != nil:
			return p, t.Errorf(-1, k, "this column is given twice")
		case rows == 0: // on one rank of several
			*values = []float64{}
		default:
			*values = mat.Col(nil, k, t.Values)
		}
	}
	if p.A == nil {
		p.A = make([]float64, rows)
	}
	return p, nil
}

func (j *job) solveKnapsack(on projector, p newtoncqk.Problem[float64], t *input.Table) error {
	j.beginSolve()
	x := make([]float64, len(p.A))
	r, err := on.Knapsack(x, p)
	if reach, ok := errors.AsType[*newtoncqk.InfeasibleError](err); ok {
		return j.finish(result{
			Report: orthant.Report{Status: orthant.Infeasible, Engine: orthant.Newton},
			reason: fmt.Sprintf("r must lie in [%v, %v] for the bounds to allow Σ b·x = r, and is %v", reach.Min, reach.Max, reach.R),
			fields: func(o *object) {
				var attainable object
				attainable.number("min", reach.Min)
				attainable.number("max", reach.Max)
				o.object("attainable", attainable)
			},
		})
	}
	if bad, ok := errors.AsType[*orthant.InputError](err); ok && bad.Index >= 0 {
		return t.Errorf(bad.Index, t.Column(bad.Arg), "%s %s", strings.ToLower(bad.Arg), bad.Reason)
	} else if err != nil {
		return t.Errorf(-1, -1, "%w", err)
	}
	return j.finishProjection(r, x, t.Labels, certifyKnapsack(j.cluster, p, x, r.Multiplier))
}

func (j *job) finishProjection(r newtoncqk.Result, x []float64, names []string, c orthant.Certificate) error {
	report := orthant.Report{Status: orthant.Stalled, Engine: orthant.Newton, Certificate: c, Iterations: r.Iterations}
	if max(c.Gap, c.PrimalResidual, c.DualResidual) <= j.settings.Tolerance { // the objective may overflow
		report.Status = orthant.Optimal
	}
	var largest digest
	if !j.json {
		largest = j.cluster.digest(x, names)
	}
	if j.json || j.out != "" {
		x, names = j.cluster.collect(x, names)
	}
	return j.finish(result{
		Report: report, x: x, names: names,
		fields: func(o *object) { o.number("multiplier", r.Multiplier) },
		summary: func(s *summary) {
			s.row("multiplier", fmt.Sprintf("%.10g", r.Multiplier))
			s.nonzeros("entry", "x", largest)
		},
	})
}
