package conic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/conic"
	"github.com/orthant-opt/orthant/prox"
)

// A planted problem is built around its answer.
type planted struct {
	conic.Problem
	status    orthant.Status
	objective float64
}

var allCones = []prox.Cone{
	prox.ZeroCone(1), prox.NonNegative(2), prox.NonPositive(1), prox.SecondOrder(3), prox.SecondOrder(8), prox.RotatedSecondOrder(4),
	prox.Exponential{}, prox.Dual{K: prox.Exponential{}}, prox.Power{Alpha: 0.3}, prox.Dual{K: prox.Power{Alpha: 0.6}}, prox.Semidefinite(3),
}

// plant returns a linear program, a quadratic one, or either with cones, by the seed.
func plant(seed uint64, status orthant.Status) planted {
	rng := testutil.Rand(seed)
	n := 3 + rng.IntN(12)
	p := conic.Problem{M: sparseMatrix(rng, 1+rng.IntN(12), n)}
	x, y := testutil.Vector(rng, n), conic.Result{}
	p.RowLower, p.RowUpper, y.Y = plantBounds(rng, times(p.M, x))
	p.Lower, p.Upper, y.BoundY = plantBounds(rng, x)
	if seed&2 != 0 {
		var slack vec
		for range 1 + rng.IntN(4) {
			k := allCones[rng.IntN(len(allCones))]
			v, s := testutil.Vector(rng, k.Len()), make(vec, k.Len())
			k.Prox(s, v, 1)
			p.Cones, slack, y.ConeY = append(p.Cones, k), append(slack, s...), append(y.ConeY, floats.SubTo(v, s, v)...)
		}
		p.G = testutil.Matrix(rng, len(slack), n)
		p.C = floats.SubTo(slack, times(p.G, x), slack)
	}
	p.Q = combination(p, y)
	objective := floats.Dot(p.Q, x)
	if seed&1 != 0 {
		var gram mat.Dense
		factor := sparseMatrix(rng, 1+rng.IntN(n), n)
		gram.Mul(factor.T(), factor)
		px := times(&gram, x)
		floats.Sub(p.Q, px)
		p.P, objective = &gram, objective-floats.Dot(px, x)/2
	}
	switch status {
	case infeasible:
		// The multipliers prove that their combination of rows is least at x.
		cut := combination(p, y)
		p.M = rows(append(rowsOf(p.M), cut)...)
		p.RowLower, p.RowUpper = append(p.RowLower, -inf), append(p.RowUpper, floats.Dot(cut, x)-0.1)
	case unbounded:
		// A new variable undoes all that the first does, but for some of its cost.
		p.M, p.G, p.P = withOpposite(p.M), withOpposite(p.G), withOpposite(transposed(withOpposite(p.P)))
		p.Q, p.Lower, p.Upper = append(p.Q, -p.Q[0]-0.1), append(p.Lower, 0), append(p.Upper, inf)
		p.Upper[0] = inf
	}
	return planted{p, status, objective}
}

func sparseMatrix(rng *rand.Rand, m, n int) *mat.Dense {
	a := testutil.Matrix(rng, m, n)
	a.Apply(func(_, _ int, v float64) float64 { return v * float64(rng.IntN(2)) }, a)
	return a
}

// plantBounds returns bounds of every kind that hold at values, and multipliers for them.
func plantBounds(rng *rand.Rand, values vec) (lower, upper, y vec) {
	for _, v := range values {
		w := rng.Float64() * float64(min(rng.IntN(4), 1))
		c := [][3]float64{{v, v, w - 0.5}, {v, inf, w}, {-inf, v, -w}, {v, v + 1, w}, {v - 1, v + 2}, {v - 1, inf}, {-inf, v + 1}, {-inf, inf}}[rng.IntN(8)]
		lower, upper, y = append(lower, c[0]), append(upper, c[1]), append(y, c[2])
	}
	return lower, upper, y
}

func rowsOf(a linop.Map) (list []vec) {
	m, _ := a.Dims()
	for i := range m {
		list = append(list, mat.Row(nil, i, a.(mat.Matrix)))
	}
	return list
}

func transposed(a linop.Map) linop.Map {
	if a == nil {
		return nil
	}
	return a.(mat.Matrix).T()
}

func withOpposite(a linop.Map) linop.Map { return withMultiple(a, -1) }

// withMultiple appends to a the given multiple of its first column.
func withMultiple(a linop.Map, factor float64) linop.Map {
	if a == nil {
		return nil
	}
	list := rowsOf(a)
	for i, row := range list {
		list[i] = append(row, factor*row[0])
	}
	return rows(list...)
}

func (p planted) check(t *testing.T, r conic.Result, unit float64) {
	t.Helper()
	if r.Status != p.status {
		t.Fatalf("got %v, want %v", r.Status, p.status)
	}
	if r.Status == optimal && !(math.Abs(r.Objective/unit-p.objective) <= 1e-5*(0.01+math.Abs(p.objective))) {
		t.Errorf("the objective is %v, want %v", r.Objective/unit, p.objective)
	}
}

