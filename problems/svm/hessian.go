package svm

import (
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A kernelMatrix is K, with a row and a column for each sample.
type kernelMatrix interface {
	submatrix(dst kernel.Matrix, samples []int)
	multiply(dst, weights []float64)          // dst = K·weights; zeros cost nothing
	multiplyBlock(dst, weights kernel.Matrix) // the same for each row
	cost() float64                            // of multiply, in multiply-adds
	abandoned() bool                          // some result has been left incomplete
}

// A hessian shows K to the engines as the Hessian of a dual, whose variable v
// belongs to sample v mod n. It is a vem.BlockHessian and a linop.Blocker.
//
// Once a product is abandoned, it shows the zero matrix, which costs nothing and on
// which an engine can safely run to its next look at the context. See [fallback].
type hessian struct {
	k               kernelMatrix
	variables       int
	folded, product []float64 // by sample
	samples         []int
}

func newHessian(k kernelMatrix, d *dual) *hessian {
	return &hessian{k: k, variables: len(d.linear), folded: make([]float64, d.samples), product: make([]float64, d.samples)}
}

func (h *hessian) Dims() (rows, cols int) { return h.variables, h.variables }

func (h *hessian) Cost() float64 { return h.k.cost() }

func (h *hessian) Column(dst []float64, j int) {
	clear(dst)
	h.AddColumns(dst, []int{j}, []float64{1})
}

func (h *hessian) Submatrix(dst linop.Block, index []int) {
	h.samples = h.samples[:0]
	for _, v := range index {
		h.samples = append(h.samples, v%len(h.folded))
	}
	h.unlessAbandoned(kernel.Matrix(dst), func() { h.k.submatrix(kernel.Matrix(dst), h.samples) })
}

// unlessAbandoned has compute fill dst, or else clears it.
func (h *hessian) unlessAbandoned(dst kernel.Matrix, compute func()) {
	if !h.k.abandoned() {
		compute()
	}
	for k := 0; k < dst.Rows && h.k.abandoned(); k++ {
		clear(dst.Row(k))
	}
}

// multiply sets dst = K·h.folded.
func (h *hessian) multiply(dst []float64) {
	row := kernel.Matrix{Rows: 1, Cols: len(dst), Data: dst, Stride: len(dst)}
	h.unlessAbandoned(row, func() { h.k.multiply(dst, h.folded) })
}

func (h *hessian) AddColumns(dst []float64, index []int, weights []float64) {
	n := len(h.folded)
	clear(h.folded)
	for k, v := range index {
		h.folded[v%n] += weights[k]
	}
	h.multiply(h.product)
	for lo := 0; lo < len(dst); lo += n {
		kernel.Axpy(dst[lo:lo+n], 1, h.product)
	}
}

func (h *hessian) Apply(dst, x []float64) {
	n := len(h.folded)
	fold(h.folded, x)
	h.multiply(dst[:n])
	copy(dst[n:], dst[:n])
}

func (h *hessian) ApplyT(dst, y []float64) { h.Apply(dst, y) }

func (h *hessian) ApplyBlock(dst, x linop.Block) {
	n, out := len(h.folded), kernel.Matrix(dst)
	folded := kernel.NewMatrix(x.Rows, n)
	for k := range x.Rows {
		fold(folded.Row(k), kernel.Matrix(x).Row(k))
	}
	h.unlessAbandoned(out, func() { h.k.multiplyBlock(out.Slice(0, out.Rows, 0, n), folded) })
	for k := range out.Rows {
		copy(out.Row(k)[n:], out.Row(k)[:n])
	}
}

func (h *hessian) ApplyBlockT(dst, y linop.Block) { h.ApplyBlock(dst, y) }

// fold sets dst to the sum of each sample's one or two variables.
func fold(dst, x []float64) {
	if n := copy(dst, x); len(x) > n {
		kernel.Axpy(dst, 1, x[n:])
	}
}
