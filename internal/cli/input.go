package cli

import (
	"slices"
	"strings"

	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/sheet"
)

// A reading says which of the flags for reading apply to a command's data. Those that
// apply to any table are always there.
type reading int

const (
	withTarget  reading = 1 << iota // samples, with a response
	withWeights                     // and perhaps a weight each
	withMissing                     // rows that may be dropped
	withIndices                     // a matrix that may be in LIBSVM's format
	withDates                       // rows that are periods

	samples = withTarget | withWeights | withMissing | withIndices
)

// addReadingFlags adds the flags that fill in j.in.
func (j *job) addReadingFlags(f flags, has reading) {
	in := &j.in
	if has&withTarget != 0 {
		f.StringVar(&in.Target, "target", "", "the `column` to predict, by name or by position from 1 (default: the last)")
	}
	if has&withWeights != 0 {
		f.StringVar(&in.Weights, "weights", "", "the `column` that holds each sample's weight")
	}
	f.StringArrayVar(&in.Ignore, "ignore", nil, "`columns` to leave out, by name or position, between commas")
	if has&withMissing != 0 {
		f.BoolVar(&in.DropMissing, "drop-missing", false, "leave out rows with a missing value")
	}
	if has&withIndices != 0 {
		f.BoolVar(&in.ZeroBased, "zero-based", false, "a LIBSVM file's indices count from 0 (default: if it holds a 0)")
	}
	if has&withDates != 0 {
		addHint(f, &in.Dates, "dates", "how to read 03/04/2024", "dmy mdy", sheet.DayFirst, sheet.MonthFirst)
	}
	addHint(f, &in.Format, "format", "the data's format", "csv libsvm npy mtx", input.Delimited, input.LIBSVM, input.NumPy, input.MatrixMarket)
	addHint(f, &in.Layout.Delimiter, "delimiter", "what separates cells", "comma semicolon tab space pipe", ',', ';', '\t', ' ', '|')
	addHint(f, &in.Layout.Decimal, "decimal", "the decimal mark", "point comma", '.', ',')
	addHint(f, &in.Layout.Header, "header", "whether the first row names the columns", "yes no", sheet.HasHeader, sheet.NoHeader)
	f.UintVar(&in.Layout.Skip, "skip-lines", 0, "pass over the first `n` lines of a table")
	f.endSection("Reading (by default, as the file shows)")
}

// addHint adds a flag that says what a file may not. It takes the word for one of the
// values, or a character that is itself one, or auto for the zero value.
func addHint[T ~uint8 | ~int](f flags, dst *T, name, usage, spellings string, values ...T) {
	words := strings.Fields(spellings)
	f.Var(&checked{kind: "word", must: oneOf(words), parse: func(text string) bool {
		text = strings.Replace(strings.ToLower(text), `\t`, "\t", 1)
		k := slices.Index(words, text)
		if k < 0 && len(text) == 1 {
			k = slices.Index(values, T(text[0]))
		}
		if *dst = 0; k >= 0 {
			*dst = values[k]
		}
		return k >= 0 || text == "auto"
	}}, name, usage+": "+oneOf(words))
}

// side returns the options for a file other than the main one. Only the delimiter and
// the decimal mark carry over, since they come from the user's locale.
func (j *job) side() *input.Options {
	return &input.Options{Side: true, Warn: j.warn, Layout: sheet.Options{Delimiter: j.in.Layout.Delimiter, Decimal: j.in.Layout.Decimal}}
}
