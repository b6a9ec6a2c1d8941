package cli

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/portfolio"
	"github.com/orthant-opt/orthant/problems/regress"
	"github.com/orthant-opt/orthant/problems/svm"
)

// A demo makes up data and solves a problem on it. It returns what it found, in words.
type demo struct {
	name, about string
	run         func(context.Context, *rand.Rand, orthant.Settings) (orthant.Report, string, error)
}

var demos = []demo{
	{"svm", "two noisy spirals of 4,000 points, RBF kernel", demoSVM},
	{"lasso", "500 samples of 5,000 features, of which 10 matter", demoLasso},
	{"portfolio", "2,000 assets with 20 factors, each capped at 2%", demoPortfolio},
}

func demoCommand(j *job) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "demo",
		Short:   "Solve an SVM, a lasso and a portfolio on built-in data",
		Example: "  orthant demo\n  orthant demo --solver spg",
		Args:    takes(),
	}
	return j.runs(cmd, iterative, []orthant.Engine{orthant.ADMM, orthant.SPG}, func([]string) error {
		ctx, settings := j.beginSolve()
		reports, findings := make([]orthant.Report, len(demos)), make([]string, len(demos))
		for k, d := range demos {
			var err error
			if reports[k], findings[k], err = d.run(ctx, rand.New(rand.NewPCG(1, 1)), settings); err != nil {
				return err
			}
			j.exit = max(j.exit, exitCode(reports[k].Status))
		}
		j.progress.erase()
		if j.json {
			return j.printJSON(demoObject(reports))
		}
		return j.printSummary(func(s *summary) {
			for k, r := range reports {
				s.row(demos[k].name, demos[k].about)
				s.row("", fmt.Sprintf("%v in %.3f s by %v: objective %.8g, gap %.1e", r.Status, r.Elapsed.Seconds(), r.Engine, r.Objective, r.Gap))
				s.row("", findings[k])
			}
			s.row()
			s.row("Now try your own data: orthant lasso FILE --target COLUMN")
		})
	})
}

func demoObject(reports []orthant.Report) (o object) {
	worst := orthant.Optimal
	for _, r := range reports {
		worst = max(worst, r.Status)
	}
	o.text("status", worst.String())
	for k, r := range reports {
		o.object(demos[k].name, result{Report: r}.object(0, r.Elapsed))
	}
	return o
}

func normals(rng *rand.Rand, n int, scale float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = scale * rng.NormFloat64()
	}
	return x
}

func demoSVM(ctx context.Context, rng *rand.Rand, settings orthant.Settings) (orthant.Report, string, error) {
	const train, test = 4000, 1000
	x, y := mat.NewDense(train+test, 2, normals(rng, 2*(train+test), 0.6)), make([]float64, train+test)
	for i := range y {
		angle := 1 + 8*rng.Float64()
		y[i] = float64(2*(i%2) - 1)
		floats.AddScaled(x.RawRowView(i), y[i]*angle, []float64{math.Cos(angle), math.Sin(angle)})
	}
	r, err := svm.Solve(ctx, svm.Problem{X: x.Slice(0, train, 0, 2), Y: y[:train]}, settings)
	if err != nil {
		return r.Report, "", err
	}
	predictions, err := r.Model.Predict(x.Slice(train, train+test, 0, 2))
	right := 0
	for i, label := range predictions {
		if label == y[train+i] {
			right++
		}
	}
	return r.Report, fmt.Sprintf("%d support vectors; right on %d of %d new points", len(r.Support), right, test), err
}

func demoLasso(ctx context.Context, rng *rand.Rand, settings orthant.Settings) (orthant.Report, string, error) {
	const samples, features, relevant = 500, 5000, 10
	x, w, y := mat.NewDense(samples, features, normals(rng, samples*features, 1)), make([]float64, features), make([]float64, samples)
	floats.Span(w[:relevant], 1, 2)
	linop.From(x).Apply(y, w)
	floats.Add(y, normals(rng, samples, 1))
	r, err := regress.Solve(ctx, regress.Problem{X: x, Y: y, L1: 0.2}, settings)
	if err != nil {
		return r.Report, "", err
	}
	return r.Report, fmt.Sprintf("it keeps %d of the %d, and %d of the rest", countNonzero(r.X[:relevant]), relevant, countNonzero(r.X[relevant:])), nil
}

func demoPortfolio(ctx context.Context, rng *rand.Rand, settings orthant.Settings) (orthant.Report, string, error) {
	const assets, factors = 2000, 20
	p := portfolio.Problem{
		Factors: mat.NewDense(assets, factors, normals(rng, assets*factors, 0.05)), SpecificVariance: make([]float64, assets),
		Mean: normals(rng, assets, 0.02), Upper: filled(assets, 0.02), RiskAversion: 20,
	}
	floats.Span(p.SpecificVariance, 0.02, 0.2)
	r, err := portfolio.Solve(ctx, p, settings)
	return r.Report, fmt.Sprintf("%d holdings; return %.1f%%, volatility %.1f%%", countNonzero(r.X), 100*r.Return, 100*r.Volatility), err
}

func countNonzero(x []float64) int { return floats.Count(func(v float64) bool { return v != 0 }, x) }
