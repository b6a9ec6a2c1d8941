package mtx

import (
	"bytes"
	"fmt"
	"math"

	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/internal/source"
)

// parser holds a file's entries, in the file's order.
type parser struct {
	header
	file     *source.File
	row, col []int32 // from 0; nil for an array
	values   []float64
}

// piece is what came of parsing a run of lines.
type piece struct {
	first, count int
	err          error
	errAt        int
}

// readEntries allocates for the lines that there are, whatever the header claims, and parses them.
func (p *parser) readEntries(body source.Span) error {
	spans := body.Split(p.file.Data)
	pieces := make([]piece, len(spans))
	p.file.Each(spans, func(k int, text []byte) { pieces[k].count = source.CountLines(text) })
	room := 0
	for k, c := range pieces {
		pieces[k] = piece{first: room}
		room += c.count
	}
	const perEntry = 16 + 12 // bytes, in the file's order and then in rows
	if err := memory.Check(fmt.Sprintf("a matrix with %d entries", room), perEntry*float64(room)); err != nil {
		return p.file.Errorf(0, "%w", err)
	}
	if p.values = memory.Make[float64](room); p.coordinate {
		p.row, p.col = memory.Make[int32](room), memory.Make[int32](room)
	}
	p.file.Each(spans, func(k int, _ []byte) { p.parse(&pieces[k], spans[k]) })
	n := 0
	for _, c := range pieces {
		if c.err != nil {
			return p.file.Errorf(p.file.LineAt(c.errAt), "%w", c.err)
		}
		if source.MoveDown(p.values, n, c.first, c.count); p.coordinate {
			source.MoveDown(p.row, n, c.first, c.count)
			source.MoveDown(p.col, n, c.first, c.count)
		}
		n += c.count
	}
	if int64(n) != p.count {
		return p.file.Errorf(source.CountLines(p.file.Data), "the file ends after %s, and its header promises %d", plural.Count(n, "entry"), p.count)
	}
	if p.values = p.values[:n]; p.coordinate {
		p.row, p.col = p.row[:n], p.col[:n]
	}
	return nil
}

func (p *parser) parse(c *piece, span source.Span) {
	text := p.file.Data[:span.End]
	for i := span.Start; i < len(text); i++ {
		if i = source.SkipBlanks(text, i); !endsLine(text, i) {
			end, err := p.parseEntry(c.first+c.count, text, i)
			if err != nil {
				c.err, c.errAt = err, i
				return
			}
			c.count, i = c.count+1, end
		}
		if i < len(text) && text[i] != '\n' {
			i = source.LineEnd(text, i)
		}
	}
}

// parseEntry reads entry k from the line at text[start:], and returns how far it has read.
func (p *parser) parseEntry(k int, text []byte, start int) (i int, err error) {
	if i = start; p.coordinate {
		row, next, rowOK := index(text, i)
		col, next, colOK := index(text, next)
		switch i = next; {
		case !rowOK || !colOK:
			return 0, p.malformed(text, start)
		case row < 1 || row > p.rows || col < 1 || col > p.cols:
			return 0, fmt.Errorf("entry (%d, %d) lies outside the %d × %d matrix, whose indices count from 1", row, col, p.rows, p.cols)
		}
		p.row[k], p.col[k] = int32(row-1), int32(col-1)
	}
	v := 1.0
	if !p.pattern {
		if endsLine(text, i) {
			return 0, p.malformed(text, start)
		}
		if v, i, err = value(text, i); err != nil {
			return 0, err
		}
	}
	if !endsLine(text, i) {
		return 0, p.malformed(text, start)
	}
	if p.mirror < 0 && p.coordinate && p.row[k] == p.col[k] && v != 0 {
		return 0, fmt.Errorf("entry (%d, %[1]d) is on the diagonal of a skew-symmetric matrix", p.row[k]+1)
	}
	p.values[k] = v
	return i, nil
}

func (p *parser) malformed(text []byte, start int) error {
	want := "one value"
	if p.pattern {
		want = "a row and a column"
	} else if p.coordinate {
		want = "a row, a column and a value"
	}
	return fmt.Errorf("%s is not %s", source.Quote(bytes.TrimSpace(text[start:source.LineEnd(text, start)])), want)
}

// index reads the whole number at text[i:], and the blanks after it.
func index(text []byte, i int) (n, next int, ok bool) {
	n, end := source.ScanIndex(text, i)
	next = source.SkipBlanks(text, end)
	return n, next, end > i && (next > end || endsLine(text, end))
}

// value reads the finite number at text[i:], and the blanks after it.
func value(text []byte, i int) (v float64, next int, err error) {
	v, end := source.ScanFloat(text, i, '.')
	if next = source.SkipBlanks(text, end); end > i && v-v == 0 && (next > end || endsLine(text, end)) {
		return v, next, nil
	}
	for end = i; !endsLine(text, end) && source.SkipBlanks(text, end) == end; {
		end++
	}
	word := text[i:end]
	v, ok := source.ParseFortran(word)
	switch {
	case !ok:
		err = fmt.Errorf("%s is not a number", source.Quote(word))
	case math.IsNaN(v) || math.IsInf(v, 0):
		err = fmt.Errorf("%s is not finite", source.Quote(word))
	}
	return v, source.SkipBlanks(text, end), err
}

func endsLine(text []byte, i int) bool { return i == len(text) || text[i] == '\n' || text[i] == '%' }
