package portfolio

import (
	"slices"
	"testing"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

func TestKellyDerivatives(t *testing.T) {
	rng := testutil.Rand(1)
	returns := linop.From(testutil.Matrix(rng, 20, 4))
	f := kellyPlusLinear{newKelly(onHost(returns), columnScales(returns)), testutil.Vector(rng, 4)}
	testutil.Derivatives(t, f, []float64{0.1, -0.1, 0.05, 0.1}, 1e-5, 1e-6)
	testutil.Derivatives(t, f, []float64{2, -1, 1, -1}, 1e-5, 1e-6) // past ruin
}

// The certificate rests on this, and it must hold for any multipliers at all.
func TestMinorantsLieBelow(t *testing.T) {
	const periods, n = 15, 4
	rng := testutil.Rand(2)
	for _, risk := range []Risk{Variance, CVaR, Semideviation, Kelly} {
		in, err := newInstance(Problem{Returns: testutil.Matrix(rng, periods, n), Risk: risk, Alpha: 0.3})
		testutil.Must(t, err)
		slope := make([]float64, n)
		for subproblem := range 300 {
			w, v := scaled(0.2, testutil.Vector(rng, n)), scaled(0.2, testutil.Vector(rng, n))
			value, below := in.base.risk.minorant(slope, w, scaled(float64(subproblem%3), testutil.Vector(rng, periods)))
			if line := below + kernel.Dot(slope, v) - kernel.Dot(slope, w); below > value+1e-12 || line > in.base.risk.value(v)+1e-12 {
				t.Fatalf("%v: the minorant is %v and %v where the measure is %v and %v", risk, below, line, value, in.base.risk.value(v))
			}
		}
	}
}

// A portfolio minimizes a separable function if no transfer between two assets lowers it.
func TestGreedyMinimumCannotBeImproved(t *testing.T) {
	const n = 6
	rng := testutil.Rand(4)
	few := func(values ...float64) []float64 { // so that slopes and breakpoints tie
		x := make([]float64, n)
		for i := range x {
			x[i] = values[rng.IntN(len(values))]
		}
		return x
	}
	for range 500 {
		m := model{lower: few(-0.5, 0, 0.125), upper: few(0.25, 0.5, 1), holdings: few(-0.25, 0, 0.25)}
		cost := term{sparseOf(few(-1, 0, 1)), float64(rng.IntN(2)), few(0, 0, 1)}
		w := make([]float64, n)
		m.newSeparable().minimizeTerm(w, cost, m.radius())
		testutil.Near(t, "the sum of the weights", total(w), 1, 1e-15)
		least, _ := cost.at(w, m.holdings)
		for k := range n * n {
			from, to, v := k/n, k%n, slices.Clone(w)
			v[from] -= 1.0 / 16
			v[to] += 1.0 / 16
			if value, _ := cost.at(v, m.holdings); v[from] >= m.lower[from] && v[to] <= m.upper[to] && value < least {
				t.Fatalf("%v costs %v, and %v only %v", w, least, v, value)
			}
		}
	}
}

func TestCertificateDoesNotAllocate(t *testing.T) {
	for _, risk := range []Risk{Variance, CVaR, Kelly} {
		in, err := newInstance(Problem{Returns: testutil.Matrix(testutil.Rand(3), 30, 8), Risk: risk, MinReturn: new(0.0)})
		testutil.Must(t, err)
		certifier, all := in.base.newCertifier(1e-6), upTo(8)
		p := point{w: make([]float64, 8), limitDuals: []float64{1}}
		testutil.NoAllocs(t, risk.String(), func() {
			kernel.Fill(p.w, 0.2)
			certifier.certify(p, all)
		})
	}
}
