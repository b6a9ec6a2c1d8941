// Package plural words a number of things for a message.
package plural

import (
	"fmt"
	"strings"
)

// Count returns n with a regular noun, as in "1 row", "2 rows" and "2 entries".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	if stem, ok := strings.CutSuffix(noun, "ry"); ok {
		noun = stem + "rie"
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
