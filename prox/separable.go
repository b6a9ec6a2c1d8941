package prox

import (
	"cmp"
	"fmt"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// Separable is the sum g₁(x₁) + g₂(x₂) + … over consecutive blocks of x. Large
// sums run their blocks in parallel, so two blocks must not share an operator that
// keeps a workspace.
type Separable []Term

// A Term is one function in a [Separable] sum, with the length of its block.
type Term struct {
	Len int
	G   Operator // nil for zero
}

// entryCost is a guess at the multiply-adds that a proximal map spends on an entry.
const entryCost = 8

// Prox implements [Operator].
func (s Separable) Prox(dst, v []float64, step float64) error { return s.ProxWithin(dst, v, step, 0) }

// ProxWithin implements [Inexact].
func (s Separable) ProxWithin(dst, v []float64, step, tolerance float64) error {
	total := 0
	for k, b := range s {
		if b.Len < 0 {
			return check.Errorf(orthant.ErrDimension, "Separable", k, "has the length %d", b.Len)
		}
		total += b.Len
	}
	if err := cmp.Or(check.Len("v", len(v), total), check.Len("dst", len(dst), total)); err != nil {
		return err
	}
	each := tolerance / math.Sqrt(float64(len(s)))
	workers := parallel.Workers(entryCost * total)
	if workers == 1 {
		return s.proxPart(dst, v, step, each, 0, total)
	}
	errs := make([]error, 4*workers)
	parallel.For(len(errs), workers, func(_, part int) {
		lo, hi := parallel.Part(len(v), len(errs), part)
		errs[part] = s.proxPart(dst, v, step, each, lo, hi)
	})
	return cmp.Or(errs...)
}

// proxPart handles the blocks that begin in [lo, hi).
func (s Separable) proxPart(dst, v []float64, step, tolerance float64, lo, hi int) error {
	end := 0
	for k, b := range s {
		begin := end
		end += b.Len
		switch {
		case begin < lo || begin >= hi || b.Len == 0:
		case b.G == nil:
			copy(dst[begin:end], v[begin:end])
		default:
			if err := Within(b.G, dst[begin:end], v[begin:end], step, tolerance); err != nil {
				return fmt.Errorf("block %d: %w", k, err)
			}
		}
	}
	return nil
}

// Value implements [Operator].
func (s Separable) Value(x []float64) (sum float64) {
	for _, b := range s {
		if b.G != nil {
			sum += b.G.Value(x[:b.Len])
		}
		x = x[b.Len:]
	}
	return sum
}
