package interior

import (
	"math"
	"testing"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

func TestBarrierDerivatives(t *testing.T) {
	const h = 1e-6
	for _, surface := range []surface{exponential{}, power{0.2, 0.8}, power{0.5, 0.5}} {
		at := func(z vector) *nonsymmetric {
			c := &nonsymmetric{surface: surface}
			c.differentiate(z)
			return c
		}
		barrier := func(z vector) float64 {
			c0, c1 := surface.weights()
			return -math.Log(surface.jet(z).value) - c0*math.Log(z[0]) - c1*math.Log(z[1])
		}
		near := func(what string, got, want vector, tolerance float64) {
			testutil.NearSlice(t, what, got[:], want[:], tolerance)
		}
		near("center", at(surface.center()).shadow, surface.center(), 1e-12)
		for _, z := range []vector{{3, 1, 0.5}, {0.7, 2, -0.9}, {2, 1, 0}, {40, 0.1, 0.3}} {
			if !surface.inside(z) {
				continue
			}
			u, v := vector{0.3, -0.2, 0.5}, vector{-0.4, 0.1, 0.7}
			c, before, after := at(z), at(z.plus(-h, u)), at(z.plus(h, u))
			testutil.Near(t, "gradient", -c.shadow.dot(u), (barrier(after.z)-barrier(before.z))/(2*h), 1e-6)
			near("Hessian", c.hessian.apply(u), before.shadow.plus(-1, after.shadow).times(0.5/h), 1e-6)
			near("third derivative", c.curvature(u, v), after.hessian.plus(-1, before.hessian).apply(v).times(0.5/h), 1e-6)
			near("inverse Hessian", c.solve(c.hessian.apply(u)), u, 1e-9)
			near("conjugate", surface.conjugate(c.shadow), z, 1e-9)

			s := at(z.plus(0.05, vector{1, 0.1, -1})).shadow
			c.scale(s[:], z[:])
			near("Hz", c.h.apply(z), s, 1e-9)
		}
	}
}

// projection is the problem of the point nearest to v in a cone.
func projection(t *testing.T, cone prox.Cone, v []float64) *Problem {
	n := len(v)
	entries := make([]linop.Entry, n)
	for i := range entries {
		entries[i] = linop.Entry{Row: i, Col: i, Value: 1}
	}
	eye, err := linop.NewSparse(n, n, entries)
	testutil.Must(t, err)
	p := &Problem{P: eye, A: eye, Q: make([]float64, n), Product: cones.Box(make([]float64, n), make([]float64, n))}
	p.Add(0, cone)
	kernel.Scale(p.Q, -1, v)
	return p
}

var allCones = []prox.Cone{
	prox.SecondOrder(3), prox.SecondOrder(9), prox.RotatedSecondOrder(7), prox.Exponential{}, prox.Dual{K: prox.Exponential{}},
	prox.Power{Alpha: 0.3}, prox.Dual{K: prox.Power{Alpha: 0.3}}, prox.Semidefinite(4),
}

func TestFindsTheProjectionOntoEachCone(t *testing.T) {
	rng := testutil.Rand(1)
	for trial := range 5 * len(allCones) {
		cone := allCones[trial%len(allCones)]
		v, want := testutil.Vector(rng, cone.Len()), make([]float64, cone.Len())
		testutil.Must(t, cone.Prox(want, v, 1))
		m, err := monitor.Start(t.Context(), orthant.Settings{}, orthant.Interior, 30)
		testutil.Must(t, err)
		distance := math.Inf(1)
		New(projection(t, cone, v), 1e9).Run(&m, func(x, y []float64, tau, _ float64) bool {
			distance = 0
			for i := range x {
				distance = max(distance, math.Abs(x[i]/tau-want[i]), math.Abs(y[i]/tau-v[i]+want[i]))
			}
			return distance < 1e-4
		})
		if !(distance < 1e-4) {
			t.Errorf("%T: %g away after %d iterations", cone, distance, m.Iterations())
		}
	}
}

func TestAnIterationDoesNotAllocate(t *testing.T) {
	for _, cone := range allCones {
		s := New(projection(t, cone, testutil.Vector(testutil.Rand(2), cone.Len())), 1e9)
		s.allocate(nil)
		testutil.NoAllocs(t, "an iteration", func() {
			if s.measure(); !s.linearize() || !s.advance() {
				t.Errorf("%T: no step", cone)
			}
		})
	}
}

func TestMemoryIsForeseen(t *testing.T) {
	if cone := prox.Semidefinite(30); New(projection(t, cone, make([]float64, cone.Len())), 1e6) != nil {
		t.Error("a dense system of order 465 fits in 1 MB")
	}
}
