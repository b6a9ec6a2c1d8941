// Package enum gives names to the values of an enumeration.
package enum

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Names lists the names, in lower case, of the values 0, 1, 2, … of T.
type Names[T ~int] []string

// Has reports whether v is one of the named values.
func (n Names[T]) Has(v T) bool { return v >= 0 && int(v) < len(n) }

// Of returns the name of v, or its number if it has none.
func (n Names[T]) Of(v T) string {
	if !n.Has(v) {
		return strconv.Itoa(int(v))
	}
	return n[v]
}

// Parse sets dst to the value that text names, in any case. If there is none, it
// returns the complaint, as the rest of a sentence.
func (n Names[T]) Parse(dst *T, text []byte) (complaint string) {
	i := slices.Index(n, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Sprintf("is %q; it must be one of %v", text, n)
	}
	*dst = T(i)
	return ""
}

// String lists the names.
func (n Names[T]) String() string { return strings.Join(n, ", ") }
