package sheet

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/source"
)

// settleDecimal finds the decimal mark: that of the first number that can be read in
// only one way. Without one it is the point, unless the file holds numbers like 1,234
// (or 1.234, between semicolons); then it stays unsettled, and reading them fails.
func (r *Reader) settleDecimal() {
	if r.point != 0 {
		return
	}
	// The first rows nearly always tell, which spares a pass over the file.
	const head = 16 << 10
	if r.point, _ = r.findDecimal(source.Span{Start: r.body.Start, End: min(r.body.Start+head, r.body.End)}); r.point != 0 {
		return
	}
	telling, doubt := r.doubtfulMarks(), false
	if r.delimiter == ',' {
		telling = `"` // only a quoted cell can hold a comma
	}
	if r.bodyHolds(telling) {
		r.point, doubt = r.findDecimal(r.body)
	}
	if r.point == 0 && !doubt {
		r.point = '.'
	}
}

// doubtfulMarks returns the characters that may as well separate thousands as decimals.
func (r *Reader) doubtfulMarks() string {
	if r.delimiter == ';' {
		return ",."
	}
	return ","
}

// findDecimal returns the mark that rows show, or else 0 and whether they leave a doubt.
func (r *Reader) findDecimal(rows source.Span) (mark byte, doubt bool) {
	for cells := range r.records(rows) {
		for j, cell := range cells[:min(len(cells), len(r.Columns))] {
			if r.Columns[j].Kind != Number || !bytes.ContainsAny(cell, ".,") {
				continue
			}
			_, point := number(cell, '.')
			_, comma := number(cell, ',')
			switch {
			case point && comma:
				doubt = doubt || bytes.ContainsAny(cell, r.doubtfulMarks())
			case point:
				return '.', false
			case comma:
				return ',', false
			}
		}
	}
	return 0, doubt
}

// bodyHolds reports whether any of chars occurs below the header.
func (r *Reader) bodyHolds(chars string) bool {
	for _, piece := range r.body.Split(r.text) {
		for _, c := range []byte(chars) {
			if bytes.IndexByte(r.text[piece.Start:piece.End], c) >= 0 {
				return true
			}
		}
		r.File.Release(piece)
	}
	return false
}

// value returns the number in a cell, or why there is none.
func (r *Reader) value(cell []byte) (float64, error) {
	if r.point != 0 {
		if v, ok := number(cell, r.point); ok {
			return v, nil
		}
	}
	if missing(cell) {
		return 0, format.ErrMissing
	}
	withPoint, point := number(cell, '.')
	withComma, comma := number(cell, ',')
	switch {
	case point && comma && withPoint == withComma:
		return withPoint, nil
	case point && comma:
		return 0, fmt.Errorf("%s may be %g or %g: %w", source.Quote(cell), withPoint, withComma, format.ErrDecimal)
	case point:
		return 0, fmt.Errorf("%s is not a number with a decimal comma, as the file's others are", source.Quote(cell))
	case comma:
		return 0, fmt.Errorf("%s is not a number with a decimal point, as the file's others are", source.Quote(cell))
	}
	return 0, fmt.Errorf("%s is not a number", source.Quote(cell))
}

// Number returns the value of a text cell, such as a class label, that is written in digits.
func (r *Reader) Number(text string) (v float64, ok bool) {
	v, err := r.value([]byte(text))
	return v, err == nil && strings.ContainsAny(text, "0123456789")
}
