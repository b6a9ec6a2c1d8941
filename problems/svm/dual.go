package svm

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/internal/workset"
)

// A dual is the one form of all three types, in signed variables:
//
//	minimize ½βᵀKβ + linearᵀβ  subject to  Σβ = sum,  lower ≤ β ≤ upper.
//
// Regression has two variables for each sample: all the positive parts, and then
// all the negative ones.
type dual struct {
	kind                 Type
	samples              int
	linear, lower, upper []float64
	sum                  float64
	level                float64   // taken from the targets, to be added to the intercept
	farLoss              float64   // in Regress, an error beyond this is an outlier's
	lengths              []float64 // √K[i,i], only if the optimum may be zero with β not so
	explicit             bool      // the kernel is linear

	kinks workset.Ranking
}

// newDual returns the dual of a task, which has the given samples.
func newDual(p *Problem, t *task, samples []int) *dual {
	n := len(samples)
	d := &dual{kind: p.Type, samples: n, explicit: p.Kernel.is(Linear)}
	if p.Type == Regress {
		n *= 2
		targets := make([]float64, d.samples)
		kernel.Pick(targets, p.Y, samples)
		slices.Sort(targets)
		d.level = targets[d.samples/2]
		const far = 100 // times the range of the middle half of the distinct targets
		targets = slices.Compact(targets)
		d.farLoss = far * (targets[3*len(targets)/4] - targets[len(targets)/4] + p.Epsilon)
	}
	d.linear, d.lower, d.upper = make([]float64, n), make([]float64, n), make([]float64, n)
	for v, i := range samples {
		switch c := p.bound(i); {
		case p.Type == OneClass:
			d.upper[v] = c
		case p.Type == Regress:
			y := p.Y[i] - d.level
			d.linear[v], d.upper[v] = p.Epsilon-y, c
			d.linear[d.samples+v], d.lower[d.samples+v] = -p.Epsilon-y, -c
		case p.Y[i] == p.Y[t.positive[0]]:
			d.linear[v], d.upper[v] = -1, c
		default:
			d.linear[v], d.lower[v] = 1, -c
		}
	}
	if p.Type == OneClass {
		d.sum = p.Nu * kernel.Sum(d.upper)
	}
	return d
}

// start returns a feasible point with few nonzeros: the last fit's, if there is one.
//
// Each coefficient keeps its share of its bound. That keeps the sum at zero, and those
// at a bound, which are most support vectors, exactly there.
func (d *dual) start(p *Problem, samples []int, last *fit) []float64 {
	beta := make([]float64, len(d.linear))
	for k, i := range last.support {
		v, _ := slices.BinarySearch(samples, i)
		b := last.beta[k]
		if b < 0 && d.kind == Regress {
			v += d.samples
		}
		if beta[v] = b; last.unitBound != p.unitBound() {
			beta[v] = b / (last.unitBound * p.weight(i)) * p.bound(i)
		}
	}
	if d.kind == OneClass {
		// Make up the sum with as few variables as possible.
		const rounding = 1e-14
		left := d.sum - kernel.Sum(beta)
		for v := 0; v < len(beta) && math.Abs(left) > rounding*d.sum; v++ {
			b := scalar.Clamp(beta[v]+left, 0, d.upper[v])
			beta[v], left = b, left-(b-beta[v])
		}
	}
	return beta
}

// certify returns the certificate of β, which lies within its bounds, given the
// gradient Kβ + linear.
func (d *dual) certify(beta, gradient []float64) orthant.Certificate {
	square := 0.0
	for v, b := range beta {
		square += b * (gradient[v] - d.linear[v])
	}
	return d.compare(beta, square, gradient, square)
}

// compare returns the certificate of β, for which βᵀKβ is dualSquare, against a
// primal point w with ‖w‖² = primalSquare. The gradient is w's decision values,
// without an intercept, plus linear.
func (d *dual) compare(beta []float64, dualSquare float64, gradient []float64, primalSquare float64) orthant.Certificate {
	objective := dualSquare/2 + kernel.Dot(d.linear, beta)
	multiplier := d.multiplier(beta, gradient)
	bound := d.bound(gradient, primalSquare, multiplier, 1)
	if d.kind == Classify {
		bound = max(bound, d.bound(gradient, primalSquare, multiplier, d.stretch(beta, gradient, multiplier)))
	}
	return orthant.Certificate{
		Objective:      objective,
		Gap:            d.gap(objective, bound, beta, gradient, multiplier),
		PrimalResidual: monitor.Ratio(math.Abs(kernel.Sum(beta)-d.sum), kernel.Norm1(beta)),
	}
}

