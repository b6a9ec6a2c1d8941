package kernel

// These size, fill and index vectors. They do no arithmetic, and have no vector code.

// Resize returns a slice of length n that reuses x's memory if it can. Its
// contents are unspecified.
func Resize[T any](x []T, n int) []T {
	if cap(x) < n {
		return make([]T, n)
	}
	return x[:n]
}

// ResizeAll applies [Resize] to each vector.
func ResizeAll(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = Resize(*v, n)
	}
}

// EntryOr returns v[i], or else the value that a nil v stands for.
func EntryOr(v []float64, i int, otherwise float64) float64 {
	if v == nil {
		return otherwise
	}
	return v[i]
}

// Pick sets dst[k] = src[index[k]].
func Pick(dst, src []float64, index []int) {
	dst = dst[:len(index)]
	for k, i := range index {
		dst[k] = src[i]
	}
}

// Scatter sets dst[index[k]] = src[k]. It is the inverse of [Pick].
func Scatter(dst, src []float64, index []int) {
	src = src[:len(index)]
	for k, i := range index {
		dst[i] = src[k]
	}
}

// Fill sets every entry of dst to v.
func Fill(dst []float64, v float64) {
	for i := range dst {
		dst[i] = v
	}
}
