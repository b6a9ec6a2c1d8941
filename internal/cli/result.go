package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/internal/safefile"
)

// A result is what a command has to show. All but the report is optional.
type result struct {
	orthant.Report
	x      []float64
	names  []string // of the entries of x
	rows   []int    // of those entries in the file, from 0, if some rows were dropped
	reason string   // why there is no solution

	fields  func(*object)         // adds to the JSON object
	summary func(*summary)        // adds to the text for a person
	table   []column              // for --out, in place of x
	model   func(io.Writer) error // for --model
	panels  func() []*panel       // for --plot, one above another
}

// noCertificate stands where there is no solution to measure.
var noCertificate = orthant.Certificate{Objective: math.NaN(), Gap: math.NaN(), PrimalResidual: math.NaN(), DualResidual: math.NaN()}

// finish writes the files that were asked for, prints the result, and sets the
// exit code. A file that cannot be written costs none of the other outputs.
func (j *job) finish(r result) error {
	j.progress.erase()
	read, solve := j.times()
	j.exit = exitCode(r.Status)
	if !j.cluster.leads() {
		return nil
	}
	r = j.cluster.describe(r)
	if j.exit == exitNoSolution {
		r.Certificate = noCertificate
	}

	var written error
	if j.exit != exitNoSolution && (r.x != nil || r.table != nil) {
		written = j.writeFiles(r)
	} else if j.out+j.model+j.plot != "" {
		j.warn(fmt.Sprintf("no file was written, because the solve ended as %v", r.Status))
	}
	switch {
	case j.out == "-" || j.model == "-":
		return written
	case j.json:
		return errors.Join(written, j.printJSON(r.object(read, solve)))
	}
	return errors.Join(written, j.printSummary(func(s *summary) { r.summarize(s, read, solve) }))
}

func (j *job) writeFiles(r result) error {
	return errors.Join(
		j.write(j.out, r.writeTable),
		j.write(j.model, r.model),
		j.write(j.plot, func(w io.Writer) error { return drawPanels(w, plotFormat(j.plot), r.panels()) }),
	)
}

// writeTable writes the file of --out. Rows and names, where there are any, come first.
func (r result) writeTable(w io.Writer) error {
	var table []column
	if r.rows != nil {
		table = append(table, rowColumn(r.rows))
	}
	if r.table != nil {
		return writeCSV(w, append(table, r.table...))
	}
	if r.names != nil {
		table = append(table, column{name: "name", texts: r.names})
	}
	return writeCSV(w, append(table, column{name: "x", numbers: r.x}))
}

// write fills the file at path, if one was asked for.
func (j *job) write(path string, content func(io.Writer) error) error {
	switch path {
	case "":
		return nil
	case "-":
		return j.print(content)
	}
	return safefile.Write(path, content)
}

// print sends content to standard output, through a writer that remembers its
// first error.
func (j *job) print(content func(io.Writer) error) error {
	w := bufio.NewWriter(j.stdout)
	if err := content(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return fmt.Errorf("standard output: %w", err)
	}
	return nil
}

// printJSON prints o, with the job's warnings.
func (j *job) printJSON(o object) error {
	if j.warnings != nil {
		o.texts("warnings", j.warnings)
	}
	return j.print(func(w io.Writer) error {
		io.WriteString(w, "{")
		w.Write(o.fields)
		io.WriteString(w, "}\n")
		return nil
	})
}

func secondsObject(read, solve time.Duration) (o object) {
	o.number("read", read.Seconds())
	o.number("solve", solve.Seconds())
	return o
}

func (r result) object(read, solve time.Duration) (o object) {
	o.text("status", r.Status.String())
	if r.reason != "" {
		o.text("reason", r.reason)
	}
	o.text("solver", r.Engine.String())
	o.number("objective", r.Objective)
	o.number("gap", r.Gap)
	o.number("primal_residual", r.PrimalResidual)
	o.number("dual_residual", r.DualResidual)
	o.integer("iterations", r.Iterations)
	o.object("seconds", secondsObject(read, solve))
	if r.x != nil {
		o.numbers("x", r.x)
	}
	if r.names != nil {
		o.texts("names", r.names)
	}
	if r.rows != nil {
		o.numbers("row", rowColumn(r.rows).numbers)
	}
	if r.fields != nil {
		r.fields(&o)
	}
	return o
}

func (r result) summarize(s *summary, read, solve time.Duration) {
	s.row("status", r.Status.String())
	if r.reason != "" {
		s.row("reason", r.reason)
	}
	if !math.IsNaN(r.Objective) {
		s.row("objective", fmt.Sprintf("%.10g", r.Objective))
		s.row("gap", fmt.Sprintf("%.1e", r.Gap))
		if r.PrimalResidual != 0 || r.DualResidual != 0 {
			s.row("residuals", fmt.Sprintf("primal %.1e, dual %.1e", r.PrimalResidual, r.DualResidual))
		}
	}
	s.row("solver", fmt.Sprintf("%v, %s", r.Engine, plural.Count(r.Iterations, "iteration")))
	s.row("time", fmt.Sprintf("%.3f s to read, %.3f s to solve", read.Seconds(), solve.Seconds()))
	if r.summary != nil {
		r.summary(s)
	}
}
