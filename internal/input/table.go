package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/linop"
)

// Table is a dense matrix, with the names that its file gives to its columns and rows.
type Table struct {
	File   string
	Values *mat.Dense
	Names  []string    // of the columns, or nil
	Labels []string    // of the rows, or nil
	Dates  []time.Time // of a series' rows, or nil

	firstRow int   // of an array, at which a part starts
	lines    []int // of the rows in a text file
	columns  []int // the file's index of each column
}

// Column returns the index of the column with the given name, or -1.
func (t *Table) Column(name string) int {
	if j := slices.Index(t.Names, name); j >= 0 {
		return j
	}
	return slices.IndexFunc(t.Names, func(have string) bool { return Key(have) == Key(name) })
}

// Find returns the index in Values of the column that a flag gives, by name or by its
// position in the file from 1, or -1.
func (t *Table) Find(column string) int {
	if j := t.Column(column); j >= 0 {
		return j
	}
	switch position, err := strconv.Atoi(column); {
	case err != nil || position < 1:
		return -1
	case t.columns != nil:
		return slices.Index(t.columns, position-1)
	case position <= t.Values.RawMatrix().Cols:
		return position - 1
	}
	return -1
}

// Errorf returns an error at the place in the file of a row and a column of Values. Either may be -1.
func (t *Table) Errorf(row, col int, message string, args ...any) error {
	e := &format.Error{File: t.File, Row: row + 1, Column: col + 1, Err: fmt.Errorf(message, args...)}
	if row >= 0 && t.lines != nil {
		e.Row, e.Line = 0, t.lines[row]
	} else if row >= 0 {
		e.Row += t.firstRow
	}
	if col >= 0 && t.columns != nil {
		e.Column = t.columns[col] + 1
	}
	if col >= 0 && t.Names != nil {
		e.Name = t.Names[col]
	}
	return e
}

// Matrix reads a finite matrix: a *mat.Dense, or a *linop.Sparse if the file is sparse.
func (o *Options) Matrix(path string) (mat.Matrix, error) {
	_, a, err := o.readMatrix(path, shape{})
	return a, err
}

// Table reads a table of finite numbers.
func (o *Options) Table(path string) (*Table, error) {
	return o.readDense(path, shape{labelled: true})
}

// Bounds reads a table in which ±Inf may stand.
func (o *Options) Bounds(path string) (*Table, error) {
	return o.readDense(path, shape{labelled: true, allow: allow{infinite: true}})
}

// Limits reads a table of limits, in which ±Inf may stand and an empty cell is NaN. A
// column called by one of rowNames, in lower case, labels the rows whatever it holds.
func (o *Options) Limits(path string, rowNames ...string) (*Table, error) {
	return o.readDense(path, shape{labelled: true, rowNames: rowNames, allow: allow{infinite: true, missing: true}})
}

// Series reads a table whose rows are periods, with NaN for a missing value. If the
// rows have dates, they are put in order, oldest first.
func (o *Options) Series(path string) (*Table, error) {
	return o.readDense(path, shape{labelled: true, periods: true, allow: allow{missing: true}})
}

// shape is what a command expects of a matrix.
type shape struct {
	allow
	labelled bool // a first column may name the rows even if names repeat or are numbers
	periods  bool
	rowNames []string // further names for such a column
}

func (o *Options) readDense(path string, s shape) (*Table, error) {
	t, a, err := o.readMatrix(path, s)
	if err != nil {
		return nil, err
	}
	if sparse, ok := a.(*linop.Sparse); ok {
		rows, cols := sparse.Dims()
		if err := source.CheckShape(rows, cols); err != nil {
			return nil, t.Errorf(-1, -1, "%w", err)
		}
		t.Values = mat.NewDense(rows, cols, nil)
		for i := range rows {
			sparse.Row(t.Values.RawRowView(i), i)
		}
	}
	return t, nil
}

