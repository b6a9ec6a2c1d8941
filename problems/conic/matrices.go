package conic

import (
	"cmp"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/convex"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/linop"
)

// matrices are those of a problem, checked, with P that of a minimization. An absent
// one is a sparse matrix with no entries.
type matrices struct{ p, m, g linop.Operator }

// update checks and takes the matrices that have changed, or at first all of them.
func (a *matrices) update(p *Problem, changed Change) error {
	first := a.p == nil
	n := max(len(p.Q), len(p.Lower), len(p.Upper))
	for _, given := range []linop.Map{p.G, p.M, p.P, a.p} {
		if !absent(given) {
			_, n = given.Dims()
		}
	}
	take := func(dst *linop.Operator, name string, given linop.Map, rows int) (err error) {
		if !first && absent(given) {
			return nil
		}
		if !first {
			rows, _ = (*dst).Dims()
		}
		if *dst, err = newOperand(name, given, rows, n); err != nil || first && rows == 0 {
			return err
		}
		return check.Dims(name, *dst, rows, n)
	}
	if err := cmp.Or(check.NotEmpty("the problem", n), checkMemory(n, p.M, p.G)); err != nil {
		return err
	}
	err := cmp.Or(take(&a.p, "P", changed.P, n), take(&a.m, "M", changed.M, 0), take(&a.g, "G", changed.G, 0))
	if err != nil || absent(changed.P) {
		return err
	}
	if p.Maximize {
		a.p = negated(a.p)
	}
	return checkConvex(a.p, p.Maximize)
}

// checkConvex requires P to be symmetric and positive semidefinite. It has been negated
// already if the problem is a maximization.
func checkConvex(p linop.Operator, maximize bool) error {
	const rounding = 1e-7 // problem files give as few as eight digits
	switch err := convex.CheckSymmetric("P", p); {
	case err != nil || convex.Semidefinite(p, rounding, convex.Affordable):
		return err
	case maximize:
		return check.Errorf(orthant.ErrNotConvex, "P", check.Whole, "is not negative semidefinite, so the maximization is not convex")
	}
	return check.Errorf(orthant.ErrNotConvex, "P", check.Whole, "is not positive semidefinite, so the objective is not convex")
}

// checkMemory refuses a problem whose working vectors alone would not fit.
func checkMemory(variables int, constraints ...linop.Map) error {
	const perVariable, perRow = 800, 600 // bytes, where each variable has a bound
	need := perVariable * float64(variables)
	for _, a := range constraints {
		if !absent(a) {
			rows, _ := a.Dims()
			need += perRow * float64(rows)
		}
	}
	if memory.Check("", need) != nil {
		return check.Errorf(orthant.ErrTooLarge, "the problem", check.Whole, "needs about %s of memory, and this machine has %s", memory.Size(need), memory.Size(memory.Total()))
	}
	return nil
}
