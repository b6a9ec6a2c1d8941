package kernel

// Shrink sets dst to x, shortened by threshold in the Euclidean norm, or to zero if x
// is no longer than that. It is the proximal map of threshold·‖x‖₂. dst may be x.
func Shrink(dst, x []float64, threshold float64) {
	if norm := Norm2(x); norm <= threshold {
		clear(dst[:len(x)])
	} else {
		Scale(dst, 1-threshold/norm, x)
	}
}
