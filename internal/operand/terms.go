package operand

import (
	"math"
	"math/rand/v2"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// Terms sets dst = |A||x|: for each entry of Ax, the size of the terms that add up to
// it. Where the entries of A are not known, it sets a lower bound.
func Terms(dst []float64, a linop.Operator, x []float64) {
	for first, part := range Parts(a) {
		switch out := dst[first:][:Height(part)]; part := part.(type) {
		case *linop.Sparse:
			r := RowsOf(part)
			for i := range out {
				out[i] = r.Terms(i, x)
			}
		case *linop.Dense:
			row := kernel.Borrow(len(x))
			for i := range out {
				kernel.Mul(row.Data, kernel.Matrix(part.RawMatrix()).Row(i), x)
				out[i] = kernel.Norm1(row.Data)
			}
			row.Return()
		default:
			clear(out)
			addSampledTerms(out, x, part.Apply)
		}
	}
}

// TermsT is [Terms] for the transpose.
func TermsT(dst []float64, a linop.Operator, y []float64) {
	clear(dst)
	for first, part := range Parts(a) {
		switch in := y[first:][:Height(part)]; part := part.(type) {
		case *linop.Sparse:
			r := RowsOf(part)
			r.AddTermsT(dst, in, 0, len(in))
		case *linop.Dense: // not by Rows, which would allocate
			for i, v := range in {
				for j, entry := range kernel.Matrix(part.RawMatrix()).Row(i) {
					dst[j] += math.Abs(entry * v)
				}
			}
		default:
			addSampledTerms(dst, in, part.ApplyT)
		}
	}
}

// addSampledTerms adds to dst the mean of |A(σ∘x)| over a few random signs σ, which
// is at most |A||x|.
func addSampledTerms(dst, x []float64, apply func(dst, x []float64)) {
	const samples = 2
	in, out := kernel.Borrow(len(x)), kernel.Borrow(len(dst))
	defer in.Return()
	defer out.Return()
	var signs rand.PCG
	for range samples {
		for j, v := range x {
			in.Data[j] = math.Copysign(v, float64(int64(signs.Uint64())))
		}
		apply(out.Data, in.Data)
		for i, v := range out.Data {
			dst[i] += math.Abs(v) / samples
		}
	}
}
