package chol

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// Delete turns l into the factor of A without row and column k, in O(n²), and
// returns it as the view of l that is one smaller.
//
// Without its row k, L has one entry above the diagonal in each later row. A
// rotation of two neighbouring columns removes each, and keeps LLᵀ.
func Delete(l kernel.Matrix, k int) kernel.Matrix {
	n := l.Rows - 1
	room := kernel.Borrow(2 * n)
	defer room.Return()
	cos, sin := room.Data[:n], room.Data[n:]
	for i := k; i < n; i++ {
		to, from := l.Row(i), l.Row(i+1)
		copy(to[:k], from)
		carried := from[k]
		for j := k; j < i; j++ {
			to[j], carried = cos[j]*carried+sin[j]*from[j+1], cos[j]*from[j+1]-sin[j]*carried
		}
		to[i] = math.Hypot(carried, from[i+1])
		cos[i], sin[i] = carried/to[i], from[i+1]/to[i]
	}
	return l.Slice(0, n, 0, n)
}
