package cli

import (
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/orthant-opt/orthant/internal/safefile"
)

// hue returns the k-th color of Okabe and Ito's palette, which colorblind readers
// can tell apart.
func hue(k int) color.Color {
	rgb := [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000}
	c := rgb[k%len(rgb)]
	return color.RGBA{R: uint8(c >> 16), G: uint8(c >> 8), B: uint8(c), A: 0xff}
}

// newPlot returns a plot in the command's style.
func newPlot(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.Legend.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		style.Font.Variant = "Sans"
	}
	p.Title.Padding = vg.Points(6)
	p.Legend.Top = true
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 0xe8}, color.Gray{Y: 0xe8}
	p.Add(grid)
	return p
}

// points pairs x with y.
func points(x, y []float64) plotter.XYs {
	xys := make(plotter.XYs, len(y))
	for i := range xys {
		xys[i] = plotter.XY{X: x[i], Y: y[i]}
	}
	return xys
}

// addLine draws a line, with an entry in the legend unless label is empty.
func addLine(p *plot.Plot, label string, c color.Color, xys plotter.XYs) error {
	line, err := plotter.NewLine(xys)
	if err != nil {
		return err
	}
	line.Color, line.Width = c, vg.Points(1.3)
	p.Add(line)
	if label != "" {
		p.Legend.Add(safefile.Label(label), line)
	}
	return nil
}

// plotFormat returns "svg", "png", or "" for a path that ends in neither.
func plotFormat(path string) string {
	if ext := strings.ToLower(filepath.Ext(path)); ext == ".svg" || ext == ".png" {
		return ext[1:]
	}
	return ""
}

// drawPlots writes plots one above another, as "svg" or "png".
func drawPlots(w io.Writer, format string, build func() ([]*plot.Plot, error)) error {
	plots, err := build()
	if err != nil {
		return err
	}
	width, height := 8*vg.Inch, vg.Length(3+2*len(plots))*vg.Inch
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(120))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Rectangle.Path())

	grid := make([][]*plot.Plot, len(plots))
	for i := range plots {
		grid[i] = plots[i : i+1]
	}
	const pad = 4 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(plots), Cols: 1, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad}
	for i, panel := range plot.Align(grid, tiles, page) {
		plots[i].Draw(panel[0])
	}
	_, err = canvas.WriteTo(w)
	return err
}
