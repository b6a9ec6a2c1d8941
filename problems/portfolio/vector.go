package portfolio

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// The relative errors that may be left by a few operations, and by a long sum or a solve.
const (
	rounding = 0x1p-50
	noise    = 1e-12
)

// A sparse vector lists its entries at distinct indices.
type sparse struct {
	index  []int32
	values []float64
}

// sparseOf lists every entry of x, which it shares.
func sparseOf(x []float64) sparse {
	index := make([]int32, len(x))
	for i := range index {
		index[i] = int32(i)
	}
	return sparse{index, x}
}

func (s *sparse) add(i int, value float64) {
	s.index, s.values = append(s.index, int32(i)), append(s.values, value)
}

// addTo adds alpha times the vector to dst.
func (s sparse) addTo(dst []float64, alpha float64) {
	kernel.SparseAxpy(dst, alpha, s.index, s.values)
}

// pick returns the given entries of x, or nil if x is nil.
func pick(x []float64, index []int) []float64 {
	if x == nil {
		return nil
	}
	picked := make([]float64, len(index))
	kernel.Pick(picked, x, index)
	return picked
}

func repeat(value float64, n int) []float64 { return slices.Repeat([]float64{value}, n) }

func scaled(alpha float64, x []float64) []float64 {
	y := make([]float64, len(x))
	kernel.Scale(y, alpha, x)
	return y
}

// upTo returns 0, 1, …, n−1.
func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// total returns Σx, with the rounding errors of the partial sums added back, so
// that a thousand caps of 0.001 are seen to fill the budget. Unlike gonum's
// SumCompensated, it keeps an infinite sum infinite.
func total(x []float64) float64 {
	var sum, lost float64
	for _, v := range x {
		next := sum + v
		taken := next - sum
		lost += (sum - (next - taken)) + (v - taken)
		sum = next
	}
	if math.IsInf(sum, 0) {
		return sum
	}
	return sum + lost
}

func mean(x []float64) float64 { return total(x) / float64(len(x)) }

// typical returns the geometric mean of the sizes of the nonzero entries, or zero.
func typical(x []float64) float64 {
	var sum, count float64
	for _, v := range x {
		if v != 0 {
			sum, count = sum+math.Log(math.Abs(v)), count+1
		}
	}
	if count == 0 {
		return 0
	}
	return math.Exp(sum / count)
}
