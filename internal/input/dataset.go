package input

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/libsvm"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/internal/source"
)

// Goal is what a command wants beside the features.
type Goal uint8

// The goals.
const (
	Response Goal = iota // a number for each sample
	Classes              // a class for each sample
	NoTarget             // nothing; a column named by --target is left out
)

// Dataset is samples, with their targets.
type Dataset struct {
	File    string
	X       mat.Matrix // a *mat.Dense, perhaps strided, or a *linop.Sparse
	Y       []float64  // the response, or indices into Classes; nil with no target
	Weights []float64  // nil unless a column of weights was named
	Kept    []int      // the file's rows that are in X, from 0; nil if none was dropped
	Schema
}

// request is what is being read.
type request struct {
	*Options
	file *source.File
	goal Goal
	like *Schema // the training data's, when reading for a model
}

// Dataset reads the samples in a file, or in o.Part of it.
func (o *Options) Dataset(path string, goal Goal) (*Dataset, error) {
	return request{Options: o, goal: goal}.read(path)
}

// DatasetLike reads samples for a model whose training data had schema s. Columns are
// matched by name where both have names, and the target may be absent. Labels that s
// lacks follow its Classes. A LIBSVM file may have more features than s, and X then does too.
func (o *Options) DatasetLike(path string, s Schema) (*Dataset, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	q := request{Options: o, like: &s}
	if len(s.Classes) > 0 {
		q.goal = Classes
	}
	return q.read(path)
}

func (q request) read(path string) (d *Dataset, err error) {
	kind := Delimited
	if q.like != nil && q.like.Sparse {
		kind = LIBSVM
	}
	if q.file, kind, err = q.open(path, kind); err != nil {
		return nil, err
	}
	if kind != NumPy {
		defer q.file.Close()
	}
	switch kind {
	case Delimited:
		d, err = q.fromTable()
	case LIBSVM:
		d, err = q.fromLIBSVM()
	default:
		d, err = q.fromArray(kind)
	}
	if errors.Is(err, format.ErrMissing) {
		return nil, fmt.Errorf("%w; --drop-missing leaves such rows out", err)
	} else if err != nil {
		return nil, q.advise(err)
	}
	d.File = q.file.Name
	_, d.Features = d.X.Dims()
	if q.goal == Classes && d.Classes == nil {
		d.Classes = numberClasses(d.Y)
	}
	return d, q.finish(d)
}

// finish makes the checks that all formats share.
func (q request) finish(d *Dataset) error {
	rows, _ := d.X.Dims()
	switch {
	case rows == 0 && q.whole() && d.Kept != nil:
		return q.file.Errorf(0, "every row has a missing value; --ignore leaves out a column that is mostly empty")
	case rows == 0 && q.whole():
		return q.file.Errorf(0, "the file holds no rows of data")
	case q.like != nil:
		return d.Conform(*q.like)
	case d.Features == 0 && q.whole():
		return q.file.Errorf(0, "no sample has a feature")
	}
	return nil
}

// kept returns the rows that remain after some were dropped, and warns of those.
func (q request) kept(rows int, dropped []int) []int {
	if len(dropped) == 0 {
		return nil
	}
	q.warn(q.file.Errorf(0, "dropped %d of %s for missing values", len(dropped), plural.Count(rows+len(dropped), "row")))
	kept := make([]int, 0, rows)
	for i := 0; len(kept) < rows; i++ {
		if len(dropped) > 0 && dropped[0] == i {
			dropped = dropped[1:]
		} else {
			kept = append(kept, i)
		}
	}
	return kept
}

