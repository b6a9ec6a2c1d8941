package cli

import (
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/problems/conic"
)

func solveCommand(j *job) *cobra.Command {
	var format string
	var relax bool
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a linear, quadratic or conic program from an MPS, QPS, SDPA or CBF file",
		Long: `Solve reads a convex program, plain or gzipped, and optimizes its objective.

The duals y are shadow prices: the rate at which the objective changes with each
row's right-hand side. If the problem is infeasible, the constraints that conflict
are named.`,
		Example: "  orthant solve examples/workshop.qps\n  orthant solve examples/depot.cbf --time-limit 1m --json",
		Args:    takes("FILE"),
	}
	f := flagsOf(cmd)
	f.choice(&format, "format", "the file's format", "auto", "mps", "qps", "sdpa", "cbf")
	f.BoolVar(&relax, "relax", false, "treat integer variables as continuous")
	f.endSection("Reading")
	return j.runs(cmd, iterative|withOut, []orthant.Engine{orthant.ADMM, orthant.PMM, orthant.Interior}, func(args []string) error {
		p, err := readProgram(args[0], format, relax)
		if err != nil {
			return err
		}
		for _, warning := range p.warnings {
			j.warn(p.file + ": " + warning)
		}
		ctx, settings := j.beginSolve()
		r, err := conic.Solve(ctx, p.Problem, settings)
		if err != nil {
			return inFiles(err, p.file)
		}
		p.nameColumns()
		return j.finish(p.result(r))
	})
}

var programReasons = map[orthant.Status]string{
	orthant.Infeasible: "some constraints conflict",
	orthant.Unbounded:  "the objective improves without end along a ray",
}

func (p *program) result(r conic.Result) result {
	return result{
		Report: r.Report, x: r.X, names: p.columns, reason: programReasons[r.Status],
		fields:  func(o *object) { p.addFields(o, r) },
		summary: func(s *summary) { p.summarize(s, r) },
	}
}

func (p *program) addFields(o *object, r conic.Result) {
	if r.Status == orthant.Unbounded {
		o.numbers("ray", r.Ray)
		return
	}
	o.numbers("y", slices.Concat(r.Y, r.ConeY))
	if p.rows != nil {
		o.texts("row_names", p.rows)
	}
	o.numbers("bound_y", r.BoundY)
	if r.Status == orthant.Infeasible {
		conflict := make([]object, len(r.Conflict))
		for k, c := range r.Conflict {
			kind, name := p.describe(c)
			conflict[k].text("kind", kind)
			conflict[k].text("name", name)
		}
		o.objects("conflict", conflict)
	}
}

func (p *program) summarize(s *summary, r conic.Result) {
	variables := labels{names: p.columns}
	switch r.Status {
	case orthant.Infeasible:
		s.row()
		s.row("these constraints cannot all hold:")
		for _, c := range r.Conflict[:min(len(r.Conflict), listed)] {
			s.row(p.describe(c))
		}
		s.more(len(r.Conflict) - listed)
	case orthant.Unbounded:
		s.nonzeros("variable", "ray", digestOf(r.Ray, variables.name))
	default:
		s.nonzeros("variable", "value", digestOf(r.X, variables.name))
	}
}

// describe names a constraint. A row with no name has its position in y, from 0.
func (p *program) describe(c conic.Constraint) (kind, name string) {
	switch c.Kind {
	case conic.Row:
		return "row", p.rows[c.Index]
	case conic.Bound:
		return "bound", p.columns[c.Index]
	}
	return "row", strconv.Itoa(c.Index)
}
