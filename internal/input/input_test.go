package input

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/internal/testutil"
)

func file(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "data")
	testutil.Must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func inNumPy(cols int, values ...float64) string {
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", len(values)/cols, cols))
	data, _ := binary.Append([]byte("\x93NUMPY\x01\x00\x76\x00"+header), binary.LittleEndian, values)
	return string(data)
}

func gzipped(text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	z.Write([]byte(text))
	z.Close()
	return b.String()
}

func rowsOf(a mat.Matrix) (rows [][]float64) {
	n, _ := a.Dims()
	for i := range n {
		rows = append(rows, mat.Row(nil, i, a))
	}
	return rows
}

// show returns a dataset's features, targets and classes, or the error.
func show(d *Dataset, err error) string {
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(rowsOf(d.X), d.Y, d.Classes)
}

var sameDataset = []string{
	"a,b,y\n1,0,1\n3,4,-1\n",
	"1 0 +1\n3 4 -1.0\n",
	",date,who,a,b,y,\n0,2024-01-02,Ann,1,0,1,\n1,2024-01-03,Bo,3,4,-1,\n",
	"a,b,y,date\n1,0,1,2024-01-02\n3,4,-1,2024-01-03\n",
	"2024-01-02 10:30 1 0 1\n2024-01-02 10:31 3 4 -1\n",
	"Saved 10:30\na;b;y\n1;0;1,0\n3;4;-1,0\n",
	"+1 1:1\n-1 1:3 2:4\n",
	"# two, samples\n1 qid:3 0:1\n-1 qid:3 1:4 0:3 # unsorted\n",
	"%%MatrixMarket matrix array real general\n2 3\n1\n3\n0\n4\n1\n-1\n",
	"%%MatrixMarket matrix coordinate integer general\n2 3 5\n1 1 1\n2 1 3\n2 2 4\n1 3 1\n2 3 -1\n",
	inNumPy(3, 1, 0, 1, 3, 4, -1),
}

func TestFormatsAgree(t *testing.T) {
	var o Options
	for _, text := range sameDataset {
		for _, path := range []string{file(t, text), file(t, gzipped(text))} {
			for goal, want := range map[Goal]string{Response: "[[1 0] [3 4]] [1 -1] []", Classes: "[[1 0] [3 4]] [1 0] [-1 1]"} {
				if got := show(o.Dataset(path, goal)); got != want {
					t.Errorf("%q: got %s, want %s", text, got, want)
				}
			}
		}
	}
}