func (q request) fromLIBSVM() (*Dataset, error) {
	if q.Target != "" || q.Weights != "" || len(q.Ignore) > 0 {
		return nil, q.file.Errorf(0, "this is a LIBSVM file, whose target is its label; --target, --weights and --ignore are for tables")
	}
	data, err := libsvm.Read(q.file, libsvm.Options{ZeroBased: q.ZeroBased, DropMissing: q.DropMissing, Part: q.Part})
	if err != nil {
		return nil, err
	}
	if data.Labels == nil && q.goal != NoTarget && q.like == nil {
		return nil, q.file.Errorf(0, "the rows have no labels")
	}
	rows, _ := data.X.Dims()
	d := &Dataset{X: data.X, Kept: q.kept(rows, data.Dropped), Schema: Schema{Sparse: true, IndexBase: data.IndexBase}}
	if q.goal != NoTarget {
		d.Y = data.Labels
	}
	// The model's base holds, unless the flag or a model from a table leaves it to this file.
	if q.like != nil && (q.ZeroBased || !q.like.Sparse) {
		d.IndexBase = q.like.IndexBase
	}
	return d, nil
}

func (q request) fromTable() (*Dataset, error) {
	r, err := q.openTable(q.file)
	if err != nil {
		return nil, err
	}
	roles, err := q.assign(columnsOf(r))
	if err != nil {
		return nil, err
	}
	s := sheet.Selection{Numbers: slices.Clone(roles.features), Lines: roles.weights >= 0, Part: q.Part}
	if q.DropMissing {
		s.Missing = sheet.DropMissing
	}
	if roles.weights >= 0 {
		s.Numbers = append(s.Numbers, roles.weights)
	}
	if roles.target >= 0 && q.goal == Classes {
		s.Labels = []int{roles.target}
	} else if roles.target >= 0 {
		s.Numbers = append(s.Numbers, roles.target)
	}
	t, err := r.Read(s)
	if err != nil {
		return nil, q.adviseOnText(err, r, roles.target)
	}
	raw, n := t.Values.RawMatrix(), len(roles.features)
	d := &Dataset{X: source.Dense(raw.Rows, n, raw.Stride, raw.Data), Kept: q.kept(raw.Rows, t.Dropped), Schema: roles.schema(r.Columns)}
	if t.Names != nil {
		d.Names = t.Names[:n:n]
	}
	if s.Labels != nil {
		d.Y, d.Classes = q.textClasses(t.Labels[0], r)
	} else if roles.target >= 0 {
		d.Y = columnOf(t.Values, raw.Cols-1)
	}
	if roles.weights >= 0 {
		d.Weights = columnOf(t.Values, n)
		if i := firstNegative(d.Weights); i >= 0 {
			return nil, &format.Error{File: q.file.Name, Line: t.Lines[i], Column: roles.weights + 1, Name: r.Columns[roles.weights].Name, Err: errNegativeWeight}
		}
	}
	return d, nil
}

var errNegativeWeight = errors.New("a weight cannot be negative")

func firstNegative(x []float64) int {
	return slices.IndexFunc(x, func(v float64) bool { return v < 0 })
}

// adviseOnText says what to do if err comes of reading a column of text as numbers.
func (o *Options) adviseOnText(err error, r *sheet.Reader, target int) error {
	e, ok := errors.AsType[*format.Error](err)
	if !ok || e.Column == 0 || r.Columns[e.Column-1].Kind == sheet.Number || r.Columns[e.Column-1].Kind == sheet.Blank {
		return err
	}
	if errors.Is(err, format.ErrMissing) {
		return err
	}
	if e.Column-1 == target {
		return fmt.Errorf("%w; this column is the target and holds text, where numbers are needed; --target picks another", err)
	}
	if o.Side {
		return fmt.Errorf("%w; this column holds text, so code it as numbers or remove it from the file", err)
	}
	return fmt.Errorf("%w; this column holds text, so code it as numbers or leave it out with --ignore", err)
}

// columnOf returns a copy of column j.
func columnOf(a mat.Matrix, j int) []float64 {
	rows, _ := a.Dims()
	column := make([]float64, rows)
	for i := range column {
		column[i] = a.At(i, j)
	}
	return column
}
