package sheet

import (
	"bytes"
	"errors"
	"slices"
	"strconv"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/plural"
)

// numberedHeader reports whether the first of rows is a header although its names are numbers.
func (l layout) numberedHeader(rows []row) bool {
	w := rows[0]
	if len(rows) == 1 || len(w.cells) != l.width || l.width == 1 {
		return false
	}
	corner := w.cells[0]
	if l.usual[0] == calendar && w.contents[0] == prose || l.usual[0] == prose && labelNames[key(corner)] {
		return true
	}
	// pandas names columns 0, 1, 2, …, after an empty corner if it writes the index.
	from := 0
	if len(corner) == 0 {
		if from = 1; l.usual[0] != numeric && l.usual[0] != nothing {
			return true
		}
	}
	run := 0
	for from+run < l.width && string(w.cells[from+run]) == strconv.Itoa(run) {
		run++
	}
	names, _ := l.tally(w)
	switch {
	case len(corner) == 0 && (run == l.width-1 || countsFrom(0, rows[1:]) || countsFrom(1, rows[1:])), run >= 2 && names > 0:
		return true
	case run < max(l.width-w.count(prose), 3):
		return false
	case slices.ContainsFunc(rows[1].cells[:min(run, len(rows[1].cells))], func(c []byte) bool { return bytes.ContainsAny(c, ".,") }):
		l.notef(w.start, "taken for a header that numbers the columns")
		return true
	}
	l.notef(w.start, "taken for data, though it could be a header that numbers the columns")
	return false
}

// names returns the header's cells, one for each column.
func (l layout) names(header row, data []row) ([][]byte, error) {
	if _, _, err := l.record(nil, header.start); errors.Is(err, errQuote) && !header.comment {
		return nil, l.File.Errorf(l.File.LineAt(header.start), "%w", err)
	}
	names := header.cells
	if len(names) == l.width-1 && l.usual[l.width-1] != nothing {
		if !l.namesRows(data) {
			return nil, l.mismatch(header)
		}
		names = append([][]byte{nil}, names...)
	}
	return append(names, make([][]byte, max(0, l.width-len(names)))...)[:l.width], nil
}

func (l layout) mismatch(header row) error {
	return l.File.Errorf(l.File.LineAt(header.start), "there are %s here and %s in the rows below; %w",
		plural.Count(used(header.cells), "name"), plural.Count(l.width, "cell"), format.ErrHeader)
}

// countsFrom reports whether the rows' first cells count up from the given number.
func countsFrom(from int, rows []row) bool {
	for i, w := range rows {
		if string(w.cells[0]) != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}

// namesRows reports whether the rows' first cells could be R's row names: distinct,
// and text, dates or integers. Between commas, bare integers must also rise, or they could
// be the first halves of decimals.
func (l layout) namesRows(rows []row) bool {
	last := 0
	for _, w := range rows {
		if w.contents[0] == numeric {
			n, err := strconv.Atoi(string(w.cells[0]))
			if err != nil || n <= last && !w.quoted && l.delimiter == ',' {
				return false
			}
			last = n
		}
	}
	return distinct(column(rows, 0)) == len(rows)
}
