package input

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/internal/testutil"
)

func showTable(t *Table, err error) string {
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(rowsOf(t.Values), t.Names, t.Labels)
}

func TestVector(t *testing.T) {
	for text, want := range map[string]string{
		"1\n-inf\n":               "[1 -Inf] []",
		"1 2 3":                   "[1 2 3] []",
		"a,b\n1,2\n":              "[1 2] [a b]",
		"asset,mean\nA,1\nB,2\n":  "[1 2] [A B]",
		",0\n0,5\n1,6\n":          "[5 6] [0 1]",
		inNumPy(1, 1, 2):          "[1 2] []",
		inNumPy(2, 1, 2):          "[1 2] []",
		"1\nNaN\n":                "line 2, column 1: the value is missing",
		inNumPy(1, 1, math.NaN()): "row 2, column 1: the value is missing",
		"1,5\n2,5\n":              "give --decimal comma",
		"1,2,3\n4,5,6\n":          "2 rows of 3 numbers",
		"%%MatrixMarket matrix coordinate real general\n3 1 1\n2 1 5\n": "[0 5 0] []",
	} {
		v, err := new(Options).Vector(file(t, text))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(v.Values, v.Labels)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestTable(t *testing.T) {
	var o Options
	for text, want := range map[string]string{
		"asset,A,B\nA,1,2\nB,3,4\n":  "[[1 2] [3 4]] [A B] [A B]",
		",A,B\nA,1,2\nB,3,4\n":       "[[1 2] [3 4]] [A B] [A B]",
		"A B\nA 1 2\nB 3 4\n":        "[[1 2] [3 4]] [A B] [A B]",
		",ticker,m\n0,NA,1\n1,B,2\n": "[[1] [2]] [m] [NA B]",
		"ticker,m\n7203,1\n6758,2\n": "[[1] [2]] [m] [7203 6758]",
		"who,m\nA,1\nA,2\n":          "[[1] [2]] [m] [A A]",
		"a,upper\n1,inf\n":           `"inf" is not finite`,
		inNumPy(2, 1, 2):             "[[1 2]] [] []",
	} {
		if got := showTable(o.Table(file(t, text))); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	bounds, err := o.Bounds(file(t, "a,Upper\n1,inf\n"))
	testutil.Must(t, err)
	if j := bounds.Column("upper"); j != 1 || !math.IsInf(bounds.Values.At(0, j), 1) || bounds.Column("b") != -1 {
		t.Errorf("got %s", showTable(bounds, nil))
	}
}

func TestFindCountsTheFilesColumns(t *testing.T) {
	for text, want := range map[string]string{
		"date,a,1\n2024-01-02,5,6\n": "[0 1 0 1 -1]",
		inNumPy(2, 5, 6):             "[-1 0 1 -1 -1]",
	} {
		table, err := new(Options).Table(file(t, text))
		testutil.Must(t, err)
		if got := fmt.Sprint([]int{table.Find("A"), table.Find("1"), table.Find("2"), table.Find("3"), table.Find("0")}); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestSeries(t *testing.T) {
	const rising = "[[100] [110] [121]] [p]"
	prices := func(name string, dates ...string) string {
		return fmt.Sprintf("%s;p\n%s;121\n%s;110\n%s;100\n", name, dates[0], dates[1], dates[2])
	}
	for _, c := range []struct{ text, want, warning string }{
		{prices("date", "2024-03-01", "2024-02-01", "2024-01-01"), rising, ""},
		{prices("", "13/02/2024", "02/02/2024", "03/01/2024"), rising, ""},
		{prices("when", "2/13/24", "2/2/24", "1/3/24"), rising, ""},
		{prices("Datum", "01.03.2024", "02.02.2024", "03.01.2024"), rising, ""},
		{prices("date", "45300", "45299", "45298"), rising, ""},
		{prices("", "20240301", "20240201", "20240101"), rising, ""},
		{prices("Year", "2024", "2023", "2022"), rising, ""},
		{prices("period", "3", "2", "1"), rising, ""},
		{prices("date", "01/03/2024", "01/02/2024", "01/01/2024"), rising, "the same order either way"},
		{prices("when", "c", "b", "a"), "[[121] [110] [100]]", "taken to be oldest first"},
		{"period,p\n2,110\n3,121\n1,100\n", rising, ""},
		{prices("week", "3", "2", "1"), rising, ""},
		{"week,p\n52,100\n1,110\n2,121\n", rising, "neither rise nor fall"},
		{"date,p\n31012024,100\n01022024,110\n02022024,121\n", rising, "neither rise nor fall"},
		{prices("date", "02.2024", "01.2024", "12.2023"), rising, ""},
		{prices("T", "3", "2", "1"), "[[3 121] [2 110] [1 100]]", ""},
		{"p\n100\n\n121\n\n", "[[100] [NaN] [121]]", ""},
		{"p,q\n1,2\n,\n3,4\n", "[[1 2] [3 4]]", "line 3: empty rows are passed over"},
		{"p,q\n1,2\n3,4\n,\n\n", "[[1 2] [3 4]]", ""},
		{"date,time,p\n2024-01-02,10:00,121\n2024-01-02,9:30,110\n2024-01-01,11:00,100\n", rising, ""},
		{"date,p\n2024-01-02,110\n2024-01-03,121\n2024-01-01,100\n", rising, ""},
		{"date,p,q\n2024-01-01,,\n2024-01-02,,1\n2024-01-03,NA,2\n", "[[NaN NaN] [NaN 1] [NaN 2]]", ""},
		{prices("date", "01/03/2024", "02/02/2024", "03/01/2024"), "give --dates dmy or --dates mdy", ""},
		{prices("date", "2024-01-02", "2024-01-01", "2024-01-02"), `line 4, column 1 ("date"): "2024-01-02" is also the date on line 2`, ""},
		{prices("date", "2024-01-02", "2024-02-30", "2024-03-02"), `line 3, column 1 ("date"): "2024-02-30" is not a date`, ""},
		{prices("date", "2024-01-02", "", "2024-03-02"), "the date is missing", ""},
	} {
		var warning string
		o := Options{Warn: func(s string) { warning += s }}
		got := showTable(o.Series(file(t, c.text)))
		if !strings.Contains(got, c.want) || !strings.Contains(warning, c.warning) || c.warning == "" && warning != "" {
			t.Errorf("%q: got %s and the warning %q, want %s and %q", c.text, got, warning, c.want, c.warning)
		}
	}

	o := Options{Dates: sheet.DayFirst}
	series, err := o.Series(file(t, prices("date", "01/03/2024", "02/02/2024", "03/01/2024")))
	testutil.Must(t, err)
	if got := series.Errorf(0, 0, "low").Error(); !strings.HasSuffix(got, `line 4, column 2 ("p"): low`) || series.Dates[0].Day() != 3 {
		t.Errorf("the oldest row is %v, at %s", series.Dates[0], got)
	}
}
