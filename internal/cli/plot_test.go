package cli

import (
	"fmt"
	"image"
	"image/png"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"github.com/orthant-opt/orthant/internal/testutil"
)

func TestCoefficientTicksIncludeZero(t *testing.T) {
	for _, span := range [][2]float64{{-5.4, 28}, {0, 3e-9}, {-7e12, 0}, {-1, 1}, {0, 0}} {
		ticks := roundTicks(span[0], span[1])
		if len(ticks) > 9 || len(ticks) < 3 && span[0] < span[1] || !slices.Contains(ticks, plot.Tick{Label: "0"}) {
			t.Errorf("from %v to %v: %v", span[0], span[1], ticks)
		}
	}
}

func TestTicksAreFewAndDistinct(t *testing.T) {
	for _, span := range [][2]float64{{0.9, 1}, {0.11, 0.99}, {2, 30}, {1.1, 990}, {1e-4, 1}, {1e-90, 1e90}, {1e9, 1e9 + 2}} {
		for _, ticks := range [][]plot.Tick{logTicks(span[0], span[1]), roundTicks(span[0], span[1])} {
			distinct := slices.CompactFunc(slices.Clone(ticks), func(a, b plot.Tick) bool { return a.Label == b.Label })
			if n := len(ticks); n < 3 || n > 9 || len(distinct) < n || ticks[0].Value < span[0] || ticks[n-1].Value > span[1] {
				t.Errorf("from %v to %v: %v", span[0], span[1], ticks)
			}
		}
	}
}

// Whatever is cut off at the edge of a picture leaves ink on that edge.
func TestPlotsStayOnThePage(t *testing.T) {
	if testing.Short() {
		t.Skip("drawing is slow")
	}
	var wide strings.Builder
	for j := range 12 {
		fmt.Fprintf(&wide, "%d%s,", j, strings.Repeat("W", 60))
	}
	wide.WriteString("y")
	for i, v := range testutil.Vector(testutil.Rand(1), 30*13) {
		fmt.Fprintf(&wide, "%c%.4f", ",\n"[howMany(i%13 == 0)], v/100)
	}
	long, one := tempFile(t, "long.csv", wide.String()), tempFile(t, "one.csv", "A\n.01\n.01\n.01\n")
	for _, args := range [][]string{
		{"regress", long}, {"regress", long, "--l1", "9"}, {"lasso", long, "--path-length", "5"},
		{"portfolio", long, "--frontier", "3"}, {"portfolio", one, "--frontier", "2"}, {"decompose", one},
	} {
		path := filepath.Join(t.TempDir(), "plot.png")
		invoke(t, append(args, "--plot", path)...).exits(exitSolved)
		picture, err := png.Decode(strings.NewReader(contentOf(t, path)))
		testutil.Must(t, err)
		const edge = 4
		page, inside := picture.Bounds(), 0
		for y := range page.Dy() {
			for x := range page.Dx() {
				if red, _, _, _ := picture.At(x, y).RGBA(); red > 0x8000 {
					continue
				}
				if inside++; !image.Pt(x, y).In(page.Inset(edge)) {
					t.Fatalf("%v has ink at (%d, %d) of %v", args, x, y, page)
				}
			}
		}
		if inside == 0 {
			t.Errorf("%v is blank", args)
		}
	}
}
