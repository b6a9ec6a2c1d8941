package sheet

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/source"
)

// Selection says which columns to read, by index, and what to allow in them.
type Selection struct {
	Numbers  []int // read as numbers, in this order
	Labels   []int // read as text that must not be missing, such as classes
	Texts    []int // read as text, whatever they hold
	Missing  Missing
	Infinite bool // allow ±Inf
	Lines    bool // fill Table.Lines
	Part     format.Part
}

// Missing is what to do about a missing number or label.
type Missing uint8

// The choices.
const (
	RefuseMissing Missing = iota
	DropMissing           // leave its row out
	KeepMissing           // as NaN, or an empty label; so too an empty line in a table of one column
)

// Table holds the cells of a [Selection].
type Table struct {
	Values  *mat.Dense // one column for each of Numbers; a part may have no rows
	Names   []string   // of those columns; nil if the file has no header
	Labels  [][]string // by column, then by row
	Texts   [][]string // likewise
	Lines   []int      // where each row starts in the file
	Dropped []int      // the rows left out, counting the rows of data from 0

	// EmptyLine is the first empty line that was passed over among the rows, or 0.
	// In a table of one column it may have been meant as a missing value.
	EmptyLine int
}

// ErrEmptyRow is the warning to give for [Table.EmptyLine].
var ErrEmptyRow = errors.New("empty rows are passed over; write NA if a value is missing")

// Read parses the selected cells, on all cores.
func (r *Reader) Read(s Selection) (*Table, error) {
	p, err := r.newParser(s)
	if err != nil {
		return nil, err
	}
	share := r.body.Share(r.text, s.Part)
	pieces, err := p.allocate(share.Split(r.text))
	if err != nil {
		return nil, r.File.Errorf(0, "%w", err)
	}
	if err := p.parseAll(pieces, share); err != nil {
		return nil, err
	}
	return p.gather(pieces), nil
}

// Codes in a parser's plan. Numbers have their position in a row of values.
const (
	skipped   = -1
	blank     = -2 // skipped, and expected to be empty
	firstText = -3 // text column k has firstText − k
)

// parser reads a selection. Each piece of the file writes straight into its own rows.
type parser struct {
	*Reader
	Selection
	plan   []int32 // what to do with each column
	needed int     // cells in a row, which may lack blank columns at its end
	values []float64
	texts  [][]string // Labels, then Texts
	starts []int      // each row's offset, if Lines is set
}

// piece is a run of lines, and what came of parsing it.
type piece struct {
	source.Span
	first, rows int // of its rows in the output
	next        int // the offset after its last record, which a quoted line break can put past End
	dropped     []int
	emptyAt     int               // the offset of its first empty row, or 0
	words       map[string]string // text seen so far, so that equal labels share memory
	err         *fault
}

// fault is an error whose line is not yet counted.
type fault struct {
	offset, column int // column is from 1, or 0
	err            error
}

func (r *Reader) newParser(s Selection) (*parser, error) {
	p := &parser{Reader: r, Selection: s, plan: make([]int32, len(r.Columns))}
	for j, c := range r.Columns {
		if p.plan[j] = skipped; c.Kind == Blank {
			p.plan[j] = blank
		}
	}
	for k, j := range slices.Concat(s.Numbers, s.Labels, s.Texts) {
		if p.plan[j] != skipped && p.plan[j] != blank {
			return nil, r.File.Errorf(0, "column %s is selected twice", r.Columns.Title(j))
		}
		if p.plan[j] = int32(k); k >= len(s.Numbers) {
			p.plan[j] = firstText - int32(k-len(s.Numbers))
		}
	}
	for p.needed = len(p.plan); p.needed > 1 && p.plan[p.needed-1] == blank; {
		p.needed--
	}
	return p, nil
}

// allocate gives each span room for as many rows as it could hold.
func (p *parser) allocate(spans []source.Span) ([]piece, error) {
	pieces := make([]piece, len(spans))
	p.File.Each(spans, func(k int, text []byte) {
		pieces[k] = piece{Span: spans[k], rows: min(source.CountLines(text), len(text)/p.needed+1)}
	})
	rows := 0
	for k := range pieces {
		pieces[k].first = rows
		rows += pieces[k].rows
	}
	texts := len(p.Labels) + len(p.Texts)
	if err := source.CheckShape(rows, len(p.Numbers)+2*texts); err != nil {
		return nil, err
	}
	p.values = memory.Make[float64](rows * len(p.Numbers))
	for range texts {
		p.texts = append(p.texts, make([]string, rows))
	}
	if p.Lines {
		p.starts = make([]int, rows)
	}
	return pieces, nil
}

// parseAll parses the pieces at once, on the guess that each starts a record. One that
// turns out to start within a quoted cell is parsed again. The file's first error wins.
func (p *parser) parseAll(pieces []piece, share source.Span) error {
	spans := make([]source.Span, len(pieces))
	for k := range pieces {
		spans[k] = pieces[k].Span
	}
	p.File.Each(spans, func(k int, _ []byte) { p.parse(&pieces[k]) })
	next := share.Start
	for k := range pieces {
		c := &pieces[k]
		if c.Start != next {
			c.Start = next
			p.parse(c)
		}
		if c.err != nil {
			return p.place(c.err)
		}
		next = c.next
	}
	if next > share.End && share.End < p.body.End {
		return p.File.Errorf(p.File.LineAt(share.End), "a quoted cell spans lines here, so the file cannot be read in parts")
	}
	return nil
}

func (p *parser) place(f *fault) error {
	e := &format.Error{File: p.File.Name, Line: p.File.LineAt(f.offset), Column: f.column, Err: f.err}
	if f.column > 0 {
		e.Name = p.Columns[f.column-1].Name
	}
	return e
}

// gather closes the gaps that empty and dropped rows have left between the pieces.
func (p *parser) gather(pieces []piece) *Table {
	t, rows, width := &Table{}, 0, len(p.Numbers)
	for _, c := range pieces {
		if c.emptyAt > 0 && t.EmptyLine == 0 && source.Whole(p.Part) {
			t.EmptyLine = p.File.LineAt(c.emptyAt)
		}
		seen := rows + len(t.Dropped)
		for _, i := range c.dropped {
			t.Dropped = append(t.Dropped, seen+i)
		}
		source.MoveDown(p.values, rows*width, c.first*width, c.rows*width)
		for _, text := range p.texts {
			source.MoveDown(text, rows, c.first, c.rows)
		}
		if p.Lines {
			source.MoveDown(p.starts, rows, c.first, c.rows)
		}
		rows += c.rows
	}
	t.Values = source.Dense(rows, width, width, p.values)
	for k := range p.texts {
		p.texts[k] = p.texts[k][:rows]
	}
	t.Labels, t.Texts = slices.Clip(p.texts[:len(p.Labels)]), p.texts[len(p.Labels):]
	if p.Lines {
		t.Lines = p.File.LinesAt(p.starts[:rows])
	}
	if p.HasHeader {
		t.Names = make([]string, width)
		for k, j := range p.Numbers {
			t.Names[k] = p.Columns[j].Name
		}
	}
	return t
}
