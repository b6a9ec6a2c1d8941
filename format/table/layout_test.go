package table

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// show returns what Read makes of text: the names, then the rows.
func show(text string) string {
	t, err := Read(strings.NewReader(text), Options{})
	if err != nil {
		return err.Error()
	}
	shown := strings.Join(t.Names, " ")
	for i := range t.Values.RawMatrix().Rows {
		shown += "|" + strings.Trim(fmt.Sprint(t.Values.RawRowView(i)), "[]")
	}
	return shown
}

func inUTF16(text string) string {
	var b []byte
	for _, u := range utf16.Encode([]rune(text)) {
		b = append(b, byte(u), byte(u>>8))
	}
	return string(b)
}

// sameTable holds ways to save one table.
var sameTable = map[string]string{
	"plain":              "âge,dose\n31,1.5\n1200,-0.25\n",
	"byte-order mark":    "\ufeffâge,dose\n31,1.5\n1200,-0.25",
	"UTF-16":             inUTF16("\ufeffâge\tdose\r\n31\t1.5\r\n1200\t-0.25\r\n"),
	"UTF-16, unmarked":   inUTF16("âge,dose\n31,1.5\n1200,-0.25\n"),
	"Windows-1252":       "\xe2ge;dose\r\n31;1,5\r\n1\xa0200;-0,25\r\n",
	"decomposed":         "a\u0302ge,dose\n31,1.5\n1200,-0.25\n",
	"CR":                 "âge,dose\r31,1.5\r1200,-0.25\r",
	"mixed endings":      "âge,dose\r\n31,1.5\r1200,-0.25\n",
	"aligned":            "  âge   dose\n   31    1.5 \n 1200\t-0.25\n",
	"aligned by tabs":    "âge\t\tdose\n31\t\t1.5\n1200\t\t-0.25\n",
	"spaces and commas":  "âge dose\n31 1,5\n1200 -0,25\n",
	"pipes":              "|âge|dose|\n|31|1.5|\n|1200|-0.25|\n",
	"padded":             " âge , dose \n 31 , 1.5 \n 1200 ,\u00a0-0.25\n",
	"quoted":             `"âge", "dose"` + "\n" + `"31","1.5"` + "\n" + `"1,200" ,"-0.25"`,
	"quoted commas":      "âge,dose\n31,\"1,5\"\n1200,\"-0,25\"\n",
	"thousands points":   "âge;dose\n31;1,5\n1.200;-0,25\n",
	"thousands, Swiss":   "âge;dose\n31;1.5\n1'200;-0.25\n",
	"thousands spaces":   "âge;dose\n31;1,5\n1 200;-0,25\n",
	"percent":            "âge,dose\n31,150%\n1200,-25 %\n",
	"accounts":           "âge,dose\n31,$1.50\n1200,($0.25)\n",
	"minus signs":        "âge,dose\n３１,+1.5\n1.2E3,−.25\n",
	"trailing minus":     "âge,dose\n31,1.5\n1200,0.25-\n",
	"title":              "Trial 7\n\nâge,dose\n31,1.5\n1200,-0.25\n",
	"title with a comma": "Trial, second part\nâge,dose\n31,1.5\n1200,-0.25\n",
	"padded title":       "Trial,\n,\nâge,dose\n31,1.5\n1200,-0.25\n",
	"details":            "Exported,2024-01-02\nRows,2\nBy,Ann\n\nâge,dose\n31,1.5\n1200,-0.25\n",
	"groups":             "patient,\nâge,dose\n31,1.5\n1200,-0.25\n",
	"units":              "âge,dose\nyears,mg\n31,1.5\n1200,-0.25\n",
	"comments":           "# made, today\nâge,dose\n31,1.5\n# 1,2\n1200,-0.25\n",
	"many comments":      strings.Repeat("# a,b\n", 1000) + "âge,dose\n31,1.5\n1200,-0.25\n",
	"write.table, bare":  "âge\tdose\n9\t31\t1.5\n4\t1200\t-0.25\n",
	"savetxt":            "# âge dose\n3.1e+01 1.5e+00\n1.2e+03 -2.5e-01\n",
	"fenced":             "```csv\nâge,dose\n31,1.5\n1200,-0.25\n```\n",
	"sep line":           "sep=;\nâge;dose\n31;1,5\n1200;-0,25\n",
	"empty rows":         "\nâge,dose\n\n31,1.5\n  \n,\n1200,-0.25\n,,\n\n",
	"empty columns":      "âge,dose,,\n31,1.5,,\n1200,-0.25\n",
	"trailing delimiter": "âge,dose\n31,1.5,\n1200,-0.25,\n",
	"header's delimiter": "âge,dose,\n31,1.5\n1200,-0.25\n",
	"totals":             "âge,dose\n31,1.5\n1200,-0.25\nTotal,1.25\n",
	"named totals":       "who,âge,dose\nAnn,31,1.5\nBo,1200,-0.25\nTotal,1231,1.25\n",
	"pandas":             ",âge,dose\n7,31,1.5\n3,1200,-0.25\n",
	"pandas twice":       ",Unnamed: 0,âge,dose\n0,0,31,1.5\n1,1,1200,-0.25\n",
	"write.csv":          "\"\",\"âge\",\"dose\"\n\"1\",31,1.5\n\"2\",1200,-0.25\n",
	"write.table":        "\"âge\" \"dose\"\n\"1\" 31 1.5\n\"2\" 1200 -0.25\n",
	"names":              "who,âge,dose\n\"Lee, \"\"A\"\"\nB\",31,1.5\n#2 5\" disk,1200,-0.25\n",
	"dates":              "âge,when,dose\n31,2 Jan 2024,1.5\n1200,3 Jan 2024,-0.25\n",
	"serial dates":       "Date,âge,dose\n45293,31,1.5\n45294,1200,-0.25\n",
	"yfinance":           "Price,Close,Close\nTicker,âge,dose\nDate,,\n2024-01-02,31,1.5\n2024-01-03,1200,-0.25\n",
}

