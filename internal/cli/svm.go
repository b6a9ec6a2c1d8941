package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/model"
	"github.com/orthant-opt/orthant/problems/svm"
)

func svmCommand(j *job) *cobra.Command {
	return group(&cobra.Command{
		Use:     "svm",
		Short:   "Train support vector machines",
		Example: "  orthant svm train examples/parts.csv --target quality --standardize --model parts.model",
	}, svmTrainCommand(j))
}

func svmTrainCommand(j *job) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "train FILE",
		Short: "Train a classifier, a regression or an outlier detector",
		Long: `Train solves the same dual problems as LIBSVM, with the same defaults, and stops
on a duality gap. More than two classes are trained one against one.`,
		Example: `  orthant svm train examples/parts.csv --target quality --standardize --folds 5
  orthant svm train examples/reviews.svm --kernel linear --cost 10 --model reviews.model
  orthant svm train examples/houses.csv --type epsilon-svr --epsilon 5 --cost 100 --standardize`,
		Args: takes("FILE"),
	}
	o := &svmJob{job: j}
	o.addFlags(flagsOf(cmd))
	return j.runs(cmd, iterative|withOut|withModel|withDevice, []orthant.Engine{orthant.VEM, orthant.SPG, orthant.ADMM, orthant.PMM}, o.run)
}

func (o *svmJob) run(args []string) error {
	if err := o.check(); err != nil {
		return err
	}
	data, err := o.read(args[0])
	if err != nil {
		return err
	}
	device, err := o.openDevice(&o.problem.X)
	if err != nil {
		return err
	}
	o.problem.Backend = device.backend
	ctx, settings := o.beginSolve()
	t, err := o.train(ctx, data, settings)
	if err = device.check(err); err != nil {
		return inFiles(err, data.File)
	}
	if (t.Status == orthant.Stalled || t.Status == orthant.IterationLimit && settings.MaxIterations == 0) && !o.problem.Standardize {
		o.warn("the solve did not converge; features of very different sizes are the usual cause, and --standardize the cure")
	}
	return o.finish(o.present(t))
}

// A training is all that svm train has found.
type training struct {
	svm.Result
	data       *input.Dataset
	validation *svm.Validation // nil without --folds
}

// train fits the model, and then spends what time is left on the folds.
func (o *svmJob) train(ctx context.Context, data *input.Dataset, settings orthant.Settings) (t training, err error) {
	if settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, settings.TimeLimit)
		defer cancel()
	}
	t.data = data
	if t.Result, err = svm.Solve(ctx, o.problem, settings); err != nil || o.folds.Count == 0 {
		return t, err
	}
	v, err := svm.CrossValidate(ctx, o.problem, o.folds, settings)
	t.validation = &v
	return t, err
}

func (o *svmJob) present(t training) result {
	file := &model.File{Schema: model.Schema(t.data.Schema), SVM: t.Model}
	r := result{Report: t.Report, x: t.X, rows: t.data.Kept, model: file.Write}
	if t.X == nil {
		r.table = []column{t.supportColumn()}
	}
	if o.format == "libsvm" {
		r.model = file.WriteLIBSVM
		if slices.ContainsFunc(t.data.Classes, notInteger) {
			o.warn("LIBSVM's labels are integers, so the model numbers the classes from 0, in ascending order")
		}
	}
	var validated score
	if v := t.validation; v != nil && v.Status == orthant.Optimal {
		validated = scoreOf(o.problem.Type, v.Predictions, t.data.Y, t.data.Weights)
	} else if v != nil {
		o.warn(fmt.Sprintf("there is no cross-validation score, because a fold ended as %v", v.Status))
		r.Status = max(r.Status, v.Status)
	}
	r.fields = func(out *object) {
		t.describe(out)
		if validated != nil {
			var folds object
			folds.integer("folds", o.folds.Count)
			validated.addTo(&folds)
			out.object("cross_validation", folds)
		}
	}
	r.summary = func(s *summary) {
		t.summarize(s)
		for _, m := range validated {
			s.row(m.label, fmt.Sprintf("%s in %d-fold cross-validation", m.text, o.folds.Count))
		}
	}
	return r
}

func notInteger(label string) bool {
	v, err := strconv.ParseFloat(label, 64)
	return err != nil || v != float64(int32(v))
}

// classNames returns the names of the classes that the model has.
func (t training) classNames() (names []string) {
	for _, label := range t.Model.Classes {
		names = append(names, t.data.Classes[int(label)])
	}
	return names
}

func (t training) describe(out *object) {
	m := t.Model
	if len(m.Machines) == 1 {
		out.number("intercept", m.Machines[0].Intercept)
		if m.Kernel.Kind == svm.Linear {
			weights := make([]float64, m.Features)
			m.Vectors.Row(weights, 0)
			out.numbers("coefficients", weights)
		}
	}
	if t.data.Names != nil {
		out.texts("feature_names", t.data.Names)
	}
	out.integer("support_vectors", len(t.Support))
	if m.Type == svm.Classify {
		out.texts("classes", t.classNames())
	}
}

func (t training) summarize(s *summary) {
	m := t.Model
	n, _ := t.data.X.Dims()
	kernel := m.Kernel.Kind.String()
	if m.Kernel.Kind != svm.Linear {
		kernel += fmt.Sprintf(", gamma %.6g", m.Kernel.Gamma)
	}
	s.row("model", fmt.Sprintf("%v, %s", m.Type, kernel))
	if names := t.classNames(); len(names) == 2 {
		s.classes(names)
	} else if names != nil {
		s.row("classes", fmt.Sprintf("%d, in %d pairs", len(names), len(m.Machines)))
	}
	s.row("support vectors", fmt.Sprintf("%d of %d", len(t.Support), n))
	if len(m.Machines) == 1 {
		s.row("intercept", fmt.Sprintf("%.6g", m.Machines[0].Intercept))
	}
}

// supportColumn marks the support vectors, which is all that many classes have for --out.
func (t training) supportColumn() column {
	n, _ := t.data.X.Dims()
	c := column{name: "support", numbers: make([]float64, n)}
	for _, i := range t.Support {
		c.numbers[i] = 1
	}
	return c
}
