package sheet

import (
	"bytes"
	"slices"

	"github.com/orthant-opt/orthant/internal/source"
)

// layout finds where the header and the data lie among a file's first rows.
type layout struct {
	*Reader
	rows  []row
	width int
	usual []content // of each column, in the rows that have values
}

// findColumns sets Columns, and moves the start of the body past the header.
func (r *Reader) findColumns(mode Header) error {
	l := layout{Reader: r, rows: r.sample(r.body.Start)}
	if i := slices.IndexFunc(l.rows, func(w row) bool { return len(w.cells) > maxColumns }); i >= 0 {
		return r.File.Errorf(r.File.LineAt(l.rows[i].start), "%w", errWide)
	}
	if l.width = usualWidth(l.rows); l.width == 0 {
		return r.File.Errorf(0, "%w", source.NoData("the file holds no data"))
	}
	l.usual = usualContents(l.rows, l.width)
	header, first, err := l.divide(mode)
	if err != nil {
		return err
	}
	if first == len(l.rows) {
		return r.File.Errorf(0, "%w", source.NoData("the file has a header and no rows"))
	}
	l.noteSkipped(header, first)
	var names [][]byte
	if header >= 0 {
		if names, err = l.names(l.rows[header], l.rows[first:]); err != nil {
			return err
		}
	}
	r.HasHeader, r.body.Start = header >= 0, l.rows[first].start
	r.describe(names, l.rows[first:], l.width)
	return nil
}

// noteSkipped notes the rows above the data that are neither the header nor comments.
func (l layout) noteSkipped(header, first int) {
	const most, message = 10, "skipped, as it is neither the header nor data"
	var starts []int
	for i, w := range l.rows[:first] {
		if i != header && !w.comment {
			starts = append(starts, w.start)
		}
	}
	for k, start := range starts {
		if k < most {
			l.notef(start, message)
		} else if k == len(starts)-1 {
			l.notef(start, message+"; in all, %d lines are", len(starts))
		}
	}
}

// usualContents returns what most cells of each column hold: numeric, calendar,
// prose or nothing. Numbers win a tie, since a header may be among the rows.
func usualContents(rows []row, width int) []content {
	rows = slices.DeleteFunc(slices.Clone(rows), func(w row) bool { return w.comment || len(w.cells) != width })
	if slices.ContainsFunc(rows, row.hasValues) {
		rows = slices.DeleteFunc(rows, func(w row) bool { return !w.hasValues() })
	}
	usual := make([]content, width)
	for j := range usual {
		var n [contents]int
		for _, w := range rows {
			n[w.contents[j]]++
		}
		switch numbers := n[numeric] + n[spelled] + n[garbled]; {
		case numbers > 0 && numbers >= n[prose] && numbers >= n[calendar]:
			usual[j] = numeric
		case n[calendar] > 0 && n[calendar] >= n[prose]:
			usual[j] = calendar
		case n[prose] > 0:
			usual[j] = prose
		}
	}
	return usual
}

// tally counts a row's names and values in the columns that usually hold values.
func (l layout) tally(w row) (names, values int) {
	shift := 0
	if len(w.cells) == l.width-1 && !w.hasValues() {
		shift = 1 // as R's header, which does not name the rows' names
	}
	for j, c := range w.contents[:min(len(w.cells), l.width)] {
		if usual := l.usual[j+shift]; usual != numeric && usual != calendar {
			continue
		}
		if c == prose {
			names++
		} else if c != nothing && (c != spelled || w.count(prose) == 0) {
			values++
		}
	}
	return names, values
}

// isData reports whether w is surely a row of data, and not a line such as "Rows,3,,".
func (l layout) isData(w row) bool {
	names, values := l.tally(w)
	return !w.comment && len(w.cells) == l.width && names == 0 && values > 0 &&
		(w.contents[0] != prose || used(w.cells) > min(2, l.width-1))
}

