package prox_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/prox"
)

// A knownCone tests membership of a cone and of its dual by their definitions.
// The tests may move each entry by slack.
type knownCone struct {
	prox.Cone
	holds, dualHolds func(x []float64, slack float64) bool
}

func knownCones() []knownCone {
	all := func([]float64, float64) bool { return true }
	zero := func(x []float64, e float64) bool { return floats.Norm(x, 2) <= e }
	positive := func(x []float64, e float64) bool { return floats.Min(x) >= -e }
	negative := func(x []float64, e float64) bool { return floats.Max(x) <= e }
	lorentz := func(x []float64, e float64) bool { return x[0]+e >= floats.Norm(x[1:], 2) }
	rotated := func(x []float64, e float64) bool {
		return math.Sqrt(2*(x[0]+e))*math.Sqrt(x[1]+e) >= floats.Norm(x[2:], 2)
	}
	exponential := func(x []float64, e float64) bool {
		under := func(s float64) bool { return s > 0 && x[0]+e >= s*math.Exp((x[2]-e)/s) }
		return under(x[1]+e) || under(x[1]) || under(x[1]-e)
	}
	dualExponential := func(x []float64, e float64) bool {
		return exponential([]float64{math.E * x[0], -x[2], -x[1]}, e)
	}
	semidefinite := func(x []float64, e float64) bool {
		a := unpack(x)
		for i := range a.SymmetricDim() {
			a.SetSym(i, i, a.At(i, i)+e)
		}
		return new(mat.Cholesky).Factorize(a)
	}
	cones := []knownCone{
		{prox.ZeroCone(3), zero, all},
		{prox.NonNegative(4), positive, positive},
		{prox.NonPositive(2), negative, negative},
		{prox.SecondOrder(1), lorentz, lorentz},
		{prox.SecondOrder(4), lorentz, lorentz},
		{prox.RotatedSecondOrder(2), rotated, rotated},
		{prox.RotatedSecondOrder(5), rotated, rotated},
		{prox.Exponential{}, exponential, dualExponential},
		{prox.Dual{K: prox.Exponential{}}, dualExponential, exponential},
		{prox.Semidefinite(1), semidefinite, semidefinite},
		{prox.Semidefinite(4), semidefinite, semidefinite},
	}
	for _, a := range []float64{0.01, 0.3, 0.5, 0.9} {
		power := func(x []float64, e float64) bool {
			return math.Pow(x[0]+e, a)*math.Pow(x[1]+e, 1-a) >= math.Abs(x[2])-e
		}
		dual := func(x []float64, e float64) bool { return power([]float64{x[0] / a, x[1] / (1 - a), x[2]}, e/a/(1-a)) }
		cones = append(cones, knownCone{prox.Power{Alpha: a}, power, dual})
	}
	return cones
}

func (k knownCone) String() string { return fmt.Sprintf("%T%v", k.Cone, k.Cone) }

func unpack(x []float64) *mat.SymDense {
	n := int(math.Sqrt(float64(2 * len(x))))
	a := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			a.SetSym(i, j, x[j]/math.Sqrt2)
		}
		a.SetSym(i, i, x[i])
		x = x[i+1:]
	}
	return a
}

func init() {
	for _, k := range knownCones() {
		subjects = append(subjects, subject{name: k.String(), n: k.Len(), g: k.Cone, violation: func(x []float64) float64 {
			if k.holds(x, 1e-10) {
				return 0
			}
			return math.Inf(1)
		}})
	}
	shrink := func(v []float64, by float64) []float64 {
		return floats.ScaleTo(make([]float64, len(v)), max(1-by/floats.Norm(v, 2), 0), v)
	}
	subjects = append(subjects,
		subject{name: "L2Ball", n: 4, g: prox.L2Ball{Radius: 1.5},
			violation: func(x []float64) float64 { return floats.Norm(x, 2) - 1.5 }},
		subject{name: "Conjugate of L2Ball", n: 4, g: prox.Conjugate{G: prox.L2Ball{Radius: 0.7}},
			naive: func(v []float64, step float64) []float64 { return shrink(v, 0.7*step) }},
		subject{name: "Conjugate of L1", n: 4, g: prox.Conjugate{G: prox.L1{Lambda: 0.7}},
			violation: func(x []float64) float64 { return floats.Norm(x, math.Inf(1)) - 0.7 }},
		subject{name: "Conjugate of ElasticNet", n: 3, g: prox.Conjugate{G: prox.ElasticNet{L1: 0.5, L2: 2}},
			naive: bySlope(func(_ int, y float64) float64 { return (y - min(max(y, -0.5), 0.5)) / 2 })},
	)
}

