package svm

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// points are samples in the form that kernels read.
type points struct {
	linop.Matrix
	dense   kernel.Matrix // unless sparse is set
	sparse  *linop.Sparse
	all     []int     // 0, 1, 2, …
	squares []float64 // of the norms
	largest float64   // square
}

func newPoints(x linop.Matrix) *points {
	n, _ := x.Dims()
	p := &points{Matrix: x, all: sequence(0, n), squares: make([]float64, n)}
	if p.sparse, _ = x.(*linop.Sparse); p.sparse == nil {
		p.dense = rawOf(x)
	}
	inParts(n, int(x.Cost()), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			values := p.values(i)
			p.squares[i] = kernel.Dot(values, values)
		}
	})
	p.largest = kernel.NormInf(p.squares)
	return p
}

func (p *points) values(i int) []float64 {
	if p.sparse == nil {
		return p.dense.Row(i)
	}
	_, values := p.sparse.RawRow(i)
	return values
}

// rows returns the given dense samples: in place if they are consecutive, and
// else copied to room.
func (p *points) rows(room *kernel.Matrix, index []int) kernel.Matrix {
	consecutive := true
	for k, i := range index {
		consecutive = consecutive && i == index[0]+k
	}
	if consecutive {
		return p.dense.Slice(index[0], index[0]+len(index), 0, p.dense.Cols)
	}
	room.Resize(len(index), p.dense.Cols)
	for k, i := range index {
		copy(room.Row(k), p.dense.Row(i))
	}
	return *room
}

// subset returns the given samples, which are in increasing order.
func (p *points) subset(room *kernel.Matrix, index []int) *points {
	switch {
	case len(index) == len(p.all):
		return p
	case p.sparse != nil:
		return newPoints(p.SelectRows(index))
	}
	return newPoints(linop.NewDense(linop.Block(p.rows(room, index))))
}

// distance returns the squared distance from sample i to sample j of q, which is
// stored alike, without the cancellation of ‖x‖² + ‖z‖² − 2xᵀz.
func (p *points) distance(i int, q *points, j int) (sum float64) {
	x, z := p.values(i), q.values(j)
	if p.sparse == nil {
		for k, v := range x {
			sum += (v - z[k]) * (v - z[k])
		}
		return sum
	}
	xAt, _ := p.sparse.RawRow(i)
	zAt, _ := q.sparse.RawRow(j)
	a, b := 0, 0
	for a < len(x) && b < len(z) {
		var d float64
		at := min(xAt[a], zAt[b])
		if xAt[a] == at {
			d, a = x[a], a+1
		}
		if zAt[b] == at {
			d, b = d-z[b], b+1
		}
		sum += d * d
	}
	return sum + kernel.Dot(x[a:], x[a:]) + kernel.Dot(z[b:], z[b:])
}

// lengths returns √K(x, x) for each sample x, under any kernel but RBF.
func (p *points) lengths(k Kernel) []float64 {
	lengths := make([]float64, len(p.all))
	for i, square := range p.squares {
		switch {
		case k.Func != nil:
			square = k.Func(p.dense.Row(i), p.dense.Row(i))
		case k.Kind == Polynomial:
			square = k.power(square)
		}
		lengths[i] = math.Sqrt(max(square, 0))
	}
	return lengths
}

// checkRange refuses samples on which the kernel overflows.
func (p *points) checkRange(k Kernel) error {
	if k.Func == nil && (math.IsInf(4*p.largest, 1) || k.is(Polynomial) && math.IsInf(4*k.power(p.largest), 1)) {
		return check.Errorf(orthant.ErrTooLarge, "X", slices.Index(p.squares, p.largest), "is so large that the kernel overflows; scale the features")
	}
	return nil
}

func rawOf(dense linop.Matrix) kernel.Matrix { return kernel.Matrix(dense.(*linop.Dense).RawMatrix()) }

// sequence returns lo, lo+1, …, hi−1.
func sequence(lo, hi int) []int {
	s := make([]int, hi-lo)
	for i := range s {
		s[i] = lo + i
	}
	return s
}

// inParts covers [0, n) with ranges, on as many threads as the work deserves.
func inParts(n, work int, run func(lo, hi int)) {
	workers := parallel.Workers(work)
	parallel.For(4*workers, workers, func(_, part int) { run(parallel.Part(n, 4*workers, part)) })
}
