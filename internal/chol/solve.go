package chol

import (
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
)

const (
	chunk      = 144 // right-hand sides that one task solves for
	solveOrder = 8   // the largest triangle that a chunk meets row by row
)

// Solve overwrites b with A⁻¹b, which is L⁻ᵀL⁻¹b.
func Solve(l kernel.Matrix, b []float64) {
	for i := range b {
		row := l.Row(i)
		b[i] = (b[i] - kernel.Dot(row[:i], b[:i])) / row[i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		row := l.Row(i)
		b[i] /= row[i]
		kernel.Axpy(b[:i], -b[i], row[:i])
	}
}

// ForwardBlock overwrites the matrix b with L⁻¹b.
func ForwardBlock(l, b kernel.Matrix) {
	inChunks(l.Slice(0, b.Rows, 0, b.Rows), b, b.Cols, func(l, b kernel.Matrix, lo, hi int) {
		forwardChunk(l, b.Slice(0, b.Rows, lo, hi))
	})
}

// forwardRows overwrites the matrix b with bL⁻ᵀ.
func forwardRows(l, b kernel.Matrix) {
	inChunks(l.Slice(0, b.Cols, 0, b.Cols), b, b.Rows, func(l, b kernel.Matrix, lo, hi int) {
		rows, room := b.Slice(lo, hi, 0, b.Cols), kernel.Borrow(b.Cols*chunk)
		defer room.Return()
		columns := kernel.Matrix{Rows: b.Cols, Cols: hi - lo, Data: room.Data, Stride: chunk}
		kernel.Transpose(columns, rows)
		forwardChunk(l, columns)
		kernel.Transpose(rows, columns)
	})
}

// inChunks calls solve for each range of the count right-hand sides in b.
func inChunks(l, b kernel.Matrix, count int, solve func(l, b kernel.Matrix, lo, hi int)) {
	chunks := (count + chunk - 1) / chunk
	if workers := parallel.Workers(l.Rows * l.Rows * count / 16); workers > 1 {
		parallel.For(chunks, workers, func(_, c int) { solve(l, b, c*chunk, min((c+1)*chunk, count)) })
		return
	}
	for c := range chunks {
		solve(l, b, c*chunk, min((c+1)*chunk, count))
	}
}

func forwardChunk(l, b kernel.Matrix) {
	if l.Rows <= solveOrder {
		for i := range l.Rows {
			row := b.Row(i)
			for j, v := range l.Row(i)[:i] {
				kernel.Axpy(row, -v, b.Row(j))
			}
			kernel.Scale(row, 1/l.Row(i)[i], row)
		}
		return
	}
	l11, l21, l22 := split(l)
	b1, b2 := b.Slice(0, l11.Rows, 0, b.Cols), b.Slice(l11.Rows, b.Rows, 0, b.Cols)
	forwardChunk(l11, b1)
	kernel.Gemm(b2, -1, l21, kernel.N, b1, kernel.N, 1)
	forwardChunk(l22, b2)
}
