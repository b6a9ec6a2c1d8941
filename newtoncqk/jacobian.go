package newtoncqk

import (
	"cmp"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// SimplexJacobian sets dst = Jv, where J is the generalized Jacobian of
// [Solver.Simplex] with respect to y, at the solution x. J is symmetric, so this
// also carries a gradient backward through the projection. dst may be v.
func (s *Solver[T]) SimplexJacobian(dst, v, x []T) error {
	e := s.beginBall(dst, x, 0, false)
	e.loadBall()
	return e.jacobian(vectorOf(v), vectorOf(x), true)
}

// L1BallJacobian is [Solver.SimplexJacobian] for [Solver.L1Ball], which returned r.
func (s *Solver[T]) L1BallJacobian(dst, v, x []T, r Result) error {
	e := s.beginBall(dst, x, 0, true)
	e.loadBall()
	e.reject(check.Number("r.Multiplier", r.Multiplier))
	// The ball acts as a weight of −λ on variables that have no bounds.
	e.input.columns[colLower].constant, e.input.columns[colW].constant = math.Inf(-1), math.Abs(r.Multiplier)
	return e.jacobian(vectorOf(v), vectorOf(x), r.Multiplier != 0)
}

// KnapsackJacobian is [Solver.SimplexJacobian] for [Solver.Knapsack], which
// returned r, with respect to p.A.
func (s *Solver[T]) KnapsackJacobian(dst, v, x []T, p Problem[T], r Result) error {
	e := s.begin(dst, "A", len(p.A))
	loadProblem(e, &p)
	return e.jacobian(vectorOf(v), vectorOf(x), r.Multiplier != 0 || e.goal.From == e.goal.To)
}

// jacobian applies J = D⁻¹ − D⁻¹bbᵀD⁻¹/(bᵀD⁻¹b) on the free variables, and zero on
// the others. The second term is there only if the constraint binds.
func (e *engine) jacobian(v, x vector, binds bool) error {
	t := &e.input
	if e.reject(cmp.Or(checkVector("x", &x, t.n), checkVector("v", &v, t.n))); e.fault != nil {
		t.n = 0
	}
	if err := e.validate(); err != nil {
		_, err = e.end(err)
		return err
	}
	unit := 0.0 // of b, which keeps its square in range
	for i, u := range t.variables {
		if u.isFree(x.at(i)) {
			unit = max(unit, math.Abs(u.b))
		}
	}
	e.maxAcross(&unit)
	normal := func(i int, u variable) float64 {
		if !binds || unit == 0 {
			return 0
		}
		if t.abs {
			return math.Copysign(1, x.at(i))
		}
		return u.b / unit
	}
	var along line
	for i, u := range t.variables {
		if b := normal(i, u); u.isFree(x.at(i)) {
			along.value += b / u.d * v.at(i)
			along.slope += b / u.d * b
		}
	}
	e.sumAcross(&along.value, &along.slope)
	shift := along.root(0)
	for i, u := range t.variables {
		product := 0.0
		if u.isFree(x.at(i)) {
			product = (v.at(i) + shift*normal(i, u)) / u.d
		}
		e.put(i, product)
	}
	_, err := e.end(nil)
	return err
}

func checkVector(name string, v *vector, n int) error {
	for i := range v.len() {
		if !scalar.IsFinite(v.at(i)) {
			return check.Errorf(orthant.ErrNotFinite, name, i, "is %v", v.at(i))
		}
	}
	return check.Len(name, v.len(), n)
}
