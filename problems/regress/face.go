package regress

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant/cg"
	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A face is Newton's system in some of a subproblem's coordinates. Its matrix is
//
//	H + diag(shift) − Σ bbᵀ
//
// with H the hessian there, and a vector b for each group, which together with the
// shift makes the curvature of the penalty.
type face struct {
	hessian   *hessian
	free      []int // the coordinates, in increasing order
	rhs, step []float64

	shift, bend []float64 // the vectors b lie side by side in bend
	groups      [][2]int  // where each of them begins and ends

	factor   kernel.Matrix
	factored bool
	cg       cg.Solver
	sketch   faceSketch

	wide, product []float64 // over all the coordinates
}

// set begins a system for the coordinates in free, with no penalty.
func (f *face) set(h *hessian, residual []float64) {
	f.hessian, f.groups, f.factored = h, f.groups[:0], false
	kernel.ResizeAll(len(f.free), &f.rhs, &f.step, &f.shift, &f.bend)
	kernel.ResizeAll(len(residual), &f.wide, &f.product)
	clear(f.shift)
	kernel.Pick(f.rhs, residual, f.free)
}

// addPenalty adds the curvature of p at v. That of a group's norm is
// (l1/‖v‖)·(I − vvᵀ/‖v‖²).
func (f *face) addPenalty(p *penalty, v []float64) {
	k := 0
	for g := range p.blocks() {
		lo, hi := p.block(g)
		t, size, first := p.terms[lo], norm(v[lo:hi]), k
		curved := hi > lo+1 && t.l1 > 0
		for ; k < len(f.free) && f.free[k] < hi; k++ {
			if f.shift[k] = t.l2; curved {
				f.shift[k] += t.l1 / size
				f.bend[k] = math.Sqrt(t.l1/size) * v[f.free[k]] / size
			}
		}
		if curved && k > first {
			f.groups = append(f.groups, [2]int{first, k})
		}
	}
}

// factorize needs a stored hessian. Dependent columns make the matrix singular, so
// its diagonal is raised, by as little as lets the factorization through.
func (f *face) factorize() {
	n := len(f.free)
	f.factor = kernel.Matrix{Rows: n, Cols: n, Data: reserve(f.factor.Data[:0], n*n, f.hessian.limit()), Stride: n}
	for ridge := 4 * epsilon * float64(n+8); ridge < 1 && !f.factored; ridge *= 100 {
		for k, j := range f.free {
			row, source := f.factor.Row(k), f.hessian.gram.Row(j)
			for l, i := range f.free[:k+1] {
				row[l] = source[i]
			}
			if row[k] = (row[k] + f.shift[k]) * (1 + ridge); row[k] <= 0 {
				row[k] = 1 // a column of zeros, whose right-hand side is zero too
			}
		}
		for _, g := range f.groups {
			for k := g[0]; k < g[1]; k++ {
				kernel.Axpy(f.factor.Row(k)[g[0]:k+1], -f.bend[k], f.bend[g[0]:k+1])
			}
		}
		f.factored = chol.Factor(f.factor)
	}
}

func (f *face) solveFactored() {
	f.step = append(f.step[:0], f.rhs...)
	chol.Solve(f.factor, f.step)
}

// solveIteratively runs conjugate gradients, until the norm of the residual is
// within goal. It multiplies through the data, and a factor only preconditions. With
// no factor, a sketch does, once the products have cost as much as making one.
func (f *face) solveIteratively(ctx context.Context, m *monitor.Monitor, goal float64, products int) error {
	clear(f.step)
	size := kernel.Norm2(f.rhs)
	if size <= goal {
		return nil
	}
	settings := m.Inner(goal / size)
	system := cg.System{A: f, B: f.rhs, Preconditioner: (*faceInverse)(f)}
	if !f.factored && f.suitsSketch() {
		if !f.sketch.fits(f) {
			settings.MaxIterations = sketchProducts
			result, err := f.cg.Solve(ctx, f.step, system, settings)
			if err != nil || result.Converged || result.Iterations < sketchProducts || m.Interrupted() {
				return err
			}
			f.sketch.build(f)
		}
		if f.sketch.fits(f) {
			system.Preconditioner = &f.sketch.inverse
		}
	}
	settings.MaxIterations = products
	_, err := f.cg.Solve(ctx, f.step, system, settings)
	return err
}

// spread returns x, which has an entry for each free coordinate, with zeros for the rest.
func (f *face) spread(x []float64) []float64 {
	clear(f.wide)
	kernel.Scatter(f.wide, x, f.free)
	return f.wide
}

func (f *face) Dims() (rows, cols int)  { return len(f.free), len(f.free) }
func (f *face) ApplyT(dst, y []float64) { f.Apply(dst, y) }

func (f *face) Apply(dst, x []float64) {
	f.hessian.applyExact(f.product, f.spread(x))
	for k, j := range f.free {
		dst[k] = f.product[j] + f.shift[k]*x[k]
	}
	for _, g := range f.groups {
		b := f.bend[g[0]:g[1]]
		kernel.Axpy(dst[g[0]:g[1]], -kernel.Dot(b, x[g[0]:g[1]]), b)
	}
}

// faceInverse preconditions a face: by its factor, or else by its diagonal, where
// the columns' unit size makes that of the hessian about the sum of its weights.
type faceInverse face

func (f *faceInverse) Dims() (rows, cols int)  { return len(f.free), len(f.free) }
func (f *faceInverse) ApplyT(dst, y []float64) { f.Apply(dst, y) }

func (f *faceInverse) Apply(dst, x []float64) {
	if copy(dst, x); f.factored {
		chol.Solve(f.factor, dst)
		return
	}
	for k := range dst {
		dst[k] /= f.hessian.mass + f.shift[k]
	}
}
