package cli

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/model"
	"github.com/orthant-opt/orthant/problems/regress"
)

func (r *regressJob) report(d *input.Dataset, fit regressionFit) result {
	linear := fit.Model
	file := &model.File{Schema: model.Schema(d.Schema), Linear: linear}
	out := result{Report: fit.Report, x: fit.X, names: d.Names, model: file.Write}
	out.Status = fit.status()
	r.warnOf(fit, out.Status)

	features := featureLabels(d.Schema)
	out.fields = func(o *object) {
		o.number("intercept", fit.Intercept)
		o.number("l1", fit.l1)
		if r.classifies() {
			o.texts("classes", d.Classes)
		}
		fit.addValidation(o)
		fit.addPath(o, features.first)
	}
	if out.Status == orthant.Unbounded {
		out.reason = "the classes separate, so the coefficients grow without end; a penalty, by --l1 or --l2, gives an answer"
		return out
	}
	out.summary = func(s *summary) { r.summarize(s, d, fit) }
	out.panels = func() []*panel { return fit.panels(features, r.loss) }
	if r.out != "" {
		out.table = r.table(fit, features)
	}
	return out
}

// table returns the columns of --out.
func (r *regressJob) table(fit regressionFit, features *labels) []column {
	if r.path {
		return fit.pathTable(features)
	}
	names, x := features.all(), fit.X
	if !r.problem.NoIntercept {
		names, x = append(names, "(intercept)"), append(slices.Clip(x), fit.Intercept)
	}
	return []column{{name: "name", texts: names}, {name: "x", numbers: x}}
}

// status is optimal only if every fit behind the model was.
func (fit regressionFit) status() orthant.Status {
	if fit.Folds > 0 {
		return fit.Validation.Status
	}
	for _, p := range slices.Backward(fit.Path) {
		if p.Status != orthant.Optimal {
			return p.Status
		}
	}
	return fit.Report.Status
}

func (r *regressJob) warnOf(fit regressionFit, status orthant.Status) {
	switch {
	case status == orthant.Unbounded: // which the reason explains
	case r.validate && len(fit.Error) == 0:
		r.warn("cross-validation did not finish, so this is the last fit of the path and not a chosen one")
	case r.validate && len(fit.Error) < len(fit.Path):
		r.warn(fmt.Sprintf("cross-validation reached only %d of the %d fits", len(fit.Error), len(fit.Path)))
	case status != fit.Report.Status:
		r.warn(fmt.Sprintf("this fit is %v, but another along the way ended as %v", fit.Report.Status, status))
	}
}

func (r *regressJob) summarize(s *summary, d *input.Dataset, fit regressionFit) {
	if k := fit.chosen; k < len(fit.Error) {
		choice := fmt.Sprintf("%.6g", fit.l1)
		if len(fit.Path) > 1 {
			choice += fmt.Sprintf(", number %d of %d along the path", k+1, len(fit.Path))
		}
		s.row("l1", choice)
		s.row("held-out loss", fmt.Sprintf("%.6g ± %.3g over %d folds", fit.Error[k], fit.StandardError[k], fit.Folds))
	} else if fit.Path != nil {
		s.row("l1", fmt.Sprintf("%.6g, the last of %d along the path", fit.l1, len(fit.Path)))
	}
	if r.classifies() {
		s.classes(d.Classes)
	}
	if !r.problem.NoIntercept {
		s.row("intercept", fmt.Sprintf("%.6g", fit.Intercept))
	}
	s.nonzeros("feature", "coefficient", digestOf(fit.X, featureLabels(d.Schema).name))
	if !r.path {
		return
	}
	s.row()
	s.row("l1", "nonzeros", "objective")
	for k, p := range fit.Path {
		if k%(1+len(fit.Path)/(listed+1)) == 0 || k == len(fit.Path)-1 {
			s.row(fmt.Sprintf("%.6g", p.L1), strconv.Itoa(len(p.Support)), fmt.Sprintf("%.10g", p.Objective))
		}
	}
}

// addValidation adds the score of the chosen fit, if it has one.
func (fit regressionFit) addValidation(o *object) {
	if fit.chosen < len(fit.Error) {
		var validation object
		validation.integer("folds", fit.Folds)
		fit.addHeldOut(&validation, fit.chosen)
		o.object("cross_validation", validation)
	}
}

func (fit regressionFit) addHeldOut(o *object, k int) {
	o.number("held_out_loss", fit.Error[k])
	o.number("standard_error", fit.StandardError[k])
}

// addPath adds the path, if there is one, with its features counted from first.
func (fit regressionFit) addPath(o *object, first int) {
	if fit.Path == nil {
		return
	}
	points := make([]object, len(fit.Path))
	for k, p := range fit.Path {
		point, features := &points[k], slices.Clone(p.Support)
		for i := range features {
			features[i] += first
		}
		point.number("l1", p.L1)
		point.text("status", p.Status.String())
		point.number("objective", p.Objective)
		point.number("gap", p.Gap)
		point.number("intercept", p.Intercept)
		point.integers("features", features)
		point.numbers("coefficients", p.Coefficients)
		if k < len(fit.Error) {
			fit.addHeldOut(point, k)
		}
	}
	o.objects("path", points)
}

// along returns one number for each point of the path.
func (fit regressionFit) along(value func(regress.Point) float64) []float64 {
	values := make([]float64, len(fit.Path))
	for k, p := range fit.Path {
		values[k] = value(p)
	}
	return values
}

// traces returns the features that are nonzero somewhere along the path, in
// increasing order, and the coefficients of each.
func (fit regressionFit) traces() (features []int, trace map[int][]float64) {
	trace = map[int][]float64{}
	for k, p := range fit.Path {
		for i, j := range p.Support {
			if trace[j] == nil {
				features, trace[j] = append(features, j), make([]float64, len(fit.Path))
			}
			trace[j][k] = p.Coefficients[i]
		}
	}
	slices.Sort(features)
	return features, trace
}

// pathTable has a row for each fit.
func (fit regressionFit) pathTable(names *labels) []column {
	table := []column{
		{name: "l1", numbers: fit.along(func(p regress.Point) float64 { return p.L1 })},
		{name: "objective", numbers: fit.along(func(p regress.Point) float64 { return p.Objective })},
	}
	if len(fit.Error) == len(fit.Path) {
		table = append(table, column{name: "held_out_loss", numbers: fit.Error}, column{name: "standard_error", numbers: fit.StandardError})
	}
	table = append(table, column{name: "(intercept)", numbers: fit.along(func(p regress.Point) float64 { return p.Intercept })})
	features, trace := fit.traces()
	for _, j := range features {
		table = append(table, column{name: names.name(j), numbers: trace[j]})
	}
	return table
}
