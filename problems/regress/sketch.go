package regress

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/nystrom"
)

// A faceSketch preconditions a face that is too large to factor. It serves for as long
// as the face has the same columns, since outdated weights only cost iterations.
type faceSketch struct {
	inverse  nystrom.Preconditioner
	sources  []int // of the columns that were sketched
	diagonal []float64
}

const (
	sketchRank     = 256
	sketchProducts = sketchRank / blockSpeedup / 2 // about half of what a sketch costs
)

// suitsSketch reports whether a sketch is small beside the data, and made by fast
// matrix products.
func (f *face) suitsSketch() bool {
	d := f.hessian.a.data
	return !d.sparse && min(len(f.free), int(d.samples)) >= 4*sketchRank
}

func (s *faceSketch) fits(f *face) bool {
	return slices.EqualFunc(s.sources, f.free, func(source, j int) bool { return f.hessian.a.columns[j].source == source })
}

// build sketches the face. If that fails, the sketch fits no face.
func (s *faceSketch) build(f *face) {
	const least = 1e-3 // of a column's own curvature, so that a weak penalty does not set its scale
	s.sources, s.diagonal = s.sources[:0], append(s.diagonal[:0], f.shift...)
	addConstant(s.diagonal, least*f.hessian.mass)
	if s.inverse.Build((*faceHessian)(f), nystrom.Options{Shift: 1, Diagonal: s.diagonal, Rank: sketchRank}) != nil {
		return
	}
	for _, j := range f.free {
		s.sources = append(s.sources, f.hessian.a.columns[j].source)
	}
}

// faceHessian is a face's matrix without the penalty.
type faceHessian face

func (f *faceHessian) Dims() (rows, cols int)         { return len(f.free), len(f.free) }
func (f *faceHessian) ApplyT(dst, y []float64)        { f.Apply(dst, y) }
func (f *faceHessian) ApplyBlockT(dst, y linop.Block) { f.ApplyBlock(dst, y) }

func (f *faceHessian) Apply(dst, x []float64) {
	f.hessian.Apply(f.product, (*face)(f).spread(x))
	kernel.Pick(dst, f.product, f.free)
}

func (f *faceHessian) ApplyBlock(dst, x linop.Block) {
	const batch = 64 // vectors at a time, to bound the temporary ones
	both, scratch := borrowMatrix(2*batch, len(f.wide))
	defer scratch.Return()
	for first := 0; first < x.Rows; first += batch {
		n := min(batch, x.Rows-first)
		wide, product := both.Slice(0, n, 0, both.Cols), both.Slice(n, 2*n, 0, both.Cols)
		for k := range n {
			copy(wide.Row(k), (*face)(f).spread(kernel.Matrix(x).Row(first+k)))
		}
		f.hessian.ApplyBlock(linop.Block(product), linop.Block(wide))
		for k := range n {
			kernel.Pick(kernel.Matrix(dst).Row(first+k), product.Row(k), f.free)
		}
	}
}
