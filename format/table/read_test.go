package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/testutil"
)

func TestFirstErrorWins(t *testing.T) {
	good := strings.Repeat("1.5,2.5\n", 100_000)
	_, err := Read(strings.NewReader(good+"1,x\n"+good+"y,1\n"), Options{})
	if e, ok := errors.AsType[*format.Error](err); !ok || e.Line != 100_001 || e.Column != 2 {
		t.Errorf("got %v", err)
	}
}

func TestWideTable(t *testing.T) {
	row := strings.Repeat("1,", 99_999) + "2\n"
	got, err := Read(strings.NewReader(row+row+strings.Repeat("\n", 1<<20)+row), Options{})
	testutil.Must(t, err)
	if rows, cols := got.Values.Dims(); rows != 3 || cols != 100_000 || mat.Sum(got.Values) != 300_003 {
		t.Errorf("got %d × %d", rows, cols)
	}
}

func TestCutWithinAQuotedCellIsRefused(t *testing.T) {
	text := "a,b\n1,\"x" + strings.Repeat("\n2,y", 50) + "\"\n"
	_, err := Read(strings.NewReader(text), Options{Numbers: []string{"a"}, Part: format.Part{Count: 2}})
	if err == nil || !strings.Contains(err.Error(), "in parts") {
		t.Errorf("got %v", err)
	}
}

func TestChosenColumns(t *testing.T) {
	const text = "day,a,kind,b\n2024-01-02,1,u,2\n2024-01-03,3,v,4\n"
	for _, c := range []struct {
		o    Options
		want string
	}{
		{Options{Numbers: []string{"B", "2"}}, "[b a] [2 1 4 3] [] []"},
		{Options{Text: []string{"kind", "day"}}, "[a b] [1 2 3 4] [[u v] [2024-01-02 2024-01-03]] []"},
		{Options{Numbers: []string{}, Text: []string{"a"}}, "[] [] [[1 3]] []"},
		{Options{}, `line 2, column 3 ("kind"): "u" is not a number`},
		{Options{Numbers: []string{"5"}}, `there is no column "5"; give a position from 1 to 4`},
		{Options{Numbers: []string{"a"}, Text: []string{"2"}}, `column "a" is selected twice`},
	} {
		table, err := Read(strings.NewReader(text), c.o)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(table.Names, table.Values.RawMatrix().Data, table.Text, table.Warnings)
		}
		if got != c.want {
			t.Errorf("%+v: got %s, want %s", c.o, got, c.want)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, o := range []Options{
		{Delimiter: '1'}, {Delimiter: '"'}, {Delimiter: 256 + ','}, {Decimal: ';'}, {Header: 9}, {SkipLines: -1}, {Part: format.Part{Index: 2, Count: 2}},
	} {
		if _, err := Read(strings.NewReader("1,2\n"), o); !errors.Is(err, orthant.ErrInvalid) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}

func TestHeaderAsText(t *testing.T) {
	for want, name := range map[Header]string{DetectHeader: "auto", HasHeader: "yes", NoHeader: "no"} {
		var got Header
		testutil.Must(t, got.UnmarshalText([]byte(name)))
		if text, _ := got.MarshalText(); got != want || string(text) != name {
			t.Errorf("%s: got %d and %s", name, got, text)
		}
	}
}

// FuzzRead checks that any file gives an error with a place, or finite values that
// are the same when read in parts.
func FuzzRead(f *testing.F) {
	for _, text := range sameTable {
		f.Add(text, uint8(0))
	}
	for text := range badTables {
		f.Add(text, uint8(0))
	}
	ofWholeFile := regexp.MustCompile(`^(this is|the file h|there is no column of|the gzip data|the text cannot)`)
	f.Fuzz(func(t *testing.T, text string, mode uint8) {
		o := Options{
			Header: Header(mode % 3), Decimal: rune("\x00.,"[mode/3%3]), Delimiter: rune("\x00,;\t "[mode/9%5]),
			SkipLines: int(mode / 128), DropMissing: true,
		}
		whole, err := Read(strings.NewReader(text), o)
		if err != nil {
			if e, ok := errors.AsType[*format.Error](err); !ok || e.Line == 0 && !ofWholeFile.MatchString(err.Error()) {
				t.Fatalf("the error has no line: %v", err)
			}
			return
		}
		want := whole.Values.RawMatrix().Data
		if slices.ContainsFunc(want, func(v float64) bool { return v-v != 0 }) {
			t.Fatalf("not finite: %v", want)
		}
		var joined []float64
		for o.Part.Count = 3; o.Part.Index < 3; o.Part.Index++ {
			part, err := Read(strings.NewReader(text), o)
			if err != nil && strings.Contains(err.Error(), "in parts") {
				return
			}
			testutil.Must(t, err)
			joined = append(joined, part.Values.RawMatrix().Data...)
		}
		if !slices.Equal(joined, want) {
			t.Fatalf("the parts hold %v, and the whole %v", joined, want)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, c := range []struct {
		name          string
		format        byte
		digits, width int
	}{{"full", 'g', -1, 100}, {"short", 'f', 3, 100}, {"integers", 'f', 0, 100}, {"narrow", 'f', 6, 1}} {
		b.Run(c.name, func(b *testing.B) {
			testutil.BenchmarkReader(b, func(scale int) []byte {
				var text []byte
				for rng := testutil.Rand(1); len(text) < 1e6; text[len(text)-1] = '\n' {
					for range c.width {
						text = append(strconv.AppendFloat(text, 30*rng.NormFloat64(), c.format, c.digits, 64), ',')
					}
				}
				return bytes.Repeat(text, 10*scale)
			}, func(r io.Reader) error {
				_, err := Read(r, Options{})
				return err
			})
		})
	}
}