func TestDataset(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		text string
		o    Options
		goal Goal
		want string
	}{
		{"a,My Y,b\n1,2,3\n", Options{Target: " my  y"}, Response, "[[1 3]] [2]"},
		{"a,A,b\n1,2,3\n", Options{Target: "A"}, Response, "[[1 3]] [2]"},
		{"1,2,3\n", Options{Target: "1"}, Response, "[[2 3]] [1]"},
		{"a,b,c,d\n1,x,3,4\n", Options{Ignore: []string{"B,4"}}, Response, "[[1]] [3]"},
		{"a,\"b,c\",d\n1,2,3\n", Options{Ignore: []string{"b,c"}}, Response, "[[1]] [3]"},
		{"a,b\n1,2\n", Options{}, NoTarget, "[[1 2]] []"},
		{"a,b\n1,2\n", Options{Target: "a"}, NoTarget, "[[2]] []"},
		{"a,y\n1,Spam\n2, ham \n3,spam\n", Options{}, Classes, "[1 0 1] [ham spam]"},
		{"a,y\n1,10\n2,9\n", Options{}, Classes, "[1 0] [9 10]"},
		{"a,y\n1,+\n2,-\n", Options{}, Classes, "[0 1] [+ -]"},
		{"a,y\n1,True\n2,False\n", Options{}, Classes, "[1 0] [False True]"},
		{"1,b\n2,a\n", Options{}, Classes, "[[1] [2]] [1 0] [a b]"},
		{"a,Name\n1,x\n2,y\n3,z\n", Options{}, Classes, "[0 1 2] [x y z]"},
		{"y,a\nb,1\na,2\n", Options{Target: "y"}, Classes, "[[1] [2]] [1 0] [a b]"},
		{"a,y\n1,u\nNA,v\n3,\n4,w\n", Options{DropMissing: true}, Classes, "[[1] [4]] [0 1] [u w]"},
		{"1 1:nan\n2 1:5\n", Options{DropMissing: true}, Response, "[[5]] [2]"},
		{"1 1:5\n", Options{ZeroBased: true}, Response, "[[0 5]] [1]"},
		{inNumPy(2, 1, nan, 3, 4), Options{DropMissing: true}, Response, "[[3]] [4]"},
		{inNumPy(4, 1, 2, 3, nan), Options{Target: "2", Ignore: []string{"4"}}, Response, "[[1 3]] [2]"},
		{inNumPy(3, 1, 2, 3, 4, 5, 6), Options{Target: "1"}, Response, "[[2 3] [5 6]] [1 4]"},

		{"a,c,y\n1,red,2\n", Options{}, Response, `line 2, column 2 ("c"): "red" is not a number; this column holds text`},
		{"a,y\n1,red\n", Options{}, Response, "is the target and holds text"},
		{"a,y\n1,u\n2,\n", Options{}, Classes, `line 3, column 2 ("y"): the value is missing; --drop-missing`},
		{"a,b,y\n1,,2\n", Options{DropMissing: true}, Response, "every row has a missing value"},
		{"a;y\n1,234;2\n", Options{}, Response, "give --decimal point or --decimal comma"},
		{"a,y\n1,2\n", Options{Target: "z"}, Response, `no column "z"; the columns are "a", "y"`},
		{"a,a,y\n1,2,3\n", Options{Target: "a"}, Response, "columns 1 and 2 are both named"},
		{"a,y\n1,2\n", Options{Target: "y", Ignore: []string{"y"}}, Response, "more than one of"},
		{"y\n1\n", Options{}, Response, "no column of features"},
		{"a,w,y\n1,1,2\n1,-1,2\n", Options{Weights: "w"}, Response, `line 3, column 2 ("w"): a weight cannot be negative`},
		{"1 1:2\n", Options{Target: "1"}, Response, "are for tables"},
		{"x%%MatrixMarket matrix array real general\n2 2\n1 1\n", Options{}, Response, "is not a banner"},
		{"1:2\n", Options{}, Response, "no labels"},
		{"cat 1:2 2:3\n", Options{}, Classes, `line 1: in the label, "cat" is not a number`},
		{"1 1:x\n", Options{}, Classes, `line 1: in feature 1, "x" is not a number`},
		{inNumPy(2, 1, 2, nan, 4), Options{}, Response, "row 2, column 1: the value is missing (NaN); --drop-missing"},
		{inNumPy(2, 1, math.Inf(1)), Options{DropMissing: true}, Response, "row 1, column 2: +Inf is not finite"},
		{inNumPy(2, 1, 2), Options{Target: "y"}, Response, "give a position from 1 to 2"},
		{"1,2\n", Options{Format: NumPy}, Response, "not a .npy file"},
	} {
		if got := show(c.o.Dataset(file(t, c.text), c.goal)); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

func TestWeightsAndKeptRows(t *testing.T) {
	for _, text := range []string{"1,5,2\n,1,1\n3,7,4\n", inNumPy(3, 1, 5, 2, math.NaN(), 1, 1, 3, 7, 4)} {
		var warnings string
		o := Options{Weights: "2", DropMissing: true, Warn: func(s string) { warnings += s }}
		d, err := o.Dataset(file(t, text), Response)
		testutil.Must(t, err)
		if got := fmt.Sprint(rowsOf(d.X), d.Y, d.Weights, d.Kept); got != "[[1] [3]] [2 4] [5 7] [0 2]" || !strings.Contains(warnings, "dropped 1 of 3 rows") {
			t.Errorf("%q: got %s, with the warning %q", text, got, warnings)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"a,y\n1,u\n2,v\n":         "",
		"who,a,y\nA,1,u\nB,2,v\n": `column "who" is the rows' name, and is not a feature`,
		"id,y\n1,u\n2,v\n":        `column "id" is taken as a feature`,
		"a,y\n1,u\n2,U\n":         "taken as one class",
		"a,y\n1,1\n2,one\n":       `others are not, such as "one"`,
		strings.Repeat("1,yes\n2,no\n", 10) + "3,yes.\n": `only one row has the label "yes."`,
	} {
		var got string
		o := Options{Warn: func(s string) { got += s }}
		if _, err := o.Dataset(file(t, text), Classes); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q and %v, want %q", text, got, err, want)
		}
	}
}

func TestRowNumbersWithNoHeader(t *testing.T) {
	var counting string
	for i := range 10 {
		counting += fmt.Sprintf("%d,5,6\n", i)
	}
	for _, c := range []struct {
		text     string
		features int
		warning  string
	}{
		{`"1" 5 6;"2" 7 8`, 1, "as R writes them"},
		{`"1",5,6;"2",7,8;"3",9,9`, 1, "as R writes them"},
		{`"9",5,6;"2",7,8;"4",9,9`, 2, "may only number the rows"}, // a sample of R's rows
		{counting, 2, "may only number the rows"},
		{`"1",5,6;"2",7,8;"1",9,9`, 2, ""}, // a factor
		{`"1","5","6";"2","7","8"`, 2, ""}, // every cell is quoted
		{`1,5,6;2,7,8;3,9,9`, 2, ""},       // too few to tell
		{`a,b,y;"1",5,6;"2",7,8`, 2, ""},
	} {
		var warnings []string
		o := Options{Warn: func(s string) { warnings = append(warnings, s) }}
		path := file(t, strings.ReplaceAll(c.text, ";", "\n"))
		d, err := o.Dataset(path, Response)
		testutil.Must(t, err)
		table, err := o.Table(path)
		testutil.Must(t, err)
		if _, cols := table.Values.Dims(); d.Features != c.features || cols != c.features+1 {
			t.Errorf("%s: got %d features and %d columns", c.text, d.Features, cols)
		}
		if c.warning == "" && warnings != nil || c.warning != "" && strings.Count(fmt.Sprint(warnings), c.warning) != 2 {
			t.Errorf("%s: got %q, want %q from each reading", c.text, warnings, c.warning)
		}
	}
}

func TestSigns(t *testing.T) {
	for text, want := range map[string]string{"1,0\n1,2\n1,0\n": "[-1 1 -1]", "1,a\n2,a\n": "one class only", "1,1\n1,2\n1,3\n": "3 classes"} {
		d, err := new(Options).Dataset(file(t, text), Classes)
		testutil.Must(t, err)
		if got := fmt.Sprint(d.Signs()); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestDatasetLike(t *testing.T) {
	const named, sparse, zeroBased = "a,b,y\n1,2,u\n3,4,v\n", "1 1:1\n-1 2:1\n", "1 0:1\n-1 1:1\n"
	for _, c := range []struct{ train, text, want string }{
		{named, "Y,extra,B ,a\nV,x,6,5\nt,x,8,7\n", "[[5 6] [7 8]] [1 2] [u v t]"},
		{named, "b,a\n6,5\n", "[[5 6]] [] [u v]"},
		{named, "b,a,y\n6,5,\n", "[[5 6]] [] [u v]"},
		{named, "5,6\n", "[[5 6]] [] [u v]"},
		{named, "5,6,v\n", "[[5 6]] [1] [u v]"},
		{named, inNumPy(2, 5, 6), "[[5 6]] [] [u v]"},
		{named, "a,c,y\n1,2,u\n", `no column "b", which the model needs`},
		{named, "1,2,3,4\n", "4 columns of data, and the model needs 2 features"},
		{named, "1 3:1\n", "the model's table had 2"},
		{"a,a,A,y\n1,2,3,u\n", "A,a,a\n3,1,2\n", "[[1 2 3]]"},
		{sparse, "1 1:5\n", "[[5 0]] [1] [-1 1]"},
		{sparse, "1 1:1 3:2\n", "[[1 0 2]] [1]"},
		{sparse, "2:5\n", "[[0 5]] []"},
		{sparse, "-1\n", "[[0 0]] [0]"},
		{sparse, "5,6,+1\n", "[[5 6]] [1]"},
		{sparse, "1 0:5\n", "holds an index 0"},
		{zeroBased, "1 1:5\n", "[[0 5]] [1]"},
	} {
		var o Options
		train, err := o.Dataset(file(t, c.train), Classes)
		testutil.Must(t, err)
		if got := show(o.DatasetLike(file(t, c.text), train.Schema)); !strings.Contains(got, c.want) {
			t.Errorf("%q after %q: got %s, want %s", c.text, c.train, got, c.want)
		}
	}
}

func TestPartsMakeTheWhole(t *testing.T) {
	for _, text := range []string{
		"Title\nwho,a,b,y\nA,1,2,u\nB,3,4,V\n\nC,5,6,w\nD,7,8,v\n",
		"3 1:1\n1 5:2\n2\n1 0:4\n",
		inNumPy(3, 1, 2, 9, 4, 5, 8, 7, 8, 10),
	} {
		path := file(t, text)
		whole, err := new(Options).Dataset(path, Classes)
		testutil.Must(t, err)
		for n := 2; n <= 7; n++ {
			parts, schemas := make([]*Dataset, n), make([]Schema, n)
			for k := range n {
				var o Options
				o.Part.Index, o.Part.Count = k, n
				parts[k], err = o.Dataset(path, Classes)
				testutil.Must(t, err)
				schemas[k] = parts[k].Schema
			}
			schema, err := Merge(schemas)
			testutil.Must(t, err)
			var rows [][]float64
			var y []float64
			for _, part := range parts {
				testutil.Must(t, part.Conform(schema))
				rows, y = append(rows, rowsOf(part.X)...), append(y, part.Y...)
			}
			if got, want := fmt.Sprint(rows, y, schema), fmt.Sprint(rowsOf(whole.X), whole.Y, whole.Schema); got != want {
				t.Errorf("%q in %d parts: got %s, want %s", text, n, got, want)
			}
		}
	}
	if _, err := Merge([]Schema{{Features: 1, Names: []string{"a"}}, {Features: 1, Names: []string{"b"}}}); err == nil {
		t.Error("parts with different columns were merged")
	}
}
