package conic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

// data is a checked problem, as a minimization and with nothing left out. Its vectors
// are the solver's own, and are replaced but never written to.
type data struct {
	sense    float64 // −1 if the objective has been negated, and else 1
	p, m, g  linop.Operator
	constant float64
	cones    []prox.Cone

	q, lower, upper    []float64
	rowLower, rowUpper []float64
	c                  []float64
}

// NewSolver checks a problem, and copies its vectors. The solver keeps the matrices,
// which must not change unless they are set again before the next solve.
func NewSolver(p Problem) (*Solver, error) {
	hessian, errP := operatorOf("P", p.P)
	m, errM := operatorOf("M", p.M)
	g, errG := operatorOf("G", p.G)
	if err := cmp.Or(errP, errM, errG); err != nil {
		return nil, err
	}
	s := &Solver{data: data{sense: 1, cones: slices.Clone(p.Cones)}, n: max(len(p.Q), len(p.Lower), len(p.Upper))}
	if p.Maximize {
		s.data.sense = -1
	}
	s.data.constant = s.data.sense * p.Constant
	if g != nil {
		s.rowsG, s.n = g.Dims()
	}
	if m != nil {
		s.rowsM, s.n = m.Dims()
	}
	if hessian != nil {
		_, s.n = hessian.Dims()
	}
	if err := cmp.Or(check.NotEmpty("the problem", s.n), checkMemory(s.n, float64(s.rowsM)+float64(s.rowsG))); err != nil {
		return nil, err
	}
	err := cmp.Or(
		s.setP(hessian), s.setRows("M", &s.data.m, m, s.rowsM), s.setRows("G", &s.data.g, g, s.rowsG),
		s.SetQ(p.Q), check.Number("Constant", p.Constant),
		s.SetRowBounds(p.RowLower, p.RowUpper), s.SetBounds(p.Lower, p.Upper),
		s.SetC(p.C), checkCones(p.Cones, s.rowsG),
	)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// SetQ replaces the problem's Q.
func (s *Solver) SetQ(q []float64) error {
	if err := cmp.Or(s.checkMade(), check.Optional("Q", q, s.n)); err != nil {
		return err
	}
	s.data.q, s.newVectors = make([]float64, s.n), true
	kernel.Scale(s.data.q[:len(q)], s.data.sense, q)
	return nil
}

// SetC replaces the problem's C.
func (s *Solver) SetC(c []float64) error {
	if err := cmp.Or(s.checkMade(), check.Optional("C", c, s.rowsG)); err != nil {
		return err
	}
	s.data.c, s.newVectors = make([]float64, s.rowsG), true
	copy(s.data.c, c)
	return nil
}

// SetBounds replaces the problem's Lower and Upper.
func (s *Solver) SetBounds(lower, upper []float64) error {
	lower, upper, err := newBounds("", lower, upper, s.n)
	if err = cmp.Or(s.checkMade(), err); err == nil {
		s.data.lower, s.data.upper, s.newVectors = lower, upper, true
	}
	return err
}

// SetRowBounds replaces the problem's RowLower and RowUpper.
func (s *Solver) SetRowBounds(lower, upper []float64) error {
	lower, upper, err := newBounds("Row", lower, upper, s.rowsM)
	if err = cmp.Or(s.checkMade(), err); err == nil {
		s.data.rowLower, s.data.rowUpper, s.newVectors = lower, upper, true
	}
	return err
}

// SetP replaces the problem's P, and tests it for convexity.
func (s *Solver) SetP(p linop.Map) error {
	a, err := operatorOf("P", p)
	if err = cmp.Or(s.checkMade(), err); err != nil {
		return err
	}
	return s.setP(a)
}

// SetM replaces the problem's M.
func (s *Solver) SetM(m linop.Map) error {
	a, err := operatorOf("M", m)
	if err = cmp.Or(s.checkMade(), err); err != nil {
		return err
	}
	return s.setRows("M", &s.data.m, a, s.rowsM)
}

// SetG replaces the problem's G.
func (s *Solver) SetG(g linop.Map) error {
	a, err := operatorOf("G", g)
	if err = cmp.Or(s.checkMade(), err); err != nil {
		return err
	}
	return s.setRows("G", &s.data.g, a, s.rowsG)
}

func (s *Solver) setP(p linop.Operator) error {
	p, err := adopt("P", p, s.n, s.n)
	if err != nil {
		return err
	}
	maximize := s.data.sense < 0
	if maximize {
		p = negated(p)
	}
	if err = checkConvex(p, maximize); err == nil {
		s.data.p, s.newMatrices = p, true
	}
	return err
}

func (s *Solver) setRows(name string, dst *linop.Operator, a linop.Operator, rows int) error {
	a, err := adopt(name, a, rows, s.n)
	if err == nil {
		*dst, s.newMatrices = a, true
	}
	return err
}

// checkMade refuses the zero Solver.
func (s *Solver) checkMade() error {
	if s.n == 0 {
		return check.Errorf(orthant.ErrInvalid, "the solver", check.Whole, "must come from NewSolver")
	}
	return nil
}

// newBounds returns checked copies, with infinities where they are meant. Bounds
// that cross are not an error: they make the problem infeasible.
func newBounds(prefix string, lower, upper []float64, n int) (l, u []float64, err error) {
	widen := func(bounds []float64, infinite float64) []float64 {
		if bounds == nil {
			return slices.Repeat([]float64{infinite}, n)
		}
		bounds = slices.Clone(bounds)
		for i, v := range bounds {
			if math.Abs(v) >= Infinity {
				bounds[i] = v * inf
			}
		}
		return bounds
	}
	l, u = widen(lower, -inf), widen(upper, inf)
	return l, u, cmp.Or(check.Bounds(prefix, l, nil, n), check.Bounds(prefix, nil, u, n))
}

// checkCones requires valid cones that cover the rows of G.
func checkCones(cones []prox.Cone, rows int) error {
	total := 0
	for k, cone := range cones {
		if cone == nil {
			return check.Errorf(orthant.ErrInvalid, "Cones", k, "is nil")
		}
		if n := cone.Len(); n < 0 || n > rows-total {
			return check.Errorf(orthant.ErrDimension, "Cones", k, "has %d entries, and G has %d rows left for it", n, rows-total)
		}
		total += cone.Len()
		if k, ok := cone.(prox.Semidefinite); ok && k > 0 {
			continue // valid, and slow to try
		}
		origin := make([]float64, cone.Len())
		if err := cone.Prox(origin, origin, 1); err != nil {
			return fmt.Errorf("in Cones[%d], %w", k, err)
		}
	}
	if total != rows {
		return check.Errorf(orthant.ErrDimension, "Cones", check.Whole, "cover %d rows, and G has %d", total, rows)
	}
	return nil
}

// checkMemory refuses a problem whose working vectors alone would not fit.
func checkMemory(variables int, rows float64) error {
	const perVariable, perRow = 800, 600 // bytes, where each variable has a bound
	need := perVariable*float64(variables) + perRow*rows
	if memory.Check("", need) != nil {
		return check.Errorf(orthant.ErrTooLarge, "the problem", check.Whole, "needs about %s of memory, and this machine has %s", memory.Size(need), memory.Size(memory.Total()))
	}
	return nil
}
