package conic_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/conic"
	"github.com/orthant-opt/orthant/prox"
)

type vec = []float64

var (
	inf, nan = math.Inf(1), math.NaN()
	eye      = linop.Identity(2)
)

func rows(r ...vec) *mat.Dense { return mat.NewDense(len(r), len(r[0]), slices.Concat(r...)) }

const optimal, infeasible, unbounded = orthant.Optimal, orthant.Infeasible, orthant.Unbounded

var hardCases = []struct {
	name   string
	p      conic.Problem
	status orthant.Status
	x      vec
}{
	{"one feasible point", conic.Problem{P: eye, M: rows(vec{1, 1}), RowLower: vec{2}, Upper: vec{1, 1}}, optimal, vec{1, 1}},
	{"tiny row", conic.Problem{Q: vec{1}, M: rows(vec{1e-10}), RowLower: vec{1}}, optimal, vec{1e10}},
	{"tiny curvature", conic.Problem{P: rows(vec{1e-8}), Q: vec{-1}, Lower: vec{0}}, optimal, vec{1e8}},
	{"ray of an infeasible problem", conic.Problem{Q: vec{0, -1}, M: rows(vec{1, 0}, vec{1, 0}), RowLower: vec{-inf, 2}, RowUpper: vec{1, inf}}, infeasible, nil},
	{"ray and crossed bounds", conic.Problem{Q: vec{0, -1}, Lower: vec{2, 0}, Upper: vec{1, inf}}, infeasible, nil},
	{"large row beside small ones", conic.Problem{P: eye, M: rows(vec{1, 0}, vec{1, 0}, vec{0, 1}), RowLower: vec{-inf, 0.01, 1e6}, RowUpper: vec{0, inf, inf}}, infeasible, nil},
	{"huge row beside small ones", conic.Problem{P: eye, M: rows(vec{1, 0}, vec{1, 0}, vec{1, 1}), RowLower: vec{-inf, 0.01, 1e11}, RowUpper: vec{0, inf, inf}}, infeasible, nil},
	{"conflict far from the origin", conic.Problem{Q: vec{1, 1}, M: rows(vec{1, -1}, vec{1, -1}), RowLower: vec{1, -inf}, RowUpper: vec{inf, 0}, Lower: vec{1e7, 0}}, infeasible, nil},
	{"rank one", conic.Problem{P: rows(vec{0.01, 0.03}, vec{0.03, 0.09}), Q: vec{-1, 1}, Lower: vec{-1, -1}, Upper: vec{1, 1}}, optimal, vec{1, -1}},
	{"1e30 is infinite", conic.Problem{P: eye, Q: vec{-1, -2}, M: rows(vec{1, 1}), RowUpper: vec{1}, Lower: vec{-1e30, -inf}, Upper: vec{1e30, inf}}, optimal, vec{0, 1}},
	{"1e30 stops nothing", conic.Problem{Q: vec{-1}, Lower: vec{0}, Upper: vec{1e30}}, unbounded, nil},
	{"far bounds", conic.Problem{P: eye, Q: vec{-1, -2}, M: rows(vec{1, 1}, vec{1, -1}), RowUpper: vec{1, 1e18}, Lower: vec{-1e18, -1e18}, Upper: vec{1e18, 1e18}}, optimal, vec{0, 1}},
	{"far bound that binds", conic.Problem{Q: vec{-1, 0}, M: rows(vec{1, -1}), RowUpper: vec{1}, Upper: vec{inf, 1e12}}, optimal, vec{1e12 + 1, 1e12}},
	{"repeated row", conic.Problem{P: eye, M: rows(vec{1, 1}, vec{2, 2}), RowLower: vec{2, 4}, RowUpper: vec{2, 4}}, optimal, vec{1, 1}},
	{"empty row", conic.Problem{P: eye, M: rows(vec{1, 1}, vec{0, 0}), RowLower: vec{2, 0}, RowUpper: vec{2, 0}}, optimal, vec{1, 1}},
	{"contradicting row", conic.Problem{P: eye, M: rows(vec{1, 1}, vec{1, 1}), RowLower: vec{2, 3}, RowUpper: vec{2, 3}}, infeasible, nil},
	{"impossible empty row", conic.Problem{P: eye, M: rows(vec{1, 1}, vec{0, 0}), RowLower: vec{2, 1}, RowUpper: vec{2, 1}}, infeasible, nil},
	{"empty row in tiny units", conic.Problem{P: eye, M: rows(vec{1e-20, 1e-20}, vec{0, 0}), RowLower: vec{2e-20, 1e-20}}, infeasible, nil},
	{"cone with no entries", conic.Problem{P: eye, G: eye, C: vec{1, 2}, Cones: []prox.Cone{hollow{}, prox.NonNegative(2)}}, optimal, vec{1, 2}},
	{"no constraints", conic.Problem{P: rows(vec{2, 1}, vec{1, 2}), Q: vec{-3, -3}}, optimal, vec{1, 1}},
	{"flat and free", conic.Problem{P: rows(vec{1, 1}, vec{1, 1}), Q: vec{1, -1}}, unbounded, nil},
	{"only a slope", conic.Problem{Q: vec{1e-12}}, unbounded, nil},
	{"small slope beside a large one", conic.Problem{Q: vec{1e6, -1e-6}, Lower: vec{1, 0}}, unbounded, nil},
	{"small slope along a row", conic.Problem{Q: vec{1e6, -1e-6, 0}, M: rows(vec{1, 1, -1}), RowUpper: vec{5}, Lower: vec{1, 0, 0}}, unbounded, nil},
	{"optimum at the origin", conic.Problem{Q: vec{1, 1}, M: rows(vec{1, -2}, vec{-2, 1}, vec{1, 1}), RowUpper: vec{0, 0, 5}}, optimal, vec{0, 0}},
	{"optimum of zero", conic.Problem{P: rows(vec{2, -2}, vec{-2, 2}), M: rows(vec{1, 1}), RowLower: vec{1}, RowUpper: vec{1}}, optimal, vec{0.5, 0.5}},
	{"maximization", conic.Problem{P: rows(vec{-2}), Q: vec{4}, Maximize: true, Upper: vec{1}}, optimal, vec{1}},
	{"norm of zero", conic.Problem{Q: vec{1, 0}, G: rows(vec{1, 0}, vec{0, 1}, vec{0, 2}), C: vec{0, 1, 2}, Cones: []prox.Cone{prox.SecondOrder(3)}}, optimal, vec{0, 1}},
	{"large logarithm", conic.Problem{Q: vec{1}, G: rows(vec{1}, vec{0}, vec{0}), C: vec{0, -1, -10}, Cones: []prox.Cone{prox.Exponential{}}}, optimal, vec{math.Exp(10)}},
	{"large diagonal entry beside a negative one", conic.Problem{Q: vec{1}, Lower: vec{0}, G: rows(vec{1}, vec{0}, vec{-1}), C: vec{-1e7, 0, 0.01}, Cones: []prox.Cone{prox.Semidefinite(2)}}, infeasible, nil},
}

