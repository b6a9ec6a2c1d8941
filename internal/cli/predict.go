package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/safefile"
	"github.com/orthant-opt/orthant/model"
	"github.com/orthant-opt/orthant/problems/regress"
	"github.com/orthant-opt/orthant/problems/svm"
)

func predictCommand(j *job) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict MODEL FILE",
		Short: "Predict with a model that svm train, regress or lasso saved",
		Long: `Predict prints a line for each sample of FILE. If FILE has targets, the score
follows on standard error. Columns are matched by name where there are names.`,
		Example: `  orthant svm train examples/parts.csv --target quality --standardize --model parts.model
  orthant predict parts.model examples/parts-new.csv
  orthant predict parts.model examples/parts-new.csv --out predictions.csv`,
		Args: takes("MODEL", "FILE"),
	}
	j.addReadingFlags(flagsOf(cmd), samples)
	cmd.Flag("target").Usage = "the `column` to score against, by name or by position from 1 (default: the model's, if FILE has it)"
	return j.runs(cmd, withOut, nil, func(args []string) error {
		file, err := model.Load(args[0])
		if err != nil {
			return err
		}
		p := newForecast(file)
		if p.data, err = j.in.DatasetLike(args[1], input.Schema(file.Schema)); err != nil {
			return err
		}
		j.solveFrom = time.Now()
		if file.Linear != nil {
			err = p.runLinear(file.Linear)
		} else {
			err = p.runSVM(file.SVM)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.data.File, err)
		}
		return p.show(j)
	})
}

// A forecast is a model's answer for each sample of a dataset.
type forecast struct {
	kind        svm.Type // of a linear model too
	classes     []string
	data        *input.Dataset
	predictions []float64 // indices into classes, if there are any
	extras      []column  // the decision values, and a logistic model's probabilities
}

// newForecast also names the classes of a model that was saved without names.
func newForecast(f *model.File) *forecast {
	p, schema := &forecast{kind: svm.Regress}, &f.Schema
	unnamed := len(schema.Classes) == 0
	if f.SVM != nil {
		p.kind = f.SVM.Type
		for k, label := range f.SVM.Classes {
			if unnamed {
				schema.Classes, f.SVM.Classes[k] = append(schema.Classes, strconv.FormatFloat(label, 'g', -1, 64)), float64(k)
			}
		}
	} else if f.Linear.Classifies() {
		if p.kind = svm.Classify; unnamed {
			schema.Classes = []string{"-1", "1"}
		}
	}
	p.classes = slices.Clone(schema.Classes)
	return p
}

func (p *forecast) runLinear(m *regress.Model) (err error) {
	if p.predictions, err = m.Predict(p.data.X); err != nil || p.kind != svm.Classify {
		return err
	}
	if p.takeSides(0, 1); m.Loss == "logistic" {
		chance := make([]float64, len(p.predictions))
		for i, decision := range p.extras[0].numbers {
			chance[i] = 1 / (1 + math.Exp(-decision))
		}
		p.extras = append(p.extras, column{name: "probability", numbers: chance})
	}
	return nil
}

func (p *forecast) runSVM(m *svm.Model) (err error) {
	if p.kind == svm.Regress || len(m.Machines) > 1 {
		p.predictions, err = m.Predict(p.data.X)
		return err
	}
	values, err := m.Decision(p.data.X)
	if err != nil {
		return err
	}
	if p.predictions = values.RawMatrix().Data; p.kind == svm.OneClass {
		p.takeSides(-1, 1)
	} else {
		p.takeSides(m.Classes[0], m.Classes[1])
	}
	return nil
}

// takeSides turns decision values into one of two predictions, and keeps them.
func (p *forecast) takeSides(negative, positive float64) {
	p.extras = []column{{name: "decision", numbers: slices.Clone(p.predictions)}}
	for i, v := range p.predictions {
		if p.predictions[i] = negative; v > 0 {
			p.predictions[i] = positive
		}
	}
}

// column returns the predictions: as numbers, unless some label is not one.
func (p *forecast) column() column {
	c := column{name: "prediction"}
	if p.kind != svm.Classify {
		c.numbers = p.predictions
		return c
	}
	numeric, numbers := true, make([]float64, len(p.classes))
	for k, name := range p.classes {
		var err error
		numbers[k], err = strconv.ParseFloat(name, 64)
		numeric = numeric && err == nil && math.Abs(numbers[k]) < exactIntegers
	}
	for _, class := range p.predictions {
		if numeric {
			c.numbers = append(c.numbers, numbers[int(class)])
		} else {
			c.texts = append(c.texts, p.classes[int(class)])
		}
	}
	return c
}

func (p *forecast) show(j *job) error {
	c, s := p.column(), scoreOf(p.kind, p.predictions, p.data.Y, p.data.Weights)
	table := result{rows: p.data.Kept, table: append([]column{c}, p.extras...)}
	if err := j.write(j.out, table.writeTable); err != nil {
		return err
	}
	switch {
	case j.json:
		return j.printJSON(p.object(j, c, s))
	case j.out != "" && j.out != "-":
		return j.printSummary(func(out *summary) {
			out.row("predictions", strconv.Itoa(len(p.predictions)))
			for _, line := range s {
				out.row(line.label, line.text)
			}
		})
	case j.out == "":
		if err := j.print(c.writeLines); err != nil {
			return err
		}
	}
	for _, line := range s {
		fmt.Fprintf(j.stderr, "%s %s\n", line.label, line.text)
	}
	return nil
}

func (p *forecast) object(j *job, c column, s score) (o object) {
	o.object("seconds", secondsObject(j.times()))
	s.addTo(&o)
	if c.texts != nil {
		o.texts("x", c.texts)
	} else {
		o.numbers("x", c.numbers)
	}
	if p.data.Kept != nil {
		o.numbers("row", rowColumn(p.data.Kept).numbers)
	}
	if p.kind == svm.Classify {
		o.texts("classes", p.classes)
	}
	for _, extra := range p.extras {
		o.numbers(extra.name, extra.numbers)
	}
	return o
}

// writeLines writes one cell on each line, for a terminal or a pipe.
func (c column) writeLines(w io.Writer) error {
	for _, text := range c.texts {
		fmt.Fprintln(w, safefile.Terminal(text))
	}
	for i := range c.numbers {
		fmt.Fprintln(w, c.cell(i))
	}
	return nil
}
