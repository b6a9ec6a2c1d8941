package cli

import (
	"cmp"
	"slices"
	"strconv"
)

// collect returns on rank 0 the whole of a vector that is spread over the ranks, with
// its names if every part has them.
func (c *cluster) collect(x []float64, names []string) (whole []float64, wholeNames []string) {
	if c == nil {
		return x, names
	}
	whole, wholeNames = slices.Concat(gather(c, x)...), slices.Concat(gather(c, names)...)
	if len(wholeNames) != len(whole) {
		wholeNames = nil
	}
	return whole, wholeNames
}

// digest returns on rank 0 the digest of such a vector. Unlike collect, it needs no room
// for the whole.
func (c *cluster) digest(x []float64, names []string) (whole digest) {
	parts := []digest{digestOf(x, func(i int) string {
		if names == nil {
			return "" // its number depends on the ranks before
		}
		return names[i]
	})}
	if c != nil {
		parts = gather(c, parts[0])
	}
	for _, part := range parts {
		for _, e := range part.Largest {
			e.Index += whole.Length
			e.Name = cmp.Or(e.Name, strconv.Itoa(e.Index+1))
			whole.offer(e)
		}
		whole.Length, whole.Nonzeros = whole.Length+part.Length, whole.Nonzeros+part.Nonzeros
	}
	return whole
}
