package pmm

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

func newWatch(t *testing.T) *watch {
	m, err := monitor.Start(t.Context(), orthant.Settings{}, orthant.PMM, math.MaxInt32)
	testutil.Must(t, err)
	return &watch{m, t.Context()}
}

func bothForms(a *mat.Dense) []linop.Matrix {
	var entries []linop.Entry
	m, n := a.Dims()
	for i := range m {
		for j := range n {
			if (i+2*j)%3 == 0 {
				a.Set(i, j, 0)
			} else {
				entries = append(entries, linop.Entry{Row: i, Col: j, Value: a.At(i, j)})
			}
		}
	}
	sparse, _ := linop.NewSparse(m, n, entries)
	return []linop.Matrix{linop.From(a), sparse}
}

// Each method must solve the same equations, also as the active set changes.
func TestMethodsAgree(t *testing.T) {
	const m, n, proximal = 30, 12, 0.01
	rng := testutil.Rand(1)
	diagonal := slices.Repeat([]float64{0.5}, n)
	curvatures := []linop.Operator{
		linop.Diagonal(diagonal), linop.From(testutil.Spectrum(rng, []float64{0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10})),
		&linop.LowRank{Diagonal: diagonal, Factor: linop.From(testutil.Matrix(rng, n, 3))},
	}
	for _, a := range bothForms(testutil.Matrix(rng, m, n)) {
		for _, operator := range curvatures {
			var s system
			for _, how := range []method{&s.byVariables, &s.byRows, &s.sparse, &s.krylov} {
				q := curvatureOf(operator, n)
				if how == method(&s.byRows) && q.coupled() {
					continue
				}
				s.reset(operand.RowsOf(a), &q, newWatch(t))
				s.sparse.plan(&s)
				weights := slices.Repeat([]float64{3}, m+n)
				for round := range 12 {
					s.krylov.wanted = round >= 4
					for range 4 {
						weights[rng.IntN(m+n)] = float64(3 * rng.IntN(2))
					}
					s.load(weights, proximal)
					s.current = how
					how.factor(&s)
					top, bottom, dx, dy := testutil.Vector(rng, n), testutil.Vector(rng, m), make([]float64, n), make([]float64, m)
					s.solve(dx, dy, top, bottom, 1e-12)

					wantY, gotTop, pdx := make([]float64, m), make([]float64, n), make([]float64, n)
					a.Apply(wantY, dx)
					for i := range wantY {
						wantY[i] = weights[i] * (wantY[i] - bottom[i])
					}
					a.ApplyT(gotTop, dy)
					operator.Apply(pdx, dx)
					for j := range gotTop {
						gotTop[j] += pdx[j] + (proximal+weights[m+j])*dx[j]
					}
					name := fmt.Sprintf("%T, %T, %T: ", a, operator, how)
					testutil.NearSlice(t, name+"dy", dy, wantY, 1e-8)
					testutil.NearSlice(t, name+"first block", gotTop, top, 1e-8)
				}
			}
		}
	}
}

// newRound returns a subproblem with range rows, hinges, an ℓ1 term and a box.
func newRound(t *testing.T, a linop.Matrix) (*engine, *subproblem) {
	m, n := a.Dims()
	rng, repeat := testutil.Rand(2), func(v float64, n int) []float64 { return slices.Repeat([]float64{v}, n) }
	p := Problem{
		Q: testutil.Vector(rng, n), L1: repeat(0.3, n), Lower: repeat(-0.1, n),
		RowLower: testutil.Vector(rng, m), RowUpper: make([]float64, m), Below: repeat(0.02, m), Above: repeat(0.01, m),
	}
	for i, v := range p.RowLower {
		p.RowUpper[i] = v + float64(i%2)
	}
	var d model
	d.set(&p, linop.Identity(n), a)
	e := new(engine)
	e.reset(&d, newWatch(t), 0)
	e.inner.center(e.x, e.y, 3, 0.1)
	return e, &e.inner
}

// value evaluates a subproblem that is centered at zero from its definition.
func (s *subproblem) value(x []float64) float64 {
	t := make([]float64, s.m+s.n)
	s.lift(t, x)
	sum := kernel.Dot(s.c, x) + (1+s.proximal)*kernel.Dot(x, x)/2
	for i, k := range s.kinks {
		r := t[k.entry] - k.at
		y := scalar.Clamp(s.penalty[i]*r, k.min, k.max)
		sum += y*r - y*y/(2*s.penalty[i])
	}
	return sum
}

func TestGradientAndLineSearch(t *testing.T) {
	rng := testutil.Rand(3)
	_, s := newRound(t, linop.From(testutil.Matrix(rng, 200, 6)))
	for _, size := range []float64{1, 1e-4, 100} {
		for j, g := range s.g {
			x := slices.Clone(s.moved)
			x[j] += 1e-7
			above := s.value(x)
			x[j] -= 2e-7
			if slope := (above - s.value(x)) / 2e-7; math.Abs(slope-g) > 1e-4 {
				t.Errorf("g[%d] = %v, and differences give %v", j, g, slope)
			}
		}
		kernel.Scale(s.dx, -size, s.g)
		before := kernel.Dot(s.g, s.dx)
		s.advance()
		if after := kernel.Dot(s.g, s.dx); math.Abs(after) > -1e-10*before {
			t.Errorf("the slope went from %v to %v", before, after)
		}
	}
}

func TestSieveChangesNothing(t *testing.T) {
	for _, a := range bothForms(testutil.Matrix(testutil.Rand(4), 12000, 10)) {
		e, sieved := newRound(t, a)
		_, whole := newRound(t, a)
		whole.sieve = nil
		for _, s := range []*subproblem{sieved, whole} {
			for range 3 {
				s.minimize(100)
			}
		}
		if len(e.sieve.kept) == 0 {
			t.Error("the sieve was not used")
		}
		testutil.NearSlice(t, "minimum", sieved.moved, whole.moved, 1e-9)
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	for _, a := range bothForms(testutil.Matrix(testutil.Rand(5), 200, 20)) {
		e, s := newRound(t, a)
		testutil.NoAllocs(t, "a round", func() {
			s.center(e.x, e.y, 30, 0.1)
			s.minimize(100)
		})
	}
}
