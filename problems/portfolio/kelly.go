package portfolio

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/vem"
)

// kelly is minus the rate of growth, −Σ log(1 + rᵀw)/T over the rows r of the returns.
type kelly struct {
	scales
	returns   dataMatrix
	slopes    []float64 // of the periods' terms
	curvature linop.Normal
}

func newKelly(returns dataMatrix, s scales) *kelly {
	periods, _ := returns.Dims()
	return &kelly{s, returns, make([]float64, periods), linop.Normal{Weights: make([]float64, periods)}}
}

// ruin is the wealth below which the engines see −log continued by its Taylor
// parabola. That lies below it, so bounds stay true, and is finite everywhere,
// so any start will do.
const ruin = 1e-9

// Eval implements [orthant.Smooth].
func (k *kelly) Eval(grad, w []float64) float64 {
	_, continued := k.eval(grad, k.curvature.Weights, w)
	return continued
}

// Hessian implements [orthant.Curved].
func (k *kelly) Hessian([]float64) orthant.Operator {
	k.curvature.A = k.returns.product
	return &k.curvature
}

// SubHessian implements [vem.Function].
func (k *kelly) SubHessian(_ []float64, assets []int) vem.Hessian {
	return k.quadratic(k.returns.SelectColumns(assets), 1)
}

// quadratic returns weight times the Hessian at the point last evaluated, for the
// assets whose returns are given.
func (k *kelly) quadratic(returns linop.Matrix, weight float64) *variance {
	root := denseCopy(returns)
	for t, c := range k.curvature.Weights {
		kernel.Scale(root.Row(t), math.Sqrt(weight*c), root.Row(t))
	}
	return gram(root)
}

// eval returns the measure and its continuation. It writes the gradient of that,
// and unless curvature is nil, the second derivative of each period's term.
func (k *kelly) eval(grad, curvature, w []float64) (value, continued float64) {
	share := 1 / float64(len(k.slopes))
	k.returns.product.Apply(k.slopes, w)
	for t, r := range k.slopes {
		wealth, under := max(1+r, ruin), min(1+r-ruin, 0)/ruin
		loss := -math.Log1p(max(r, -1))
		value += loss
		if under < 0 {
			loss = -math.Log(ruin) - under + under*under/2
		}
		continued += loss
		k.slopes[t] = share * (under - 1) / wealth
		if curvature != nil {
			curvature[t] = share / (wealth * wealth)
		}
	}
	k.returns.product.ApplyT(grad, k.slopes)
	return share * value, share * continued
}

func (k *kelly) value(w []float64) float64 {
	value, _ := k.eval(make([]float64, len(w)), nil, w)
	return value
}

func (k *kelly) minorant(slope, w, _ []float64) (value, below float64) { return k.eval(slope, nil, w) }

// recession is zero where the direction loses in no period, since a logarithm has no
// slope at infinity. The measure falls there if the direction gains in some period.
func (k *kelly) recession(direction []float64) (slope float64, falls bool) {
	returns, size := k.returns.times(direction), k.size(direction)
	if slices.Min(returns) < -vanishing*size {
		return math.Inf(1), false
	}
	return 0, slices.Max(returns) > distinct*size
}

func (k *kelly) restrict(assets []int) measure {
	return newKelly(onHost(k.returns.SelectColumns(assets)), k.subset(assets))
}

// expand returns the model with its measure replaced by the second-order
// expansion at w, which is a variance and a linear term.
func (m *model) expand(k *kelly, w []float64) *model {
	linear := make([]float64, len(w))
	value := k.Eval(linear, w)
	quadratic, slope := k.quadratic(k.returns.Matrix, 0.5), make([]float64, len(w))
	curved, _ := quadratic.minorant(slope, w, nil)

	expansion := *m
	expansion.risk = quadratic
	expansion.constant += m.aversion * (value - kernel.Dot(linear, w) + curved)
	expansion.negligible = m.gapFloor(w)
	kernel.Combine(linear, m.aversion, linear, -m.aversion, slope)
	m.cost.linear.addTo(linear, 1)
	expansion.cost.linear = sparseOf(linear)
	return &expansion
}

// backtrack halves the step that led to w for as long as it ends in ruin or, if it
// began within the limits, for as long as that lowers the objective.
func (m *model) backtrack(k *kelly, w, from []float64, feasible bool) {
	const maxHalvings, leastGain = 60, 1e-9 // a smaller relative gain may be rounding
	grad, half := make([]float64, len(w)), make([]float64, len(w))
	solvent := !math.IsInf(k.value(from), 1)
	for range maxHalvings {
		kernel.Combine(half, 0.5, w, 0.5, from)
		value, continued := k.eval(grad, nil, w)
		objective := m.objective(w, continued)
		ruinous := solvent && math.IsInf(value, 1)
		overshot := feasible && m.objective(half, k.Eval(grad, half)) < objective-leastGain*math.Abs(objective)
		if !ruinous && !overshot {
			return
		}
		copy(w, half)
	}
}
