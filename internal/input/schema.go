package input

import (
	"fmt"
	"slices"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/linop"
)

// Schema is what a dataset's columns and labels mean. A model keeps it, and the
// processes that each read a part of the data agree on it.
type Schema struct {
	Features       int      `json:"features"`
	Names          []string `json:"names,omitempty"`           // of the features
	Target         string   `json:"target,omitempty"`          // the target's name
	TargetPosition int      `json:"target_position,omitempty"` // among the features, from 1
	Classes        []string `json:"classes,omitempty"`         // ascending by number, or else by text
	Sparse         bool     `json:"sparse,omitempty"`          // from a LIBSVM file, where any feature may be absent
	IndexBase      int      `json:"index_base"`                // the index of the first feature
}

// Check refuses a schema that no dataset could have, as a damaged model file may hold.
func (s Schema) Check() error {
	switch {
	case s.Features < 1:
		return fmt.Errorf("the number of features is %d", s.Features)
	case s.Names != nil && len(s.Names) != s.Features:
		return fmt.Errorf("there are %s for %s", plural.Count(len(s.Names), "name"), plural.Count(s.Features, "feature"))
	case s.TargetPosition < 0 || s.TargetPosition-1 > s.Features:
		return fmt.Errorf("the target's position is %d, among %s", s.TargetPosition, plural.Count(s.Features, "feature"))
	case s.IndexBase != 0 && s.IndexBase != 1:
		return fmt.Errorf("the index base is %d, and must be 0 or 1", s.IndexBase)
	}
	return source.CheckDimension("features", s.Features)
}

// Merge returns the schema of a whole dataset, given those of its parts in order.
// Each part then calls [Dataset.Conform] with it.
func Merge(parts []Schema) (Schema, error) {
	whole, end := parts[0], 0
	var classes []string
	for k, part := range parts {
		switch {
		case part.Sparse != whole.Sparse:
			return whole, fmt.Errorf("of parts 0 and %d, only one is a LIBSVM file", k)
		case !part.Sparse && part.Features != whole.Features:
			return whole, fmt.Errorf("part %d has %s, and part 0 has %d", k, plural.Count(part.Features, "feature"), whole.Features)
		case !slices.EqualFunc(part.Names, whole.Names, func(a, b string) bool { return Key(a) == Key(b) }) || Key(part.Target) != Key(whole.Target):
			return whole, fmt.Errorf("parts 0 and %d do not have the same columns in the same order", k)
		}
		whole.IndexBase, end = min(whole.IndexBase, part.IndexBase), max(end, part.IndexBase+part.Features)
		classes = append(classes, part.Classes...)
	}
	whole.Features, whole.Classes = end-whole.IndexBase, sortClasses(classes)
	return whole, whole.Check()
}

// Conform numbers d's features and classes as s does. Any that s lacks come after its own.
func (d *Dataset) Conform(s Schema) error {
	if d.Sparse {
		if err := d.widen(s); err != nil {
			return &format.Error{File: d.File, Err: err}
		}
	}
	if len(s.Classes) > 0 {
		d.Classes = relabel(d.Y, d.Classes, s.Classes)
	}
	return nil
}

// widen gives a LIBSVM file's features the index base of s, and at least its columns.
func (d *Dataset) widen(s Schema) error {
	shift := d.IndexBase - s.IndexBase
	if shift < 0 {
		return fmt.Errorf("the file holds an index 0, and the model's training data counted from 1; " +
			"give --zero-based if this file's 0 is that one's 1, or else train with --zero-based")
	}
	if !s.Sparse && d.Features > s.Features {
		return fmt.Errorf("the file has %s, and the model's table had %d", plural.Count(d.Features, "feature"), s.Features)
	}
	start, index, values := d.X.(*linop.Sparse).RawCSR()
	for k := 0; k < len(index) && shift > 0; k++ {
		index[k]++
	}
	d.Features, d.IndexBase = max(d.Features+shift, s.Features), s.IndexBase
	x, err := linop.NewCSR(len(start)-1, d.Features, start, index, values)
	d.X = x
	return err
}