func eachPlanted(t *testing.T, seeds uint64, test func(t *testing.T, seed uint64, p planted)) {
	if testing.Short() {
		seeds /= 4
	}
	for seed := range seeds {
		for _, status := range []orthant.Status{optimal, infeasible, unbounded} {
			t.Run(fmt.Sprint(status, seed), func(t *testing.T) { test(t, seed, plant(seed, status)) })
		}
	}
}

func TestPlantedAnswersAreFound(t *testing.T) {
	eachPlanted(t, 60, func(t *testing.T, _ uint64, p planted) {
		for _, engine := range enginesFor(p.Problem) {
			r := solve(t, p.Problem, orthant.Settings{Engine: engine, MaxIterations: 3000})
			if engine == orthant.Auto || isVerdict(r.Status) {
				p.check(t, r, 1)
				audit(t, p.Problem, r)
			}
		}
	})
}

// addIdle adds a variable that has only a cost and bounds.
func (p *planted) addIdle(cost, lower, upper float64) {
	p.M, p.G, p.P = withMultiple(p.M, 0), withMultiple(p.G, 0), withMultiple(transposed(withMultiple(p.P, 0)), 0)
	p.Q, p.Lower, p.Upper = append(p.Q, cost), append(p.Lower, lower), append(p.Upper, upper)
}

func TestLargeTermsThatCancelExcuseNoWrongPoint(t *testing.T) {
	solved, seeds := 0, 16
	for seed := range seeds {
		p := plant(uint64(seed), optimal)
		p.addIdle(1e9, 1, 2)
		p.addIdle(-1e9, 0, 1)
		for _, engine := range enginesFor(p.Problem) {
			if r := solve(t, p.Problem, orthant.Settings{Engine: engine, MaxIterations: 1000}); isVerdict(r.Status) {
				p.check(t, r, 1)
				solved++
			}
		}
	}
	if solved < seeds {
		t.Errorf("only %d solves gave a verdict", solved)
	}
}

// A disguise is a change of units and of order.
type disguise struct {
	objective          float64
	rows, cones, cols  vec // x is cols times the new variables
	rowOrder, colOrder []int
}

func newDisguise(rng *rand.Rand, p conic.Problem, spread float64) disguise {
	extreme := func() float64 { return []float64{1e-8, 1, 1e8}[rng.IntN(3)] }
	factors := func(n int) vec {
		v, common := make(vec, n), extreme()
		for i := range v {
			v[i] = common * math.Pow(spread, 2*rng.Float64()-1)
		}
		return v
	}
	m, n := len(p.RowLower), len(p.Q)
	d := disguise{objective: extreme(), rows: factors(m), cols: factors(n), rowOrder: rng.Perm(m), colOrder: rng.Perm(n)}
	for k, factor := range factors(len(p.Cones)) {
		d.cones = append(d.cones, slices.Repeat(vec{factor}, p.Cones[k].Len())...)
	}
	return d
}

func (d disguise) apply(p conic.Problem) conic.Problem {
	inOrder, inverses, weighted := make([]int, len(d.cones)), slices.Clone(d.cols), slices.Clone(d.cols)
	for i := range inOrder {
		inOrder[i] = i
	}
	for j, c := range d.cols {
		inverses[j], weighted[j] = 1/c, d.objective*c
	}
	vector := func(v, factors vec, order []int) (out vec) {
		for k := 0; k < len(order) && v != nil; k++ {
			out = append(out, v[order[k]]*factors[order[k]])
		}
		return out
	}
	matrix := func(a linop.Map, factors vec, order []int) linop.Map {
		if len(order) == 0 || a == nil {
			return nil
		}
		return linop.From(a.(mat.Matrix)).Scaled(factors, d.cols).SelectRows(order).SelectColumns(d.colOrder)
	}
	return conic.Problem{
		P: matrix(p.P, weighted, d.colOrder), Q: vector(p.Q, weighted, d.colOrder), Constant: d.objective * p.Constant,
		M: matrix(p.M, d.rows, d.rowOrder), RowLower: vector(p.RowLower, d.rows, d.rowOrder), RowUpper: vector(p.RowUpper, d.rows, d.rowOrder),
		Lower: vector(p.Lower, inverses, d.colOrder), Upper: vector(p.Upper, inverses, d.colOrder),
		G: matrix(p.G, d.cones, inOrder), C: vector(p.C, d.cones, inOrder), Cones: p.Cones,
	}
}

func TestUnitsAndOrderChangeNothing(t *testing.T) {
	eachPlanted(t, 60, func(t *testing.T, seed uint64, p planted) {
		for _, spread := range []float64{1, 1e4} {
			d := newDisguise(testutil.Rand(seed), p.Problem, spread)
			r := solve(t, d.apply(p.Problem), orthant.Settings{MaxIterations: 3000})
			if p.check(t, r, d.objective); r.Status != optimal {
				continue
			}
			x := make(vec, len(r.X))
			for k, j := range d.colOrder {
				x[j] = r.X[k] * d.cols[j]
			}
			if v := infeasibility(t, p.Problem, x, false); !(v <= 1e-4) {
				t.Errorf("in the first units, x is infeasible by %g", v)
			}
		}
	})
}