// hollow is a cone of the caller's own, with no entries.
type hollow struct{ prox.ZeroCone }

func enginesFor(p conic.Problem) []orthant.Engine {
	if len(p.Cones) > 0 {
		return []orthant.Engine{orthant.Auto, orthant.ADMM, orthant.Interior}
	}
	return []orthant.Engine{orthant.Auto, orthant.ADMM, orthant.PMM, orthant.Interior}
}

// Auto must solve each case. An engine on its own may give up, but never err.
func TestHardCases(t *testing.T) {
	for _, c := range hardCases {
		for _, engine := range enginesFor(c.p) {
			t.Run(c.name+"/"+engine.String(), func(t *testing.T) {
				r := solve(t, c.p, orthant.Settings{Engine: engine, MaxIterations: 5000})
				if engine != orthant.Auto && !isVerdict(r.Status) {
					t.Skip(r.Status)
				}
				if r.Status != c.status {
					t.Fatalf("got %v at %v, want %v", r.Status, r.X, c.status)
				}
				if c.x != nil {
					testutil.NearSlice(t, "x", r.X, c.x, 2e-6)
				}
			})
		}
	}
}

// These have solutions, but far away, and nearly have rays.
func TestNearlySingularProblemsGetNoFalseVerdict(t *testing.T) {
	for _, e := range []float64{1e-4, 1e-6, 1e-8, 1e-10} {
		for _, p := range []conic.Problem{
			{Q: vec{0, 1}, M: rows(vec{1, -1}, vec{-1, 1 + e}), RowLower: vec{1, 0}},
			{Q: vec{0, -1}, M: rows(vec{1, -1}, vec{-1, 1 + e}), RowUpper: vec{1, 0}},
			{P: rows(vec{1, 1}, vec{1, 1 + e}), Q: vec{0, 1}},
		} {
			for _, engine := range enginesFor(p) {
				switch r := solve(t, p, orthant.Settings{Engine: engine, MaxIterations: 2000}); {
				case r.Status == optimal:
					testutil.Near(t, "|x₂|", math.Abs(r.X[1]), 1/e, 1e-2)
				case isVerdict(r.Status) || engine == orthant.Auto && e >= 1e-6:
					t.Errorf("%v says %v at the distance %g from singular", engine, r.Status, e)
				}
			}
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	cone := func(cones ...prox.Cone) conic.Problem { return conic.Problem{G: linop.Identity(3), Cones: cones} }
	const large = 700
	indefinite := slices.Repeat(vec{1}, large)
	indefinite[5] = -0.01
	operator := func(forward func(dst, x vec)) conic.Problem {
		return conic.Problem{P: &linop.Func{Rows: large, Cols: large, Forward: forward}}
	}
	for _, c := range []struct {
		p       conic.Problem
		kind    error
		mention string
	}{
		{conic.Problem{}, orthant.ErrDimension, "empty"},
		{conic.Problem{P: rows(vec{1, 2}, vec{2, 1}), Lower: vec{-1, -1}, Upper: vec{1, 1}}, orthant.ErrNotConvex, "not convex"},
		{conic.Problem{P: rows(vec{1, 0.9, -0.9}, vec{0.9, 1, 0.9}, vec{-0.9, 0.9, 1})}, orthant.ErrNotConvex, "P"},
		{conic.Problem{P: linop.Diagonal{1e9, -1e-9}}, orthant.ErrNotConvex, "P"},
		{conic.Problem{P: rows(vec{0, 1e-9}, vec{1e-9, 1})}, orthant.ErrNotConvex, "P"},
		{conic.Problem{P: eye, Maximize: true}, orthant.ErrNotConvex, "negative semidefinite"},
		{conic.Problem{P: rows(vec{2, 1}, vec{0, 2})}, orthant.ErrInvalid, "not symmetric"},
		{operator(linop.Diagonal(indefinite).Apply), orthant.ErrNotConvex, "P"},
		{operator(func(dst, x vec) { copy(dst, x); dst[0] += x[1] }), orthant.ErrInvalid, "not symmetric"},
		{operator(func(dst, _ vec) { dst[3] = nan }), orthant.ErrNotFinite, "P[3]"},
		{conic.Problem{P: eye, Q: vec{nan, 0}}, orthant.ErrNotFinite, "Q[0]"},
		{conic.Problem{P: eye, Q: vec{1}}, orthant.ErrDimension, "Q"},
		{conic.Problem{P: rows(vec{1, 0})}, orthant.ErrDimension, "P"},
		{conic.Problem{P: eye, M: rows(vec{1, 2, 3})}, orthant.ErrDimension, "M"},
		{conic.Problem{M: rows(vec{1, inf})}, orthant.ErrNotFinite, "M[0]"},
		{conic.Problem{M: eye, RowUpper: vec{0, nan}}, orthant.ErrNotFinite, "RowUpper[1]"},
		{conic.Problem{Q: vec{1}, RowLower: vec{0}}, orthant.ErrDimension, "RowLower"},
		{conic.Problem{Lower: vec{inf}}, orthant.ErrNotFinite, "Lower[0]"},
		{conic.Problem{P: &linop.LowRank{}}, orthant.ErrInvalid, "P.Factor"},
		{conic.Problem{M: &linop.Normal{}}, orthant.ErrInvalid, "M.A"},
		{cone(), orthant.ErrDimension, "Cones"},
		{cone(prox.ZeroCone(1), prox.Exponential{}), orthant.ErrDimension, "Cones[1]"},
		{cone(nil), orthant.ErrInvalid, "Cones[0]"},
		{cone(prox.Power{Alpha: 2}), orthant.ErrInvalid, "Alpha"},
	} {
		_, err := conic.Solve(t.Context(), c.p, orthant.Settings{})
		testutil.Refused(t, err, c.kind, c.mention)
	}
	_, err := conic.Solve(t.Context(), cone(prox.Exponential{}), orthant.Settings{Engine: orthant.PMM})
	testutil.Refused(t, err, orthant.ErrEngine, "admm")
	_, err = conic.Solve(t.Context(), conic.Problem{P: eye}, orthant.Settings{Engine: orthant.SPG})
	testutil.Refused(t, err, orthant.ErrEngine, "admm, pmm")
}
