// Package convex tests whether ½xᵀPx is convex: whether P is symmetric and positive
// semidefinite.
//
// A matrix is first scaled to a diagonal of ones, so that a small variable is held to
// the same standard as a large one. An operator can only be sampled.
package convex

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/ldl"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/symmetric"
	"github.com/orthant-opt/orthant/linop"
)

// The relative asymmetry that rounding can explain, in an entry and in a product.
const entryAsymmetry, productAsymmetry = 1e-10, 1e-8

// Affordable is the cost in operations of a factorization that takes a few seconds.
const Affordable = 1e11

// CheckSymmetric requires a square, finite p to be symmetric.
func CheckSymmetric(name string, p linop.Operator) error {
	stored, ok := p.(linop.Matrix)
	if !ok {
		if seemsSymmetric(p) {
			return nil
		}
		return check.Errorf(orthant.ErrInvalid, name, check.Whole, "is not symmetric")
	}
	rows, units := operand.RowsOf(stored), rootsOfDiagonal(stored)
	for i, unit := range units {
		index, values := rows.Raw(i)
		if rows.IsDense() {
			index = index[:i]
		}
		for k, j := range index {
			v, mirror := values[k], stored.At(int(j), i)
			if math.Abs(v-mirror) > entryAsymmetry*max(unit*units[j], math.Abs(v)) {
				return check.Errorf(orthant.ErrInvalid, name, i,
					"has %v in column %d, and its mirror image is %v: the matrix is not symmetric", v, j, mirror)
			}
		}
	}
	return nil
}

// Semidefinite reports whether a symmetric p has no eigenvalue below −rounding, once it
// is scaled. A matrix is factored, unless that takes more than maxFlops operations. Then,
// as for an operator, true means only that no negative eigenvalue was found.
func Semidefinite(p linop.Operator, rounding, maxFlops float64) bool {
	stored, ok := p.(linop.Matrix)
	if !ok {
		return seemsSemidefinite(p, rounding)
	}
	factors := rootsOfDiagonal(stored)
	if possible, dominant := screen(stored, factors, rounding); !possible || dominant {
		return possible
	}
	for i, root := range factors {
		if root > 0 { // else the row is zero
			factors[i] = 1 / root
		}
	}
	n := len(factors)
	switch unit := stored.Scaled(factors, factors).(type) {
	case *linop.Dense:
		if a := kernel.Matrix(unit.RawMatrix()); math.Pow(float64(n), 3)/3 <= maxFlops {
			for i := range n {
				a.Row(i)[i] += rounding
			}
			return chol.Factor(a)
		}
	case *linop.Sparse:
		var lower ldl.Triplets
		rows := operand.RowsOf(unit)
		rows.Lower(lower.Add)
		if analysis := ldl.Analyze(n, lower.Rows, lower.Cols); analysis.Flops() <= maxFlops {
			return analysis.NewFactor().Compute(lower.Values, n, rounding) == 0
		}
	}
	return seemsSemidefinite(operand.Scaled(p, factors, factors), rounding)
}

func rootsOfDiagonal(a linop.Matrix) []float64 {
	roots := make([]float64, operand.Height(a))
	for i := range roots {
		roots[i] = math.Sqrt(math.Abs(a.At(i, i)))
	}
	return roots
}

// screen reports whether every principal minor of order one and two allows p to be
// semidefinite, and whether its diagonal dominates, which proves that it is.
func screen(p linop.Matrix, roots []float64, rounding float64) (possible, dominant bool) {
	rows := operand.RowsOf(p)
	dominant = true
	for i, root := range roots {
		index, values := rows.Raw(i)
		sum, own := 0.0, p.At(i, i)
		for k, j := range index {
			size := math.Abs(values[k])
			if own < 0 || !(size <= (1+rounding)*root*roots[j]) {
				return false, false
			}
			sum += size
		}
		dominant = dominant && sum-own <= own
	}
	return true, dominant
}

func gaussian(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// seemsSymmetric compares uᵀPv with vᵀPu, for random u and v.
func seemsSymmetric(p linop.Operator) bool {
	n, _ := p.Dims()
	rng := rand.New(rand.NewPCG(1, 1))
	u, v, pu, pv := gaussian(rng, n), gaussian(rng, n), make([]float64, n), make([]float64, n)
	p.Apply(pu, u)
	p.Apply(pv, v)
	return math.Abs(kernel.Dot(u, pv)-kernel.Dot(v, pu)) <= productAsymmetry*(kernel.Norm2(pu)+kernel.Norm2(pv))
}

// seemsSemidefinite looks for a negative eigenvalue by Lanczos's method, which finds
// one unless it is small beside the largest.
func seemsSemidefinite(p linop.Operator, rounding float64) bool {
	const steps = 40
	negative := func(v float64) bool { return v < 0 }
	switch p := p.(type) {
	case *linop.Normal:
		if !slices.ContainsFunc(p.Weights, negative) {
			return true
		}
	case *linop.LowRank:
		if !slices.ContainsFunc(p.Diagonal, negative) {
			return true
		}
	}
	n, _ := p.Dims()
	t := kernel.NewMatrix(steps, steps)
	last, v, next := make([]float64, n), gaussian(rand.New(rand.NewPCG(2, 2)), n), make([]float64, n)
	kernel.Scale(v, 1/kernel.Norm2(v), v)
	for k, beta := 0, 0.0; k < steps; k++ {
		p.Apply(next, v)
		size := kernel.Norm2(next)
		kernel.Axpy(next, -beta, last)
		t.Row(k)[k] = kernel.Dot(next, v)
		kernel.Axpy(next, -t.Row(k)[k], v)
		if beta = kernel.Norm2(next); k == steps-1 || beta <= rounding*size {
			break
		}
		t.Row(k)[k+1], t.Row(k + 1)[k] = beta, beta
		kernel.Scale(next, 1/beta, next)
		last, v, next = v, next, last
	}
	values := make([]float64, steps)
	symmetric.Eigen(values, t, false)
	return slices.Min(values) >= -rounding*slices.Max(values)
}