// divide returns the index of the header, or -1, and of the first row of data.
func (l layout) divide(mode Header) (header, first int, err error) {
	sure := slices.IndexFunc(l.rows, l.isData)
	if sure < 0 {
		sure = 1 + slices.IndexFunc(l.rows, row.hasValues)
	}
	if mode == DetectHeader && !slices.ContainsFunc(l.rows, row.hasValues) {
		mode = HasHeader // in a table of nothing but text
	}
	if mode != NoHeader {
		if header, first = l.namedHeader(l.rows[:sure]); header >= 0 {
			return header, first, nil
		}
	}
	first = slices.IndexFunc(l.rows, func(w row) bool { return !w.comment && !l.isTitle(w) })
	switch {
	case first < 0:
		return -1, len(l.rows), nil
	case mode == NoHeader:
		return -1, first, nil
	case mode == HasHeader || l.numberedHeader(l.rows[first:]):
		return first, first + 1, nil
	case first == 0:
		return -1, 0, nil
	}
	above := l.rows[first-1]
	if !above.comment && !l.rows[first].afterGap && used(above.cells) > 1 && above.count(prose) > 1 && l.delimiter != ' ' {
		return 0, 0, l.mismatch(above)
	}
	return -1, first, nil
}

// isTitle reports whether w, which lies above the data, is a line of text.
func (l layout) isTitle(w row) bool {
	if len(w.cells) != l.width {
		return w.contents[0] == prose && (l.usual[0] != prose || !w.hasValues() || w.count(calendar) > 0)
	}
	return l.width > 1 && used(w.cells) == 1 && w.contents[0] == prose && l.usual[0] != prose
}

// namedHeader looks among the rows above the data for the one that names the most
// columns. It returns its index, or -1, and that of the row after any further rows of text.
func (l layout) namedHeader(rows []row) (header, first int) {
	header, most := -1, 0
	for i, w := range rows {
		names, values := l.tally(w)
		if header >= 0 && !rows[header].comment && !w.afterGap && !w.comment && l.isBadData(w, rows[header]) {
			break // data, however bad
		}
		if header >= 0 && !w.afterGap && !w.comment && i == first && values == 0 && names > 0 && (isUnits(w) || !l.fits(w)) {
			first++
			continue
		}
		if names <= values || !l.fits(w) || header >= 0 && !rows[header].comment && (w.comment || values > 0 && !w.afterGap) {
			continue
		}
		if w.comment && i+1 < len(l.rows) && l.rows[i+1].afterGap {
			continue
		}
		if n := distinct(w.cells); n >= most || w.afterGap || rows[header].comment {
			header, most = i, n
		}
		first = i + 1
	}
	return header, first
}

// fits reports whether w has about as many cells as a header needs.
func (l layout) fits(w row) bool {
	filled := l.width
	for filled > 1 && l.usual[filled-1] == nothing {
		filled--
	}
	switch n := used(w.cells); {
	case n > l.width:
		return false
	case n == 1 && filled > 1: // a title, unless it is R's name for one column
		return filled == 2 && l.width == 2 && len(w.cells) == 1 && w.quoted && l.rows[len(l.rows)-1].quoted
	case w.comment:
		return n >= filled
	}
	return len(w.cells) >= filled || len(w.cells) == l.width-1
}

// isBadData reports whether w, which lies below header, is data although it holds words:
// it starts with a number, or its only value has one among its words, as in "about 5",
// or that value follows a row's name.
func (l layout) isBadData(w, header row) bool {
	var values [][]byte
	for j, cell := range w.cells[:min(len(w.cells), l.width)] {
		if (l.usual[j] == numeric || len(w.cells) == 1) && w.contents[j] != nothing {
			values = append(values, cell)
		}
	}
	return w.contents[0] == numeric || len(values) == 1 && (slices.ContainsFunc(bytes.Fields(values[0]), isNumber) || l.isNamedRow(w, header))
}

// isNamedRow reports whether w starts with a row's name, and so is no second header:
// header calls that column names, or w leaves empty a column that header names.
func (l layout) isNamedRow(w, header row) bool {
	if l.usual[0] != prose || w.contents[0] != prose || len(w.cells) != l.width || isUnits(w) || labelNames[key(w.cells[0])] {
		return false
	}
	return labelNames[key(header.cells[0])] || w.count(nothing) > header.count(nothing)
}

// isUnits reports whether w looks like a row of units under a header.
func isUnits(w row) bool {
	return slices.ContainsFunc(w.cells, func(cell []byte) bool {
		return len(cell) > 1 && (cell[0] == '(' || cell[0] == '[') || units[key(cell)]
	})
}

var units = set("% $ € usd eur kg mg cm mm km ml ms °c °f years days m/s km/h mmhg unit units")

// distinct returns the number of different cells, not counting empty ones.
func distinct(cells [][]byte) int {
	seen := make(map[string]bool, len(cells))
	for _, cell := range cells {
		seen[string(cell)] = true
	}
	delete(seen, "")
	return len(seen)
}
