package prox

import (
	"cmp"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// A Cone is a closed convex cone. Its Prox is the projection, whatever the step.
type Cone interface {
	Operator

	// Len returns the number of entries in a point of the cone.
	Len() int
}

// checkCone requires dst and v to fit a cone of n entries.
func checkCone(dst, v []float64, n int) error {
	return cmp.Or(check.Len("v", len(v), n), check.Len("dst", len(dst), n))
}

// ZeroCone is the cone x = 0, with the given number of entries.
type ZeroCone int

// Len implements [Cone].
func (k ZeroCone) Len() int { return int(k) }

// Prox implements [Operator].
func (k ZeroCone) Prox(dst, v []float64, _ float64) error {
	if err := checkCone(dst, v, int(k)); err != nil {
		return err
	}
	clear(dst)
	return nil
}

// Value implements [Operator].
func (ZeroCone) Value([]float64) float64 { return 0 }

// NonNegative is the cone x ≥ 0, with the given number of entries.
type NonNegative int

// Len implements [Cone].
func (k NonNegative) Len() int { return int(k) }

// Prox implements [Operator].
func (k NonNegative) Prox(dst, v []float64, _ float64) error {
	if err := checkCone(dst, v, int(k)); err != nil {
		return err
	}
	for i, value := range v {
		dst[i] = max(value, 0)
	}
	return nil
}

// Value implements [Operator].
func (NonNegative) Value([]float64) float64 { return 0 }

// NonPositive is the cone x ≤ 0, with the given number of entries.
type NonPositive int

// Len implements [Cone].
func (k NonPositive) Len() int { return int(k) }

// Prox implements [Operator].
func (k NonPositive) Prox(dst, v []float64, _ float64) error {
	if err := checkCone(dst, v, int(k)); err != nil {
		return err
	}
	for i, value := range v {
		dst[i] = min(value, 0)
	}
	return nil
}

// Value implements [Operator].
func (NonPositive) Value([]float64) float64 { return 0 }

// Dual is the dual cone of K: the points y with yᵀx ≥ 0 for every x in K.
// The dual of [ZeroCone] is the whole space.
type Dual struct{ K Cone }

// Len implements [Cone].
func (k Dual) Len() int {
	if k.K == nil {
		return 0
	}
	return k.K.Len()
}

// Prox implements [Operator]. By Moreau's identity, it is v plus the projection
// of −v onto K.
func (k Dual) Prox(dst, v []float64, _ float64) error {
	if k.K == nil {
		return check.Missing("K")
	}
	if err := checkCone(dst, v, k.K.Len()); err != nil {
		return err
	}
	opposite := kernel.Borrow(len(v))
	defer opposite.Return()
	kernel.Scale(opposite.Data, -1, v)
	if err := k.K.Prox(opposite.Data, opposite.Data, 1); err != nil {
		return err
	}
	kernel.Combine(dst, 1, v, 1, opposite.Data)
	return nil
}

// Value implements [Operator].
func (Dual) Value([]float64) float64 { return 0 }
