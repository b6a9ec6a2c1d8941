//go:build !static

// Package gpu computes on an OpenCL 1.2 device. It loads the system's OpenCL
// library at run time, so building it takes no cgo and no headers.
//
// A [Device] is a [linop.Backend]: give it to a problem, and the products with the
// problem's dense matrix run there. [Device.Upload] gives the same operator
// directly, for an engine. Products return no error, so ask [Device.Err] after the
// solve.
//
// A [Projection] solves the continuous quadratic knapsack problem of package
// newtoncqk, which holds the simplex and the ℓ1 ball. For a multiplier λ of its
// constraint Σ bx = r, the minimizer is
//
//	x(λ) = clamp(shrink(a + λb, w)/d, l, u).
//
// Each Newton iteration on Σ bx(λ) = r is one map-reduce over the variables, from
// which only the sum and its slope come back: the Jacobi method of Secchin and
// Silva, "Parallel Newton methods for the continuous quadratic knapsack problem"
// (2026), §4.
//
// Work never moves to the CPU: a missing library, device or memory is an error.
// Sums run in a fixed order, so one device gives the same bits every time.
//
// The kernels have been run only on PoCL, which implements OpenCL on a CPU.
package gpu
