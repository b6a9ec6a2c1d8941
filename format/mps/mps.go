package mps

import (
	"io"

	"github.com/orthant-opt/orthant/format/internal/scan"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/linop"
)

// A Problem is the content of a file. The package comment gives its form.
type Problem struct {
	Name     string
	Maximize bool

	P        *linop.Sparse // both triangles; nil for a linear program
	Q        []float64
	Constant float64

	M                  *linop.Sparse // nil if there are no rows
	RowLower, RowUpper []float64
	Lower, Upper       []float64

	Rows, Columns []string // the names
	Warnings      []string // what was passed over or assumed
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

	// Only a name with a space needs the fixed layout, and such a name breaks the
	// free one. If both fail, the one that read further is the file's own.
	free := newReader(f, options, false)
	if free.read(); free.OK() {
		return free.problem, nil
	}
	fixed := newReader(f, options, true)
	if fixed.read(); fixed.OK() {
		return fixed.problem, nil
	}
	if fixed.Line > free.Line {
		return nil, fixed.Err()
	}
	return nil, free.Err()
}

// A reader is one attempt to read a file, in one layout.
type reader struct {
	*scan.Scanner
	options Options
	fixed   bool
	problem *Problem

	section   string
	seen      map[string]bool   // the sections so far
	sets      map[string]string // the name of the first set in each section
	warned    map[string]bool
	objective string // the name of its row

	rowIndex, columnIndex map[string]int
	rows                  []row
	columns               []column
	matrix, cost, hessian scan.Entries
	hasConstant           bool
}

// A row is a constraint as the file states it. Numbers not yet given are NaN.
type row struct {
	kind       byte // E, L or G
	rhs, width float64
}

// The places in rowIndex of the rows that are not constraints.
const (
	objectiveRow = -1
	droppedRow   = -2
)

type column struct {
	lower, upper float64
	hasLower     bool
}

func newReader(f *source.File, options Options, fixed bool) *reader {
	return &reader{
		Scanner: scan.New(f, scan.Syntax{Comments: "*"}), options: options, fixed: fixed, problem: new(Problem),
		seen: map[string]bool{}, sets: map[string]string{}, warned: map[string]bool{},
		rowIndex: map[string]int{}, columnIndex: map[string]int{},
	}
}
