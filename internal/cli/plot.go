package cli

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/internal/safefile"
)

// hues are Okabe and Ito's palette, which colorblind readers can tell apart.
var hues = [...]color.Color{
	rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), rgb(0x000000),
}

func rgb(c uint32) color.Color {
	return color.RGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: 0xff}
}

// A panel is one plot of a picture. What is added to it cannot fail: the first error,
// which is a value that is not finite, is kept for [drawPanels].
type panel struct {
	*plot.Plot
	legend plot.Legend // drawn beside the data, where it hides none
	err    error
}

func newPanel(title, xLabel, yLabel string) *panel {
	p := &panel{Plot: plot.New(), legend: plot.NewLegend()}
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.legend.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		style.Font.Variant = "Sans"
	}
	p.Title.Padding, p.X.Label.Padding, p.Y.Label.Padding = vg.Points(6), vg.Points(4), vg.Points(6)
	p.legend.Top, p.legend.Left, p.legend.Padding, p.legend.TextStyle.Font.Size = true, true, vg.Points(3), vg.Points(10)
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = rgb(0xe8e8e8), rgb(0xe8e8e8)
	p.Add(grid)
	return p
}

// ok keeps the first error, and reports whether there has been none.
func (p *panel) ok(err error) bool {
	if p.err == nil {
		p.err = err
	}
	return p.err == nil
}

// points pairs x with y.
func points(x, y []float64) plotter.XYs {
	xys := make(plotter.XYs, len(y))
	for i := range xys {
		xys[i] = plotter.XY{X: x[i], Y: y[i]}
	}
	return xys
}

// line draws a line, or a dot if it goes nowhere, and returns its sample for a legend.
func (p *panel) line(c color.Color, xys plotter.XYs) *plotter.Line {
	line, err := plotter.NewLine(xys)
	if !p.ok(err) {
		return new(plotter.Line)
	}
	line.Color, line.Width = c, vg.Points(1.3)
	p.Add(line)
	if left, right, bottom, top := line.DataRange(); indistinct(left, right) && indistinct(bottom, top) {
		p.dots(c, xys[:1])
	}
	return line
}

func (p *panel) dots(c color.Color, xys plotter.XYs) {
	if dots, err := plotter.NewScatter(xys); p.ok(err) {
		dots.Color, dots.Shape = c, draw.CircleGlyph{}
		p.Add(dots)
	}
}

// lines draws the series in ranked, each against x. As many as there are hues get one,
// with their name in the legend, and the next are gray.
func (p *panel) lines(x []float64, ranked []int, name func(int) string, series func(int) []float64) {
	const drawn = 300 // more would only make the file large
	named := min(len(ranked), len(hues))
	var gray *plotter.Line
	for _, i := range ranked[named:min(len(ranked), drawn)] {
		gray = p.line(rgb(0xc0c0c0), points(x, series(i)))
	}
	for k, i := range ranked[:named] {
		p.legend.Add(safefile.Label(name(i)), p.line(hues[k], points(x, series(i))))
	}
	switch others := len(ranked) - named; {
	case len(ranked) > drawn:
		p.legend.Add(fmt.Sprintf("%d of %d others", drawn-named, others), gray)
	case others > 0:
		p.legend.Add(plural.Count(others, "other"), gray)
	}
}

// barPanel draws the largest entries of a vector, each a noun such as "holding".
func barPanel(noun, xLabel string, d digest) *panel {
	title := plural.Count(d.Nonzeros, noun)
	if d.Nonzeros > len(d.Largest) {
		title = fmt.Sprintf("The %d largest of %s", len(d.Largest), title)
	}
	p := newPanel(title, xLabel, "")
	var values plotter.Values
	var names plot.ConstantTicks
	for _, e := range slices.Backward(d.Largest) {
		names = append(names, plot.Tick{Value: float64(len(values)), Label: safefile.Label(e.Name)})
		values = append(values, e.Value)
	}
	p.Y.Tick.Marker, p.Y.Tick.Length, p.Y.Width = names, 0, 0
	p.Y.Min, p.Y.Max = -0.5, float64(len(values))-0.5
	if len(values) == 0 {
		return p
	}
	const room, thickest = 3 * vg.Inch, vg.Inch / 3 // of all the bars, and of one
	if bars, err := plotter.NewBarChart(values, min(room/vg.Length(len(values)), thickest)); p.ok(err) {
		bars.Horizontal, bars.Color, bars.LineStyle.Width = true, hues[0], 0
		p.Add(bars)
	}
	return p
}

// plotFormat returns "svg", "png", or "" for a path that ends in neither.
func plotFormat(path string) string {
	if ext := strings.ToLower(filepath.Ext(path)); ext == ".svg" || ext == ".png" {
		return ext[1:]
	}
	return ""
}

// drawPanels writes panels one above another, as "svg" or "png". The picture widens for
// long names, so that the data keeps its room.
func drawPanels(w io.Writer, format string, panels []*panel) error {
	const margin, dataWidth, dotsPerInch = 5 * vg.Millimeter, 7.5 * vg.Inch, 120
	var tickWidth, legendWidth vg.Length
	column := make([][]*plot.Plot, len(panels))
	for i, p := range panels {
		if p.err != nil {
			return fmt.Errorf("the result cannot be drawn: %w", p.err)
		}
		widen(&p.X)
		widen(&p.Y)
		for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
			tickWidth = max(tickWidth, p.Y.Tick.Label.Width(tick.Label))
		}
		if size := p.legend.Rectangle(draw.Canvas{}).Size(); size.X != 0 {
			legendWidth = max(legendWidth, size.X+margin)
		}
		column[i] = []*plot.Plot{p.Plot}
	}
	width, height := tickWidth+dataWidth+legendWidth, vg.Length(3+2*len(panels))*vg.Inch
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Rectangle.Path())

	tiles := draw.Tiles{Rows: len(panels), Cols: 1, PadY: margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin + legendWidth}
	for i, row := range plot.Align(column, tiles, page) {
		panels[i].Draw(row[0])
		beside := panels[i].DataCanvas(row[0])
		beside.Min.X, beside.Max.X = width-legendWidth, width
		panels[i].legend.Draw(beside)
	}
	_, err := canvas.WriteTo(w)
	return err
}
