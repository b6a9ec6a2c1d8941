// Package operand works on the entries of a problem's linear operators, where they
// are known, and on their products where they are not.
//
// An operator is stored if it is a [linop.Matrix], or a [linop.Stack] of stored parts.
package operand

import (
	"iter"
	"reflect"
	"slices"

	"github.com/orthant-opt/orthant/linop"
)

// Absent reports whether an optional matrix was left out, as nil or as a nil pointer.
func Absent(a linop.Map) bool {
	v := reflect.ValueOf(a)
	return a == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

// Height returns the number of rows of a.
func Height(a linop.Map) int {
	rows, _ := a.Dims()
	return rows
}

// FromEntries is [linop.NewSparse] for entries that are known to be in range.
func FromEntries(rows, cols int, entries []linop.Entry) *linop.Sparse {
	a, _ := linop.NewSparse(rows, cols, entries)
	return a
}

// Zero returns a matrix with no entries.
func Zero(rows, cols int) *linop.Sparse { return FromEntries(rows, cols, nil) }

// IsZero reports whether a is stored and has no entries.
func IsZero(a linop.Operator) bool { return Stored(a) && linop.Cost(a) == 0 }

// Diagonal returns diag(d) as a matrix.
func Diagonal(d []float64) *linop.Sparse {
	entries := make([]linop.Entry, len(d))
	for i, v := range d {
		entries[i] = linop.Entry{Row: i, Col: i, Value: v}
	}
	return FromEntries(len(d), len(d), entries)
}

// Parts yields the operators that are stacked in a, each with its first row.
func Parts(a linop.Operator) iter.Seq2[int, linop.Operator] {
	return func(yield func(int, linop.Operator) bool) { walk(a, 0, yield) }
}

func walk(a linop.Operator, first int, yield func(int, linop.Operator) bool) bool {
	parts, ok := a.(linop.Stack)
	if !ok {
		return yield(first, a)
	}
	for _, part := range parts {
		if !walk(part, first, yield) {
			return false
		}
		first += Height(part)
	}
	return true
}

// Stored reports whether the entries of a are known.
func Stored(a linop.Operator) bool {
	for _, part := range Parts(a) {
		if _, ok := part.(linop.Matrix); !ok {
			return false
		}
	}
	return true
}

// IsSparse reports whether a is a [*linop.Sparse].
func IsSparse(a linop.Operator) bool {
	_, ok := a.(*linop.Sparse)
	return ok
}

// Sparse returns a stored operator in sparse form, which is a itself if it has that form.
func Sparse(a linop.Operator) *linop.Sparse {
	if s, ok := a.(*linop.Sparse); ok {
		return s
	}
	rows, cols := a.Dims()
	start, index, values := make([]int, 1, rows+1), []int32(nil), []float64(nil)
	for _, part := range Parts(a) {
		if IsSparse(part) {
			room := int(linop.Cost(part))
			index, values = slices.Grow(index, room), slices.Grow(values, room)
		}
		r := RowsOf(part.(linop.Matrix))
		for i := range Height(part) {
			columns, entries := r.Raw(i)
			for k, v := range entries {
				if v != 0 {
					index, values = append(index, columns[k]), append(values, v)
				}
			}
			start = append(start, len(index))
		}
	}
	s, _ := linop.NewCSR(rows, cols, start, index, values) // the rows come from valid matrices
	return s
}

// Stack puts operators one above another, and leaves out those with no rows. If all are
// sparse, so is the result.
func Stack(operators ...linop.Operator) linop.Operator {
	var parts linop.Stack
	allSparse := true
	for _, a := range operators {
		if Height(a) > 0 {
			parts, allSparse = append(parts, a), allSparse && IsSparse(a)
		}
	}
	switch {
	case len(parts) == 0:
		return operators[0]
	case len(parts) == 1:
		return parts[0]
	case allSparse:
		return Sparse(parts)
	}
	return parts
}
