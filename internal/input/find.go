package input

import (
	"slices"
	"strconv"
)

// Find returns the index in Values of the column that a flag gives, by name or by its
// position in the file from 1, or -1.
func (t *Table) Find(column string) int {
	if j := t.Column(column); j >= 0 {
		return j
	}
	switch position, err := strconv.Atoi(column); {
	case err != nil || position < 1:
		return -1
	case t.columns != nil:
		return slices.Index(t.columns, position-1)
	case position <= t.Values.RawMatrix().Cols:
		return position - 1
	}
	return -1
}
