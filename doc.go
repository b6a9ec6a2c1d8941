// Package orthant holds what the library's engines and problem packages share:
// [Settings] going in, a [Report] coming out, and the interfaces through which
// an engine sees a problem.
//
// To solve a common problem, start in one of the packages under problems: svm,
// regress, pursuit, portfolio, conic, design, signal or control. To solve one of
// your own, describe it as
//
//	minimize f(x) + g(x)
//
// with a [Smooth] function f and a proximal operator for g from package prox,
// and give it to the engine spg or admm. The engines pmm and vem take problems
// of their own forms, and reach high accuracy sooner. The packages under format
// read data files.
//
// Every solver follows the same rules. Bad input is an error, an [*InputError]
// that names the argument and the entry; every other outcome is a [Status].
// [Optimal] is reported only after the duality gap or the optimality conditions
// have been recomputed from the returned point on the caller's own data. A limit
// or a cancelled context returns the best point so far. Inputs are never
// changed, and on one CPU the same input gives the same bits at any value of
// GOMAXPROCS, which sets the number of threads.
package orthant
