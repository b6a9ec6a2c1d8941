// Package table reads delimited text, such as CSV and TSV, as people and their
// programs save it.
//
//	Quarterly figures
//
//	date;sales;growth
//	31.03.2024;1.200,5;2,5%
//	30.06.2024;980;-1%
//
// The first rows tell the encoding, the delimiter, the decimal mark, the header, and what
// each column holds. Titles, comments, empty rows and a last row of totals are passed over.
// A number may have thousands separators and a percent or currency sign; true and false
// are 1 and 0. Where a file can be read in two ways, reading fails with [format.ErrDecimal]
// or [format.ErrHeader], and one of the [Options] settles it.
//
// A file may be gzipped, and is parsed on all cores.
package table

import (
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/sheet"
)

// A Table holds the columns that were read. If all rows were dropped, or a part has none,
// Values has no rows.
type Table struct {
	Values   *mat.Dense // the columns of numbers, which are all finite
	Names    []string   // of those columns; nil if the file has no header
	Text     [][]string // the columns of Options.Text: Text[k][i] belongs to row i of Values
	Dropped  []int      // the rows left out, counting the rows of data from 0
	Warnings []string   // what was passed over or assumed
}

// Read returns the table in the rest of r. A fault in the file is a [*format.Error].
func Read(r io.Reader, options Options) (*Table, error) {
	layout, err := options.layout()
	if err != nil {
		return nil, err
	}
	reader, err := sheet.NewReader(r, layout)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	selection, err := options.selection(reader)
	if err != nil {
		return nil, err
	}
	cells, err := reader.Read(selection)
	if err != nil {
		return nil, err
	}
	t := &Table{Values: cells.Values, Names: cells.Names, Text: cells.Labels, Dropped: cells.Dropped}
	for _, note := range reader.Notes {
		t.Warnings = append(t.Warnings, note.Error())
	}
	if options.Numbers == nil {
		t.Warnings = append(t.Warnings, guesses(reader.Columns, selection.Labels)...)
	}
	if cells.EmptyLine > 0 && len(reader.Columns) == 1 {
		t.Warnings = append(t.Warnings, (&format.Error{Line: cells.EmptyLine, Err: sheet.ErrEmptyRow}).Error())
	}
	return t, nil
}

// selection finds the columns that the options name.
func (o Options) selection(r *sheet.Reader) (s sheet.Selection, err error) {
	if s.Part = o.Part; o.DropMissing {
		s.Missing = sheet.DropMissing
	}
	if s.Labels, err = findAll(r, o.Text); err != nil {
		return s, err
	}
	if s.Numbers, err = findAll(r, o.Numbers); err != nil {
		return s, err
	}
	for j, c := range r.Columns {
		if o.Numbers == nil && c.Kind != sheet.Blank && !c.DescribesRows() && !slices.Contains(s.Labels, j) {
			s.Numbers = append(s.Numbers, j)
		}
	}
	if s.Numbers == nil && s.Labels == nil {
		return s, r.File.Errorf(0, "there is no column of numbers")
	}
	return s, nil
}

func findAll(r *sheet.Reader, names []string) (columns []int, err error) {
	for _, name := range names {
		j, err := r.Columns.Find(name)
		if err != nil {
			return nil, r.File.Errorf(0, "%w", err)
		}
		columns = append(columns, j)
	}
	return columns, nil
}

// guesses lists the columns, other than those read as text, that were left out as no
// data, or kept although they may be none.
func guesses(columns sheet.Columns, text []int) (warnings []string) {
	for j, c := range columns {
		switch {
		case slices.Contains(text, j):
		case c.DescribesRows():
			warnings = append(warnings, "column "+columns.Title(j)+" is the rows' "+c.Kind.String()+", and is left out")
		case c.MayBeIndex:
			warnings = append(warnings, "column "+columns.Title(j)+" is taken as data, though it may only number the rows")
		}
	}
	return warnings
}
