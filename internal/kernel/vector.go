package kernel

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/scalar"
)

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	return blas().dot.reduce(x, y, blas().sum)
}

// Axpy adds alpha·x to dst.
func Axpy(dst []float64, alpha float64, x []float64) {
	blas().axpy.apply(dst, x, x, alpha, 0, 1)
}

// Combine sets dst = alpha·x + beta·y. dst may be x or y.
func Combine(dst []float64, alpha float64, x []float64, beta float64, y []float64) {
	blas().combine.apply(dst, x, y, alpha, beta, 1)
}

// Scale sets dst = alpha·x. dst may be x.
func Scale(dst []float64, alpha float64, x []float64) {
	blas().scale.apply(dst, x, x, alpha, 0, 1)
}

// Mul sets dst to the entrywise product of x and y. dst may be x or y.
func Mul(dst, x, y []float64) {
	blas().mul.apply(dst, x, y, 0, 0, 1)
}

// Sum returns Σx.
func Sum(x []float64) float64 {
	return blas().sum.reduce(x, x, blas().sum)
}

// Norm1 returns Σ|x|.
func Norm1(x []float64) float64 {
	return blas().norm1.reduce(x, x, blas().sum)
}

// Norm2 returns the Euclidean norm of x, even where its square would overflow or
// underflow.
func Norm2(x []float64) float64 {
	if s := Dot(x, x); s > 1e-280 && s < math.Inf(1) {
		return math.Sqrt(s)
	}
	largest, sum := NormInf(x), 0.0
	if largest == 0 || math.IsInf(largest, 0) {
		return largest
	}
	for _, v := range x {
		sum += (v / largest) * (v / largest)
	}
	return largest * math.Sqrt(sum)
}

// Shrink sets dst to x, shortened by threshold in the Euclidean norm, or to zero if x
// is no longer than that. It is the proximal map of threshold·‖x‖₂. dst may be x.
func Shrink(dst, x []float64, threshold float64) {
	if norm := Norm2(x); norm <= threshold {
		clear(dst[:len(x)])
	} else {
		Scale(dst, 1-threshold/norm, x)
	}
}

// NormInf returns max|x|, which is NaN if an entry is.
func NormInf(x []float64) float64 {
	return blas().normInf.reduce(x, x, blas().normInf)
}

// FirstNotFinite returns the index of the first NaN or infinity in x, or -1.
func FirstNotFinite(x []float64) int {
	if blas().timesZero.reduce(x, x, blas().sum) == 0 {
		return -1
	}
	return slices.IndexFunc(x, func(v float64) bool { return !scalar.IsFinite(v) })
}

// elementaryCost is about the time of one exp or log, in multiply-adds.
const elementaryCost = 4

// Exp sets dst = exp(x). dst may be x.
func Exp(dst, x []float64) {
	blas().exp.apply(dst, x, x, 0, 0, elementaryCost)
}

// Log sets dst = log(x). dst may be x.
func Log(dst, x []float64) {
	blas().log.apply(dst, x, x, 0, 0, elementaryCost)
}

// Log1p sets dst = log(1 + x). dst may be x.
func Log1p(dst, x []float64) {
	blas().log1p.apply(dst, x, x, 0, 0, elementaryCost)
}