// readMatrix returns a file's matrix, and a table that has it as its Values if it is dense.
func (o *Options) readMatrix(path string, s shape) (*Table, mat.Matrix, error) {
	f, kind, err := o.open(path, Delimited)
	if err != nil {
		return nil, nil, err
	}
	if kind != NumPy {
		defer f.Close()
	}
	if kind == Delimited {
		t, err := o.readTable(f, s)
		if err != nil {
			return nil, nil, o.advise(err)
		}
		return t, t.Values, nil
	}
	a, err := o.readArray(f, kind, o.Part)
	if err != nil {
		return nil, nil, err
	}
	_, width := a.Dims()
	cols, err := numbered(f, width).remaining(o.Ignore)
	if err != nil {
		return nil, nil, err
	}
	if len(cols) == 0 {
		return nil, nil, f.Errorf(0, "there is no column of numbers")
	}
	if _, err := a.screen(cols, s.allow); err != nil {
		return nil, nil, err
	}
	t, m := &Table{File: f.Name, firstRow: a.firstRow}, a.selected(nil, cols)
	if t.Values, _ = m.(*mat.Dense); len(cols) < width {
		t.columns = cols
	}
	return t, m, nil
}

func (o *Options) readTable(f *source.File, s shape) (*Table, error) {
	r, err := o.openTable(f)
	if err != nil {
		return nil, err
	}
	c := columnsOf(r)
	choice, err := o.choose(c, s)
	if err != nil {
		return nil, err
	}
	cells, err := r.Read(choice)
	if err != nil {
		return nil, o.adviseOnText(err, r, -1)
	}
	t := &Table{File: f.Name, Values: cells.Values, Names: cells.Names, lines: cells.Lines, columns: choice.Numbers}
	if t.Values.RawMatrix().Rows == 0 && o.whole() {
		return nil, f.Errorf(0, "the file holds no rows of data")
	}
	if single := len(c.all) == 1; cells.EmptyLine > 0 && (single || s.periods && choice.Texts == nil) {
		o.warn(f.Errorf(cells.EmptyLine, "%w", sheet.ErrEmptyRow))
	}
	labels := make([]labelColumn, len(choice.Texts))
	for k, j := range choice.Texts {
		labels[k] = labelColumn{c.all[j], j, cells.Texts[k]}
	}
	if len(labels) == 0 {
		return t, nil
	}
	slices.SortStableFunc(labels, func(a, b labelColumn) int { return s.rank(a.Kind) - s.rank(b.Kind) })
	if t.Labels = labels[0].cells; s.periods {
		return t, o.putInOrder(t, labels, r)
	}
	return t, nil
}

// choose divides the columns into the numbers and those that label the rows.
func (o *Options) choose(c columns, s shape) (sheet.Selection, error) {
	choice := sheet.Selection{Infinite: s.infinite, Lines: s.labelled, Part: o.Part}
	if s.missing {
		choice.Missing = sheet.KeepMissing
	}
	rest, err := c.remaining(o.Ignore)
	if err != nil {
		return choice, err
	}
	for k, j := range rest {
		column, leading := c.all[j], choice.Numbers == nil && k < len(rest)-1
		if column.DescribesRows() || s.labelled && s.labelsRows(column, leading) {
			choice.Texts = append(choice.Texts, j)
		} else if choice.Numbers = append(choice.Numbers, j); column.MayBeIndex {
			o.warn(c.mayBeIndex(j, "data"))
		}
	}
	if choice.Numbers == nil {
		return choice, c.file.Errorf(0, "there is no column of numbers")
	}
	return choice, nil
}

// labelColumn is a column that says which row is which.
type labelColumn struct {
	sheet.Column
	index int
	cells []string
}

// labelsRows reports whether a column that could be data labels the rows instead. Numbers
// must lead to do so. A short name in capitals, such as T or DAY, is more likely a ticker.
func (s shape) labelsRows(c sheet.Column, leading bool) bool {
	names := append([]string{"asset", "ticker", "symbol", "name", "id"}, s.rowNames...)
	if s.periods {
		names = []string{"year", "month", "week", "day", "time", "period", "index", "t"}
	}
	ticker := len(c.Name) <= 3 && c.Name == strings.ToUpper(c.Name) && c.Name != "ID"
	words, named := c.Kind == sheet.Text && !s.periods, slices.Contains(names, Key(c.Name)) && !ticker
	return leading && (words || named) || words && named
}

// rank orders the kinds of column by how well they label rows.
func (s shape) rank(kind sheet.Kind) int {
	if s.periods {
		return slices.Index([]sheet.Kind{sheet.Date, sheet.Number, sheet.Name, sheet.Text, sheet.Index}, kind)
	}
	return slices.Index([]sheet.Kind{sheet.Name, sheet.Text, sheet.Number, sheet.Date, sheet.Index}, kind)
}
