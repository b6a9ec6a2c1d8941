package sheet

import (
	"bytes"
	"io"
	"iter"
	"strings"

	"github.com/orthant-opt/orthant/internal/source"
)

// Delimiters are the characters that can part cells.
const Delimiters = ",;\t |:~^/\x01\x1f"

// Options say what a file does not. The zero value finds everything out.
type Options struct {
	Delimiter byte // one of Delimiters; ' ' stands for any run of spaces and tabs
	Decimal   byte // '.' or ','
	Header    Header
	Skip      uint // lines to pass over first
}

// Header says whether a table's first row names its columns.
type Header uint8

// The answers, which are numbered as in format/table.
const (
	DetectHeader Header = iota
	HasHeader
	NoHeader
)

// Reader is a table whose layout is known and whose cells are not yet read.
type Reader struct {
	File      *source.File
	Columns   Columns
	HasHeader bool
	Notes     []error // what was skipped or assumed, for a person to check

	scanner
	body  source.Span // the rows of data
	point byte        // the decimal mark; 0 if the file does not settle it
}

// NewReader takes the rest of r, which may be gzipped, and finds its layout.
func NewReader(r io.Reader, o Options) (*Reader, error) {
	f, err := source.ReadText(r)
	if err != nil {
		return nil, err
	}
	t := &Reader{File: f, scanner: scanner{f.Data, o.Delimiter}, point: o.Decimal}
	t.body.End = len(t.text)
	t.skipLines(o.Skip)
	if t.readSeparatorLine(); t.delimiter == 0 {
		t.delimiter = findDelimiter(t.text, t.body.Start, t.point)
	}
	if err := t.findColumns(o.Header); err != nil {
		f.Close()
		return nil, err
	}
	t.trimBody()
	t.settleDecimal()
	t.dropTotals()
	return t, nil
}

// Close releases the file's content. Tables that were read stay valid.
func (r *Reader) Close() error { return r.File.Close() }

func (r *Reader) skipLines(n uint) {
	for ; n > 0 && r.body.Start < len(r.text); n-- {
		r.body.Start = min(source.LineEnd(r.text, r.body.Start)+1, len(r.text))
	}
}

// readSeparatorLine takes a first line such as "sep=;", which is Excel's way to give the delimiter.
func (r *Reader) readSeparatorLine() {
	line := bytes.Trim(r.text[r.body.Start:source.LineEnd(r.text, r.body.Start)], "\"\r")
	if len(line) == 5 && bytes.EqualFold(line[:4], []byte("sep=")) && strings.IndexByte(Delimiters, line[4]) >= 0 {
		if r.skipLines(1); r.delimiter == 0 {
			r.delimiter = line[4]
		}
	}
}

// trimBody ends the body with its last line that holds more than delimiters and spaces.
func (r *Reader) trimBody() {
	last := len(bytes.TrimRight(r.text[:r.body.End], "\r\n\t "+string(r.delimiter)))
	r.body.End = min(source.LineEnd(r.text, max(last, r.body.Start))+1, r.body.End)
}

// records yields the cells of each record in rows, in a slice that it reuses.
func (r *Reader) records(rows source.Span) iter.Seq[[][]byte] {
	return func(yield func([][]byte) bool) {
		var cells [][]byte
		for i := rows.Start; i < rows.End; {
			if cells, i, _ = r.record(cells[:0], i); !isComment(cells[0]) && !yield(cells) {
				return
			}
		}
	}
}

// notef adds a note on the line that holds text[offset].
func (r *Reader) notef(offset int, message string, args ...any) {
	r.Notes = append(r.Notes, r.File.Errorf(r.File.LineAt(offset), message, args...))
}
