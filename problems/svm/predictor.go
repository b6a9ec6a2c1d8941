package svm

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A predictor is a model laid out for blocks of samples.
type predictor struct {
	*Model
	gram   gram      // from the vectors to the samples
	dense  bool      // whether samples must be so
	offset []float64 // taken from both, for precision
	terms  [][]term  // of each vector
}

type term struct {
	machine     int
	coefficient float64
}

func newPredictor(m *Model) *predictor {
	p := &predictor{Model: m, terms: make([][]term, m.vectorCount())}
	if m.Vectors == nil {
		return p
	}
	for k, machine := range m.Machines {
		for e, v := range machine.Index {
			p.terms[v] = append(p.terms[v], term{k, machine.Coefficients[e]})
		}
	}
	p.gram = gram{kernel: m.Kernel.resolved(m.Features), left: newPoints(m.Vectors)}
	p.dense = p.gram.left.sparse == nil && (!m.Kernel.is(Linear) || m.Center != nil)
	if p.dense && m.Kernel.is(RBF) && cancels(p.gram.kernel, p.gram.left.largest) {
		p.offset = largeMeans(m.Vectors)
		p.gram.left = newPoints(affine(m.Vectors, p.offset, nil))
	}
	return p
}

// evaluate fills values for the samples from row lo of x on.
func (p *predictor) evaluate(values kernel.Matrix, x linop.Matrix, lo int) error {
	clear(values.Data)
	if p.Vectors != nil {
		block, unseen, err := p.conform(x, lo, lo+values.Cols)
		if err != nil {
			return err
		}
		p.accumulate(values, affine(affine(block, p.Center, p.Scale), p.offset, nil))
		if p.Kernel.is(RBF) {
			// A feature that no vector has adds the same to every squared distance.
			for i, square := range unseen {
				unseen[i] = math.Exp(-p.gram.kernel.Gamma * square)
			}
			for k := range values.Rows {
				kernel.Mul(values.Row(k), values.Row(k), unseen)
			}
		}
	}
	for k, machine := range p.Machines {
		for i := range values.Cols {
			values.Row(k)[i] += machine.Intercept
		}
	}
	return nil
}

// accumulate adds each vector's terms to values.
func (p *predictor) accumulate(values kernel.Matrix, x linop.Matrix) {
	add := func(vector, col int, row []float64) {
		for _, t := range p.terms[vector] {
			kernel.Axpy(values.Row(t.machine)[col:col+len(row)], t.coefficient, row)
		}
	}
	if vectors := p.gram.left; p.Kernel.is(Linear) && vectors.sparse == nil {
		row := make([]float64, values.Cols)
		for v := range p.terms {
			x.Apply(row, vectors.dense.Row(v))
			add(v, 0, row)
		}
		return
	}
	p.gram.right = newPoints(x)
	p.gram.sweep(p.gram.left.all, p.gram.right.all, func(row, col int, tile kernel.Matrix) {
		for a := range tile.Rows {
			add(row+a, col, tile.Row(a))
		}
	})
}

// conform returns rows [lo, hi) of x with the model's features, stored as its
// kernel needs them, and the squared norm of each row's further features.
func (p *predictor) conform(x linop.Matrix, lo, hi int) (block linop.Matrix, unseen []float64, err error) {
	unseen = make([]float64, hi-lo)
	sparse, _ := x.(*linop.Sparse)
	if sparse == nil && p.gram.left.sparse == nil {
		return linop.NewDense(linop.Block(rawOf(x).Slice(lo, hi, 0, p.Features))), unseen, nil
	}
	start, index, values := []int{0}, []int32{}, []float64{}
	add := func(j int, v float64) {
		if j >= p.Features {
			unseen[len(start)-1] += v * v
		} else if v != 0 {
			index, values = append(index, int32(j)), append(values, v)
		}
	}
	for i := lo; i < hi; i++ {
		if sparse != nil {
			at, row := sparse.RawRow(i)
			for k, j := range at {
				add(int(j), row[k])
			}
		} else {
			for j, v := range rawOf(x).Row(i) {
				add(j, v)
			}
		}
		start = append(start, len(index))
	}
	if block, err = linop.NewCSR(hi-lo, p.Features, start, index, values); err == nil && p.dense {
		block = densify(block)
	}
	return block, unseen, err
}
