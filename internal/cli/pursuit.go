package cli

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/problems/pursuit"
)

func init() { register(pursuitCommand) }

func pursuitCommand(j *job) *cobra.Command {
	var p pursuit.Problem
	in := input.Options{Warn: j.warn}
	cmd := &cobra.Command{
		Use:   "pursuit MATRIX RHS (--radius R | --sigma S)",
		Short: "Find a sparse solution of Ax ≈ b",
		Long: `Find a sparse solution of Ax ≈ b, in one of two forms:

  --radius R   minimize ½‖Ax − b‖² subject to ‖x‖₁ ≤ R
  --sigma S    minimize ‖x‖₁ subject to ‖Ax − b‖₂ ≤ S; 0 is basis pursuit`,
		Example: "  orthant pursuit examples/sensing.mtx examples/readings.txt --sigma 0",
		Args:    takes("MATRIX", "RHS"),
	}
	cmd.Flags().Float64Var(&p.Radius, "radius", 0, "the largest ‖x‖₁")
	cmd.Flags().Float64Var(&p.Sigma, "sigma", 0, "the largest ‖Ax − b‖₂")
	addIgnoreFlag(cmd, &in)
	addFormatFlags(cmd, &in)
	return j.runs(cmd, withOut|withDevice, func(args []string) error {
		if cmd.Flags().Changed("radius") == cmd.Flags().Changed("sigma") {
			return usagef("give either --radius or --sigma")
		}
		if err := nonNegative(cmd, "radius", "sigma"); err != nil {
			return err
		}
		if cmd.Flags().Changed("radius") {
			p.Form = pursuit.Ball
		}
		a, b, err := readSystem(&in, args[0], args[1])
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
	out := result{Report: r.Report, x: r.X}
	if r.Status == orthant.Infeasible {
		reason := fmt.Sprintf("no x comes within %g of b; the least residual is about %.6g", sigma, r.Residual)
		out.fields = func(o *object) {
			o.number("residual", r.Residual)
			o.text("reason", reason)
		}
		out.summary = func(s *summary) { s.row("reason", reason) }
		return out
	}
	out.fields = func(o *object) { o.number("residual", r.Residual) }
	out.summary = func(s *summary) {
		s.row("‖Ax − b‖", fmt.Sprintf("%.6g", r.Residual))
		s.nonzeros("column", "x", nil, r.X)
	}
	return out
}

func readSystem(in *input.Options, matrix, rhs string) (mat.Matrix, []float64, error) {
	a, err := in.Matrix(matrix)
	if err != nil {
		return nil, nil, err
	}
	b, err := finiteVector(&input.Options{Warn: in.Warn, Layout: sheet.Options{Decimal: in.Layout.Decimal}}, rhs)
	if err != nil {
		return nil, nil, err
	}
	if rows, _ := a.Dims(); rows != len(b.Values) {
		return nil, nil, fmt.Errorf("%s has %s, but %s has %s", matrix, count(rows, "row"), rhs, count(len(b.Values), "value"))
	}
	return a, b.Values, nil
}

func finiteVector(in *input.Options, path string) (*input.Vector, error) {
	v, err := in.Vector(path)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(v.Values, func(v float64) bool { return math.IsInf(v, 0) }); i >= 0 {
		return nil, fmt.Errorf("%s: value %d is %v", v.File, i+1, v.Values[i])
	}
	return v, nil
}
