package sheet

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

func open(t testing.TB, text string) *Reader {
	t.Helper()
	r, err := NewReader(strings.NewReader(text), Options{})
	testutil.Must(t, err)
	return r
}

// A file of many pieces, written by encoding/csv, with gaps and with quoted
// line breaks that fall on the cuts between pieces.
func TestLargeTableRoundTrip(t *testing.T) {
	rng := testutil.Rand(1)
	var file bytes.Buffer
	w := csv.NewWriter(&file)
	w.Write([]string{"x", "note", "y"})
	var want Table
	var values []float64
	var notes []string
	for i, line := 0, 2; file.Len() < 3<<20; i++ {
		x, y := rng.NormFloat64(), math.Exp(40*rng.NormFloat64())
		breaks := rng.IntN(20)
		note := fmt.Sprintf("\"n%d\",%s.", i, strings.Repeat("\n1,a,2", breaks))
		cells := []string{fmt.Sprint(x), note, fmt.Sprint(y)}
		if i%97 == 50 {
			cells[2], want.Dropped = "NA", append(want.Dropped, i)
		} else {
			values, notes, want.Lines = append(values, y, x), append(notes, note), append(want.Lines, line)
		}
		w.Write(cells)
		if line += 1 + breaks; i%13 == 0 {
			w.Write(nil)
			line++
		}
	}
	w.Flush()
	got, err := open(t, file.String()).Read(Selection{Numbers: []int{2, 0}, Texts: []int{1}, Missing: DropMissing, Lines: true})
	testutil.Must(t, err)
	if !slices.Equal(got.Values.RawMatrix().Data, values) || !slices.Equal(got.Texts[0], notes) {
		t.Error("the cells differ")
	}
	if !slices.Equal(got.Dropped, want.Dropped) || !slices.Equal(got.Lines, want.Lines) {
		t.Error("the dropped rows or the lines differ")
	}
}
