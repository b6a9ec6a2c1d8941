package kernel

// SparseDot returns Σ values[k]·x[index[k]].
func SparseDot(index []int32, values, x []float64) float64 {
	// Gather instructions are no faster than this on most CPUs, and check no bounds.
	var s0, s1, s2, s3 float64
	values = prefix(values, len(index))
	for ; len(index) >= 4 && len(values) >= 4; index, values = index[4:], values[4:] {
		s0 += values[0] * x[index[0]]
		s1 += values[1] * x[index[1]]
		s2 += values[2] * x[index[2]]
		s3 += values[3] * x[index[3]]
	}
	for k, j := range index {
		s0 += values[k] * x[j]
	}
	return (s0 + s1) + (s2 + s3)
}

// SparseAxpy adds alpha·values[k] to dst[index[k]], for distinct indices.
func SparseAxpy(dst []float64, alpha float64, index []int32, values []float64) {
	values = prefix(values, len(index))
	for k, j := range index {
		dst[j] += alpha * values[k]
	}
}
