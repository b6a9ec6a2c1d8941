// Package conic solves linear, quadratic and conic programs:
//
//	minimize    ½xᵀPx + Qᵀx + Constant
//	subject to  RowLower ≤ Mx ≤ RowUpper
//	            Lower ≤ x ≤ Upper
//	            Gx − C in K₁ × K₂ × …
//
// The cones are those of package prox: zero, nonnegative, second-order, rotated
// second-order, exponential, power and semidefinite, their duals, or any other whose
// projection you supply. P, M and G are matrices, or operators known by their products.
//
// The problem is equilibrated and given to ADMM, whose linear systems go to a sparse
// LDLᵀ factorization if its fill is small, and else to preconditioned conjugate
// gradients. A linear or quadratic program is polished on its active set. When ADMM
// slows, PMM takes over from its iterate, or an interior-point method starts afresh.
// The report names the last engine to run. A [Solver] keeps all this set-up for a
// sequence of problems.
//
// No engine decides the status. Every point and ray is checked on the caller's own data,
// each row and column against its own scale, so a verdict does not depend on units.
// [Result] describes the multipliers, and the proofs that come with the verdicts
// Infeasible and Unbounded.
package conic
