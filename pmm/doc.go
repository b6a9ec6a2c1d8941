// Package pmm solves convex quadratic programs with piecewise-linear terms,
//
//	minimize    Qᵀx + ½xᵀPx + Σᵢ(Cx + d)₊ + ‖Dx‖₁
//	subject to  l ≤ Mx ≤ u  and  Lower ≤ x ≤ Upper,
//
// to many digits and with no slack variables: quantile regression, linear support
// vector machines, CVaR portfolios, sparse optimal control, and plain linear and
// quadratic programs. In a [Problem] the rows of C and of M are rows of one
// matrix, each with a price for leaving its range on either side.
//
// # Method
//
// The outer iteration is the proximal method of multipliers. Each round minimizes
// a strongly convex, piecewise quadratic function by semismooth Newton steps with
// an exact line search. Only the active rows, those near a kink, enter a Newton
// system. By its sizes and its fill, the system is solved by a dense Cholesky
// factorization in the variables or in the active rows, by sparse LDLᵀ, or by
// MINRES with a block preconditioner.
//
// On a degenerate linear program the active set can take very many steps to
// settle. Once it has cost as much as an interior-point solve would, the solver
// follows the central path instead, with the same Newton systems. Either way it
// ends by solving the equations of the active set.
//
// # Verdicts
//
// [orthant.Optimal] means that x is in its box, and that these are within the
// tolerance: each constraint's violation, relative to its bound or its own terms; each entry of
// Q + Px + Mᵀy + z, relative to its own terms; and the duality gap, relative to
// the objective. [orthant.Infeasible] and [orthant.Unbounded] come with a checked
// [Solver.Ray].
package pmm
