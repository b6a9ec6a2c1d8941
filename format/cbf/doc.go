// Package cbf reads conic programs in the Conic Benchmark Format, versions 1 to 3,
// plain or gzipped.
//
// The cones are F, L+, L-, L=, Q, QR, EXP, EXP*, the power cones POW and POW* of
// three entries, and semidefinite variables and constraints. A file with another
// cone, or with a sequence of problems (CHANGE), is refused. So is one with integer
// variables, unless [Options.Relax] is set.
//
// Every section states its length, so a file that is cut within one is refused.
// The format does not mark its end: a file that lacks whole sections after its
// coefficients have begun cannot be told from a whole one.
package cbf
