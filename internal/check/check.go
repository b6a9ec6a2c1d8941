// Package check validates the arguments of solvers. Each function returns nil or
// an [*orthant.InputError]; [cmp.Or] picks the first of several.
package check

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/enum"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/plural"
)

// Whole is the index of an error that concerns a whole argument.
const Whole = -1

// Errorf returns an error of the given kind that reads "arg[index] reason".
func Errorf(kind error, arg string, index int, format string, values ...any) error {
	return &orthant.InputError{Arg: arg, Index: index, Reason: fmt.Sprintf(format, values...), Kind: kind}
}

// Missing returns the error for a required argument that is nil.
func Missing(arg string) error {
	return Errorf(orthant.ErrInvalid, arg, Whole, "is nil")
}

// NotEmpty requires a positive length.
func NotEmpty(arg string, n int) error {
	if n <= 0 {
		return Errorf(orthant.ErrDimension, arg, Whole, "is empty")
	}
	return nil
}

// Len requires a length.
func Len(arg string, got, want int) error {
	if got != want {
		return Errorf(orthant.ErrDimension, arg, Whole, "has %s, and needs %d", plural.Count(got, "entry"), want)
	}
	return nil
}

// Dims requires the shape of an operator.
func Dims(arg string, a orthant.Operator, rows, cols int) error {
	if r, c := a.Dims(); r != rows || c != cols {
		return Errorf(orthant.ErrDimension, arg, Whole, "is %d × %d, and must be %d × %d", r, c, rows, cols)
	}
	return nil
}

// Finite requires every entry to be a finite number.
func Finite(arg string, x []float64) error {
	if i := kernel.FirstNotFinite(x); i >= 0 {
		return Errorf(orthant.ErrNotFinite, arg, i, "is %v", x[i])
	}
	return nil
}

// Vector requires n finite entries.
func Vector(arg string, x []float64, n int) error {
	if err := Len(arg, len(x), n); err != nil {
		return err
	}
	return Finite(arg, x)
}

// Optional requires n finite entries, or nil.
func Optional(arg string, x []float64, n int) error {
	if x == nil {
		return nil
	}
	return Vector(arg, x, n)
}

// Weights requires n finite entries with none negative, or nil.
func Weights(arg string, x []float64, n int) error {
	if err := Optional(arg, x, n); err != nil {
		return err
	}
	if i := slices.IndexFunc(x, func(v float64) bool { return v < 0 }); i >= 0 {
		return Errorf(orthant.ErrInvalid, arg, i, "is %v, and must not be negative", x[i])
	}
	return nil
}

// Number requires a finite number.
func Number(arg string, v float64) error {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Errorf(orthant.ErrNotFinite, arg, Whole, "is %v", v)
	}
	return nil
}

// NonNegative requires a finite number that is zero or more.
func NonNegative(arg string, v float64) error {
	if v < 0 {
		return Errorf(orthant.ErrInvalid, arg, Whole, "is %v, and must not be negative", v)
	}
	return Number(arg, v)
}

// Positive requires a finite number above zero.
func Positive(arg string, v float64) error {
	if v <= 0 {
		return Errorf(orthant.ErrInvalid, arg, Whole, "is %v, and must be positive", v)
	}
	return Number(arg, v)
}

// Bounds requires lower ≤ upper in each of n entries, with room for a finite
// number between them. A nil bound is infinite. The arguments are named prefix
// followed by Lower and Upper.
func Bounds(prefix string, lower, upper []float64, n int) error {
	if lower != nil && len(lower) != n {
		return Len(prefix+"Lower", len(lower), n)
	}
	if upper != nil && len(upper) != n {
		return Len(prefix+"Upper", len(upper), n)
	}
	for i, u := range upper {
		if !(u > math.Inf(-1)) {
			return Errorf(orthant.ErrNotFinite, prefix+"Upper", i, "is %v", u)
		}
	}
	for i, l := range lower {
		if !(l < math.Inf(1)) {
			return Errorf(orthant.ErrNotFinite, prefix+"Lower", i, "is %v", l)
		}
		if upper != nil && l > upper[i] {
			return Errorf(orthant.ErrBounds, prefix+"Lower", i, "is %v, above its upper bound %v", l, upper[i])
		}
	}
	return nil
}

// Enum requires one of the named values.
func Enum[T ~int](arg string, v T, names enum.Names[T]) error {
	if !names.Has(v) {
		return Errorf(orthant.ErrInvalid, arg, Whole, "is %d, and must be one of %v", int(v), names)
	}
	return nil
}

// Name requires text to be one of the names, and sets dst to its value.
func Name[T ~int](arg string, dst *T, text []byte, names enum.Names[T]) error {
	if complaint := names.Parse(dst, text); complaint != "" {
		return Errorf(orthant.ErrInvalid, arg, Whole, "%s", complaint)
	}
	return nil
}

// Engine requires Auto, or one of the engines that fit the problem named.
func Engine(engine orthant.Engine, problem string, fit ...orthant.Engine) error {
	if engine == orthant.Auto || slices.Contains(fit, engine) {
		return nil
	}
	names := []string{orthant.Auto.String()}
	for _, e := range fit {
		names = append(names, e.String())
	}
	return Errorf(orthant.ErrEngine, "solver", Whole, "%v does not fit %s; these do: %s", engine, problem, strings.Join(names, ", "))
}
