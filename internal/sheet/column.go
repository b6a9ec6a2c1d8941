package sheet

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant/internal/source"
)

// Column describes a column, as judged from its name and its first rows.
type Column struct {
	Name  string // empty if it has none
	Kind  Kind
	Empty bool // its first rows hold no value

	// MayBeIndex marks a column of numbers that is data, but may only number the rows.
	MayBeIndex bool
}

// DescribesRows reports whether c says which row this is, and so is no data.
func (c Column) DescribesRows() bool { return c.Kind == Index || c.Kind == Name || c.Kind == Date }

// Kind is what a column holds.
type Kind uint8

// The kinds of column.
const (
	Number Kind = iota
	Text        // words, such as classes
	Name        // text that names the rows
	Date        // dates or times, or numbers that stand for them
	Index       // the row numbers that pandas and R write
	Blank       // no name and no values
)

func (k Kind) String() string {
	if names := []string{"number", "text", "name", "date", "index", "blank"}; int(k) < len(names) {
		return names[k]
	}
	return "Kind(" + strconv.Itoa(int(k)) + ")"
}

var (
	labelNames = set("name names id asset assets ticker symbol stock security isin rowname rownames row.names")
	dateNames  = set("date dates datetime timestamp datum fecha")
)

func set(words string) map[string]bool {
	s := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		s[word] = true
	}
	return s
}

// key returns a cell in the form in which it is looked up in a set.
func key(cell []byte) string {
	return strings.ReplaceAll(source.Fold(source.String(cell[:min(len(cell), 32)])), " ", "_")
}

// column returns the cells of column j.
func column(rows []row, j int) [][]byte {
	cells := make([][]byte, 0, len(rows))
	for _, w := range rows {
		if j < len(w.cells) && !w.comment {
			cells = append(cells, w.cells[j])
		}
	}
	return cells
}

// describe sets Columns from the header's names, if any, and the first rows of data.
func (r *Reader) describe(names [][]byte, data []row, width int) {
	r.Columns = make(Columns, width)
	leading := true // no column so far holds data
	filled := 0
	for _, w := range data {
		filled = max(filled, used(w.cells))
	}
	// With no header, an empty column among others is more likely to be missing values.
	padding := func(j int) bool { return len(data) > 1 && (j == 0 || r.delimiter == '\t') }
	for j, usual := range usualContents(data, width) {
		c := &r.Columns[j]
		if c.Empty = usual == nothing; names != nil {
			c.Name = source.Name(names[j])
		}
		switch {
		case usual == calendar, j == 0 && width > 1 && isUnnamed(c.Name) && compactDates(column(data, 0)):
			c.Kind = Date
		case usual == nothing && c.Name == "" && used(column(data, j)) == 0 && (names != nil || j >= filled || padding(j)):
			c.Kind = Blank
		case usual == prose:
			c.Kind = textKind(c.Name, column(data, j), leading)
		case names != nil && leading && isUnnamed(c.Name) && width > 1:
			c.Kind = Index
		case dateNames[strings.ToLower(c.Name)]:
			c.Kind = Date
		case names == nil && j == 0 && width > 1:
			r.judgeRowNumbers(c, data)
		default:
			c.MayBeIndex = strings.EqualFold(c.Name, "id")
		}
		leading = leading && c.Kind != Number && c.Kind != Text
	}
}

// judgeRowNumbers looks at the first column of a table that has no header to say what it is.
// R writes its rows' numbers there as text, in quotes that no other number has. If those
// count 1, 2, 3, …, they are an index. Anything less sure stays data, and is only marked.
func (r *Reader) judgeRowNumbers(c *Column, data []row) {
	const fewestBare, fewestQuoted = 10, 3 // rows, below which data may look like this by chance
	data = slices.DeleteFunc(slices.Clone(data), func(w row) bool { return w.comment })
	if len(data) == 0 {
		return
	}
	asText := !slices.ContainsFunc(data, func(w row) bool {
		_, err := strconv.Atoi(string(w.cells[0]))
		return err != nil || !w.quoted
	}) && slices.ContainsFunc(data, r.hasBareCell)
	switch {
	case asText && countsFrom(1, data):
		c.Kind = Index
		r.notef(data[0].start, "column 1 is taken for the rows' numbers, as R writes them, and not for data")
	case asText:
		c.MayBeIndex = len(data) >= fewestQuoted && distinct(column(data, 0)) == len(data)
	default:
		c.MayBeIndex = len(data) >= fewestBare && (countsFrom(0, data) || countsFrom(1, data))
	}
}

// hasBareCell reports whether w has too few quotes to go round the cells that hold something.
func (r *Reader) hasBareCell(w row) bool {
	return bytes.Count(r.text[w.start:w.end], []byte{'"'}) < 2*(len(w.cells)-w.count(nothing))
}

// isUnnamed recognizes no name, and the names that pandas and R then make up.
func isUnnamed(name string) bool {
	return name == "" || name == "...1" || strings.HasPrefix(strings.ToLower(name), "unnamed: 0")
}

// textKind tells the names of rows from other text: their column says so, or they come
// first and all differ. Cells such as "1.5 kg" are more likely to be data.
func textKind(name string, cells [][]byte, leading bool) Kind {
	measured := !slices.ContainsFunc(cells, func(cell []byte) bool {
		_, end := source.ScanFloat(cell, 0, '.')
		return end == 0
	})
	switch k := key([]byte(name)); {
	case dateNames[k]:
		return Date
	case labelNames[k] && (leading || distinct(cells) > 2), leading && distinct(cells) == len(cells) && (!measured || name == ""):
		return Name
	}
	return Text
}

// compactDates reports whether cells are dates like 20240131, in either order.
func compactDates(cells [][]byte) bool {
	for _, cell := range cells {
		if _, ok := parseDate(string(cell), DayFirst); len(cell) != 8 || digitsAt(cell, 0) != 8 || !ok {
			return false
		}
	}
	backwards := func(a, b []byte) int { return bytes.Compare(b, a) }
	return len(cells) > 2 && (slices.IsSortedFunc(cells, bytes.Compare) || slices.IsSortedFunc(cells, backwards))
}
