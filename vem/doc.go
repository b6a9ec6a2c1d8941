// Package vem holds the vertex exchange method, for the quadratic program
//
//	minimize ½xᵀPx + Qᵀx  subject to  Bᵀx = R,  Lower ≤ x ≤ Upper,
//
// with P positive semidefinite. It suits a dense P that is large, or costly to
// compute, because it asks only for the columns of the variables that move.
//
// Take B as all ones, and let g be the gradient. A feasible x is optimal when no
// variable s that can fall has a larger gradient than a variable t that can rise.
// Otherwise an exchange moves the amount
//
//	(g[s] − g[t]) / (P[s,s] + P[t,t] − 2P[s,t])
//
// from s to t, or as much as the bounds allow. Here s has the largest gradient,
// and t is the partner that would lower the objective most.
//
// The exchanges run in rounds, each on a working set whose part of P is held
// densely: the worst violators, and where it pays, all the free variables. The
// others are shrunk away until the round ends, when one product with the columns
// that moved brings the whole gradient up to date.
//
// Exchanges crawl where P is singular or badly conditioned. So whenever they have
// cost as much as a Cholesky factorization would, Newton steps minimize over the
// free variables, fixing each one that meets a bound on the way.
//
// The method is that of Liang, Toh and Yang, "NewVEM" (2025), section 5, which
// picks both variables by their gradients, has no working sets or Newton steps,
// and needs P to be definite.
//
// That is [Solver]. [Newton] builds on it to minimize any smooth convex function F:
//
//	minimize F(x)  subject to  Σx = R,  Lower ≤ x ≤ Upper.
package vem
