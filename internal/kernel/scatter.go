package kernel

// Scatter sets dst[index[k]] = src[k]. It is the inverse of [Pick].
func Scatter(dst, src []float64, index []int) {
	src = src[:len(index)]
	for k, i := range index {
		dst[i] = src[k]
	}
}
