package cli

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/plotter"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/problems/signal"
)

func decomposeCommand(j *job) *cobra.Command {
	var p signal.Problem
	var target string
	cmd := &cobra.Command{
		Use:   "decompose FILE",
		Short: "Split a series into noise, a smooth part and a two-level part",
		Long: `Split a series into noise, a smooth part, and a part that jumps between two levels.
The problem is not convex, so the best status is "stationary", with exit code 0.`,
		Example: "  orthant decompose examples/meter.csv --plot parts.png --out parts.csv",
		Args:    takes("FILE"),
	}
	f := flagsOf(cmd)
	f.number(&p.Smoothness, "smoothness", 0, positive, "the weight of the smooth part's second differences (default: estimated)")
	f.number(&p.Amplitude, "amplitude", 0, positive, "half the distance between the levels (default: estimated)")
	f.endSection("The parts")
	f.StringVar(&target, "target", "", "the series' `column`, by name or by position from 1 (default: the last)")
	j.addReadingFlags(f, withDates)
	return j.runs(cmd, iterative|withOut|withPlot, []orthant.Engine{orthant.ADMM}, func(args []string) error {
		t, err := j.in.Series(args[0])
		if err != nil {
			return err
		}
		var names []string
		if p.Y, names, err = seriesOf(t, target); err != nil {
			return err
		}
		ctx, settings := j.beginSolve()
		r, err := signal.Solve(ctx, p, settings)
		if err != nil {
			return inFiles(err, t.File)
		}
		return j.finish(decomposition(p.Y, names, r))
	})
}

// seriesOf returns one column of a table, or else its only row, with the samples' dates
// or other names.
func seriesOf(t *input.Table, target string) (y []float64, names []string, err error) {
	rows, cols := t.Values.Dims()
	col := cols - 1
	if target != "" {
		if col = t.Find(target); col < 0 {
			return nil, nil, t.Errorf(-1, -1, "--target %s is none of its %s of numbers", target, plural.Count(cols, "column"))
		}
	}
	y, names = mat.Col(nil, col, t.Values), t.Labels
	place := func(i int) (int, int) { return i, col }
	if rows == 1 && target == "" {
		y, names, place = mat.Row(nil, 0, t.Values), t.Names, func(i int) (int, int) { return 0, i }
	}
	if i := slices.IndexFunc(y, math.IsNaN); i >= 0 {
		row, col := place(i)
		return nil, nil, t.Errorf(row, col, "the value is missing, and a series must be whole")
	}
	if len(y) < 3 {
		return nil, nil, t.Errorf(-1, -1, "the series has %s, and needs at least 3", plural.Count(len(y), "value"))
	}
	return y, names, nil
}

func decomposition(y []float64, names []string, r signal.Result) result {
	parts := []column{{name: "noise", numbers: r.Noise}, {name: "smooth", numbers: r.Smooth}, {name: "levels", numbers: r.Levels}}
	jumps := 0
	for t := 1; t < len(y); t++ {
		if r.Levels[t] != r.Levels[t-1] {
			jumps++
		}
	}
	table := append([]column{{name: "series", numbers: y}}, parts...)
	if names != nil {
		table = slices.Insert(table, 0, column{name: "name", texts: names})
	}
	return result{
		Report: r.Report, names: names, table: table,
		panels: func() []*panel { return partPanels(y, r) },
		fields: func(o *object) {
			o.number("smoothness", r.Smoothness)
			o.number("amplitude", r.Amplitude)
			o.integer("jumps", jumps)
			for _, part := range parts {
				o.numbers(part.name, part.numbers)
			}
		},
		summary: func(s *summary) {
			s.row("smoothness", fmt.Sprintf("%.4g", r.Smoothness))
			s.row("levels", fmt.Sprintf("±%.4g, with %s", r.Amplitude, plural.Count(jumps, "jump")))
			s.row("noise", fmt.Sprintf("%.4g, root mean square", floats.Norm(r.Noise, 2)/math.Sqrt(float64(len(y)))))
		},
	}
}

func partPanels(y []float64, r signal.Result) (panels []*panel) {
	for k, part := range []column{
		{name: "series", numbers: y}, {name: "smooth part", numbers: r.Smooth},
		{name: "two-level part", numbers: r.Levels}, {name: "noise", numbers: r.Noise},
	} {
		p := newPanel("", "", part.name)
		p.line(hues[k], envelope(part.numbers))
		panels = append(panels, p)
	}
	panels[0].Title.Text, panels[len(panels)-1].X.Label.Text = "The series and its parts", "sample"
	return panels
}

// envelope thins a long series to the extremes of each short run, which look the same.
func envelope(y []float64) (xys plotter.XYs) {
	const runs = 2000 // about two for each pixel
	run := 1 + len(y)/runs
	for lo := 0; lo < len(y); lo += run {
		values := y[lo:min(lo+run, len(y))]
		low, high := lo+floats.MinIdx(values), lo+floats.MaxIdx(values)
		for _, t := range slices.Compact([]int{min(low, high), max(low, high)}) {
			xys = append(xys, plotter.XY{X: float64(t + 1), Y: y[t]})
		}
	}
	return xys
}