// A point p is the projection of v exactly if p lies in the cone, p − v in the
// dual cone, and the two are orthogonal.
func TestConeProjectionsAtEveryScale(t *testing.T) {
	for _, k := range knownCones() {
		rng := testutil.Rand(2)
		for trial := range 4000 {
			v := testutil.Vector(rng, k.Len())
			for i := range v {
				v[i] *= math.Pow(10, float64(trial%4*3)*rng.NormFloat64())
				if i > 0 && rng.IntN(10) == 0 {
					v[i] = 0
				}
			}
			floats.Scale(1/floats.Norm(v, 2), v)
			scale := []float64{1, 1e-150, 1e150}[trial%3]
			p := floats.ScaleTo(make([]float64, len(v)), scale, v)
			testutil.Must(t, k.Prox(p, p, 1))
			floats.Scale(1/scale, p)
			normal := floats.SubTo(make([]float64, len(v)), p, v)
			if e := 1e-12; !k.holds(p, e) || !k.dualHolds(normal, e) || math.Abs(floats.Dot(p, normal)) > e {
				t.Fatalf("%v projects %v to %v", k, v, p)
			}
		}
	}
}

func TestConjugateValues(t *testing.T) {
	y := []float64{3, -4}
	testutil.Near(t, "support of a ball", prox.Conjugate{G: prox.L2Ball{Radius: 2e9}}.Value(y), 1e10, 1e-12)
	testutil.Near(t, "conjugate of a square", prox.Conjugate{G: prox.ElasticNet{L2: 5}}.Value(y), 2.5, 1e-12)
	testutil.Near(t, "inside a box", prox.Conjugate{G: prox.L1{Lambda: 4}}.Value(y), 0, 1e-12)
}

func TestConesNameBadParameters(t *testing.T) {
	for _, c := range []struct {
		g       prox.Operator
		n       int
		kind    error
		mention string
	}{
		{prox.Power{}, 3, orthant.ErrInvalid, "Alpha"},
		{prox.Power{Alpha: math.NaN()}, 3, orthant.ErrInvalid, "Alpha"},
		{prox.SecondOrder(0), 0, orthant.ErrDimension, "SecondOrder"},
		{prox.RotatedSecondOrder(1), 1, orthant.ErrDimension, "at least 2"},
		{prox.Semidefinite(-1), 0, orthant.ErrDimension, "Semidefinite"},
		{prox.Dual{}, 1, orthant.ErrInvalid, "K"},
		{prox.Conjugate{}, 1, orthant.ErrInvalid, "G"},
		{prox.L2Ball{Radius: -1}, 1, orthant.ErrInvalid, "Radius"},
	} {
		testutil.Refused(t, c.g.Prox(make([]float64, c.n), make([]float64, c.n), 1), c.kind, c.mention)
	}
}

func TestConeProjectionsDoNotAllocate(t *testing.T) {
	for _, k := range knownCones() {
		v := testutil.Vector(testutil.Rand(3), k.Len())
		dst := slices.Clone(v)
		testutil.NoAllocs(t, k.String(), func() { testutil.Must(t, k.Prox(dst, v, 1)) })
	}
}

func BenchmarkCone(b *testing.B) {
	for _, k := range []prox.Cone{prox.SecondOrder(3), prox.Exponential{}, prox.Power{Alpha: 0.3}, prox.Semidefinite(100)} {
		b.Run(fmt.Sprintf("%T", k), func(b *testing.B) {
			const points = 64
			v, dst := testutil.Matrix(testutil.Rand(1), points, k.Len()), make([]float64, k.Len())
			for i := 0; b.Loop(); i++ {
				testutil.Must(b, k.Prox(dst, v.RawRowView(i%points), 1))
			}
		})
	}
}
