package model

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/safefile"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/problems/regress"
	"github.com/orthant-opt/orthant/problems/svm"
)

// Version is the latest version of the format, and the one that this package writes.
const Version = 1

const formatName = "orthant-model"

// The reasons to refuse a file, for use with [errors.Is].
var (
	ErrFormat  = errors.New("not a valid orthant model")
	ErrVersion = errors.New("the model is from a newer orthant")
)

// A File is a model, and what is known of the data that it was fitted to. Exactly
// one of SVM and Linear is set.
type File struct {
	// Schema may be left zero, for unnamed features that a LIBSVM file counts from 1.
	Schema Schema

	SVM    *svm.Model
	Linear *regress.Model
}

// A Schema says what the columns and the labels of a data file mean.
type Schema struct {
	Features       int      `json:"features"`                  // their number; if zero, it is the model's, and IndexBase is 1
	Names          []string `json:"names,omitempty"`           // of the features
	Target         string   `json:"target,omitempty"`          // the target's name
	TargetPosition int      `json:"target_position,omitempty"` // among the features, from 1

	// Classes, if not nil, names the classes. The labels of an SVM are then indices
	// into it, and a linear classifier's positive side is Classes[1].
	Classes []string `json:"classes,omitempty"`

	Sparse    bool `json:"sparse,omitempty"` // from a LIBSVM file, where any feature may be absent
	IndexBase int  `json:"index_base"`       // the index of the first feature there
}

// header is the part of a file that no version may change.
type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// A document is a file of version 1. The tags of the models' own fields are part of it.
type document struct {
	header
	Schema Schema         `json:"schema"`
	Linear *regress.Model `json:"linear,omitempty"`
	SVM    *storedSVM     `json:"svm,omitempty"`
}

// A storedSVM is an SVM with its vectors, which have no JSON form of their own.
type storedSVM struct {
	svm.Model
	Stored *matrix `json:"vectors,omitempty"`
}

// Save writes f to the file at path, which it replaces only if all goes well.
func (f *File) Save(path string) error { return safefile.Write(path, f.Write) }

// Write writes f. It refuses an SVM whose kernel is a Go function.
func (f *File) Write(w io.Writer) error {
	schema, err := f.checkToWrite()
	if err != nil {
		return err
	}
	d := document{header: header{formatName, Version}, Schema: schema, Linear: f.Linear}
	if f.SVM != nil {
		d.SVM = &storedSVM{*f.SVM, encode(f.SVM.Vectors)}
	}
	return json.NewEncoder(w).Encode(d)
}

// Load reads the file at path, which may be gzipped.
func Load(path string) (*File, error) {
	text, err := source.Open(path)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	if err := text.Decode(); err != nil {
		return nil, err
	}
	f, err := parse(text.Data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text.Name, err)
	}
	return f, nil
}

// Read reads a model, and checks that its parts fit together.
func Read(r io.Reader) (*File, error) {
	text, err := source.ReadText(r)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return parse(text.Data)
}

func parse(text []byte) (*File, error) {
	// A later version may not decode as this one, but its header still does.
	var d document
	err := json.Unmarshal(text, &d)
	if err != nil && json.Unmarshal(text, &d.header) != nil || d.Format != formatName {
		return nil, fmt.Errorf("%w: %s", ErrFormat, diagnose(text, err))
	}
	if d.Version > Version {
		return nil, fmt.Errorf("%w: it has version %d, and this release reads up to version %d", ErrVersion, d.Version, Version)
	}
	f := &File{Schema: d.Schema, Linear: d.Linear}
	if err == nil && d.Version < 1 {
		err = errors.New("it has no version")
	}
	if err == nil && d.SVM != nil {
		f.SVM = &d.SVM.Model
		f.SVM.Vectors, err = d.SVM.Stored.decode(f.SVM.Features)
	}
	if err == nil {
		err = f.check(f.Schema)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %v", ErrFormat, err)
	}
	return f, nil
}

// diagnose says what a text with no valid header is.
func diagnose(text []byte, err error) string {
	switch start := string(text[:min(len(text), 64)]); {
	case strings.HasPrefix(start, "svm_type"):
		return "it is in LIBSVM's format, for svm-predict"
	case err != nil && strings.Contains(start, formatName):
		return "it is damaged or cut short: " + err.Error()
	}
	return "it was not written by --model"
}

// checkToWrite validates f, and returns its schema with the defaults filled in.
func (f *File) checkToWrite() (Schema, error) {
	if f == nil {
		return Schema{}, check.Missing("the file")
	}
	if f.SVM != nil && f.SVM.Kernel.Func != nil {
		return Schema{}, errors.New("a kernel that is a Go function cannot be saved")
	}
	s := f.Schema
	if s.Features == 0 {
		s.Features, s.IndexBase = f.features(), 1
	}
	return s, f.check(s)
}

func (f *File) features() int {
	switch {
	case f.SVM != nil:
		return f.SVM.Features
	case f.Linear != nil:
		return len(f.Linear.Coefficients)
	}
	return 0
}

func (f *File) check(s Schema) error {
	if (f.SVM == nil) == (f.Linear == nil) {
		return errors.New("it must hold either an SVM or a linear model")
	}
	if err := input.Schema(s).Check(); err != nil {
		return err
	}
	if f.features() != s.Features {
		return fmt.Errorf("the model has %d features, and the schema %d", f.features(), s.Features)
	}
	if f.SVM != nil {
		return cmp.Or(f.SVM.Check(), checkLabels(f.SVM, s.Classes))
	}
	if !slices.Contains([]string{"squared", "huber", "quantile", "logistic", "hinge"}, f.Linear.Loss) {
		return fmt.Errorf("the loss %s is unknown", source.Quote(f.Linear.Loss))
	}
	if n := len(s.Classes); n > 0 && (n != 2 || !f.Linear.Classifies()) {
		return fmt.Errorf("the schema has %d classes, which the %s loss does not fit", n, f.Linear.Loss)
	}
	return cmp.Or(check.Finite("Coefficients", f.Linear.Coefficients), check.Number("Intercept", f.Linear.Intercept))
}

func checkLabels(m *svm.Model, names []string) error {
	if len(names) == 0 {
		return nil
	}
	if m.Type != svm.Classify {
		return fmt.Errorf("the schema has classes, and %v has none", m.Type)
	}
	for _, label := range m.Classes {
		if label != math.Floor(label) || label < 0 || label >= float64(len(names)) {
			return fmt.Errorf("the label %v is not an index into the schema's %d classes", label, len(names))
		}
	}
	return nil
}
