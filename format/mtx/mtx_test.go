package mtx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

const banner = "%%MatrixMarket matrix "

var good = map[string]string{
	"array real general\n% note\n\n2 3\n1\n4\n2\n5\n3\n6":                        "[1 2 3 4 5 6]",
	"ARRAY Integer General\r\n2 1\r\n 1 \r\n\r\n2\r\n":                           "[1 2]",
	"array real symmetric\n2 2\n1\n2\n3\n":                                       "[1 2 2 3]",
	"array real skew-symmetric\n3 3\n1\n2\n3\n":                                  "[0 -1 -2 1 0 -3 2 3 0]",
	"coordinate real general\n2 2 4\n2 2 1.5D+01\n2 1 1\n% c\n2 2 1\n1\t2\t-3\n": "[0 -3 1 16]",
	"coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n":                            "[0 1 1 1]",
	"coordinate integer symmetric\n2 2 1\n1 2 7\n":                               "[0 7 7 0]",
	"coordinate real skew-symmetric\n2 2 1\n2 1 7\n":                             "[0 -7 7 0]",
	"coordinate real general\n1 2 0":                                             "[0 0]",
}

func TestGoodFiles(t *testing.T) {
	for text, want := range good {
		a, err := Read(strings.NewReader(banner+text), Options{})
		testutil.Must(t, err)
		if got := fmt.Sprint(mat.DenseCopyOf(a).RawMatrix().Data); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

var bad = map[string]string{
	"array\n":                                                "line 1: ",
	"array complex general\n1 1\n1 0":                        `the field is "complex"`,
	"array pattern general\n1 1\n":                           "cannot be a pattern",
	"array real general\n":                                   "ends before it gives",
	"array real general\n2\n":                                `line 2: "2" does not give the numbers of rows and columns`,
	"array real general\n0 2\n":                              "empty",
	"array real symmetric\n1 2\n":                            "must be square",
	"array real general\n2 1\n1\n":                           "line 3: the file ends after 1 entry, and its header promises 2",
	"array real general\n1 1\n1\n2\n":                        "promises 1",
	"array real general\n2 1\n1 2\n":                         `line 3: "1 2" is not one value`,
	"array real general\n1 1\nnan\n":                         "not finite",
	"array real general\n9000000 9000000\n":                  "needs 648 TB",
	"coordinate real general\n1 2000000000 0\n":              "line 2: too large",
	"coordinate real general\n2 2 2000000000\n1 1 1\n":       "ends after 1 entry",
	"coordinate real general\n2 2 1\n0 1 1\n":                "line 3: entry (0, 1) lies outside",
	"coordinate real general\n2 2 1\n1 3 1\n":                "lies outside",
	"coordinate real general\n2 2 1\n1 1\n":                  "is not a row, a column and a value",
	"coordinate real general\n2 2 1\n1 1.5\n":                "is not a row, a column and a value",
	"coordinate real general\n2 2 1\n1 1 1,5\n":              `"1,5" is not a number`,
	"coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308\n": "add up to infinity",
	"coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n":       "both sides of the diagonal",
	"coordinate real skew-symmetric\n2 2 1\n1 1 1\n":         "on the diagonal",
}

func TestBadFiles(t *testing.T) {
	for text, want := range bad {
		if _, err := Read(strings.NewReader(banner+text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestRowsAndColumnsMustFitTogether(t *testing.T) {
	n := int(memory.Total() / 128) // either alone would fit
	_, err := Read(strings.NewReader(fmt.Sprintf("%scoordinate real general\n%d %d 1\n", banner, n, n)), Options{})
	if !errors.Is(err, orthant.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestManyPieces(t *testing.T) {
	const rows, cols, entries = 201, 150, 40_000
	rng, want := testutil.Rand(1), mat.NewDense(rows, cols, nil)
	coordinate := fmt.Appendf(nil, "%scoordinate integer general\n%d %d %d\n", banner, rows, cols, entries)
	for k := range entries {
		i, j, v := rng.IntN(rows), rng.IntN(cols), rng.IntN(1e9)
		want.Set(i, j, want.At(i, j)+float64(v))
		coordinate = fmt.Appendf(coordinate, "%d %d %d\n%s", i+1, j+1, v, strings.Repeat("\n", k%2))
	}
	array := fmt.Appendf(nil, "%sarray real general\n%d %d\n", banner, rows, cols)
	for k := range rows * cols {
		array = fmt.Appendf(array, "%.16e\n", want.At(k%rows, k/rows))
	}
	for _, text := range [][]byte{coordinate, array} {
		if got, err := Read(bytes.NewReader(text), Options{}); err != nil || !mat.Equal(got, want) {
			t.Errorf("%.40q: the matrix differs (%v)", text, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seeds := range []map[string]string{good, bad} {
		for text := range seeds {
			f.Add(banner + text)
		}
	}
	slow := regexp.MustCompile(`\b0*\d{7,9}\b`) // a size that is allowed, and takes long
	f.Fuzz(func(t *testing.T, text string) {
		if slow.MatchString(text) {
			return
		}
		a, err := Read(strings.NewReader(text), Options{})
		if err != nil {
			if _, ok := errors.AsType[*format.Error](err); !ok {
				t.Fatalf("the error has no place: %v", err)
			}
			return
		}
		testutil.Must(t, linop.Check("the matrix", linop.From(a)))
	})
}

func BenchmarkRead(b *testing.B) {
	testutil.BenchmarkReader(b, func(scale int) []byte {
		rng, rows, cols := testutil.Rand(1), 10_000, 3000*scale
		text := fmt.Appendf(nil, "%scoordinate real general\n%d %d %d\n", banner, rows, cols, 100*cols)
		for k := range 100 * cols {
			text = fmt.Appendf(text, "%d %d %v\n", 1+rng.IntN(rows), 1+k/100, rng.NormFloat64())
		}
		return text
	}, func(r io.Reader) error {
		_, err := Read(r, Options{})
		return err
	})
}

func ExampleRead() {
	a, err := Read(strings.NewReader("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 1 -1\n"), Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(mat.Row(nil, 0, a), mat.Row(nil, 1, a))
	// Output: [4 -1] [-1 0]
}
