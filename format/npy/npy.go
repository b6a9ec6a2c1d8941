// Package npy reads NumPy's .npy files of up to two dimensions: versions 1 to 3, with
// floats, integers or booleans in either byte order, in C or Fortran order, gzipped or not.
//
// A large plain file of float64 in C order is not copied but mapped into memory. It must then
// not be shortened while it is in use. Changes to the values never reach the file.
package npy

import (
	"fmt"
	"io"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/source"
)

// Options are the choices in reading. The zero value reads a whole file.
type Options struct {
	Part format.Part // of the rows
}

// An Array is the content of a file.
type Array struct {
	Shape    []int      // as the file gives it
	Values   *mat.Dense // a vector is one column; NaN and ±Inf are kept
	FirstRow int        // the row of the file at which a part starts

	file *source.File // if Values points into it
}

// Read returns the array in the rest of r. A fault in the file is a [*format.Error].
func Read(r io.Reader, options Options) (*Array, error) {
	if err := source.CheckPart(options.Part); err != nil {
		return nil, err
	}
	f, err := source.Read(r)
	if err != nil {
		return nil, err
	}
	a, err := decode(f, options.Part)
	if err != nil {
		err = f.Errorf(0, "%w", err)
	}
	if err != nil || a.file == nil {
		f.Close()
	}
	return a, err
}

// Close releases a mapped file, after which nothing taken from Values may be used.
// An Array that is never closed stays valid.
func (a *Array) Close() error {
	if a.Values = nil; a.file == nil {
		return nil
	}
	return a.file.Close()
}

func decode(f *source.File, part format.Part) (*Array, error) {
	h, err := parseHeader(f.Data)
	if err != nil {
		return nil, err
	}
	rows, cols, err := h.matrixShape()
	if err != nil {
		return nil, err
	}
	have, need := int64(len(f.Data)-h.end), int64(rows)*int64(cols)*int64(h.size)
	if have < need {
		return nil, fmt.Errorf("the file is cut short: %d × %d values take %d bytes, and it has %d", rows, cols, need, have)
	}
	if have > need {
		return nil, fmt.Errorf("%d bytes follow the array; a file must hold just one", have-need)
	}
	first, end := source.Range(part, rows)
	if err := source.CheckShape(end-first, cols); err != nil {
		return nil, err
	}
	a := &Array{Shape: h.shape, FirstRow: first}
	byColumn := h.fortran && rows > 1 && cols > 1
	values, shared := h.view(f.Data[h.end:])
	switch {
	case shared && !byColumn:
		values, a.file = values[first*cols:], f
	case byColumn:
		values = h.transposed(f, rows, cols, first, end)
	default:
		values = h.converted(f, first*cols, end*cols)
	}
	a.Values = source.Dense(end-first, cols, cols, values)
	return a, nil
}
