package libsvm

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// naive reads a good file in the plainest way, into each row's label and entries by the file's own indices.
func naive(text string) (labels []float64, rows []map[int]float64) {
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		row := map[int]float64{}
		for _, word := range words {
			index, value, pair := strings.Cut(word, ":")
			if !pair {
				label, _ := strconv.ParseFloat(word, 64)
				labels = append(labels, label)
			} else if j, err := strconv.Atoi(index); err == nil {
				row[j], _ = strconv.ParseFloat(value, 64)
			}
		}
		rows = append(rows, row)
	}
	return labels, rows
}

// agrees requires the parts of a file to hold what naive finds.
func agrees(t *testing.T, text string, parts int) {
	t.Helper()
	var labels []float64
	var rows []map[int]float64
	for k := range parts {
		d, err := Read(strings.NewReader(text), Options{Part: format.Part{Index: k, Count: parts}})
		testutil.Must(t, err)
		labels = append(labels, d.Labels...)
		n, _ := d.X.Dims()
		for i := range n {
			row := map[int]float64{}
			index, values := d.X.RawRow(i)
			for k, j := range index {
				row[int(j)+d.IndexBase] = values[k]
			}
			rows = append(rows, row)
		}
	}
	f, err := source.ReadText(strings.NewReader(text))
	testutil.Must(t, err)
	wantLabels, wantRows := naive(string(f.Data))
	if !slices.Equal(labels, wantLabels) || !slices.EqualFunc(rows, wantRows, maps.Equal) {
		t.Fatalf("%.200q in %d parts differs from the naive reading", text, parts)
	}
}

var good = map[string]string{ // with the shape and the index base
	"+1 1:0.5 3:-2e3\n-1 2:1":                     "2 3 1",
	"1 0:1\n-1 0:-1\n":                            "2 1 0",
	"# c: d\n\n1 qid:4 7:1 2:3 # 9:9\r\n2\r\n 3 ": "3 7 1",
	"\ufeff1\t2:1\t\r1  1:0#\r":                   "2 2 1",
	"1:5\n2:6 0:1\n":                              "2 3 0",
	"1\n":                                         "1 0 1",
}

func TestGoodFiles(t *testing.T) {
	for text, want := range good {
		d, err := Read(strings.NewReader(text), Options{})
		testutil.Must(t, err)
		if rows, cols := d.X.Dims(); fmt.Sprint(rows, cols, d.IndexBase) != want {
			t.Errorf("%q: got %d × %d from %d, want %s", text, rows, cols, d.IndexBase, want)
		}
		agrees(t, text, 1)
		agrees(t, text, 4)
	}
}

var bad = map[string]string{
	"# nothing\n":                   "holds no data",
	"1 1:1\n1 2:1 2:3\n":            "line 2: index 2 occurs twice",
	"1 1:1\n1 -2:1\n":               `line 2: the index in "-2:1" is not a whole number`,
	"1 1.5:1\n":                     "is not a whole number",
	"1 :1\n":                        "is not a whole number",
	"1 1: 2\n":                      `"1:" has no value`,
	"1 1:2 3":                       `"3" is not index:value`,
	"1 1:2:3\n":                     `in feature 1, "2:3" is not a number`,
	"1 1:0,5\n":                     `"0,5" is not a number`,
	"1 1:1\n\n1 4:NaN\n":            "line 3: in feature 4, the value is missing",
	"1 1:1e999\n":                   "is not finite",
	"inf 1:1\n":                     `in the label, "inf" is not finite`,
	"1,2 1:1\n":                     "a row cannot have several",
	"1 1:1\n2:1\n":                  "line 2: the row has no label",
	"2:1\n1 1:1\n":                  "line 2: the row has a label",
	"1 2000000000:1\n":              "line 1: too large",
	"1 99999999999999999999999:1\n": "too large",
}

func TestBadFiles(t *testing.T) {
	for text, want := range bad {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if _, err := Read(strings.NewReader(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 1<<20 {
			t.Errorf("%q took %d bytes", text, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

// generate returns about size bytes of rows with the given number of entries.
func generate(size, entries int, value func(v float64) string) []byte {
	var text []byte
	for rng := testutil.Rand(1); len(text) < size; text = append(text, '\n') {
		text = append(text, []string{"+1", "-1"}[rng.IntN(2)]...)
		for j, n := 0, rng.IntN(2*entries); n > 0; n-- {
			j += 1 + rng.IntN(1000)
			text = fmt.Appendf(text, " %d:%s", j, value(rng.Float64()))
		}
	}
	return text
}

func inFull(v float64) string { return fmt.Sprint(v) }

func TestManyPieces(t *testing.T) {
	block := string(generate(300_000, 10, inFull))
	text := block + "# a:b\n\n1 qid:1 9:1 0:2\n" + block + block
	agrees(t, text, 1)
	agrees(t, text, 3)

	rows := strings.Count(block, "\n")
	text = block + "1 1:NA 2:1\n" + block + "? 1:1\n" + block
	_, err := Read(strings.NewReader(text), Options{})
	if e, ok := errors.AsType[*format.Error](err); !ok || e.Line != rows+1 || !errors.Is(err, format.ErrMissing) {
		t.Errorf("got %v", err)
	}
	d, err := Read(strings.NewReader(text), Options{DropMissing: true})
	testutil.Must(t, err)
	if !slices.Equal(d.Dropped, []int{rows, 2*rows + 1}) || len(d.Labels) != 3*rows || d.X.Cost() != float64(3*strings.Count(block, ":")) {
		t.Errorf("dropped %v, and kept %d rows", d.Dropped, len(d.Labels))
	}
}

func FuzzRead(f *testing.F) {
	for _, seeds := range []map[string]string{good, bad} {
		for text := range seeds {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, err := Read(strings.NewReader(text), Options{})
		if err == nil {
			agrees(t, text, 2)
		} else if _, ok := errors.AsType[*format.Error](err); !ok {
			t.Fatalf("the error has no place: %v", err)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	run := func(name string, value func(float64) string) {
		b.Run(name, func(b *testing.B) {
			testutil.BenchmarkReader(b, func(scale int) []byte { return bytes.Repeat(generate(1e6, 50, value), 10*scale) },
				func(r io.Reader) error {
					_, err := Read(r, Options{})
					return err
				})
		})
	}
	run("full", inFull)
	run("binary", func(float64) string { return "1" })
}

func ExampleRead() {
	d, err := Read(strings.NewReader("+1 1:0.5 3:2\n-1 2:4\n"), Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	rows, cols := d.X.Dims()
	fmt.Println(rows, cols, d.Labels, d.X.At(0, 2))
	// Output: 2 3 [1 -1] 2
}
