package prox

import (
	"cmp"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// GroupLasso is the penalty Lambda·Σ Weights[g]·‖x_g‖₂ over consecutive groups of x.
// It sets whole groups to zero.
type GroupLasso struct {
	Lambda  float64
	Sizes   []int     // of the groups, in order
	Weights []float64 // one for each group; nil for ones
}

// Prox implements [Operator].
func (g GroupLasso) Prox(dst, v []float64, step float64) error {
	total := 0
	for k, size := range g.Sizes {
		if size < 0 || size > len(v) {
			return check.Errorf(orthant.ErrDimension, "Sizes", k, "is %d, and v has %d entries", size, len(v))
		}
		total += size
	}
	err := cmp.Or(
		check.Len("v", len(v), total),
		check.Len("dst", len(dst), total),
		check.NonNegative("Lambda", g.Lambda),
		check.Weights("Weights", g.Weights, len(g.Sizes)),
	)
	if err != nil {
		return err
	}
	for k, size := range g.Sizes {
		kernel.Shrink(dst, v[:size], step*g.price(k))
		dst, v = dst[size:], v[size:]
	}
	return nil
}

// Value implements [Operator].
func (g GroupLasso) Value(x []float64) (sum float64) {
	for k, size := range g.Sizes {
		sum += g.price(k) * kernel.Norm2(x[:size])
		x = x[size:]
	}
	return sum
}

func (g GroupLasso) price(k int) float64 {
	if g.Weights == nil {
		return g.Lambda
	}
	return g.Lambda * g.Weights[k]
}
