package input

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/libsvm"
	"github.com/orthant-opt/orthant/format/mtx"
	"github.com/orthant-opt/orthant/format/npy"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/linop"
)

// array is a matrix from a file whose columns have no names.
type array struct {
	mat.Matrix
	file     *source.File
	firstRow int // the file's row at which the matrix starts
}

// readArray reads a file in any format but a table's.
func (o *Options) readArray(f *source.File, kind Format, part format.Part) (a array, err error) {
	a.file = f
	switch {
	case kind == NumPy:
		content, err := npy.Read(f, npy.Options{Part: part})
		if err != nil {
			return a, err
		}
		a.Matrix, a.firstRow = content.Values, content.FirstRow
	case kind == MatrixMarket && !source.Whole(part):
		err = f.Errorf(0, "a MatrixMarket file cannot be read in parts; save it as LIBSVM, CSV or .npy")
	case kind == MatrixMarket:
		a.Matrix, err = mtx.Read(f, mtx.Options{})
	case !source.Whole(part):
		err = f.Errorf(0, "only samples can be read in parts from a LIBSVM file; save it as CSV or .npy")
	default:
		data, err := libsvm.Read(f, libsvm.Options{ZeroBased: o.ZeroBased})
		if err != nil {
			return a, err
		}
		if a.Matrix = data.X; data.Labels != nil {
			o.warn(f.Errorf(0, "the matrix is this LIBSVM file's features; its labels are not used"))
		}
	}
	return a, err
}

func (q request) fromArray(kind Format) (*Dataset, error) {
	a, err := q.readArray(q.file, kind, q.Part)
	if err != nil {
		return nil, err
	}
	rows, cols := a.Dims()
	c := numbered(q.file, cols)
	roles, err := q.assign(c)
	if err != nil {
		return nil, err
	}
	used := slices.DeleteFunc(append(slices.Clone(roles.features), roles.target, roles.weights), func(j int) bool { return j < 0 })
	slices.Sort(used)
	dropped, err := a.screen(used, allow{missing: q.DropMissing})
	if err != nil {
		return nil, err
	}
	d := &Dataset{Kept: q.kept(rows-len(dropped), dropped), Schema: roles.schema(c.all)}
	if roles.target >= 0 {
		d.Y = pick(columnOf(a.Matrix, roles.target), d.Kept)
	}
	if roles.weights >= 0 {
		weights := columnOf(a.Matrix, roles.weights)
		if i := firstNegative(weights); i >= 0 {
			return nil, a.errorAt(i, roles.weights, errNegativeWeight)
		}
		d.Weights = pick(weights, d.Kept)
	}
	d.X = a.selected(d.Kept, roles.features)
	return d, nil
}

// allow says which values that are not finite may stand in a file.
type allow struct{ missing, infinite bool }

// screen refuses a value in the given columns, which must rise, that is neither finite
// nor allowed. It returns the rows in which one is missing.
func (a array) screen(cols []int, allowed allow) (incomplete []int, err error) {
	dense, ok := a.Matrix.(*mat.Dense)
	if !ok {
		return nil, nil // sparse data comes from text, which is checked as it is parsed
	}
	raw := dense.RawMatrix()
	height := max(1, (128<<10)/raw.Cols)
	suspect := make([]bool, (raw.Rows+height-1)/height)
	parallel.For(len(suspect), parallel.Workers(len(raw.Data)), func(_, k int) {
		suspect[k] = kernel.FirstNotFinite(raw.Data[k*height*raw.Stride:min((k+1)*height*raw.Stride, len(raw.Data))]) >= 0
	})
	for k := range suspect {
		for i := k * height; suspect[k] && i < min((k+1)*height, raw.Rows); i++ {
			complete := true
			for _, j := range cols {
				switch v := raw.Data[i*raw.Stride+j]; {
				case math.IsNaN(v) && !allowed.missing:
					return nil, a.errorAt(i, j, fmt.Errorf("%w (NaN)", format.ErrMissing))
				case math.IsInf(v, 0) && !allowed.infinite:
					return nil, a.errorAt(i, j, fmt.Errorf("%v is not finite", v))
				case math.IsNaN(v):
					complete = false
				}
			}
			if !complete {
				incomplete = append(incomplete, i)
			}
		}
	}
	return incomplete, nil
}

func (a array) errorAt(i, j int, err error) error {
	return &format.Error{File: a.file.Name, Row: a.firstRow + i + 1, Column: j + 1, Err: err}
}

// selected returns the given rows, or all for nil, of columns that rise. Neighbouring
// columns of a dense matrix are a view of it.
func (a array) selected(rows, cols []int) mat.Matrix {
	n, width := a.Dims()
	if sparse, ok := a.Matrix.(*linop.Sparse); ok {
		if len(cols) == width {
			return sparse
		}
		return sparse.SelectColumns(cols)
	}
	raw := a.Matrix.(*mat.Dense).RawMatrix()
	if n > 0 && rows == nil && cols[len(cols)-1]-cols[0] == len(cols)-1 {
		return source.Dense(n, len(cols), raw.Stride, raw.Data[cols[0]:])
	}
	if rows != nil {
		n = len(rows)
	}
	values := memory.Make[float64](n * len(cols))[:0]
	for i := range n {
		if rows != nil {
			i = rows[i]
		}
		for _, j := range cols {
			values = append(values, raw.Data[i*raw.Stride+j])
		}
	}
	return source.Dense(n, len(cols), len(cols), values)
}

// pick returns the entries of s at the given indices, or s itself if either is nil.
func pick[T any](s []T, indices []int) []T {
	if s == nil || indices == nil {
		return s
	}
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = s[i]
	}
	return picked
}
