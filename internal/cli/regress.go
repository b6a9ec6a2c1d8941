package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/problems/regress"
)

// A regressJob holds the flags of regress and lasso, and the problem that they describe.
type regressJob struct {
	*job
	problem regress.Problem
	limits  coefficientFlags

	loss            string
	delta, quantile float64

	path     bool
	grid     regress.Grid
	folds    orthant.Folds
	validate bool // choose l1 by cross-validation
	sparsest bool
}

func regressCommand(j *job) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "regress FILE",
		Short: "Fit a penalized linear model",
		Long: `Regress minimizes the mean loss of the prediction b + xᵀw, plus the penalty
l1·‖w‖₁ + (l2/2)·‖w‖². With the residual r = y − b − xᵀw, the losses are

  squared   r²/2
  huber     r²/2 up to |r| = delta, and delta·(|r| − delta/2) beyond
  quantile  max(Q·r, (Q − 1)·r)
  logistic  log(1 + exp(−y·(b + xᵀw))), with two classes as y = ±1
  hinge     max(0, 1 − y·(b + xᵀw)), likewise`,
		Example: `  orthant regress examples/houses.csv --target price --loss huber --delta 20 --l1 0.5
  orthant regress examples/reviews.svm --loss logistic --folds 5 --model reviews.model`,
		Args: takes("FILE"),
	}
	r, f := &regressJob{job: j}, flagsOf(cmd)
	f.choice(&r.loss, "loss", "the loss", "squared", "huber", "quantile", "logistic", "hinge")
	f.number(&r.delta, "delta", 1, positive, "the residual at which the huber loss turns straight")
	f.number(&r.quantile, "quantile", 0.5, properShare, "the level `Q` of the quantile loss")
	return r.command(cmd, orthant.Newton, orthant.ADMM, orthant.SPG, orthant.PMM)
}

func lassoCommand(j *job) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lasso FILE",
		Short: "Fit a lasso, choosing its penalty by cross-validation",
		Long: `Lasso is regress with the squared loss. Given no --l1, it fits a path of penalties,
and keeps the one that predicts best in cross-validation.`,
		Example: `  orthant lasso examples/houses.csv --target price --standardize --plot path.svg
  orthant lasso examples/houses.csv --target price --l1 5 --model houses.model`,
		Args: takes("FILE"),
	}
	return (&regressJob{job: j, loss: "squared", validate: true}).command(cmd, orthant.Newton, orthant.ADMM, orthant.SPG)
}

// command adds the flags and the action that regress and lasso share.
func (r *regressJob) command(cmd *cobra.Command, engines ...orthant.Engine) *cobra.Command {
	f := flagsOf(cmd)
	f.number(&r.problem.L1, "l1", 0, nonNegative, "the penalty on ‖w‖₁; with --path, the last one")
	f.number(&r.problem.L2, "l2", 0, nonNegative, "the penalty on ‖w‖²/2")
	f.BoolVar(&r.problem.NoIntercept, "no-intercept", false, "fix the intercept at zero")
	f.BoolVar(&r.problem.Standardize, "standardize", false, "penalize as if each column had unit variance")
	r.limits.addTo(f)
	f.endSection("The model")
	f.BoolVar(&r.path, "path", false, "fit a whole path of falling l1")
	f.integer(&r.grid.Count, "path-length", 100, 1, maxPath, "the number of fits along a path")
	f.number(&r.grid.Ratio, "path-ratio", 0, properShare, "a path's last l1 over its first (default 1e-4, or 1e-2 with fewer samples than features)")
	addFoldFlags(f, &r.folds, "choose l1 by cross-validation with `K` folds; with --l1 and no --path, only score it")
	f.BoolVar(&r.sparsest, "one-se", false, "choose the largest l1 within one standard error of the best")
	f.endSection("Paths and cross-validation")
	r.addReadingFlags(f, samples)
	return r.runs(cmd, iterative|withOut|withModel|withPlot|withDevice|withMPI, engines, r.run)
}

// maxPath is the longest path that package regress accepts.
const maxPath = 100_000

