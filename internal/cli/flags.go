package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/orthant-opt/orthant"
)

// flags define a command's flags. Each checks its own value as it is parsed, which
// leaves to the command only the rules that involve several.
type flags struct{ *pflag.FlagSet }

func flagsOf(cmd *cobra.Command) flags {
	cmd.Flags().SortFlags = false
	return flags{cmd.Flags()}
}

// A checked is the value of a flag that takes only some texts.
type checked struct {
	kind, text string
	must       string // what a text has to be, as in "positive"
	parse      func(text string) (ok bool)
}

func (c *checked) Type() string   { return c.kind }
func (c *checked) String() string { return c.text }

func (c *checked) Set(text string) error {
	if !c.parse(text) {
		return &orthant.InputError{Index: -1, Reason: fmt.Sprintf("is %q; it must be %s", text, c.must), Kind: orthant.ErrInvalid}
	}
	c.text = text
	return nil
}

// flagError words the refusal of a value alike for our flags, for the library's
// enumerations, and for pflag's unsigned numbers.
func flagError(_ *cobra.Command, err error) error {
	refused, ok := errors.AsType[*pflag.InvalidValueError](err)
	if !ok {
		return err
	}
	flag := refused.GetFlag()
	if bad, ok := errors.AsType[*orthant.InputError](err); ok {
		return fmt.Errorf("--%s %s", flag.Name, bad.Reason)
	}
	if strings.HasPrefix(flag.Value.Type(), "uint") {
		return fmt.Errorf("--%s is %q; it must be a whole number from 0", flag.Name, refused.GetValue())
	}
	return err
}

// checkNotEmpty refuses an empty text, as an unset shell variable gives. It would
// otherwise pass for no flag at all, and so drop an output or a file of constraints.
func (f flags) checkNotEmpty() (err error) {
	f.Visit(func(flag *pflag.Flag) {
		if flag.Value.String() == "" {
			err = usagef("--%s is empty", flag.Name)
		}
	})
	return err
}

// An interval is the numbers that a flag takes, ends included.
type interval struct {
	least, most float64
	words       string
}

var (
	finite      = interval{-math.MaxFloat64, math.MaxFloat64, "a finite number"}
	nonNegative = interval{0, math.MaxFloat64, "a finite number that is not negative"}
	positive    = interval{math.SmallestNonzeroFloat64, math.MaxFloat64, "a finite number above 0"}
	share       = interval{math.SmallestNonzeroFloat64, 1, "above 0 and at most 1"}
	properShare = interval{math.SmallestNonzeroFloat64, math.Nextafter(1, 0), "above 0 and below 1"}
	lowerBound  = interval{math.Inf(-1), math.MaxFloat64, "a number or -inf"}
	upperBound  = interval{-math.MaxFloat64, math.Inf(1), "a number or inf"}
)

func (in interval) holds(v float64) bool { return in.least <= v && v <= in.most }

// number adds a flag that takes a number in an interval. Its default need not be one.
func (f flags) number(dst *float64, name string, value float64, in interval, usage string) {
	c := &checked{kind: "number", must: in.words, parse: func(text string) bool {
		v, err := strconv.ParseFloat(text, 64)
		*dst = v
		return err == nil && in.holds(v)
	}}
	if *dst = value; !math.IsInf(value, 0) {
		c.text = strconv.FormatFloat(value, 'g', -1, 64)
	}
	f.Var(c, name, usage)
}

// unlimited is the upper end of an integer flag that has none.
const unlimited = math.MaxInt

// integer adds a flag that takes a whole number from least to most.
func (f flags) integer(dst *int, name string, value, least, most int, usage string) {
	must := "a whole number from " + strconv.Itoa(least)
	if most != unlimited {
		must += " to " + strconv.Itoa(most)
	}
	*dst = value
	f.Var(&checked{kind: "n", text: strconv.Itoa(value), must: must, parse: func(text string) bool {
		v, err := strconv.Atoi(text)
		*dst = v
		return err == nil && least <= v && v <= most
	}}, name, usage)
}

// choice adds a flag that takes one of some words, in any case. The first is the default.
func (f flags) choice(dst *string, name, usage string, words ...string) {
	*dst = words[0]
	f.Var(&checked{kind: "word", text: words[0], must: oneOf(words), parse: func(text string) bool {
		*dst = strings.ToLower(text)
		return slices.Contains(words, *dst)
	}}, name, usage+": "+oneOf(words))
}

// oneOf returns "a, b or c".
func oneOf(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// The keys of the annotations on a flag.
const (
	inputKey   = "input"
	sectionKey = "section"
)

// file adds a flag that names a file to read, which no output may overwrite.
func (f flags) file(path *string, name, usage string) {
	f.StringVar(path, name, "", usage)
	f.SetAnnotation(name, inputKey, []string{})
}

// files returns the paths that were given to such flags.
func (f flags) files() (paths []string) {
	f.Visit(func(flag *pflag.Flag) {
		if flag.Annotations[inputKey] != nil {
			paths = append(paths, flag.Value.String())
		}
	})
	return paths
}

// endSection puts the flags added since the last call under one heading in the help.
func (f flags) endSection(heading string) {
	section := []string{heading}
	f.VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations[sectionKey] == nil {
			f.SetAnnotation(flag.Name, sectionKey, section)
		}
	})
}
