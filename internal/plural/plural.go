// Package plural words a number of things for a message.
package plural

import "fmt"

// Count returns n with a noun whose plural ends in s, as in "1 row" and "2 rows".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
