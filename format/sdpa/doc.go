// Package sdpa reads semidefinite programs in SDPA's sparse format (.dat-s),
// plain or gzipped:
//
//	minimize Qᵀx  subject to  x_1·F_1 + … + x_m·F_m − F_0 positive semidefinite.
//
// The matrices are block diagonal. Each pair of entries off the diagonal is given
// once, in either triangle. A file with SCIP-SDP's sections *INTEGER or *RANK1 is
// refused, unless it has only the first and [Options.Relax] is set.
//
// The format does not mark its end. A file that is cut within a line, or before
// its last matrix has begun, is refused; one that lacks only the last entries of
// its last matrix cannot be told from a whole one.
package sdpa
