// Package libsvm reads the sparse text format of LIBSVM and SVMlight. Each line is a
// sample: a label, then the features that are not zero.
//
//	+1 3:0.5 10:-2
//	-1 qid:7 4:1 1:2.5   # the order is free, and qid and comments are passed over
//	-1
//
// Indices count from 1, or from 0 in a file that holds an index 0. The labels may be left
// out of a whole file. It may be gzipped, and is parsed on all cores.
package libsvm

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/linop"
)

// Options are the choices in reading. The zero value reads a whole file strictly.
type Options struct {
	ZeroBased   bool // indices count from 0, even if no index 0 occurs
	DropMissing bool // leave out a row that holds NaN, NA or the like, in place of an error

	// Part selects a share of the rows. Its columns and IndexBase are those that the share
	// alone implies; the processes that read the shares must agree on them.
	Part format.Part
}

// Data is the content of a file.
type Data struct {
	X         *linop.Sparse // one row for each sample; as wide as the greatest index requires
	Labels    []float64     // nil if the file has none
	IndexBase int           // the index of X's first column: 0 or 1
	Dropped   []int         // the rows left out, counting the rows of data from 0
}

// Read returns the data in the rest of r. A fault in the file is a [*format.Error].
func Read(r io.Reader, options Options) (*Data, error) {
	if err := source.CheckPart(options.Part); err != nil {
		return nil, err
	}
	f, err := source.ReadText(r)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	first, ok := firstRow(f.Data)
	if !ok {
		return nil, f.Errorf(0, "%w", source.NoData("the file holds no data"))
	}
	p := parser{file: f, labelled: !isPair(f.Data, first), drop: options.DropMissing}
	spans := source.Span{End: len(f.Data)}.Share(f.Data, options.Part).Split(f.Data)
	pieces, err := p.allocate(spans)
	if err != nil {
		return nil, f.Errorf(0, "%w", err)
	}
	f.Each(spans, func(k int, _ []byte) { p.parse(&pieces[k], spans[k]) })
	for _, c := range pieces {
		if c.err != nil {
			return nil, f.Errorf(f.LineAt(c.errAt), "%w", c.err)
		}
	}
	return p.gather(pieces, options.ZeroBased)
}

// parser holds the arrays into which all pieces write.
type parser struct {
	file     *source.File
	labelled bool
	drop     bool

	labels []float64
	ends   []int   // ends[i+1] is the offset after row i's entries
	index  []int32 // each less 1, the usual base
	values []float64
}

// piece is what came of parsing a run of lines.
type piece struct {
	firstRow, rows      int
	firstEntry, entries int
	least, greatest     int // of its indices
	greatestAt          int // the offset of the line with that one
	dropped             []int
	err                 error
	errAt               int
}

// allocate gives each span room for as many rows and entries as it could hold.
func (p *parser) allocate(spans []source.Span) ([]piece, error) {
	pieces := make([]piece, len(spans))
	p.file.Each(spans, func(k int, text []byte) {
		pieces[k] = piece{rows: source.CountLines(text), entries: countColons(text)}
	})
	rows, entries := 0, 0
	for k, c := range pieces {
		pieces[k] = piece{firstRow: rows, firstEntry: entries, least: math.MaxInt, greatest: -1}
		rows, entries = rows+c.rows, entries+c.entries
	}
	const perEntry = 4 + 8 // bytes, for an index and a value
	what := fmt.Sprintf("a matrix with %d entries", entries)
	if err := cmp.Or(source.CheckDimension("rows", rows), memory.Check(what, perEntry*float64(entries))); err != nil {
		return nil, err
	}
	p.labels, p.ends = make([]float64, rows), make([]int, rows+1)
	p.index, p.values = memory.Make[int32](entries), memory.Make[float64](entries)
	return pieces, nil
}

// gather closes the gaps between the pieces, and settles the index base.
func (p *parser) gather(pieces []piece, zeroBased bool) (*Data, error) {
	d := &Data{IndexBase: 1}
	rows, entries, widest := 0, 0, piece{greatest: -1}
	for _, c := range pieces {
		seen := rows + len(d.Dropped)
		for _, i := range c.dropped {
			d.Dropped = append(d.Dropped, seen+i)
		}
		source.MoveDown(p.labels, rows, c.firstRow, c.rows)
		source.MoveDown(p.index, entries, c.firstEntry, c.entries)
		source.MoveDown(p.values, entries, c.firstEntry, c.entries)
		for i := range c.rows {
			p.ends[rows+i+1] = p.ends[c.firstRow+i+1] - c.firstEntry + entries
		}
		rows, entries = rows+c.rows, entries+c.entries
		if zeroBased = zeroBased || c.least == 0; c.greatest > widest.greatest {
			widest = c
		}
	}
	if zeroBased {
		d.IndexBase = 0
		for k := range p.index[:entries] {
			p.index[k]++
		}
	}
	cols := max(widest.greatest+1-d.IndexBase, 0)
	if err := source.CheckDimension("features", cols); err != nil {
		return nil, p.file.Errorf(p.file.LineAt(widest.greatestAt), "%w", err)
	}
	if p.labelled {
		d.Labels = slices.Clip(p.labels[:rows])
	}
	var err error
	d.X, err = linop.NewCSR(rows, cols, p.ends[:rows+1], p.index[:entries], p.values[:entries])
	return d, err
}
