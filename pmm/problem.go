package pmm

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// A Problem is to minimize, over Lower ≤ x ≤ Upper,
//
//	Constant + Qᵀx + ½xᵀPx + Σⱼ L1[j]·|xⱼ|
//	  + Σᵢ Below[i]·(RowLower[i] − aᵢᵀx)₊ + Σᵢ Above[i]·(aᵢᵀx − RowUpper[i])₊
//
// where aᵢ is row i of M. An infinite price makes that side of the row a
// constraint. Every field may be left out.
type Problem struct {
	Constant float64
	Q        []float64

	// P is symmetric, with both triangles, and positive semidefinite. The solver
	// uses the structure of a matrix, a [linop.Diagonal], a [linop.Identity] or a
	// [*linop.LowRank], and only the products of any other large operator.
	P linop.Map

	M                  mat.Matrix // dense, or a [*linop.Sparse]
	RowLower, RowUpper []float64  // nil is infinite
	Below, Above       []float64  // not negative; nil is infinite

	L1           []float64 // not negative
	Lower, Upper []float64 // nil is infinite

	// Certify, if not nil, replaces the solver's own test of optimality, and the
	// solve goes on until its certificate is within the tolerance. It receives a
	// point within the box, and multipliers as [Solver.Multipliers] describes them. It
	// may repair x in place, and the point so repaired is the one returned. It
	// must not keep the slices. With it, P is trusted to be convex.
	Certify func(x, y, z []float64) orthant.Certificate
}

// validate checks a problem in n variables. It returns P, and M, which is never nil.
func (p *Problem) validate(n int) (hessian linop.Operator, a linop.Matrix, err error) {
	a = linop.From(p.M)
	if a == nil || operand.Height(a) == 0 {
		a = operand.Zero(0, n)
	} else if err := cmp.Or(linop.Check("M", a), check.Dims("M", a, operand.Height(a), n)); err != nil {
		return nil, nil, err
	}
	if !operand.Absent(p.P) {
		if hessian, err = linop.FromMap("P", p.P); err != nil {
			return nil, nil, err
		}
		if err := check.Dims("P", hessian, n, n); err != nil {
			return nil, nil, err
		}
	}
	m := operand.Height(a)
	return hessian, a, cmp.Or(
		check.Number("Constant", p.Constant),
		check.Optional("Q", p.Q, n),
		check.Bounds("Row", p.RowLower, p.RowUpper, m),
		checkPrices("Below", p.Below, m),
		checkPrices("Above", p.Above, m),
		check.Weights("L1", p.L1, n),
		check.Bounds("", p.Lower, p.Upper, n),
	)
}

func checkPrices(arg string, prices []float64, m int) error {
	if prices == nil {
		return nil
	}
	for i, v := range prices {
		if math.IsNaN(v) {
			return check.Errorf(orthant.ErrNotFinite, arg, i, "is NaN")
		}
		if v < 0 {
			return check.Errorf(orthant.ErrInvalid, arg, i, "is %v, and must not be negative", v)
		}
	}
	return check.Len(arg, len(prices), m)
}

var inf = math.Inf(1)
