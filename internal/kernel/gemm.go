package kernel

import "github.com/orthant-opt/orthant/internal/parallel"

// Products are blocked after Goto and van de Geijn. A strip of the left factor,
// one panel by one slab, stays in the first-level cache while it meets a block of
// the right factor from the second. A left factor whose lines are rows is read
// where it lies.
//
// An entry of the result depends on the slabs, which depend on the depth alone,
// and not on how rows and columns are shared among blocks or threads.
const (
	maxSlabDepth = 256
	blockCols    = 144  // lines of the right factor packed at once: whole tiles at every level
	blockRows    = 1024 // lines of the left factor packed at once

	// A result of at most smallResult entries has too few blocks for many
	// threads, so its slabs are summed in up to maxBands bands of bandSlabs or more.
	smallResult = 128 * 128
	bandSlabs   = 8
)

// Trans says whether a factor of a product is transposed.
type Trans bool

// A factor as it is, and transposed.
const (
	N Trans = false
	T Trans = true
)

// Gemm sets c = alpha·op(a)·op(b) + beta·c. With beta zero, c is not read.
func Gemm(c Matrix, alpha float64, a Matrix, ta Trans, b Matrix, tb Trans, beta float64) {
	p := product{c: c, alpha: alpha, beta: beta, left: newFactor(a, ta), right: newFactor(b, !tb)}
	p.run()
}

// Syrk sets both triangles of c to op(a) diag(weights) op(a)ᵀ: with T, that is
// aᵀWa. Nil weights are ones.
func Syrk(c, a Matrix, ta Trans, weights []float64) {
	SyrkLower(c, 1, a, ta, weights, 0)
	Mirror(c)
}

// SyrkLower sets the lower triangle of c to that of
// alpha·op(a) diag(weights) op(a)ᵀ + beta·c, and keeps the rest of c.
func SyrkLower(c Matrix, alpha float64, a Matrix, ta Trans, weights []float64, beta float64) {
	f := newFactor(a, ta)
	p := product{c: c, alpha: alpha, beta: beta, left: f, right: f, lower: true}
	if weights != nil {
		p.right.weights = prefix(weights, f.depth)
	}
	p.run()
}

// A product is the update c = alpha·left·rightᵀ + beta·c.
type product struct {
	c           Matrix
	alpha, beta float64
	left, right factor
	lower       bool // update only the lower triangle
}

// A span is a range of indices.
type span struct{ lo, hi int }

func (p *product) run() {
	p.c.check()
	m, n, slabs := p.c.Rows, p.c.Cols, p.left.slabs()
	if m != p.left.lines || n != p.right.lines || p.left.depth != p.right.depth {
		panic("kernel: the shapes of a product do not match")
	}
	// A multiply-add here takes about a sixteenth of the time of one in a vector.
	workers := parallel.Workers(m * n * p.left.depth / 16)
	switch bands := bandCount(slabs / bandSlabs); {
	case m == 0 || n == 0:
	case slabs == 0:
		p.addBands(nil, 0)
	case bands > 1 && m*n <= smallResult:
		p.runBands(bands, workers)
	case workers > 1:
		p.runParallel(workers)
	default:
		p.block(span{0, m}, span{0, n}, span{0, slabs})
	}
}

// runParallel cuts c into a grid of blocks that are near to square.
func (p product) runParallel(workers int) {
	m, n, tasks := p.c.Rows, p.c.Cols, 2*workers
	if p.lower {
		tasks *= 3 // about half of them are empty, and the rest unequal
	}
	down, across := 1, 1
	for down*across < tasks {
		if m/down >= n/across {
			down++
		} else {
			across++
		}
	}
	parallel.For(down*across, workers, func(_, task int) {
		var rows, cols span
		rows.lo, rows.hi = alignedPart(m, down, down-1-task/across, maxWidth)
		cols.lo, cols.hi = alignedPart(n, across, task%across, 3*maxWidth)
		p.block(rows, cols, span{0, p.left.slabs()})
	})
}

// runBands computes the product of each band of slabs apart.
func (p *product) runBands(bands, workers int) {
	partial := Borrow(bands * p.c.Rows * p.c.Cols)
	defer partial.Return()
	if workers > 1 {
		shared := *p
		parallel.For(bands, workers, func(_, band int) { shared.band(partial.Data, bands, band) })
	} else {
		for band := range bands {
			p.band(partial.Data, bands, band)
		}
	}
	p.addBands(partial.Data, bands)
}

func (p product) band(partial []float64, bands, band int) {
	m, n := p.c.Rows, p.c.Cols
	p.c, p.beta = Matrix{Rows: m, Cols: n, Data: partial[band*m*n:], Stride: n}, 0
	lo, hi := parallel.Part(p.left.slabs(), bands, band)
	p.block(span{0, m}, span{0, n}, span{lo, hi})
}

