package design

import (
	"math"

	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/vem"
)

// criterion is the objective, as a [vem.Function].
//
// With the rows uᵢ of whitened, uᵢᵀuⱼ = aᵢᵀM⁻¹aⱼ, and with the rows vᵢ of solved,
// vᵢᵀvⱼ = aᵢᵀM⁻²aⱼ / trace M⁻¹. The gradient is −‖uᵢ‖² for D and −‖vᵢ‖² for A.
type criterion struct {
	kind Criterion
	space

	cholesky         kernel.Matrix // of the points' information matrix
	root             kernel.Matrix // p × p
	whitened, solved kernel.Matrix // n × p

	support        []int
	weights        []float64
	rows           kernel.Matrix
	hessian, other kernel.Matrix
}

// factor computes the information matrix of x and factors it, if it is regular.
func (c *criterion) factor(x []float64) bool {
	c.support, c.weights = c.support[:0], c.weights[:0]
	for i, v := range x {
		if v != 0 {
			c.support, c.weights = append(c.support, i), append(c.weights, v)
		}
	}
	c.cholesky.Resize(c.points.Cols, c.points.Cols)
	kernel.Syrk(c.cholesky, c.gather(c.points, c.support), kernel.T, c.weights)
	return len(c.support) >= c.points.Cols && chol.Factor(c.cholesky)
}

// wellConditioned reports whether no pivot of the last factor is close to rounding.
func (c *criterion) wellConditioned() bool {
	least, most := math.Inf(1), 0.0
	for j := range c.cholesky.Rows {
		least, most = min(least, c.cholesky.Row(j)[j]), max(most, c.cholesky.Row(j)[j])
	}
	const leastRatio = 1e-4 // M then keeps half its digits
	return least > leastRatio*most
}

// gather returns the listed rows of m, in memory that the next call reuses.
func (c *criterion) gather(m kernel.Matrix, index []int) kernel.Matrix {
	c.rows.Resize(len(index), m.Cols)
	for k, i := range index {
		copy(c.rows.Row(k), m.Row(i))
	}
	return c.rows
}

// Eval implements [orthant.Smooth].
func (c *criterion) Eval(grad, x []float64) float64 {
	if !c.factor(x) {
		return math.Inf(1)
	}
	n, p := c.points.Rows, c.points.Cols
	c.root.Resize(p, p)
	clear(c.root.Data)
	value := -c.logDet
	for j := range p {
		c.root.Row(j)[j] = 1
		value -= 2 * math.Log(c.cholesky.Row(j)[j])
	}
	chol.ForwardBlock(c.cholesky, c.root)
	c.whitened.Resize(n, p)
	kernel.Gemm(c.whitened, 1, c.points, kernel.N, c.root, kernel.T, 0)

	vectors := c.whitened
	if c.kind == A {
		copy(c.root.Data, c.inverse.Data)
		chol.ForwardBlock(c.cholesky, c.root) // now M⁻¹ = rootᵀ·root, up to logSize
		size := kernel.Norm2(c.root.Data)
		c.solved.Resize(n, p)
		kernel.Gemm(c.solved, 1/size, c.whitened, kernel.N, c.root, kernel.N, 0)
		vectors, value = c.solved, 2*(math.Log(size)+c.logSize)
	}
	for i := range grad {
		grad[i] = -kernel.Dot(vectors.Row(i), vectors.Row(i))
	}
	return value
}

// SubHessian returns (uᵢᵀuⱼ)² for D, and 2(uᵢᵀuⱼ)(vᵢᵀvⱼ) for A. The latter leaves
// out the term −∇f∇fᵀ of the logarithm: the result is semidefinite whatever the
// rounding, and the term vanishes along the steps near the optimum.
func (c *criterion) SubHessian(_ []float64, index []int) vem.Hessian {
	c.hessian.Resize(len(index), len(index))
	kernel.Syrk(c.hessian, c.gather(c.whitened, index), kernel.N, nil)
	if c.kind == D {
		kernel.Mul(c.hessian.Data, c.hessian.Data, c.hessian.Data)
	} else {
		c.other.Resize(len(index), len(index))
		kernel.Syrk(c.other, c.gather(c.solved, index), kernel.N, nil)
		kernel.Mul(c.hessian.Data, c.hessian.Data, c.other.Data)
		kernel.Scale(c.hessian.Data, 2, c.hessian.Data)
	}
	return vem.Dense(linop.NewDense(linop.Block(c.hessian)))
}
