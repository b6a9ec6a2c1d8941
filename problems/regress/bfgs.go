package regress

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// updateBFGS brings an outdated stored matrix nearer to the truth, given a step and the
// fall in the correlation along it. It follows the total weight, which is now mass,
// and then takes a BFGS update. That costs next to nothing beside a new matrix.
func (h *hessian) updateBFGS(step, fall []float64, mass float64) {
	const trusted = 10 // a greater factor of surprise calls for a new matrix
	scale, k := mass/h.mass, len(step)
	if !h.stored || !(1.0/trusted < scale && scale < trusted) {
		return
	}
	h.mass = mass
	for _, x := range [...][]float64{h.gram.Data[:k*k], h.normal.Weights} {
		kernel.Scale(x, scale, x)
	}
	kernel.Scale(h.updates, math.Sqrt(scale), h.updates)

	scratch := kernel.Borrow(2 * k)
	defer scratch.Return()
	seen, expected := scratch.Data[:k], scratch.Data[k:]
	h.Apply(expected, step)
	truth, model := kernel.Dot(step, fall), kernel.Dot(step, expected)
	if !(model/trusted < truth && truth < trusted*model) {
		return
	}
	kernel.Scale(seen, 1/math.Sqrt(truth), fall)
	kernel.Scale(expected, 1/math.Sqrt(model), expected)
	h.exchange(seen, expected)
	h.updates = append(h.updates, scratch.Data...)
}

// undoBFGS takes back the BFGS updates, so that the matrix is AᵀWA again and agrees
// with any rows that are added to it.
func (h *hessian) undoBFGS() {
	for k, rest := h.gram.Rows, h.updates; len(rest) > 0; rest = rest[2*k:] {
		h.exchange(rest[k:2*k], rest[:k])
	}
}

// exchange adds aaᵀ − bbᵀ to the stored matrix.
func (h *hessian) exchange(a, b []float64) {
	for i := range a {
		kernel.Axpy(h.gram.Row(i), a[i], a)
		kernel.Axpy(h.gram.Row(i), -b[i], b)
	}
}
