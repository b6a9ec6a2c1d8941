//go:build !static

package gpu

import (
	"cmp"
	_ "embed"
	"math"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/opencl"
	"github.com/orthant-opt/orthant/linop"
)

//go:embed dense.cl
var denseText string

const (
	rowSumsKernel = iota
	columnSumsKernel
	blockSumsKernel
)

var denseSource = source{denseText, []string{"row_sums", "column_sums", "block_sums"}}

// lineLanes is the number of float64 values that a GPU reads in one transaction.
const lineLanes = 16

// product runs steps, which fill dst, unless the arguments misfit or the device has
// failed. In any such event dst is NaN.
func (m *dense) product(dst linop.Block, misfit error, steps func(*Device)) {
	d := m.memory.device
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.fail(cmp.Or(misfit, m.memory.ready())); d.err == nil {
		steps(d)
	}
	if d.err != nil {
		for k := range dst.Rows {
			kernel.Fill(kernel.Matrix(dst).Row(k), math.NaN())
		}
	}
}

// rowSums sets dst = diag(weights)·p·x. Null weights are ones.
func (m *dense) rowSums(dst opencl.Buffer, p piece, x, weights opencl.Buffer) {
	group := m.program.group
	lanes := min(group, powerOfTwo(m.cols), max(lineLanes, powerOfTwo(parts(m.cols, depth))))
	m.memory.device.run(m.program, rowSumsKernel, parts(p.rows(), group/lanes),
		dst.Arg(), p.entries.Arg(), opencl.Long(p.rows()), opencl.Long(m.cols), x.Arg(), weights.Arg(), opencl.Int(lanes))
}

// columnSums sets dst to aᵀy, or adds that to it. A null y is ones. The kernel
// leaves one row for each slab of a, and is run on those rows until one is left.
// If a is dst there is nothing to do.
func (m *dense) columnSums(dst opencl.Buffer, add bool, a opencl.Buffer, rows, cols int, y opencl.Buffer) {
	group := m.program.group
	for a != dst {
		// A few rows leave more of the group for the columns.
		lanes := min(group, powerOfTwo(cols), max(lineLanes, group/powerOfTwo(parts(rows, depth))))
		slabs, out := parts(rows, depth*group/lanes), m.partial[0]
		if slabs == 1 {
			out = dst
		} else if a == out {
			out = m.partial[1]
		}
		m.memory.device.run(m.program, columnSumsKernel, slabs*parts(cols, lanes),
			out.Arg(), a.Arg(), opencl.Long(rows), opencl.Long(cols), y.Arg(), opencl.Int(lanes), opencl.Bool(add && out == dst))
		a, rows, y = out, slabs, 0
	}
}

// blockSums sets dst to x·p, or with flip to x·pᵀ, or adds that to it. x has count rows.
func (m *dense) blockSums(dst opencl.Buffer, add bool, p piece, x opencl.Buffer, count int, flip bool) {
	inner, outer, tile := p.rows(), m.cols, m.program.tile
	if flip {
		inner, outer = outer, inner
	}
	slabs, out := parts(inner, depth*tile), m.partial[0]
	if slabs == 1 && !add {
		out = dst
	}
	m.memory.device.run(m.program, blockSumsKernel, slabs*parts(outer, tile),
		out.Arg(), p.entries.Arg(), opencl.Long(inner), opencl.Long(outer), x.Arg(), opencl.Int(count), opencl.Bool(flip))
	m.columnSums(dst, add, out, slabs, count*outer, 0)
}

// partialSizes bounds the entries in the first two levels of any sum over a piece
// of the given height. Each level has at least depth times fewer rows than the last.
func (m *dense) partialSizes(height int) (first, second int) {
	slab := depth * m.program.tile
	for _, level := range [...]struct{ rows, cols int }{
		{parts(height, depth), m.cols},
		{parts(height, slab), m.batch * m.cols},
		{parts(m.cols, slab), m.batch * height},
	} {
		first = max(first, level.rows*level.cols)
		second = max(second, parts(level.rows, depth)*level.cols)
	}
	return first, second
}

func checkBlocks(dst linop.Block, dstCols int, x linop.Block, xCols int) error {
	return cmp.Or(check.Len("a column of dst", dst.Rows, x.Rows), check.Len("a row of dst", dst.Cols, dstCols), check.Len("a row of the block", x.Cols, xCols))
}

func blockOf(x []float64) linop.Block {
	return linop.Block{Rows: 1, Cols: len(x), Stride: len(x), Data: x}
}

// region returns the rows [top, bottom) and columns [left, right) of b.
func region(b linop.Block, top, bottom, left, right int) opencl.Region {
	return opencl.Rows(b.Data[top*b.Stride+left:], bottom-top, right-left, b.Stride)
}