func (r *regressJob) run(args []string) error {
	if err := cmp.Or(r.chooseLoss(), checkRange("lower", r.limits.lower, "upper", r.limits.upper), r.checkPath()); err != nil {
		return err
	}
	d, err := r.read(args[0])
	if err = r.cluster.agree(err); err != nil {
		return err
	}
	device, err := r.openDevice(&r.problem.X)
	if err != nil {
		return err
	}
	r.problem.Backend, r.problem.Reducer = device.backend, r.cluster.reducer()
	fit, err := r.fit(r.beginSolve())
	if err = device.check(err); err != nil {
		return inFiles(err, d.File)
	}
	return r.finish(r.report(d, fit))
}

func (r *regressJob) chooseLoss() error {
	switch {
	case r.given("delta") && r.loss != "huber":
		return usagef("--delta needs --loss huber")
	case r.given("quantile") && r.loss != "quantile":
		return usagef("--quantile needs --loss quantile")
	case r.mpi && (r.loss == "quantile" || r.loss == "hinge"):
		return usagef("--mpi needs a smooth loss: squared, huber or logistic")
	}
	r.problem.Loss = map[string]regress.Loss{
		"squared": regress.Squared{}, "huber": regress.Huber{Delta: r.delta}, "quantile": regress.Quantile{Level: r.quantile},
		"logistic": regress.Logistic{}, "hinge": regress.Hinge{},
	}[r.loss]
	return nil
}

// checkPath settles whether to fit one model, a path, or a cross-validated path.
func (r *regressJob) checkPath() error {
	given := r.given
	r.validate = given("folds") || r.validate && !given("l1") && !r.path
	hasPath := r.path || r.validate && !given("l1")
	switch {
	case given("seed", "one-se") && !r.validate:
		return usagef("--seed and --one-se need --folds")
	case given("path-length", "path-ratio", "one-se") && !hasPath:
		return usagef("--path-length, --path-ratio and --one-se need --path")
	case r.path && given("l1") && given("path-ratio"):
		return usagef("--l1 and --path-ratio both say where the path ends")
	case r.path && given("l1") && r.problem.L1 == 0:
		return usagef("a path falls geometrically, and cannot end at --l1 0")
	}
	if r.grid.Last = r.problem.L1; !hasPath {
		r.grid.Values = []float64{r.problem.L1}
	}
	return nil
}

func (r *regressJob) classifies() bool { return (&regress.Model{Loss: r.loss}).Classifies() }

// read fills in the problem from the data file.
func (r *regressJob) read(path string) (*input.Dataset, error) {
	goal := input.Response
	if r.classifies() {
		goal = input.Classes
	}
	d, err := r.cluster.dataset(r.in, path, goal)
	if err != nil {
		return nil, err
	}
	r.problem.X, r.problem.Y, r.problem.Weights = d.X, d.Y, d.Weights
	if r.classifies() {
		if r.problem.Y, err = d.Signs(); err != nil {
			return nil, err
		}
	}
	return d, r.limits.apply(r.job, &r.problem, featureLabels(d.Schema))
}

// A regressionFit is the model to report, with the path and the errors that led to it.
type regressionFit struct {
	regress.Result
	regress.Validation // only the Path, without cross-validation
	l1                 float64
	chosen             int // the model's place on the path
}

func (r *regressJob) fit(ctx context.Context, settings orthant.Settings) (fit regressionFit, err error) {
	switch {
	case r.validate:
		fit.Validation, err = regress.CrossValidate(ctx, r.problem, r.grid, r.folds, settings)
		if fit.chosen = fit.Best; r.sparsest {
			fit.chosen = fit.Sparsest
		}
	case r.path:
		fit.Path, err = regress.Path(ctx, r.problem, r.grid, settings)
		fit.chosen = len(fit.Path) - 1
	default:
		fit.l1 = r.problem.L1
		fit.Result, err = regress.Solve(ctx, r.problem, settings)
		return fit, err
	}
	if err == nil {
		fit.Result, fit.l1 = fit.Path[fit.chosen].Result(), fit.Path[fit.chosen].L1
	}
	return fit, err
}
