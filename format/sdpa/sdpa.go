package sdpa

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/internal/scan"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

// A Problem is to minimize Qᵀx with Gx − C in the product of Cones.
type Problem struct {
	Q     []float64
	G     *linop.Sparse // column i is the matrix F_(i+1)
	C     []float64     // the matrix F_0
	Cones []prox.Cone   // for each block, a [prox.Semidefinite] or, if diagonal, a [prox.NonNegative]

	Warnings []string // what was passed over or assumed
}

// Options are the choices in reading. The zero value reads a file strictly.
type Options struct {
	Relax bool // read integer variables as continuous ones, in place of [format.ErrInteger]
}

// Read returns the problem in the rest of r. A fault in the file is a [*format.Error].
func Read(r io.Reader, options Options) (*Problem, error) {
	f, err := source.ReadText(r)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	file := reader{Scanner: scan.New(f, scan.Syntax{Comments: `"*`, Punctuation: ",{}()="}), start: []int{0}}
	file.read()
	if file.readExtensions(f, options); !file.OK() {
		return nil, file.Err()
	}
	return &file.problem, nil
}

type reader struct {
	*scan.Scanner
	problem            Problem
	start              []int  // the first row of each block, and then the number of rows
	mentioned          []bool // for each matrix
	matrices, constant scan.Entries
}

func (r *reader) rows() int { return r.start[len(r.start)-1] }

// read goes through the whole file.
func (r *reader) read() {
	variables, blocks := r.readCount("variables"), r.readCount("blocks")
	r.readList(blocks, "the sizes of the blocks", r.readBlock)
	r.readList(variables, "the objective", func(word []byte) { r.problem.Q = append(r.problem.Q, r.Number(word)) })
	r.mentioned = make([]bool, len(r.problem.Q)+1)
	for r.Next() {
		r.readEntry()
	}
	if i := slices.Index(r.mentioned[1:], false); i >= 0 {
		r.FailAt(0, fmt.Errorf("the matrix %d has no entries, so the file may be cut short", i+1))
	}
	r.problem.G, r.problem.C = r.matrices.Matrix(r.Scanner, r.rows(), variables), r.constant.Vector(r.Scanner, r.rows())
}

// readExtensions looks for the sections of SCIP-SDP. They are written as comments, but
// to pass over them would be to read another problem.
func (r *reader) readExtensions(f *source.File, options Options) {
	if !bytes.Contains(f.Data, []byte("*INTEGER")) && !bytes.Contains(f.Data, []byte("*RANK1")) {
		return
	}
	for n, line := range f.Lines() {
		switch string(bytes.TrimRight(line, "* \t")) {
		case "*INTEGER":
			if r.problem.Warnings = []string{scan.Relaxed}; !options.Relax {
				r.FailAt(n, format.ErrInteger)
			}
		case "*RANK1":
			r.FailAt(n, errors.New("constraints on a block's rank are not supported"))
		}
	}
}

// readCount reads a line that starts with a positive number.
func (r *reader) readCount(what string) (n int) {
	r.readList(1, "the number of "+what, func(word []byte) { n = r.Count(word, what) })
	if n == 0 {
		r.Failf("there are no %s", what)
	}
	return n
}

// readList reads n words from as many lines as they take. A remark may follow.
func (r *reader) readList(n int, what string, read func(word []byte)) {
	for n > 0 && r.Need(what) {
		used := min(n, len(r.Words))
		for _, word := range r.Words[:used] {
			read(word)
		}
		if n -= used; used < len(r.Words) {
			if _, isNumber := source.ParseFloat(r.Words[used]); isNumber {
				r.Failf("there are too many numbers for %s", what)
			}
		}
	}
}

func (r *reader) readBlock(word []byte) {
	size := r.Integer(word, "the size of a block", -source.MaxDimension, source.MaxDimension)
	var cone prox.Cone = prox.Semidefinite(size)
	if size < 0 {
		cone = prox.NonNegative(-size)
	}
	if size == 0 {
		r.Failf("a block has the size 0")
	}
	if rows := r.rows() + cone.Len(); r.Fits("rows", rows) {
		r.problem.Cones, r.start = append(r.problem.Cones, cone), append(r.start, rows)
	}
}

// readEntry reads a line of five numbers, which a comment may follow.
func (r *reader) readEntry() {
	w := r.Words
	if remark := len(w) > 5 && w[5][0] == '*'; !remark && !r.Expect(5, "a matrix, a block, a row, a column and a value") {
		return
	}
	matrix := r.Integer(w[0], "the matrix", 0, len(r.problem.Q))
	block := r.Integer(w[1], "the block", 1, len(r.problem.Cones)) - 1
	if !r.OK() {
		return
	}
	place := func(order int) (i, j int) {
		return r.Integer(w[2], "the row", 1, order) - 1, r.Integer(w[3], "the column", 1, order) - 1
	}
	index, factor := 0, 1.0
	switch cone := r.problem.Cones[block].(type) {
	case prox.Semidefinite:
		index, factor = cone.Place(place(int(cone)))
	case prox.NonNegative:
		i, j := place(int(cone))
		if index = i; i != j {
			r.Failf("the entry lies off the diagonal of a diagonal block")
		}
	}
	r.mentioned[matrix] = true
	if row, value := r.start[block]+index, factor*r.Number(w[4]); matrix == 0 {
		r.constant.Add(r.Scanner, row, 0, value)
	} else {
		r.matrices.Add(r.Scanner, row, matrix-1, value)
	}
}
