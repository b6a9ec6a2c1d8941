// Package format holds what the readers in its subpackages share.
//
//	table    CSV, TSV and the like          mps    linear and quadratic programs
//	libsvm   sparse samples with labels     sdpa   semidefinite programs
//	npy      NumPy arrays                   cbf    conic programs
//	mtx      MatrixMarket matrices
//
// Each has a function Read(r, options) that takes the rest of r, plain or gzipped. The zero
// Options read a whole file strictly. A fault in the file is an [*Error], and a fault in the
// options an *orthant.InputError. The results of table, mps, sdpa and cbf have Warnings,
// which list what a person should check.
//
// A large [os.File] is mapped into memory, so it must not be shortened while it is read.
package format

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The causes of an [Error] that an option removes, for use with [errors.Is]. The cause
// of refusing a file for its size is orthant.ErrTooLarge.
var (
	// ErrMissing is a value that the file marks as absent. See the option DropMissing.
	ErrMissing = errors.New("the value is missing")

	// ErrInteger is a problem with integer variables. See the option Relax.
	ErrInteger = errors.New("integer variables are not supported")

	// ErrDecimal is a number such as 1,234 in a table. See the option Decimal.
	ErrDecimal = errors.New("nothing in the file settles its decimal mark")

	// ErrHeader is a line that fits a table neither as its header nor as data.
	// See the options Header, SkipLines and Delimiter.
	ErrHeader = errors.New("it is unclear whether this line is a header")
)

// An Error is a fault in a file, with as much of its place as is known.
type Error struct {
	File   string // the name of an [os.File]; empty for any other reader
	Line   int    // from 1; 0 where no one line is at fault
	Row    int    // from 1, in a file that has no lines; otherwise 0
	Column int    // a table's column, from 1; 0 where no one column is at fault
	Name   string // that column's name, if it has one
	Err    error  // the cause
}

// Error returns the place and then the cause.
func (e *Error) Error() string {
	var place []string
	if e.File != "" {
		place = append(place, e.File)
	}
	if e.Line > 0 {
		place = append(place, "line "+strconv.Itoa(e.Line))
	}
	if e.Row > 0 {
		place = append(place, "row "+strconv.Itoa(e.Row))
	}
	switch {
	case e.Column > 0 && e.Name != "":
		place = append(place, fmt.Sprintf("column %d (%.48q)", e.Column, e.Name))
	case e.Column > 0:
		place = append(place, "column "+strconv.Itoa(e.Column))
	}
	if place == nil {
		return fmt.Sprint(e.Err)
	}
	return fmt.Sprintf("%s: %v", strings.Join(place, ", "), e.Err)
}

// Unwrap returns e.Err.
func (e *Error) Unwrap() error { return e.Err }

// A Part selects one of Count consecutive shares of a file's rows, for a process that
// works on its own share. Together the shares hold each row once, in order. Text is cut by
// bytes, so they may differ in rows, and one may have none. The zero value selects all.
type Part struct {
	Index int // from 0
	Count int
}
