package mps_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/mps"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/problems/conic"
)

func ExampleRead() {
	p, err := mps.Read(strings.NewReader(`ROWS
 N cost
 G demand
COLUMNS
 x cost 2 demand 1
RHS
 rhs demand 5
ENDATA`), mps.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Columns, p.Q, p.Rows, p.RowLower, p.RowUpper)

	result, err := conic.Solve(context.Background(), conic.Problem{
		P: p.P, Q: p.Q, Constant: p.Constant, Maximize: p.Maximize,
		M: p.M, RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
	}, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.3f\n", result.Status, result.X)
	// Output:
	// [x] [2] [demand] [5] [+Inf]
	// optimal [5.000]
}

var inf = math.Inf(1)

const whole = `NAME demo problem
ROWS
 L cap
 N cost
 N other
 E pair
COLUMNS
 x cost 1 cap 2
 x other 9
 y pair 3 cost -1
RHS
 rhs cap 4 cost 5
BOUNDS
 UP bnd y 7
QUADOBJ
 x x 2
 y x 1
ENDATA
`

const fixed = `NAME          FIXED
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    COL 1     THE COST            1.   ROW 1               2.           00000010
RHS
              ROW 1               3.
BOUNDS
 UP           COL 1               4.
ENDATA
`

func read(t *testing.T, text string) *mps.Problem {
	t.Helper()
	p, err := mps.Read(strings.NewReader(text), mps.Options{Relax: true})
	testutil.Must(t, err)
	return p
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func entries(a mat.Matrix) []float64 { return mat.DenseCopyOf(a).RawMatrix().Data }

func TestEverySection(t *testing.T) {
	p := read(t, whole)
	same(t, "names", [][]string{{p.Name}, p.Rows, p.Columns}, [][]string{{"demo"}, {"cap", "pair"}, {"x", "y"}})
	same(t, "objective", [][]float64{entries(p.P), p.Q, {p.Constant}}, [][]float64{{2, 1, 1, 0}, {1, -1}, {-5}})
	same(t, "rows", [][]float64{entries(p.M), p.RowLower, p.RowUpper}, [][]float64{{2, 0, 0, 3}, {-inf, 0}, {4, 0}})
	same(t, "bounds", [][]float64{p.Lower, p.Upper}, [][]float64{{0, 0}, {inf, 7}})
	same(t, "another objective", read(t, strings.Replace(whole, "ROWS", "OBJNAME\n other\nROWS", 1)).Q, []float64{9, 0})
	for _, sense := range []string{"OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "objsense\nmax"} {
		same(t, sense, read(t, strings.Replace(whole, "ROWS", sense+"\nROWS", 1)).Maximize, true)
	}
}

func TestSpellingsOfOneProblem(t *testing.T) {
	for _, change := range [][2]string{
		{"\n", "\r\n"}, {"\n", "\r"}, {"\n ", "\n"}, {" ", "\t"}, {" ", "\u00a0"}, {"NAME", "\ufeffNAME"}, {"\nRHS", "\n\n* remark\nrhs"},
		{" rhs ", " "}, {"\n rhs ", "\nRHS "}, {" bnd ", " "}, {"y 7", "y 0.7D+1"}, {"other 9", "other 9 $ remark"},
		{"QUADOBJ", "QMATRIX\n x y 1"}, {"y x 1", "x y 1"}, {"ENDATA\n", "ENDATA\nremarks follow"},
	} {
		same(t, change[1], read(t, strings.ReplaceAll(whole, change[0], change[1])), read(t, whole))
	}
}

func TestNamesWithSpaces(t *testing.T) {
	p := read(t, fixed)
	same(t, "names", append(p.Rows, p.Columns...), []string{"ROW 1", "COL 1"})
	same(t, "numbers", []float64{p.Q[0], p.M.At(0, 0), p.RowLower[0], p.Upper[0]}, []float64{1, 2, 3, 4})
	_, err := mps.Read(strings.NewReader(strings.Replace(fixed, "3.", "3x", 1)), mps.Options{})
	refused(t, err, `line 8: "3x" is not a number`)
}

func TestRanges(t *testing.T) {
	for _, c := range []struct {
		kind                string
		width, lower, upper float64
	}{{"E", 3, 4, 7}, {"E", -3, 1, 4}, {"L", 3, 1, 4}, {"L", -3, 1, 4}, {"G", 3, 4, 7}, {"G", -3, 4, 7}, {"G", 0, 4, 4}, {"E", 1e30, 4, inf}} {
		p := read(t, fmt.Sprintf("ROWS\n %s r\nCOLUMNS\n x r 1\nRANGES\n s r %v\nRHS\n s r 4\nENDATA", c.kind, c.width))
		same(t, fmt.Sprint(c), append(p.RowLower, p.RowUpper...), []float64{c.lower, c.upper})
	}
}

func TestBounds(t *testing.T) {
	for lines, want := range map[string][3]float64{ // with the number of warnings
		"UP b x 0": {0, 0}, "UP b x -2": {-inf, -2, 1}, "UP b x -2\n LO b x -3": {-3, -2}, "LO b x 0\n UP b x -2": {0, -2},
		"UP b x 1e30": {0, inf}, "LO b x -Inf": {-inf, inf}, "FX b x 2": {2, 2}, "FR b x": {-inf, inf}, "FR x": {-inf, inf},
		"MI b x": {-inf, inf}, "MI b x 0\n UP b x 3": {-inf, 3}, "MI x 0": {-inf, inf}, "UP b x 3\n PL b x": {0, inf},
		"UP b x 3\n UP c x 1": {0, 3, 1}, "BV b x": {0, 1, 1}, "LI b x 1\n UI b x 5": {1, 5, 1},
	} {
		p := read(t, "ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n "+lines+"\nENDATA")
		same(t, lines, [3]float64{p.Lower[0], p.Upper[0], float64(len(p.Warnings))}, want)
	}
}

func refused(t *testing.T, err error, mention string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), mention) {
		t.Errorf("got the error %v, want one that mentions %s", err, mention)
	}
}