func TestOrdinaryFilesReadAlike(t *testing.T) {
	for name, text := range sameTable {
		if got, want := show(text), "âge dose|31 1.5|1200 -0.25"; got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestLayouts(t *testing.T) {
	for text, want := range map[string]string{
		"7":                                  "|7",
		"1\n2\n":                             "|1|2",
		"y\n1\n2\n":                          "y|1|2",
		"my value\n1\n2\n":                   "my value|1|2",
		"1 2 3":                              "|1 2 3",
		"0,1\n1,3\n":                         "|0 1|1 3",
		"10,20,30\n11,12,13\n":               "|10 20 30|11 12 13",
		"1,234\n5,678\n":                     "|1 234|5 678",
		"1.234\t2\n":                         "|1.234 2",
		"1,234;2\n0,5;3\n":                   "|1.234 2|0.5 3",
		"1,234;2\n0.5;3\n":                   "|1234 2|0.5 3",
		"12,34,567.5;1\n":                    "|1.2345675e+06 1",
		"1.1%\n":                             "|0.011",
		"Title\n1,2\n3,4\n":                  "|1 2|3 4",
		"a,b\nTrue,1\nFALSE,2\n":             "a b|1 1|0 2",
		"true,inf,x\n1,2,3\n":                "true inf x|1 2 3",
		"x1,x2\n1,2\n":                       "x1 x2|1 2",
		",0,1\n0,5,6\n1,7,8\n":               "0 1|5 6|7 8",
		"0,1,2\n0.5,6,7\n":                   "0 1 2|0.5 6 7",
		"0,1,y\n5,6,7\n":                     "0 1 y|5 6 7",
		"date,7203\n2024-01-02,5\n":          "7203|5",
		"asset,1,2\nA,5,6\nB,7,8\n":          "1 2|5 6|7 8",
		"Name,Ann\nasset,m\nA,1\nB,2\n":      "m|1|2",
		"A,0.1\nB,0.2\n":                     "|0.1|0.2",
		"asset,m\nA,1\nB,2\nTotal,7\n":       "m|1|2|7",
		"Room 12,3\nRoom 14,5\n":             "|3|5",
		"\"x\"\n\"1\" 5\n\"2\" 6\n":          "x|5|6",
		"#,a,b\n1,5,6\n2,7,8\n":              "a b|5 6|7 8",
		"20240102,5\n20240103,6\n20240104,7": "|5|6|7",
	} {
		if got := show(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

// badTables holds files with what the error must say.
var badTables = map[string]string{
	"":                              "holds no data",
	" \n,,\n":                       "holds no data",
	"a,b\n":                         "a header and no rows",
	"a,b\n1,2\n3,\n":                `line 3, column 2 ("b"): the value is missing`,
	"a,b\n1,2\n#N/A,4\n":            `line 3, column 1 ("a"): the value is missing ("#N/A")`,
	"a;b\n1;2\n#WERT!;4\n":          `line 3, column 1 ("a"): the value is missing ("#WERT!")`,
	"a,b\n#SPILL!,2\n3,4\n":         `line 2, column 1 ("a"): the value is missing`,
	"a,b\nNA,NaN\n1,2\n":            `line 2, column 1 ("a"): the value is missing`,
	"1,,3":                          "line 1, column 2: the value is missing",
	"1,NA\n2,NA\n":                  "line 1, column 2: the value is missing",
	"y\n\"\"\n1\n":                  "line 2, column 1 (\"y\"): the value is missing",
	"y\nabout 5\n1\n2\n":            `line 2, column 1 ("y"): "about 5" is not a number`,
	"who,y\nA,about 5\nB,1\nC,2\n":  `line 2, column 2 ("y"): "about 5" is not a number`,
	"id,y\nA,tbd\nB,1\nC,2\n":       `line 2, column 2 ("y"): "tbd" is not a number`,
	"g,y,z\nA,x,\nB,1,2\nC,3,4\n":   `line 2, column 2 ("y"): "x" is not a number`,
	"y,z\nabout 5,\n1,2\n3,4\n":     `line 2, column 1 ("y"): "about 5" is not a number`,
	"a,b\n1,x\nc,d\n3,4\n5,6\n":     `line 2, column 2`,
	"NA,2\n1,2\n":                   "line 1, column 1: the value is missing",
	"a,b\n1,2\n3,1e999\n":           `line 3, column 2 ("b"): "1e999" is not finite`,
	"a,b\n1,-inf\n":                 `"-inf" is not finite`,
	"a,b\n1,x\n3,4\n5,6\n":          `line 2, column 2 ("b"): "x" is not a number`,
	"a,b,c\n1,x,y\n3,4,5\n6,7,8":    `line 2, column 2 ("b"): "x" is not a number`,
	"a,b\nx,y\n3,4\n5,6\n\n7,z":     `line 6, column 2`,
	"a,b\nx,2\n3,4\n5,6\n":          `line 2, column 1 ("a"): "x" is not a number`,
	"1,x,3\n4,5,6\n":                "line 1, column 2: \"x\" is not a number; it is unclear whether",
	"1.2.3\n4\n":                    `line 1, column 1: "1.2.3" is not a number`,
	"a,b\n1,red\n2,blue\n":          `line 2, column 2 ("b"): "red" is not a number`,
	"s,b\nM,1\nF,2\nM,3\n":          `line 2, column 1 ("s"): "M" is not a number`,
	"w,b\n1 kg,1\n2 kg,2\n":         `"1 kg" is not a number`,
	"a,b,c\n1,2,3\n4,5\n":           "line 3: the row has 2 cells, and the table has 3 columns",
	"a,b\n1,2\n3,4,5\n":             "line 3: the row has 3 cells",
	"a,b,c\n1,2\n3,4,5\n6,7,8\n":    "line 2: the row has 2 cells",
	"1,2\n3,4,5\n6,7,8\n":           "line 1: the row has 2 cells",
	"a,b\n1,5,2,5\n3,5,4,5\n":       "line 1: there are 2 names here and 4 cells",
	"a,b\n1.5,2,3\n0.5,4,5\n":       "line 1: there are 2 names here and 3 cells",
	"a,b,c\n1,2\n3,4\n":             "line 1: there are 3 names here and 2 cells",
	"a,b\n1,2\n3,\"4\n5,6\n":        "line 3, column 2 (\"b\"): a quote is opened and not closed",
	"a;b\n1,234;2\n":                `line 2, column 1 ("a"): "1,234" may be 1234 or 1.234`,
	"a;b\n1.234;2\n":                `"1.234" may be 1.234 or 1234`,
	"a,b\n\"1,234\",2\n":            `"1,234" may be`,
	"a;b\n1.5;2\n2,5;3\n":           "not a number with a decimal point",
	"a;b\n1,23,4;2.5\n":             "is not a number",
	"a,b\n1,0x10\n1,2\n":            "is not a number",
	"PK\x03\x04[Content_Types].xml": "save the sheet as CSV",
	"1,2\n3,\x00":                   "line 2: this is not text",
}

func TestBadTables(t *testing.T) {
	for text, want := range badTables {
		if got := show(text); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestOptionsSettleDoubt(t *testing.T) {
	for _, c := range []struct {
		text string
		o    Options
		want float64 // the first value
	}{
		{"a;b\n1,234;2\n", Options{Decimal: ','}, 1.234},
		{"a;b\n1,234;2\n", Options{Decimal: '.'}, 1234},
		{"1,5\n2,25\n", Options{Decimal: ','}, 1.5},
		{"1,5\n2,25\n", Options{Decimal: ',', Delimiter: ','}, 1},
		{"2020,2021\n5,6\n", Options{Header: HasHeader}, 5},
		{"0,1,2\n0.5,6,7\n", Options{Header: NoHeader}, 0},
		{"1,2,3\n4\n5,6\n", Options{SkipLines: 2}, 5},
		{"5:6\n", Options{Delimiter: ':'}, 5},
	} {
		if got, err := Read(strings.NewReader(c.text), c.o); err != nil || got.Values.At(0, 0) != c.want {
			t.Errorf("%q with %+v: got %v, %v", c.text, c.o, got, err)
		}
	}
}

func TestDecimalMarkIsSettledAnywhere(t *testing.T) {
	head := "a;b\n" + strings.Repeat("1,234;2\n", 50_000)
	if _, err := Read(strings.NewReader(head), Options{}); !errors.Is(err, format.ErrDecimal) {
		t.Errorf("got %v", err)
	}
	if got, err := Read(strings.NewReader(head+"1;2,5\n"), Options{}); err != nil || got.Values.At(0, 0) != 1.234 {
		t.Errorf("a decimal comma in the last row settled nothing: %v", err)
	}
}

func TestManyTitlesHideNoWarning(t *testing.T) {
	got, err := Read(strings.NewReader(strings.Repeat("A title\n", 30)+sameTable["totals"]), Options{})
	testutil.Must(t, err)
	if all := fmt.Sprint(got.Warnings); len(got.Warnings) > 12 || !strings.Contains(all, "line 30: skipped") || !strings.Contains(all, "totals") {
		t.Errorf("got %q", got.Warnings)
	}
}

func TestSkippedLinesAreNoted(t *testing.T) {
	for name, want := range map[string]string{"plain": "[]", "title": "line 1: skipped", "units": "line 2: skipped", "totals": "line 4: skipped"} {
		r, err := Read(strings.NewReader(sameTable[name]), Options{})
		if err != nil || !strings.Contains(fmt.Sprint(r.Warnings), want) {
			t.Errorf("%s: got %v, %v", name, r, err)
		}
	}
}
