package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/internal/source"
)

// parse reads the records that start within a piece.
func (p *parser) parse(c *piece) {
	c.rows, c.dropped, c.emptyAt, c.err = 0, nil, 0, nil
	for c.next = c.Start; c.next < c.End; {
		start := c.next
		if !startsNumber[p.text[start]] {
			if c.next = p.skipEmpty(c, start); c.next > start {
				continue
			}
		}
		row, width := c.first+c.rows, len(p.Numbers)
		complete := p.parseRow(c, row, p.values[row*width:][:width])
		switch {
		case c.err != nil:
			return
		case !complete:
			c.dropped = append(c.dropped, c.rows+len(c.dropped))
			continue
		case p.Lines:
			p.starts[row] = start
		}
		c.rows++
	}
}

// startsNumber is a table, because a branch on the sign could not be predicted.
var startsNumber = func() (is [256]bool) {
	for _, c := range "0123456789-" {
		is[c] = true
	}
	return is
}()

// skipEmpty returns the offset after the record at start if that is empty or
// a comment, and otherwise start.
func (p *parser) skipEmpty(c *piece, start int) int {
	first, next, more, err := p.cell(start)
	if err != nil {
		return start
	}
	if isComment(first) && p.text[p.skipBlanks(start)] != '"' {
		// Among text, a first cell such as "#1" is data if the rest of a row follows.
		if kind := p.Columns[0].Kind; kind == Name || kind == Text {
			if cells, _, _ := p.record(nil, start); len(cells) == len(p.plan) {
				return start
			}
		}
		return min(source.LineEnd(p.text, start)+1, len(p.text))
	}
	for len(first) == 0 && more && err == nil {
		first, next, more, err = p.cell(next)
	}
	// With one column, "" is how CSV writers mark a missing value.
	if len(first) > 0 || err != nil || len(p.plan) == 1 && (p.text[start] == '"' || p.Missing == KeepMissing) {
		return start
	}
	c.emptyAt = cmp.Or(c.emptyAt, start)
	return next
}

// parseRow reads the record at c.next into the given row of the output, and moves c.next
// on. It reports false if the row is to be dropped.
func (p *parser) parseRow(c *piece, row int, values []float64) (complete bool) {
	text, delimiter, point, start := p.text, p.delimiter, p.point, c.next
	plain := point != 0 && point != delimiter
	i, more, last := start, true, len(p.plan)-1
	complete = true
	for j, to := range p.plan {
		if !more {
			if j < p.needed {
				c.err = p.ragged(start)
			}
			break
		}
		// Nearly every cell is a plain finite number with the delimiter right after it.
		if to >= 0 && plain {
			if v, end := source.ScanFloat(text, i, point); end > i && end+1 < len(text) && v-v == 0 {
				if after := text[end]; after == delimiter && (delimiter != ' ' || text[end+1] > ' ') {
					values[to], i = v, end+1
					continue
				} else if after == '\n' && j == last {
					values[to], c.next = v, end+1
					return complete
				} else if after == '\r' && j == last && text[end+1] == '\n' {
					values[to], c.next = v, end+2
					return complete
				}
			}
		}
		cell, next, rest, err := p.cell(i)
		if err == nil {
			err = p.store(c, row, values, to, cell)
		}
		if err == format.ErrMissing && p.Missing != RefuseMissing {
			complete = complete && p.Missing == KeepMissing
		} else if err != nil {
			c.err = p.blame(start, i, j, err)
			return false
		}
		i, more = next, rest
	}
	for more { // only empty cells may follow
		cell, next, rest, err := p.cell(i)
		if len(cell) > 0 || err != nil {
			c.err = p.ragged(start)
			break
		}
		i, more = next, rest
	}
	c.next = i
	return complete
}

// store puts a cell where the plan says.
func (p *parser) store(c *piece, row int, values []float64, to int32, cell []byte) (err error) {
	switch {
	case to >= 0:
		if values[to], err = p.value(cell); err != nil {
			values[to] = math.NaN()
		} else if math.IsInf(values[to], 0) && !p.Infinite {
			err = fmt.Errorf("%s is not finite", source.Quote(cell))
		}
	case to == blank && !missing(cell):
		err = fmt.Errorf("%s stands in a column that has no name and is empty in the first rows", source.Quote(cell))
	case to <= firstText:
		k := int(firstText - to)
		if k < len(p.Labels) && source.IsMissing(cell) {
			cell, err = nil, format.ErrMissing
		}
		p.texts[k][row] = c.word(cell)
	}
	return err
}

// word returns a cell as a string.
func (c *piece) word(cell []byte) string {
	const most = 256
	word, ok := c.words[string(cell)]
	if !ok {
		if word = source.Name(cell); c.words == nil {
			c.words = map[string]string{}
		}
		if len(c.words) < most {
			c.words[string(cell)] = word
		}
	}
	return word
}

// blame returns the fault of the cell at offset i, in column j of the record at start.
// A wrong number of cells is the likelier cause, so that comes first.
func (p *parser) blame(start, i, j int, err error) *fault {
	cells, _, bad := p.record(nil, start)
	if bad == nil && (len(cells) < p.needed || used(cells) > len(p.plan)) {
		return p.ragged(start)
	}
	if errors.Is(err, format.ErrMissing) && len(cells[j]) > 0 {
		err = fmt.Errorf("%w (%s)", err, source.Quote(cells[j]))
	}
	if start == p.body.Start && !p.HasHeader && classify(cells[j]) == prose && bad == nil {
		err = fmt.Errorf("%w; %w", err, format.ErrHeader)
	}
	return &fault{offset: i, column: j + 1, err: err}
}

// ragged returns the fault of a record with too few or too many cells.
func (p *parser) ragged(start int) *fault {
	cells, _, err := p.record(nil, start)
	if err == nil {
		line := p.text[start:source.LineEnd(p.text, start)]
		err = fmt.Errorf("the row has %s, and the table has %s: %s",
			plural.Count(len(cells), "cell"), plural.Count(p.needed, "column"), source.Quote(trim(line)))
	}
	return &fault{offset: start, err: err}
}
