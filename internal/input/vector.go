package input

import (
	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/source"
)

// Vector is the one row or column of a file.
type Vector struct {
	File   string
	Values []float64 // may hold ±Inf
	Labels []string  // of the entries, or nil
}

// Vector reads a file that holds one row or one column of numbers, or o.Part of them.
func (o *Options) Vector(path string) (*Vector, error) {
	t, err := o.readDense(path, shape{allow: allow{infinite: true}})
	if err != nil {
		return nil, err
	}
	switch raw := t.Values.RawMatrix(); {
	case raw.Cols > 1 && !source.Whole(o.Part):
		return o.partOfRow(path)
	case raw.Cols == 1 && raw.Stride == 1:
		return &Vector{t.File, raw.Data, t.Labels}, nil
	case raw.Cols == 1:
		return &Vector{t.File, columnOf(t.Values, 0), t.Labels}, nil
	case raw.Rows == 1:
		return &Vector{t.File, raw.Data, t.Names}, nil
	case raw.Cols == 2 && t.columns != nil && o.Layout.Decimal == 0:
		return nil, t.Errorf(-1, -1, "this is not one vector: it has %d rows of 2 numbers; if they are decimals like 1,5, give --decimal comma", raw.Rows)
	default:
		return nil, t.Errorf(-1, -1, "this is not one vector: it has %d rows of %d numbers", raw.Rows, raw.Cols)
	}
}

// partOfRow reads all of a vector that is one row, and keeps o.Part of it.
func (o *Options) partOfRow(path string) (*Vector, error) {
	whole := *o
	whole.Part, whole.Warn = format.Part{}, nil // the first reading gave the warnings
	v, err := whole.Vector(path)
	if err != nil {
		return nil, err
	}
	start, end := source.Range(o.Part, len(v.Values))
	if v.Values = v.Values[start:end]; v.Labels != nil {
		v.Labels = v.Labels[start:end]
	}
	return v, nil
}
