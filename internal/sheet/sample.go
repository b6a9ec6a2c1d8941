package sheet

import (
	"bytes"

	"github.com/orthant-opt/orthant/internal/source"
)

// content is what a cell looks like, taken alone.
type content uint8

const (
	nothing  content = iota // empty or missing
	spelled                 // true, false or infinity: a value, but also a fair name
	numeric                 // a number in digits
	calendar                // a date or a time
	garbled                 // digits and punctuation that make no number
	prose                   // anything else
	contents                // how many there are
)

func classify(cell []byte) content {
	if missing(cell) {
		return nothing
	}
	digit := func(r rune) bool { return '0' <= r && r <= '9' || '０' <= r && r <= '９' }
	switch {
	case isNumber(cell) && bytes.ContainsFunc(cell, digit):
		return numeric
	case isNumber(cell):
		return spelled
	case isDate(cell):
		return calendar
	case len(bytes.Trim(cell, "0123456789+-.,; \t")) == 0 && bytes.ContainsFunc(cell, digit):
		return garbled
	}
	return prose
}

// row is one of the first records of a file, from which its layout is found.
type row struct {
	start, end int
	cells      [][]byte
	contents   []content
	comment    bool // it starts with #, which is not part of its first cell
	quoted     bool // it starts with a quote
	afterGap   bool // an empty line lies above it
}

// count returns how many of the row's cells hold c.
func (w row) count(c content) (n int) {
	for _, have := range w.contents {
		if have == c {
			n++
		}
	}
	return n
}

// hasValues reports whether the row could be data.
func (w row) hasValues() bool {
	return !w.comment && w.count(numeric)+w.count(spelled)+w.count(calendar) > 0
}

// sample returns the first records from offset start on that are not empty.
func (s scanner) sample(start int) (rows []row) {
	const mostRows, fewestRows, enoughBytes = 200, 4, 64 << 10
	gap, plain := false, 0
	for i := start; i < len(s.text) && plain < mostRows; {
		if plain >= fewestRows && i-start > enoughBytes {
			break
		}
		if s.text[i] == '\n' {
			i, gap = i+1, true
			continue
		}
		w := row{start: i, quoted: s.text[i] == '"', afterGap: gap}
		w.cells, w.end, _ = s.record(nil, i) // a bad quote is reported when its row is read
		if w.comment = isComment(w.cells[0]) && s.text[s.skipBlanks(i)] != '"'; w.comment {
			w.cells, w.end, _ = scanner{s.text[:source.LineEnd(s.text, i)], s.delimiter}.record(nil, s.skipBlanks(i)+1)
			w.end = min(w.end+1, len(s.text))
		}
		if i = w.end; len(w.cells) > maxColumns {
			return append(rows, w)
		}
		if gap = used(w.cells) == 0 && !(w.quoted && len(w.cells) == 1); gap {
			continue
		}
		w.contents = make([]content, len(w.cells))
		for j, cell := range w.cells {
			w.contents[j] = classify(cell)
		}
		if w.comment && len(rows) > 0 && rows[len(rows)-1].comment {
			rows = rows[:len(rows)-1] // only the last of a run can be a header
		}
		if rows = append(rows, w); !w.comment {
			plain++
		}
	}
	return rows
}

// isComment reports whether a record's first cell makes it a comment or a Markdown fence.
func isComment(first []byte) bool {
	return len(first) > 0 && first[0] == '#' && !missing(first) || bytes.HasPrefix(first, []byte("```"))
}

// usualWidth returns the commonest number of cells in the rows that have values; the
// other rows only add their votes. With no values anywhere, all rows count.
func usualWidth(rows []row) (width int) {
	votes, possible := map[int]int{}, map[int]bool{}
	for _, w := range rows {
		if !w.comment {
			votes[len(w.cells)]++
		}
		if w.hasValues() {
			possible[len(w.cells)] = true
		}
	}
	for n, count := range votes {
		if (possible[n] || len(possible) == 0) && (count > votes[width] || count == votes[width] && n > width) {
			width = n
		}
	}
	return width
}

// findDelimiter returns the delimiter under which most of the first lines' digits
// fall into numbers and dates. That tells 1,5;2,5 from 1,5,2,5.
func findDelimiter(text []byte, start int, point byte) byte {
	head := clip(text, start)
	best, bestScore, split := byte(','), -1, false
	if point == ',' {
		best = ';'
	}
	for _, delimiter := range []byte("\t;,| ") {
		if delimiter == point || delimiter != ' ' && bytes.IndexByte(head, delimiter) < 0 {
			continue
		}
		rows := scanner{head, delimiter}.sample(0)
		score, splits, clean := rate(rows)
		// Spaces also stand within names, so they win over another delimiter only among pure numbers.
		if splits && score > bestScore && (delimiter != ' ' || !split || clean) {
			best, bestScore, split = delimiter, score, true
		}
	}
	return best
}

// rate counts the digits within values in rows that are split. It also reports whether
// most rows with digits are split, and whether those with values hold nothing else.
func rate(rows []row) (score int, splits, clean bool) {
	balance, digits := 0, false
	clean = true
	for _, w := range rows {
		inValues, all := w.digits()
		switch {
		case w.comment || all == 0:
			continue
		case len(w.cells) == 1:
			balance -= 1 + 2*min(inValues, 1) // a lone number says more than a title does
		default:
			balance += 4 * min(inValues, 1)
			score += inValues
			clean = clean && (inValues == 0 || inValues == all && w.count(prose) == 0)
		}
		digits = digits || inValues > 0
	}
	if !digits {
		return 0, usualWidth(rows) > 1, false
	}
	return score, score > 0 && (balance > 0 || usualWidth(rows) > 1), clean
}

// digits counts the digits in the row's values, and in all its cells.
func (w row) digits() (inValues, all int) {
	for j, cell := range w.cells {
		n := 0
		for _, c := range cell {
			if isDigit(c) {
				n++
			}
		}
		if all += n; w.contents[j] == numeric || w.contents[j] == calendar {
			inValues += n
		}
	}
	return inValues, all
}

// clip returns the starts of the first lines from offset start on, less comments.
func clip(text []byte, start int) (head []byte) {
	const mostLines, longest = 60, 1 << 10
	for lines := 0; start < len(text) && lines < mostLines; {
		end := source.LineEnd(text, start)
		if line := text[start:min(end, start+longest)]; len(trim(line)) > 0 && (line[0] != '#' || lines > 0) {
			head = append(append(head, line...), '\n')
			lines++
		}
		start = end + 1
	}
	return head
}
