// Package input reads the command's data files. It tells the format from the content,
// chooses columns as the flags say, and gives each command its data in one shape
// whatever the format: a [Dataset], a matrix, a [Vector] or a [Table].
//
// Its errors name the file, the place and the cause, and the flag that would help.
// A mapped .npy file is never released, since the data is needed until the process ends.
package input

import (
	"errors"
	"fmt"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/internal/sheet"
	"github.com/orthant-opt/orthant/internal/source"
)

// Options are the flags that bear on reading. The zero value finds everything out.
type Options struct {
	Target, Weights string   // a column's name, or its position from 1
	Ignore          []string // likewise
	DropMissing     bool

	Format    Format
	Layout    sheet.Options
	Dates     sheet.DateOrder
	ZeroBased bool // a LIBSVM file's indices count from 0

	Part  format.Part          // of the rows of a dataset, a vector or a table
	Shard bool                 // the file is one of several that hold the rows between them
	Side  bool                 // the file is not the main one, so only --delimiter and --decimal apply
	Warn  func(message string) // may be nil
}

// whole reports whether what is read is all of the data.
func (o *Options) whole() bool { return source.Whole(o.Part) && !o.Shard }

// Key returns what two names share if they differ only in letter case or spacing.
func Key(name string) string { return source.Fold(name) }

func (o *Options) warn(note error) {
	if o.Warn != nil {
		o.Warn(note.Error())
	}
}

// open returns a file's content and format. A file that could be in either text
// format, such as one column of numbers, is taken to be in the likely one.
func (o *Options) open(path string, likely Format) (*source.File, Format, error) {
	f, err := source.Open(path)
	if err != nil {
		return nil, 0, err
	}
	kind := o.Format
	if kind == NumPy || kind == Detect && isNumPy(f.Data) {
		return f, NumPy, nil
	}
	if err := f.Decode(); err != nil {
		f.Close()
		return nil, 0, err
	}
	if kind == Detect {
		kind = sniff(f.Data, likely)
	}
	return f, kind, nil
}

// openTable finds a table's layout, and passes on what it assumed.
func (o *Options) openTable(f *source.File) (*sheet.Reader, error) {
	r, err := sheet.NewReader(f, o.Layout)
	if err != nil {
		return nil, err
	}
	for _, note := range r.Notes {
		o.warn(note)
	}
	return r, nil
}

// advise adds to err the flag that would settle it.
func (o *Options) advise(err error) error {
	switch {
	case errors.Is(err, format.ErrDecimal):
		return fmt.Errorf("%w; give --decimal point or --decimal comma", err)
	case errors.Is(err, sheet.ErrDateOrder):
		return fmt.Errorf("%w; give --dates dmy or --dates mdy", err)
	case errors.Is(err, format.ErrHeader) && !o.Side:
		return fmt.Errorf("%w; see --header, --skip-lines and --delimiter", err)
	}
	return err
}