var faults = [][3]string{
	{"ENDATA\n", "", "line 17: the file is cut short"},
	{"ENDATA", "ENDATA\nQMATRIX", `line 19: "QMATRIX" follows ENDATA`},
	{"BOUNDS", "SOS", `line 13: the section "SOS" is not supported`},
	{"BOUNDS", "QCMATRIX cap", `"QCMATRIX" is not supported`},
	{"BOUNDS", "BOUND", `"BOUND" is not supported`},
	{"BOUNDS", "RHS", "second RHS"},
	{"UP", "SC", `line 14: the bound type "SC"`},
	{"UP", "UI", "line 14: integer"},
	{" y pair", " m 'MARKER' 'INTORG'\n y pair", "line 10: integer"},
	{"y 7", "z 7", `line 14: there is no column named "z"`},
	{"y 7", "y -1e30", "wrong side"},
	{"cap 4", "cap -1e30", "wrong side"},
	{"cap 2", "hat 2", `line 8: there is no row named "hat"`},
	{"cap 2", "cap NaN", "line 8"},
	{"cap 2", "cap 1e999", "line 8"},
	{"cap 2", "cap 2,5", `"2,5" is not a number`},
	{"cap 2", "cap", "line 8: expected"},
	{"other 9", "cap 9", "line 9: this entry was already given on line 8"},
	{"cost 5", "cap 5", "two values"},
	{"N other", "N cap", "two rows"},
	{"N other", "X other", "line 5"},
	{"y x 1", "y x 1\n x y 1", "already given"},
	{"QUADOBJ", "QMATRIX", "line 17: QMATRIX is not symmetric"},
	{"ROWS", "OBJSENSE UP\nROWS", "MIN or MAX"},
	{"ROWS", "OBJNAME cap\nROWS", "not an N row"},
	{whole, "ROWS\nENDATA", "no columns"},
}

func TestFaultsAreNamed(t *testing.T) {
	for _, f := range faults {
		_, err := mps.Read(strings.NewReader(strings.Replace(whole, f[0], f[1], 1)), mps.Options{})
		refused(t, err, f[2])
		same(t, "format.ErrInteger", errors.Is(err, format.ErrInteger), strings.Contains(f[2], "integer"))
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	for end := range len(whole) - 1 {
		if _, err := mps.Read(strings.NewReader(whole[:end]), mps.Options{}); err == nil {
			t.Errorf("read %q", whole[:end])
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(whole)
	f.Add(fixed)
	for _, fault := range faults {
		f.Add(strings.Replace(whole, fault[0], fault[1], 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := mps.Read(strings.NewReader(text), mps.Options{Relax: true})
		if err != nil {
			if _, placed := errors.AsType[*format.Error](err); !placed {
				t.Errorf("%v has no place", err)
			}
			return
		}
		n, m := len(p.Columns), len(p.Rows)
		same(t, "lengths", []int{len(p.Q), len(p.Lower), len(p.Upper), len(p.RowLower), len(p.RowUpper)}, []int{n, n, n, m, m})
		for i, l := range append(p.Lower, p.RowLower...) {
			if !(l < inf) {
				t.Errorf("lower bound %d is %v", i, l)
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{20_000, 200_000} {
		var rows, columns strings.Builder
		for j := range n {
			fmt.Fprintf(&rows, " L r%d\n", j)
			fmt.Fprintf(&columns, " x%d cost 1.5 r%d 2.25\n x%[1]d r%[3]d -3.125\n", j, j, (j+7)%n)
		}
		text := "ROWS\n N cost\n" + rows.String() + "COLUMNS\n" + columns.String() + "ENDATA\n"
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				_, err := mps.Read(strings.NewReader(text), mps.Options{})
				testutil.Must(b, err)
			}
		})
	}
}
