package cli

import (
	"fmt"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/problems/pursuit"
)

func pursuitCommand(j *job) *cobra.Command {
	var p pursuit.Problem
	cmd := &cobra.Command{
		Use:   "pursuit MATRIX RHS (--radius R | --sigma S)",
		Short: "Find a sparse solution of Ax ≈ b",
		Long: `Find a sparse solution of Ax ≈ b, in one of two forms:

  --radius R   minimize ½‖Ax − b‖² subject to ‖x‖₁ ≤ R
  --sigma S    minimize ‖x‖₁ subject to ‖Ax − b‖₂ ≤ S; 0 is basis pursuit`,
		Example: "  orthant pursuit examples/sensing.mtx examples/readings.txt --sigma 0\n  orthant pursuit examples/sensing.mtx examples/readings.txt --radius 4 --out x.csv",
		Args:    takes("MATRIX", "RHS"),
	}
	f := flagsOf(cmd)
	f.number(&p.Radius, "radius", 0, nonNegative, "the largest ‖x‖₁")
	f.number(&p.Sigma, "sigma", 0, nonNegative, "the largest ‖Ax − b‖₂")
	f.endSection("The constraint")
	j.addReadingFlags(f, withIndices)
	return j.runs(cmd, iterative|withOut|withDevice, []orthant.Engine{orthant.ADMM, orthant.SPG, orthant.VEM}, func(args []string) error {
		if j.given("radius") == j.given("sigma") {
			return usagef("give either --radius or --sigma")
		}
		if j.given("radius") {
			p.Form = pursuit.Ball
		}
		a, b, err := j.readSystem(args[0], args[1])
		if err != nil {
			return err
		}
		dev, err := j.openDevice(&a)
		if err != nil {
			return err
		}
		p.A, p.B, p.Backend = a, b, dev.backend
		ctx, settings := j.beginSolve()
		r, err := pursuit.Solve(ctx, p, settings)
		if err = dev.check(err); err != nil {
			return inFiles(err, args...)
		}
		return j.finish(pursuitResult(r, p.Sigma))
	})
}

func pursuitResult(r pursuit.Result, sigma float64) result {
	out := result{Report: r.Report, x: r.X, fields: func(o *object) { o.number("residual", r.Residual) }}
	if r.Status == orthant.Infeasible {
		out.reason = fmt.Sprintf("no x comes within %g of b; the least residual is about %.6g", sigma, r.Residual)
		return out
	}
	out.summary = func(s *summary) {
		s.row("‖Ax − b‖", fmt.Sprintf("%.6g", r.Residual))
		s.nonzeros("column", "x", digestOf(r.X, (&labels{first: 1}).name))
	}
	return out
}

func (j *job) readSystem(matrix, rhs string) (mat.Matrix, []float64, error) {
	a, err := j.in.Matrix(matrix)
	if err != nil {
		return nil, nil, err
	}
	b, err := j.side().Vector(rhs)
	if err != nil {
		return nil, nil, err
	}
	if i := kernel.FirstNotFinite(b.Values); i >= 0 {
		return nil, nil, fmt.Errorf("%s: entry %d is %v", b.File, i+1, b.Values[i])
	}
	if rows, _ := a.Dims(); rows != len(b.Values) {
		return nil, nil, fmt.Errorf("%s has %s, but %s has %s", matrix, plural.Count(rows, "row"), b.File, plural.Count(len(b.Values), "value"))
	}
	return a, b.Values, nil
}
