// Package mtx reads MatrixMarket files: array or coordinate; real, integer or pattern;
// general, symmetric or skew-symmetric. A file may be gzipped, and is parsed on all cores.
//
//	%%MatrixMarket matrix coordinate real general
//	% rows, columns and entries; then each entry's row, column and value
//	2 3 2
//	1 1 0.5
//	2 3 -4
//
// Entries at the same place are added. A symmetric file may give either triangle, but not both.
package mtx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/internal/source"
)

// Options are the choices in reading, of which this format has none.
type Options struct{}

// Read returns the matrix in the rest of r: a *mat.Dense for an array, and a *linop.Sparse
// for coordinates. Every value must be finite. A fault in the file is a *format.Error.
func Read(r io.Reader, options Options) (mat.Matrix, error) {
	f, err := source.ReadText(r)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	p := parser{file: f}
	body, err := p.readHeader()
	if err != nil {
		return nil, err
	}
	if err := p.readEntries(body); err != nil {
		return nil, err
	}
	if !p.coordinate {
		return p.dense(), nil
	}
	return p.sparse()
}

// header is what the first lines say.
type header struct {
	coordinate bool
	pattern    bool    // entries have no value, and stand for 1
	mirror     float64 // a[j,i] = mirror · a[i,j]; 0 for a general matrix
	rows, cols int
	count      int64 // of entries in the file
}

// readHeader reads the banner and the sizes, and returns the lines after them.
func (p *parser) readHeader() (body source.Span, err error) {
	text, parse := p.file.Data, p.parseBanner
	for start, banner := 0, true; start < len(text); {
		end := source.LineEnd(text, start)
		line := bytes.TrimSpace(text[start:end])
		if len(line) > 0 && (banner || line[0] != '%') {
			if err := parse(line); err != nil {
				return body, p.file.Errorf(p.file.LineAt(start), "%w", err)
			}
			if !banner {
				return source.Span{Start: min(end+1, len(text)), End: len(text)}, nil
			}
			banner, parse = false, p.parseSizes
		}
		start = end + 1
	}
	return body, p.file.Errorf(0, "the file ends before it gives the matrix's size")
}

func (h *header) parseBanner(line []byte) error {
	words := strings.Fields(strings.ToLower(string(line[:min(len(line), 256)])))
	if len(words) != 5 || strings.TrimLeft(words[0], "%") != "matrixmarket" || words[1] != "matrix" {
		return fmt.Errorf("%s is not a banner like %q", source.Quote(line), "%%MatrixMarket matrix coordinate real general")
	}
	storage, field, symmetry := words[2], words[3], words[4]
	h.coordinate, h.pattern = storage == "coordinate", field == "pattern"
	mirror, known := map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[symmetry]
	switch h.mirror = mirror; {
	case !h.coordinate && storage != "array":
		return fmt.Errorf("the storage is %s, and must be coordinate or array", source.Quote(storage))
	case !h.pattern && field != "real" && field != "double" && field != "integer" && field != "unsigned-integer":
		return fmt.Errorf("the field is %s, and must be real, integer or pattern", source.Quote(field))
	case h.pattern && !h.coordinate:
		return errors.New("an array cannot be a pattern")
	case !known:
		return fmt.Errorf("the symmetry is %s, and must be general, symmetric or skew-symmetric", source.Quote(symmetry))
	}
	return nil
}

func (h *header) parseSizes(line []byte) error {
	want, meaning := 2, "rows and columns"
	if h.coordinate {
		want, meaning = 3, "rows, columns and entries"
	}
	var sizes [3]int
	i, ok := 0, true
	for k := 0; k < want && ok; k++ {
		sizes[k], i, ok = index(line, i)
	}
	if !ok || !endsLine(line, i) {
		return fmt.Errorf("%s does not give the numbers of %s", source.Quote(line), meaning)
	}
	h.rows, h.cols, h.count = sizes[0], sizes[1], int64(sizes[2])
	switch {
	case h.rows == 0 || h.cols == 0:
		return errors.New("the matrix is empty")
	case h.mirror != 0 && h.rows != h.cols:
		return fmt.Errorf("a symmetric matrix must be square, and this is %d × %d", h.rows, h.cols)
	case h.coordinate:
		return source.CheckSparseShape(h.rows, h.cols)
	}
	if h.count = int64(h.rows) * int64(h.cols); h.mirror != 0 {
		h.count = (h.count + int64(h.mirror)*int64(h.rows)) / 2
	}
	return source.CheckShape(h.rows, h.cols)
}
