package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/sheet"
)

// addDatasetFlags adds the flags of a command that reads samples.
func addDatasetFlags(cmd *cobra.Command, in *input.Options) {
	f := cmd.Flags()
	f.StringVar(&in.Target, "target", "", "the `column` to predict, by name or by position from 1 (default: the last)")
	addIgnoreFlag(cmd, in)
	f.BoolVar(&in.DropMissing, "drop-missing", false, "leave out rows with a missing value")
	f.BoolVar(&in.ZeroBased, "zero-based", false, "a LIBSVM file's indices count from 0 (default: if it holds a 0)")
	addFormatFlags(cmd, in)
}

// addWeightsFlag adds the flag of a command that can weight its samples.
func addWeightsFlag(cmd *cobra.Command, in *input.Options) {
	cmd.Flags().StringVar(&in.Weights, "weights", "", "the `column` that holds each sample's weight")
}

// addTableFlags adds the flags of a command that reads a table with labelled rows.
func addTableFlags(cmd *cobra.Command, in *input.Options) {
	addIgnoreFlag(cmd, in)
	addChoice(cmd, &in.Dates, "dates", "how to read 03/04/2024",
		[]string{"dmy", "mdy"}, []sheet.DateOrder{sheet.DayFirst, sheet.MonthFirst})
	addFormatFlags(cmd, in)
}

func addIgnoreFlag(cmd *cobra.Command, in *input.Options) {
	cmd.Flags().StringArrayVar(&in.Ignore, "ignore", nil, "`columns` to leave out, by name or position, between commas")
}

// addFormatFlags adds the flags that say what a file does not.
func addFormatFlags(cmd *cobra.Command, in *input.Options) {
	addChoice(cmd, &in.Format, "format", "the data's format",
		[]string{"csv", "libsvm", "npy", "mtx"}, []input.Format{input.Delimited, input.LIBSVM, input.NumPy, input.MatrixMarket})
	addChoice(cmd, &in.Layout.Delimiter, "delimiter", "what separates a table's cells",
		[]string{"comma", "semicolon", "tab", "space", "pipe"}, []byte(",;\t |"))
	addChoice(cmd, &in.Layout.Decimal, "decimal", "a table's decimal mark", []string{"point", "comma"}, []byte(".,"))
	addChoice(cmd, &in.Layout.Header, "header", "whether a table's first row names its columns",
		[]string{"yes", "no"}, []sheet.Header{sheet.HasHeader, sheet.NoHeader})
	cmd.Flags().UintVar(&in.Layout.Skip, "skip-lines", 0, "pass over the first `n` lines of a table")
}

// addChoice adds a flag that takes one of a few words, each of which stands for a value.
// Without it the value is zero, which is to find out from the file.
func addChoice[T ~uint8 | ~int](cmd *cobra.Command, value *T, name, usage string, words []string, values []T) {
	c := &choice[T]{value, words, values}
	cmd.Flags().Var(c, name, usage+": "+c.list()+" (default: from the file)")
}

type choice[T ~uint8 | ~int] struct {
	value  *T
	words  []string
	values []T
}

// Set takes one of the words, or a character that is itself one of the values.
func (c *choice[T]) Set(word string) error {
	k := slices.Index(c.words, strings.ToLower(word))
	if word = strings.Replace(word, `\t`, "\t", 1); k < 0 && len(word) == 1 {
		k = slices.Index(c.values, T(word[0]))
	}
	switch {
	case k >= 0:
		*c.value = c.values[k]
	case word == "auto":
		*c.value = 0
	default:
		return fmt.Errorf("it must be %s", c.list())
	}
	return nil
}

func (c *choice[T]) String() string {
	if k := slices.Index(c.values, *c.value); k >= 0 {
		return c.words[k]
	}
	return ""
}

func (c *choice[T]) Type() string { return "word" }

func (c *choice[T]) list() string {
	last := len(c.words) - 1
	return strings.Join(c.words[:last], ", ") + " or " + c.words[last]
}
