package newtoncqk

import (
	"math/big"
	"slices"
	"sort"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
)

const (
	// wideBits is more than the span of any product of three float64.
	wideBits = 8192

	// Beyond wideLimit variables, wide arithmetic would take too long and too much memory.
	wideLimit = 1 << 16
)

func (e *engine) canWiden() bool { return e.reducer == nil && e.input.n <= wideLimit }

// solveWide is the last resort, for data whose scales differ by more than any choice
// of units can bridge. It searches the sorted breakpoints in arithmetic that neither
// overflows nor cancels.
func (e *engine) solveWide() error {
	if !e.canWiden() {
		return dualroot.OutOfRange()
	}
	t, m := &e.input, wide(0)
	value, _ := t.wideSums(m)
	target := wideClamp(value, e.goal.From, e.goal.To)
	if target.Cmp(value) != 0 {
		m = t.wideRoot(target)
	}
	value, magnitude := t.wideSums(m)
	allowed := plus(times(magnitude, wide(dualroot.Double.FeasibilitySlack(e.out.single))), new(big.Float).SetMantExp(wide(1), -wideBits/2))
	if miss := minus(value, target); miss.Abs(miss).Cmp(allowed) > 0 {
		reach := e.reach(t)
		return &InfeasibleError{R: rounded(target), Min: reach.Min, Max: reach.Max}
	}
	e.result.Multiplier = rounded(m)
	return e.putAll(func(_ int, v variable) float64 { return rounded(v.wideAt(m)) })
}

// wideRoot returns a multiplier at which φ comes nearest to target.
func (t *table) wideRoot(target *big.Float) *big.Float {
	knots := []*big.Float{wide(0)}
	for _, v := range t.variables {
		for _, x := range [...]float64{v.lower, v.upper, 0} {
			if v.b != 0 && scalar.IsFinite(x) {
				pull := minus(times(wide(v.d), wide(x)), wide(v.a))
				knots = append(knots, over(plus(pull, wide(v.w)), wide(v.b)), over(minus(pull, wide(v.w)), wide(v.b)))
			}
		}
	}
	knots = append(knots, wide(-1), wide(1))
	slices.SortFunc(knots, (*big.Float).Cmp)
	knots = slices.Concat([]*big.Float{times(knots[0], wide(2))}, knots, []*big.Float{times(knots[len(knots)-1], wide(2))})

	phi := func(k int) *big.Float {
		value, _ := t.wideSums(knots[k])
		return value
	}
	k := sort.Search(len(knots)-2, func(k int) bool { return phi(k+1).Cmp(target) >= 0 })
	low, high := phi(k), phi(k+1)
	if high.Cmp(low) <= 0 {
		return knots[k]
	}
	return plus(knots[k], times(minus(knots[k+1], knots[k]), over(minus(target, low), minus(high, low))))
}

// wideSums returns Σ bx(m) and Σ |bx(m)|.
func (t *table) wideSums(m *big.Float) (value, magnitude *big.Float) {
	value, magnitude = wide(0), wide(0)
	for _, v := range t.variables {
		term := times(wide(v.b), v.wideAt(m))
		value = plus(value, term)
		magnitude = plus(magnitude, term.Abs(term))
	}
	return value, magnitude
}

func (v variable) wideAt(m *big.Float) *big.Float {
	t := plus(wide(v.a), times(m, wide(v.b)))
	return wideClamp(over(minus(t, wideClamp(t, -v.w, v.w)), wide(v.d)), v.lower, v.upper)
}

func wideClamp(x *big.Float, lower, upper float64) *big.Float {
	switch {
	case x.Cmp(wide(lower)) < 0:
		return wide(lower)
	case x.Cmp(wide(upper)) > 0:
		return wide(upper)
	}
	return x
}

func wide(x float64) *big.Float { return big.NewFloat(x) }

func plus(x, y *big.Float) *big.Float  { return new(big.Float).SetPrec(wideBits).Add(x, y) }
func minus(x, y *big.Float) *big.Float { return new(big.Float).SetPrec(wideBits).Sub(x, y) }
func times(x, y *big.Float) *big.Float { return new(big.Float).SetPrec(wideBits).Mul(x, y) }
func over(x, y *big.Float) *big.Float  { return new(big.Float).SetPrec(wideBits).Quo(x, y) }

func rounded(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}