// gap returns the relative gap between the objective at β and a bound.
func (d *dual) gap(objective, bound float64, beta, gradient []float64, multiplier float64) float64 {
	if d.farLoss > 0 {
		const leastShare = 1e-6 // or rounding would keep the gap open
		size := math.Abs(objective)
		return monitor.Ratio(math.Abs(objective-bound), max(size-d.wildLoss(beta, gradient, multiplier), leastShare*size))
	}
	if d.lengths == nil {
		return monitor.Gap(objective, bound, 0)
	}
	// The samples' images may cancel, and the floor is then a small part of what they would
	// sum to if they did not. With a linear kernel they cancel before they are squared, which
	// resolves twice the digits, and so features in far smaller units than the rest.
	const cancelled = 1e-9
	length := kernel.Dot(beta, d.lengths)
	if d.explicit {
		return monitor.Gap(objective, max(bound, 0), cancelled*length*cancelled*length)
	}
	return monitor.Gap(objective, bound, cancelled*length*length)
}

// wildLoss returns the loss that wild targets have beyond farLoss. It is a constant in the
// objective, beside which any fit to the other targets would pass.
func (d *dual) wildLoss(beta, gradient []float64, multiplier float64) (loss float64) {
	for v, b := range beta {
		if wild := math.Abs(d.linear[v]); wild > d.farLoss {
			loss += math.Abs(b) * max(min(wild, math.Abs(gradient[v]-multiplier))-d.farLoss, 0)
		}
	}
	return loss
}

// bound returns minus the primal objective of w and the intercept −multiplier, both
// times stretch. No feasible β has a lower objective, whatever those are.
func (d *dual) bound(gradient []float64, square, multiplier, stretch float64) float64 {
	bound := stretch*multiplier*d.sum - stretch*stretch*square/2
	for v, g := range gradient {
		if slope := g - multiplier + (stretch-1)*(g-multiplier-d.linear[v]); slope < 0 {
			bound += slope * d.upper[v]
		} else {
			bound += slope * d.lower[v]
		}
	}
	return bound
}

// stretch returns the factor on the decision function that lifts to a margin of 1
// all the samples that should have it. It is the same classifier, and under a large
// cost has a far lower primal objective, since the cost multiplies every shortfall.
func (d *dual) stretch(beta, gradient []float64, multiplier float64) float64 {
	shortfall := 0.0
	for v, g := range gradient {
		if short := d.linear[v] * (g - multiplier); short > shortfall && math.Abs(beta[v]) < d.upper[v]-d.lower[v] {
			shortfall = short
		}
	}
	return 1 / (1 - min(2*shortfall, 0.5)) // twice, to clear rounding; any factor gives a true bound
}

// multiplier returns the λ that gives the best bound: a weighted quantile of the
// gradient. If β is optimal with a whole interval of them, it is the midpoint.
func (d *dual) multiplier(beta, gradient []float64) float64 {
	high, low := math.Inf(-1), math.Inf(1)
	for v, g := range gradient {
		if g > high && beta[v] > d.lower[v] {
			high = g
		}
		if g < low && beta[v] < d.upper[v] {
			low = g
		}
	}
	switch {
	case math.IsInf(low, 1):
		return high
	case math.IsInf(high, -1):
		return low
	case high <= low:
		return high + (low-high)/2
	}
	// Outside [low, high] every variable is at the bound that λ would give it.
	// Within, the bound's slope falls at each gradient by that variable's range.
	slope := 0.0
	d.kinks.Reset()
	for v, g := range gradient {
		if low <= g && g <= high {
			d.kinks.AddWeighted(v, -g, d.upper[v]-d.lower[v])
			slope += beta[v] - d.lower[v]
		}
	}
	return -d.kinks.Score(max(d.kinks.Reach(slope)-1, 0))
}
