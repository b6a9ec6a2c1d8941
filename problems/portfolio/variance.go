package portfolio

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// variance is the measure wᵀSw. S is a dense matrix, or else FFᵀ + diag(specific)
// for a stored F with one row per asset.
type variance struct {
	scales
	matrix   dataMatrix
	factored bool
	specific []float64 // nil for zeros
}

// covariance returns S.
func (v *variance) covariance() orthant.Operator {
	if v.factored {
		return &linop.LowRank{Diagonal: v.specific, Factor: v.matrix.product}
	}
	return v.matrix.product
}

// entries returns S, which must not be factored. It is not a copy.
func (v *variance) entries() kernel.Matrix {
	return kernel.Matrix(v.matrix.Matrix.(*linop.Dense).RawMatrix())
}

// Column writes column j of S, for vertex exchange.
func (v *variance) Column(dst []float64, j int) {
	if !v.factored {
		v.matrix.Row(dst, j)
		return
	}
	_, k := v.matrix.Dims()
	loadings := kernel.Borrow(k)
	defer loadings.Return()
	v.matrix.Row(loadings.Data, j)
	v.matrix.product.Apply(dst, loadings.Data)
	if v.specific != nil {
		dst[j] += v.specific[j]
	}
}

func (v *variance) value(w []float64) float64 {
	if !v.factored {
		return max(kernel.Dot(w, v.matrix.times(w)), 0)
	}
	_, k := v.matrix.Dims()
	exposure := make([]float64, k)
	v.matrix.product.ApplyT(exposure, w)
	sum := kernel.Dot(exposure, exposure)
	for i, d := range v.specific {
		sum += d * w[i] * w[i]
	}
	return sum
}

func (v *variance) minorant(slope, w, _ []float64) (value, below float64) {
	v.covariance().Apply(slope, w)
	value = max(kernel.Dot(w, slope), 0)
	kernel.Scale(slope, 2, slope)
	return value, value
}

func (v *variance) recession(direction []float64) (slope float64, falls bool) {
	if v.value(direction) > rounding*v.size(direction) {
		return math.Inf(1), false
	}
	return 0, false
}

func (v *variance) size(w []float64) float64 {
	scale := v.scales.size(w)
	return scale * scale
}

func (v *variance) standalone(i int) float64 { return v.each[i] * v.each[i] }

func (v *variance) restrict(assets []int) measure {
	part := v.matrix.SelectRows(assets)
	if !v.factored {
		part = part.SelectColumns(assets)
	}
	return &variance{v.subset(assets), onHost(part), v.factored, pick(v.specific, assets)}
}

// gram returns the measure ‖Aw‖², in the smaller of its two forms.
func gram(a kernel.Matrix) *variance {
	squares := make([]float64, a.Cols)
	asOperator(a).ColumnSquares(squares, nil, nil)
	if a.Rows < a.Cols {
		return &variance{scales: newScales(squares), matrix: onHost(asOperator(a).Transposed()), factored: true}
	}
	s := kernel.NewMatrix(a.Cols, a.Cols)
	kernel.Syrk(s, a, kernel.T, nil)
	return &variance{scales: newScales(squares), matrix: onHost(asOperator(s))}
}
