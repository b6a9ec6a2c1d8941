package regress

import (
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// A denseCopy holds dense columns, centered and scaled, each in a row of its own. So a
// column joins or leaves without the rest being read from the data again.
type denseCopy struct{ kernel.Matrix }

func (d *denseCopy) update(x kernel.Matrix, columns []column, kept []int, limit int) {
	for k, from := range kept {
		if k != from {
			copy(d.Row(k), d.Row(from))
		}
	}
	data := reserve(d.Data[:len(kept)*x.Rows], len(columns)*x.Rows, limit)
	d.Matrix = kernel.Matrix{Rows: len(columns), Cols: x.Rows, Data: data, Stride: x.Rows}
	gather(d.Slice(len(kept), len(columns), 0, x.Rows), x, nil, columns[len(kept):])
}

// gather writes each of the columns of x to a row of dst. It takes the given rows of
// x, or with nil, all.
func gather(dst, x kernel.Matrix, rows []int, columns []column) {
	workers := parallel.Workers(8 * dst.Rows * dst.Cols)
	if workers == 1 {
		gatherPart(dst, x, rows, columns, 0, dst.Cols)
		return
	}
	parallel.For(4*workers, workers, func(_, part int) {
		lo, hi := parallel.Part(dst.Cols, 4*workers, part)
		gatherPart(dst, x, rows, columns, lo, hi)
	})
}

func gatherPart(dst, x kernel.Matrix, rows []int, columns []column, first, last int) {
	var tile [16]int // rows of x read side by side, to fill whole cache lines of dst
	for lo := first; lo < last; lo += len(tile) {
		offsets := tile[:min(len(tile), last-lo)]
		for i := range offsets {
			if offsets[i] = (lo + i) * x.Stride; rows != nil {
				offsets[i] = rows[lo+i] * x.Stride
			}
		}
		for k, c := range columns {
			out := dst.Row(k)[lo:][:len(offsets)]
			if c.source < 0 {
				kernel.Fill(out, 1)
				continue
			}
			for i, offset := range offsets {
				out[i] = (x.Data[offset+c.source] - c.center) * c.gain
			}
		}
	}
}

func (d *denseCopy) Dims() (rows, cols int)  { return d.Cols, d.Rows }
func (d *denseCopy) Apply(dst, x []float64)  { kernel.GemvT(dst, d.Matrix, x) }
func (d *denseCopy) ApplyT(dst, y []float64) { kernel.Gemv(dst, d.Matrix, y) }

func (d *denseCopy) ApplyBlock(dst, x linop.Block) {
	kernel.Gemm(kernel.Matrix(dst), 1, kernel.Matrix(x), kernel.N, d.Matrix, kernel.N, 0)
}

func (d *denseCopy) ApplyBlockT(dst, y linop.Block) {
	kernel.Gemm(kernel.Matrix(dst), 1, kernel.Matrix(y), kernel.N, d.Matrix, kernel.T, 0)
}
