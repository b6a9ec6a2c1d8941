package conic

import (
	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/enum"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

// A Problem is to
//
//	minimize    ½xᵀPx + Qᵀx + Constant
//	subject to  RowLower ≤ Mx ≤ RowUpper
//	            Lower ≤ x ≤ Upper
//	            Gx − C in the product of Cones.
//
// Any part may be left out. A nil Q or C is zero. A nil bound is infinite, and so is
// one of [Infinity] or more.
type Problem struct {
	P        linop.Map // symmetric, with both triangles, and positive semidefinite
	Q        []float64
	Constant float64
	Maximize bool // P must then be negative semidefinite

	M                  linop.Map
	RowLower, RowUpper []float64
	Lower, Upper       []float64

	G     linop.Map
	C     []float64
	Cones []prox.Cone // over consecutive rows of G
}

// Infinity is the magnitude from which a bound is taken to be infinite.
const Infinity = 1e30

// A Result is the outcome of a solve.
//
// The multipliers are shadow prices: each is the rate at which the optimal objective
// changes with its bound, or its entry of C. They satisfy
//
//	Px + Q = MᵀY + BoundY + GᵀConeY.
//
// So in a minimization, a multiplier is positive at a lower bound and negative at an
// upper one, and ConeY lies in the dual cones. In a maximization it is the reverse.
//
// If the problem is infeasible, X is nil and the multipliers are the proof. They have
// the signs of a minimization, and MᵀY + BoundY + GᵀConeY = 0, while the sum of each
// multiplier times its bound, or its entry of C, is positive.
//
// If the problem is unbounded, X is feasible, and so is X + t·Ray for every t > 0,
// while the objective improves without end. The multipliers are nil.
type Result struct {
	orthant.Report
	X                []float64
	Y, BoundY, ConeY []float64 // for the rows of M, the bounds on x, and the rows of G
	Ray              []float64

	// Conflict lists the constraints that the proof of infeasibility uses, the
	// weightiest first. Where a lower bound exceeds its own upper bound, that
	// constraint stands alone, and the multipliers are zero.
	Conflict []Constraint
}

// A Constraint is a row of M, the bounds on a variable, or a row of G.
type Constraint struct {
	Kind  ConstraintKind
	Index int
}

// ConstraintKind tells the three kinds of [Constraint] apart.
type ConstraintKind int

// The kinds of constraint.
const (
	Row     ConstraintKind = iota // of M
	Bound                         // on a variable
	ConeRow                       // of G
)

var kindNames = enum.Names[ConstraintKind]{"row", "bound", "cone_row"}

// String returns "row", "bound" or "cone_row".
func (k ConstraintKind) String() string { return kindNames.Of(k) }

// MarshalText implements [encoding.TextMarshaler].
func (k ConstraintKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *ConstraintKind) UnmarshalText(text []byte) error {
	return check.Name("the kind of constraint", k, text, kindNames)
}
