package pmm

import (
	"math/rand/v2"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/convex"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// maxExpanded is the most entries that are stored to make a matrix of a low-rank factor.
const maxExpanded = 1 << 22

// curvature is P in the forms that the Newton systems can use. At most one of
// matrix, factor and operator is set.
type curvature struct {
	diagonal []float64 // of P; for an operator, an estimate
	separate []float64 // P is diag(separate) plus one of the following

	matrix   linop.Matrix
	factor   linop.Matrix // F, for the term FᵀF
	operator linop.Operator
}

func curvatureOf(p linop.Operator, n int) curvature {
	c := curvature{diagonal: make([]float64, n), separate: make([]float64, n)}
	switch p := p.(type) {
	case nil:
	case linop.Identity:
		kernel.Fill(c.separate, 1)
	case linop.Diagonal:
		copy(c.separate, p)
	case linop.Matrix:
		c.setMatrix(p)
	case *linop.LowRank:
		if slices.ContainsFunc(p.Diagonal, func(d float64) bool { return d < 0 }) {
			c.setOperator(p) // which the factor may still make convex
			break
		}
		copy(c.separate, p.Diagonal)
		if f, ok := p.Factor.(linop.Matrix); ok {
			c.factor = f.Transposed()
		} else if _, k := p.Factor.Dims(); k*max(n, k) <= maxExpanded {
			c.factor = columnsOf(p.Factor)
		} else {
			c.setOperator(&linop.LowRank{Factor: p.Factor})
			break
		}
		c.factor.ColumnSquares(c.diagonal, nil, nil)
	default:
		c.setOperator(p)
	}
	kernel.Axpy(c.diagonal, 1, c.separate)
	return c
}

func (c *curvature) setMatrix(p linop.Matrix) {
	r, coupled := operand.RowsOf(p), false
	for i := range c.diagonal {
		index, values := r.Raw(i)
		for k, j := range index {
			if int(j) == i {
				c.diagonal[i] = values[k]
			} else if values[k] != 0 {
				coupled = true
			}
		}
	}
	if coupled {
		c.matrix = p
	} else {
		c.diagonal, c.separate = c.separate, c.diagonal
	}
}

// setOperator expands a small operator. Of a large one it estimates the mean of
// the diagonal, as vᵀPv/n for random signs v.
func (c *curvature) setOperator(p linop.Operator) {
	const probes, small = 4, 1 << 18
	n := len(c.diagonal)
	if n*n <= small {
		c.matrix = columnsOf(p)
		for j := range n {
			c.diagonal[j] = c.matrix.At(j, j)
		}
		return
	}
	rng, v := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	var trace float64
	for range probes {
		for j := range v {
			v[j] = float64(2*rng.IntN(2) - 1)
		}
		p.Apply(c.diagonal, v)
		trace += kernel.Dot(v, c.diagonal) / probes
	}
	kernel.Fill(c.diagonal, trace/float64(n))
	c.operator = p
}

// validate refuses a negative diagonal. If thorough, it also tests symmetry and convexity.
func (c *curvature) validate(thorough bool) error {
	const rounding = 1e-8
	for j, d := range c.diagonal {
		if err := check.Number("P", d); err != nil {
			return err
		}
		if d < 0 {
			return check.Errorf(orthant.ErrNotConvex, "P", j, "has %v on the diagonal, so the problem is not convex", d)
		}
	}
	if !thorough || !c.coupled() {
		return nil
	}
	p := c.operator
	if p == nil {
		p = c.matrix
	}
	if err := convex.CheckSymmetric("P", p); err != nil {
		return err
	}
	if !convex.Semidefinite(p, rounding, convex.Affordable) {
		return check.Errorf(orthant.ErrNotConvex, "P", check.Whole, "is not positive semidefinite, so the problem is not convex")
	}
	return nil
}

// columnsOf returns the matrix whose rows are the columns of a.
func columnsOf(a linop.Operator) linop.Matrix {
	m, n := a.Dims()
	identity, columns := kernel.NewMatrix(n, n), kernel.NewMatrix(n, m)
	for j := range n {
		identity.Row(j)[j] = 1
	}
	linop.ApplyBlock(a, linop.Block(columns), linop.Block(identity))
	return denseOf(columns)
}

// rescale replaces P with diag(s) P diag(s).
func (c *curvature) rescale(s []float64) {
	for j, v := range s {
		c.diagonal[j] = c.diagonal[j] * v * v
		c.separate[j] = c.separate[j] * v * v
	}
	switch {
	case c.matrix != nil:
		c.matrix = c.matrix.Scaled(s, s)
	case c.factor != nil:
		c.factor = c.factor.Scaled(nil, s)
	case c.operator != nil:
		c.operator = operand.Scaled(c.operator, s, s)
	}
}

// apply sets dst = P x.
func (c *curvature) apply(dst, x []float64) {
	if c.factor != nil {
		c.factor.ApplyNormal(dst, nil, x)
	} else {
		c.applyCoupled(dst, x)
	}
	for j, d := range c.separate {
		dst[j] += d * x[j]
	}
}

// applyCoupled multiplies by the matrix or the operator alone.
func (c *curvature) applyCoupled(dst, x []float64) {
	switch {
	case c.matrix != nil:
		c.matrix.Apply(dst, x)
	case c.operator != nil:
		c.operator.Apply(dst, x)
	default:
		clear(dst)
	}
}

// stacked returns the terms of P one above another, with F for FᵀF. Each term is
// semidefinite, so the result has the null space of P.
func (c *curvature) stacked() linop.Operator {
	parts := linop.Stack{operand.Diagonal(c.separate)}
	for _, part := range []linop.Operator{c.matrix, c.factor, c.operator} {
		if part != nil {
			parts = append(parts, part)
		}
	}
	return parts
}

func (c *curvature) coupled() bool { return c.matrix != nil || c.operator != nil }

func (c *curvature) isZero() bool {
	return !slices.ContainsFunc(c.diagonal, func(d float64) bool { return d != 0 })
}
