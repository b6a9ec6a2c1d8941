package kernel

// A factor is one side of a product, laid so that entry (i, j) of the result is
// the product of line i of the left factor with line j of the right one.
//
// Packed, a factor is cut along its depth into slabs, and each slab into panels
// of a register's width of lines. A panel holds entry 0 of each of its lines,
// then entry 1, and so on.
type factor struct {
	lines, depth int
	source       Matrix // its rows are the lines; with T, its columns
	trans        Trans
	weights      []float64 // if not nil, multiply each line entrywise
}

func newFactor(a Matrix, t Trans) factor {
	a.check()
	if t == T {
		return factor{lines: a.Cols, depth: a.Rows, source: a, trans: t}
	}
	return factor{lines: a.Rows, depth: a.Cols, source: a}
}

// slabDepth returns the depth of every slab but the last, which is no deeper.
func (f *factor) slabDepth() int {
	return roundUp(ceilDiv(f.depth, max(1, f.slabs())), maxWidth)
}

func (f *factor) slabs() int { return ceilDiv(f.depth, maxSlabDepth) }

// slabBounds returns the entries of a line that lie in a slab.
func (f *factor) slabBounds(slab int) (p0, p1 int) {
	depth := f.slabDepth()
	return slab * depth, min((slab+1)*depth, f.depth)
}

// panelSize returns the distance between panels. It has a cache line to spare,
// so that panels do not all start in one set of the cache.
func (f *factor) panelSize() int { return f.slabDepth()*blas().width + 8 }

// packedSize returns the room that one slab of so many lines takes.
func (f *factor) packedSize(lines int) int { return ceilDiv(lines, blas().width) * f.panelSize() }

// panels packs lines [i0, i1) of a slab into room, and returns the part that they fill.
func (f *factor) panels(room []float64, slab, i0, i1 int) []float64 {
	p0, p1 := f.slabBounds(slab)
	room, size := prefix(room, f.packedSize(i1-i0)), f.panelSize()
	if f.trans == T {
		packColumns(room, size, f.source.Slice(p0, p1, i0, i1))
	} else {
		packRows(room, size, f.source.Slice(i0, i1, p0, p1))
	}
	if f.weights != nil {
		for start := 0; start < len(room); start += size {
			blas().scalePanel(room[start:], f.weights[p0:p1])
		}
	}
	return room
}

// packRows makes panels whose lines are the rows of a, and zeros after them.
func packRows(dst []float64, panelSize int, a Matrix) {
	w := blas().width
	for i := 0; i < a.Rows; i += w {
		panel := dst[i/w*panelSize:][:panelSize]
		if i+w <= a.Rows {
			blas().transposeSquares(panel, w, w*w, a.Data[i*a.Stride:], a.Stride, a.Cols)
			continue
		}
		clear(panel)
		for r := range a.Rows - i {
			for p, v := range a.Row(i + r) {
				panel[p*w+r] = v
			}
		}
	}
}

// packColumns makes panels whose lines are the columns of a, and zeros after them.
func packColumns(dst []float64, panelSize int, a Matrix) {
	w, p := blas().width, 0
	for ; p+w <= a.Rows; p += w {
		blas().copySquares(dst[p*w:], w, panelSize, a.Data[p*a.Stride:], a.Stride, a.Cols)
	}
	for ; p < a.Rows; p++ {
		for j, at := 0, p*w; j < a.Cols; j, at = j+w, at+panelSize {
			line := dst[at : at+w]
			clear(line[copy(line, a.Row(p)[j:]):])
		}
	}
}
