package admm

import (
	"math"

	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// anderson accelerates a fixed-point iteration v ← v + r(v). It finds the
// combination of recent residuals r that is least, and moves to the same
// combination of the points that they led to. A move that makes the residual grow
// is undone.
type anderson struct {
	root []float64 // square roots of the weights of the norm; empty for ones

	// Differences between successive residuals and successive images v + r, in a
	// ring, with the Gram matrix of the first and the squared norms of the second.
	residuals, images, gram kernel.Matrix
	spans                   []float64
	count, next             int

	residual, image []float64 // of the last step
	norm            float64   // of that residual; zero if there is none
	extrapolated    bool      // the last step was

	factor       kernel.Matrix
	coefficients []float64
}

const (
	andersonDepth = 10
	ridgeScale    = 1e-8
	safeguard     = 2 // the growth of the residual that undoes a move
)

func (a *anderson) start(n int, weights []float64) {
	depth := min(andersonDepth, n)
	a.root = a.root[:0]
	for _, w := range weights {
		a.root = append(a.root, math.Sqrt(w))
	}
	a.residuals.Resize(depth, n)
	a.images.Resize(depth, n)
	a.gram.Resize(depth, depth)
	kernel.ResizeAll(depth, &a.spans, &a.coefficients)
	kernel.ResizeAll(n, &a.residual, &a.image)
	a.forget()
}

func (a *anderson) forget() { a.count, a.next, a.norm, a.extrapolated = 0, 0, 0, false }

// advance moves v, given its residual, which it overwrites. A plain move is to
// v + residual. It reports whether it took back the last move instead.
func (a *anderson) advance(v, residual []float64, plain bool) (undone bool) {
	kernel.Axpy(v, 1, residual)
	if len(a.root) > 0 {
		kernel.Mul(residual, residual, a.root)
	}
	norm := kernel.Norm2(residual)
	if a.extrapolated && norm > safeguard*a.norm {
		copy(v, a.image)
		a.forget()
		return true
	}
	if a.norm > 0 {
		a.remember(v, residual)
	}
	copy(a.residual, residual)
	copy(a.image, v)
	a.norm = norm
	a.extrapolated = !plain && a.extrapolate(v)
	return false
}

func (a *anderson) remember(image, residual []float64) {
	k := a.next
	a.next, a.count = (k+1)%a.gram.Rows, max(a.count, k+1)
	kernel.Combine(a.residuals.Row(k), 1, residual, -1, a.residual)
	kernel.Combine(a.images.Row(k), 1, image, -1, a.image)
	a.spans[k] = kernel.Dot(a.images.Row(k), a.images.Row(k))
	products := a.gram.Row(k)[:a.count]
	kernel.Gemv(products, a.used(a.residuals), a.residuals.Row(k))
	for i, product := range products {
		a.gram.Row(i)[k] = product
	}
}

func (a *anderson) used(m kernel.Matrix) kernel.Matrix { return m.Slice(0, a.count, 0, m.Cols) }

// extrapolate solves the least-squares problem and corrects v. The ridge bounds
// the correction where the residual has stopped changing, as it does on a problem
// with no solution.
func (a *anderson) extrapolate(v []float64) bool {
	if a.count == 0 {
		return false
	}
	a.factor.Resize(a.count, a.count)
	for i := range a.count {
		row := a.factor.Row(i)
		copy(row, a.gram.Row(i))
		row[i] += ridgeScale * (row[i] + a.spans[i])
	}
	if !chol.Factor(a.factor) {
		return false
	}
	coefficients := a.coefficients[:a.count]
	kernel.Gemv(coefficients, a.used(a.residuals), a.residual)
	chol.Solve(a.factor, coefficients)
	if kernel.FirstNotFinite(coefficients) >= 0 {
		return false
	}
	for i, c := range coefficients {
		kernel.Axpy(v, -c, a.images.Row(i))
	}
	return true
}
