// Package kernel holds the loops over vectors and matrices: dense and sparse linear
// algebra, exp and log, the passes of the projections, the scans of the vertex
// exchange method, and the memory that these work in. Where it pays, a loop has
// vector code for AVX2 and AVX-512, chosen at run time, and a twin in plain Go for
// other CPUs and the purego tag.
//
// Large calls use all cores and small ones do not. The result has the same bits
// either way. Lengths are the caller's responsibility: a vector that is too short
// panics, and so do matrices whose shapes do not match. A destination may not
// overlap another argument unless its function says so. Slices that are passed in
// escape to the heap.
package kernel
