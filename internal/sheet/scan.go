package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"unicode"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/source"
)

// maxQuoted bounds a quoted cell, so that a stray quote cannot swallow the file.
const maxQuoted = 1 << 20

// maxColumns bounds a row, since finding the layout takes some tens of bytes for each column.
const maxColumns = 1 << 24

var (
	errQuote = errors.New("a quote is opened and not closed")
	errWide  = fmt.Errorf("%w: the row has more than %d cells", orthant.ErrTooLarge, maxColumns)
)

// scanner cuts text into cells. The delimiter ' ' stands for any run of spaces and tabs.
type scanner struct {
	text      []byte
	delimiter byte
}

// skipBlanks returns the first offset from i on that is not padding.
func (s scanner) skipBlanks(i int) int {
	for i < len(s.text) && (s.text[i] == ' ' || s.text[i] == '\r' || s.text[i] == '\t' && s.delimiter != '\t') {
		i++
	}
	return i
}

// cell returns the trimmed cell at text[i:], where the next cell or record
// starts, and whether this record has more cells.
func (s scanner) cell(i int) (cell []byte, next int, more bool, err error) {
	i = s.skipBlanks(i)
	end := -1
	if i < len(s.text) && s.text[i] == '"' {
		if cell, end, err = s.quoted(i); err != nil {
			return nil, min(source.LineEnd(s.text, i)+1, len(s.text)), false, err
		}
	}
	if end < 0 {
		for end = i; !s.endsCell(end); {
			end++
		}
		cell = s.text[i:end]
	}
	if s.delimiter == ' ' {
		end = s.skipBlanks(end)
	}
	switch {
	case end == len(s.text):
		return trim(cell), end, false, nil
	case s.text[end] == '\n':
		return trim(cell), end + 1, false, nil
	case s.delimiter == ' ':
		return trim(cell), end, true, nil
	}
	return trim(cell), end + 1, true, nil
}

func (s scanner) endsCell(i int) bool {
	if i == len(s.text) {
		return true
	}
	c := s.text[i]
	return c == s.delimiter || c == '\n' || c == '\t' && s.delimiter == ' '
}

// quoted reads the cell whose opening quote is text[open]. If text follows the
// closing quote, as in `"big" dog`, the quotes are plain characters and end is -1.
func (s scanner) quoted(open int) (cell []byte, end int, err error) {
	window := s.text[:min(len(s.text), open+maxQuoted)]
	escapes := false
	for end = open + 1; ; end++ {
		n := bytes.IndexByte(window[end:], '"')
		if n < 0 {
			return nil, 0, errQuote
		}
		if end += n + 1; end == len(window) || window[end] != '"' {
			break
		}
		escapes = true
	}
	cell = s.text[open+1 : end-1]
	if !s.endsCell(end) {
		if end = s.skipBlanks(end); !s.endsCell(end) {
			return nil, -1, nil
		}
	}
	if escapes {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	return cell, end, nil
}

// record appends the cells of the record at text[i:], and returns where the next starts.
func (s scanner) record(cells [][]byte, i int) (_ [][]byte, next int, err error) {
	for more := true; more; {
		if len(cells) > maxColumns {
			return cells, min(source.LineEnd(s.text, i)+1, len(s.text)), errWide
		}
		var cell []byte
		cell, i, more, err = s.cell(i)
		cells = append(cells, cell)
	}
	return cells, i, err
}

// trim removes spaces, and the invisible characters that exports leave.
func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || isVisibleASCII(cell[0]) && isVisibleASCII(cell[n-1]) {
		return cell
	}
	return bytes.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f'
	})
}

func isVisibleASCII(c byte) bool { return '!' <= c && c <= '~' }

// used returns the number of cells up to the last that is not empty.
func used(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(cells[n-1]) == 0 {
		n--
	}
	return n
}
