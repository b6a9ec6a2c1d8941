package svm

import (
	"context"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// A tile stays in the second-level cache while its inner products become kernel
// values and are used. Its width is whole blocks of both the dense and the sparse
// product.
const (
	tileRows = 256
	tileCols = 9 * kernel.PanelWidth

	// sweepRows is the most rows of the kernel matrix that are computed together.
	sweepRows = 2 * tileRows

	// From costlyFeatures on, a dense product takes far longer than all that follows it.
	costlyFeatures = 160

	// featuresPerRead is how many multiply-adds of a tile take as long as one entry read
	// from memory, which is the unit of work here.
	featuresPerRead = 12

	// briefWork takes about a millisecond, and is never worth abandoning.
	briefWork = 1 << 20
)

// A gram computes the kernel between two sets of points, which are both dense or
// both sparse.
type gram struct {
	kernel      Kernel
	left, right *points
	device      linop.Operator // if not nil, multiplies by right

	// Once ctx ends, a long pass gives up between strips. A nil ctx never ends.
	ctx    context.Context
	gaveUp bool

	gathered, products kernel.Matrix
	rooms              []*tileRoom // one for each worker
}

// abandoned reports whether a pass has left out some of its tiles.
func (g *gram) abandoned() bool { return g.gaveUp }

// A tileRoom is one worker's memory.
type tileRoom struct {
	tile, turned, gathered kernel.Matrix
	squares                []float64
	panel                  kernel.SparsePanel
}

// A visitor receives the tile that starts at the given positions in the lists of
// rows and columns. Tiles of different columns come at once, and those of the same
// columns in order.
type visitor func(row, col int, tile kernel.Matrix)

// sweep computes the kernel between the left points in rows and the right points
// in cols, tile by tile.
func (g *gram) sweep(rows, cols []int, visit visitor) {
	left := g.load(rows)
	if g.device != nil && len(rows) > 0 {
		g.products.Resize(len(rows), len(g.right.all))
		linop.ApplyBlock(g.device, linop.Block(g.products), linop.Block(left))
	}
	g.eachStrip(len(rows), len(cols), func(room *tileRoom, lo, hi int) {
		g.strip(room, left, rows, cols[lo:hi], g.device != nil, func(row int, tile kernel.Matrix) { visit(row, lo, tile) })
	})
}

// square computes the kernel among some points, and puts that of points a and b in
// entry (at[a], at[b]) of dst. It works on one triangle, and never on the device.
func (g *gram) square(dst kernel.Matrix, points, at []int) {
	left := g.load(points)
	g.eachStrip(len(points), len(points), func(room *tileRoom, lo, hi int) {
		g.strip(room, left, points[:hi], points[lo:hi], false, func(row int, tile kernel.Matrix) {
			for a := range tile.Rows {
				place(dst.Row(at[row+a]), tile.Row(a), at[lo:hi])
			}
			if above := min(tile.Rows, lo-row); above > 0 {
				room.turned.Resize(tile.Cols, above)
				kernel.Transpose(room.turned, tile.Slice(0, above, 0, tile.Cols))
				for b := range tile.Cols {
					place(dst.Row(at[lo+b]), room.turned.Row(b), at[row:row+above])
				}
			}
		})
	})
}

// load returns the given left points, if they are dense.
func (g *gram) load(rows []int) kernel.Matrix {
	if g.left.sparse != nil || len(rows) == 0 {
		return kernel.Matrix{}
	}
	return g.left.rows(&g.gathered, rows)
}

// strip computes the tiles of a few columns. With onDevice, their inner products
// are in g.products already.
func (g *gram) strip(room *tileRoom, left kernel.Matrix, rows, cols []int, onDevice bool, visit func(row int, tile kernel.Matrix)) {
	room.squares = kernel.Resize(room.squares, len(cols))
	kernel.Pick(room.squares, g.right.squares, cols)
	var right kernel.Matrix
	if g.left.sparse == nil && !onDevice {
		right = g.right.rows(&room.gathered, cols)
	}
	height := tileRows
	if left.Cols >= costlyFeatures {
		height = sweepRows
	}
	tiles, panels := (len(rows)+height-1)/height, (len(cols)+kernel.PanelWidth-1)/kernel.PanelWidth
	for t := range tiles {
		lo, hi := parallel.Part(len(rows), tiles, t)
		room.tile.Resize(hi-lo, panels*kernel.PanelWidth)
		tile := room.tile.Slice(0, hi-lo, 0, len(cols))
		switch {
		case onDevice:
			for a := range tile.Rows {
				kernel.Pick(tile.Row(a), g.products.Row(lo+a), cols)
			}
		case g.kernel.Func != nil:
			for a := range tile.Rows {
				for b := range cols {
					tile.Row(a)[b] = g.kernel.Func(left.Row(lo+a), right.Row(b))
				}
			}
		case g.left.sparse != nil:
			g.sparseProducts(room.tile, &room.panel, rows[lo:hi], cols)
		default:
			kernel.InnerProducts(tile, left.Slice(lo, hi, 0, left.Cols), right)
		}
		for a, i := range rows[lo:hi] {
			g.finish(tile.Row(a), i, cols, room.squares)
		}
		visit(lo, tile)
	}
}

// entryCost returns about the time of one entry, in entries read from memory.
func (g *gram) entryCost() int {
	if g.kernel.Func != nil {
		return 10 + g.left.dense.Cols
	}
	return 2 + int(g.left.Cost())/len(g.left.all)/featuresPerRead
}

// eachStrip shares out the columns of a matrix in strips one tile wide. Narrow
// strips balance a small matrix better, and keep costly points in the cache.
func (g *gram) eachStrip(rows, cols int, run func(room *tileRoom, lo, hi int)) {
	if rows == 0 {
		return
	}
	width := tileCols
	if cols <= 4*tileCols {
		width /= 3
	} else if g.left.dense.Cols >= costlyFeatures {
		width /= 2
	}
	work := rows * cols * g.entryCost()
	ended := func() bool { return work > briefWork && g.ctx != nil && g.ctx.Err() != nil }
	workers := parallel.Workers(work)
	for len(g.rooms) < workers {
		g.rooms = append(g.rooms, new(tileRoom))
	}
	strips := (cols + width - 1) / width
	parallel.For(strips, workers, func(worker, task int) {
		strip := strips - 1 - task // in a triangle, the tallest first
		if !ended() {
			run(g.rooms[worker], strip*width, min((strip+1)*width, cols))
		}
	})
	g.gaveUp = g.gaveUp || ended()
}

// sparseProducts fills a tile that is whole panels wide.
func (g *gram) sparseProducts(tile kernel.Matrix, panel *kernel.SparsePanel, rows, cols []int) {
	_, features := g.right.Dims()
	for lo := 0; lo < len(cols); lo += kernel.PanelWidth {
		panel.Reset(features)
		for k, j := range cols[lo:min(lo+kernel.PanelWidth, len(cols))] {
			index, values := g.right.sparse.RawRow(j)
			panel.Set(k, index, values)
		}
		for a, i := range rows {
			index, values := g.left.sparse.RawRow(i)
			panel.Dots(tile.Row(a)[lo:], index, values)
		}
	}
}

// finish turns the inner products of left point i with the right points in cols,
// whose squared norms are given, into values of the kernel.
func (g *gram) finish(row []float64, i int, cols []int, squares []float64) {
	switch k := &g.kernel; {
	case k.is(Polynomial):
		for b, dot := range row {
			row[b] = k.power(dot)
		}
	case k.is(RBF):
		own := g.left.squares[i]
		kernel.Distances(row, squares, own, -k.Gamma)
		if cancels(*k, own+g.right.largest) {
			// Measure again the pairs that are near each other and far from the origin.
			// Any other's value is negligible, whatever rounding did to its exponent.
			const negligible, rounding = -50, 1e-13
			for b, exponent := range row {
				if size := own + squares[b]; cancels(*k, size) && exponent > negligible-rounding*k.Gamma*size {
					row[b] = -k.Gamma * g.left.distance(i, g.right, cols[b])
				}
			}
		}
		kernel.Exp(row, row)
	}
}

// cancels reports whether rounding in squared norms of the given size could change
// an RBF kernel by more than about 1e-12.
func cancels(k Kernel, square float64) bool { return k.Gamma*square > 1e4 }

// place is [kernel.Scatter] for an index that increases, and so is often a range.
func place(dst, src []float64, index []int) {
	if index[len(index)-1]-index[0] == len(index)-1 {
		copy(dst[index[0]:], src)
	} else {
		kernel.Scatter(dst, src, index)
	}
}
