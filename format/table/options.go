package table

import (
	"cmp"
	"strings"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/enum"
	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/internal/source"
)

// Options are the choices in reading. The zero value finds the layout from the file, and
// reads all of its data as numbers.
//
// A column is given by its name, or else by its position from 1, as in "3". Letter case and
// spacing matter only between names that differ in nothing else.
type Options struct {
	// Numbers lists the columns to read as numbers, in the order wanted. If it is nil, they
	// are all but those in Text and those that label the rows: an index, names or dates.
	Numbers []string

	// Text lists the columns to read as text, such as classes, names or dates.
	Text []string

	DropMissing bool        // leave out a row that lacks a value in one of those columns, in place of an error
	Part        format.Part // of the rows; a file cannot be cut within a quoted cell that spans lines

	Delimiter rune   // such as ',', ';', '\t' or '|'; ' ' stands for any run of spaces and tabs
	Decimal   rune   // the decimal mark: '.' or ','
	Header    Header // whether the first row names the columns
	SkipLines int    // lines to pass over first
}

// Header says whether a table's first row names its columns.
type Header int

// The answers, with their names as text.
const (
	DetectHeader Header = iota // "auto": if it holds names where the rows below hold numbers
	HasHeader                  // "yes"
	NoHeader                   // "no"
)

var headerNames = enum.Names[Header]{"auto", "yes", "no"}

// String returns the name of h.
func (h Header) String() string { return headerNames.Of(h) }

// MarshalText returns the name of h.
func (h Header) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText sets h to the value with the given name.
func (h *Header) UnmarshalText(text []byte) error { return check.Name("Header", h, text, headerNames) }

// layout checks the options, and returns those that bear on the layout.
func (o Options) layout() (sheet.Options, error) {
	err := cmp.Or(
		checkMark("Delimiter", o.Delimiter, sheet.Delimiters),
		checkMark("Decimal", o.Decimal, ".,"),
		check.Enum("Header", o.Header, headerNames),
		check.NonNegative("SkipLines", float64(o.SkipLines)),
		source.CheckPart(o.Part),
	)
	return sheet.Options{Delimiter: byte(o.Delimiter), Decimal: byte(o.Decimal), Header: sheet.Header(o.Header), Skip: uint(o.SkipLines)}, err
}

func checkMark(arg string, mark rune, allowed string) error {
	if mark != 0 && !strings.ContainsRune(allowed, mark) {
		return check.Errorf(orthant.ErrInvalid, arg, check.Whole, "is %q, and must be one of %q", mark, allowed)
	}
	return nil
}
