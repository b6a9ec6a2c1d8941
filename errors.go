package orthant

import (
	"errors"
	"fmt"
)

// The kinds of bad input, for use with [errors.Is].
var (
	ErrDimension = errors.New("empty input or mismatched sizes")
	ErrNotFinite = errors.New("not a finite number")
	ErrBounds    = errors.New("crossed bounds")
	ErrNotConvex = errors.New("not convex")
	ErrEngine    = errors.New("the engine does not fit the problem")
	ErrTooLarge  = errors.New("too large")
	ErrInvalid   = errors.New("invalid value") // any other kind
)

// An InputError names an argument that a solver cannot accept.
type InputError struct {
	Arg    string // the argument or field, such as "Lower"
	Index  int    // the entry (the row, in a matrix), or -1 for the whole argument
	Reason string // the rest of the sentence, such as "is NaN"
	Kind   error  // one of the Err values of this package
}

func (e *InputError) Error() string {
	if e.Index < 0 {
		return e.Arg + " " + e.Reason
	}
	return fmt.Sprintf("%s[%d] %s", e.Arg, e.Index, e.Reason)
}

// Unwrap returns e.Kind.
func (e *InputError) Unwrap() error { return e.Kind }

// invalid returns the error for a complaint about arg, or nil if it is empty.
func invalid(arg, complaint string) error {
	if complaint == "" {
		return nil
	}
	return &InputError{Arg: arg, Index: -1, Reason: complaint, Kind: ErrInvalid}
}