// addBands sets c to beta·c plus the matrices that lie end to end in partial.
func (p *product) addBands(partial []float64, bands int) {
	for i := range p.c.Rows {
		row := p.c.Row(i)
		if p.lower {
			row = row[:i+1]
		}
		if p.beta == 0 {
			clear(row)
		}
		Scale(row, p.beta, row)
		for band := range bands {
			Axpy(row, 1, partial[(band*p.c.Rows+i)*p.c.Cols:][:len(row)])
		}
	}
}

// block updates a block of c, which starts at multiples of maxWidth, from a range
// of slabs.
func (p *product) block(rows, cols, slabs span) {
	if p.lower {
		rows.lo, cols.hi = max(rows.lo, cols.lo), min(cols.hi, rows.hi)
	}
	if rows.lo >= rows.hi || cols.lo >= cols.hi {
		return
	}
	// With one block on the right, that is packed once, and the left factor in
	// pieces that are used while they are in cache.
	height, narrow := blockRows, cols.hi-cols.lo <= blockCols
	if narrow {
		height = blockCols
	}
	leftSize := p.left.packedSize(min(height, rows.hi-rows.lo))
	if p.left.trans == N {
		height, leftSize = rows.hi-rows.lo, p.left.panelSize()
	}
	room := Borrow(leftSize + p.right.packedSize(min(blockCols, cols.hi-cols.lo)))
	defer room.Return()

	s := stripper{product: *p}
	for slab := slabs.lo; slab < slabs.hi; slab++ {
		for i := rows.lo; i < rows.hi; i += height {
			s.loadLeft(room.Data, slab, span{i, min(i+height, rows.hi)})
			for j := cols.lo; j < cols.hi && !(p.lower && j >= s.rows.hi); j += blockCols {
				s.cols = span{j, min(j+blockCols, cols.hi)}
				if !narrow || i == rows.lo {
					s.rightPanels = p.right.panels(room.Data[leftSize:], slab, s.cols.lo, s.cols.hi)
				}
				s.multiply()
			}
		}
		s.beta = 1
	}
}

// A stripper multiplies, strip by strip, one slab of some lines of each factor.
type stripper struct {
	product
	rows, cols, depth       span
	firstPacked             int // the lines of the left factor before this are read in place
	leftPanels, rightPanels []float64
}

// loadLeft packs what the routine cannot read in place: lines that are columns,
// and a last strip that is not whole.
func (s *stripper) loadLeft(room []float64, slab int, rows span) {
	s.rows, s.firstPacked = rows, rows.lo
	s.depth.lo, s.depth.hi = s.left.slabBounds(slab)
	if s.left.trans == N {
		s.firstPacked = rows.hi - rows.hi%blas().width
	}
	s.leftPanels = s.left.panels(room, slab, s.firstPacked, rows.hi)
}

func (s *stripper) multiply() {
	w, first, panelSize := blas().width, s.rows.lo, s.left.panelSize()
	if s.lower {
		first = max(first, s.cols.lo)
	}
	for i := first; i < s.rows.hi; i += w {
		rows := min(w, s.rows.hi-i)
		if !s.lower || i >= s.cols.hi {
			s.strip(i, rows, s.cols.hi, panelSize)
			continue
		}
		// The strip ends in a square on the diagonal, whose upper part is put back.
		var kept [maxWidth][maxWidth]float64
		for r := range rows - 1 {
			copy(kept[r][:], s.c.Row(i + r)[i+r+1:i+rows])
		}
		s.strip(i, rows, i+rows, panelSize)
		for r := range rows - 1 {
			copy(s.c.Row(i + r)[i+r+1:i+rows], kept[r][:])
		}
	}
}

// strip updates the given rows from i on, up to column end. Meanwhile the routine
// prefetches the next strip of the left factor.
func (s *stripper) strip(i, rows, end, panelSize int) {
	var a []float64
	w := blas().width
	aRow, aCol, ahead := 1, w, panelSize
	if i < s.firstPacked {
		source := &s.left.source
		a, aRow, aCol, ahead = source.Data[i*source.Stride+s.depth.lo:], source.Stride, 1, w*source.Stride
	} else {
		a = s.leftPanels[(i-s.firstPacked)/w*panelSize:]
	}
	blas().strip(s.c.Data[i*s.c.Stride+s.cols.lo:], s.c.Stride, rows, end-s.cols.lo, s.depth.hi-s.depth.lo,
		s.alpha, s.beta, a, aRow, aCol, ahead, s.rightPanels, panelSize)
}
