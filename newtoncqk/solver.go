package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A Solver keeps its workspace between calls. The zero value is ready. It is not
// safe for concurrent use, and must not be copied once used.
//
// In every method dst may be the input vector itself, but must not overlap it in
// any other way. After an error dst holds nothing of use. Bad input gives an
// [*orthant.InputError].
type Solver[T Float] struct {
	Workers int // the most threads to use; 0: GOMAXPROCS
	Method  Method

	// Reducer, if not nil, joins processes that each hold a part of the variables,
	// which may be empty. All make the same calls, with the same right-hand side
	// and warm start, and the method is Jacobi. Bad input on one is an error on all.
	Reducer orthant.Reducer

	engine    engine
	rows      []*Solver[T] // one for each thread of a call on rows
	rowErrors []error
}

// StartAt asks the next call, and only that, to start from a guess of
// [Result.Multiplier]. A wrong guess costs time, never accuracy.
func (s *Solver[T]) StartAt(multiplier float64) {
	s.engine.hint = hint{multiplier: multiplier, set: scalar.IsFinite(multiplier)}
}

// StartFrom is [Solver.StartAt] with a guess of the solution, which must not
// change before that call. It costs a pass more.
func (s *Solver[T]) StartFrom(x []T) {
	s.engine.hint = hint{point: vectorOf(x), fromPoint: true}
}

// Simplex sets dst to the point nearest y with x ≥ 0 and Σx = radius. An entry
// of −Inf in y is a mask: its x is zero.
func (s *Solver[T]) Simplex(dst, y []T, radius T) (Result, error) {
	return s.project(dst, y, radius, false)
}

// L1Ball sets dst to the point nearest y with Σ|x| ≤ radius.
func (s *Solver[T]) L1Ball(dst, y []T, radius T) (Result, error) {
	return s.project(dst, y, radius, true)
}

// WeightedL1Ball sets dst to the point nearest y with Σ weights·|x| ≤ radius. No
// weight may be negative; nil is all ones.
func (s *Solver[T]) WeightedL1Ball(dst, y, weights []T, radius T) (Result, error) {
	if weights == nil {
		return s.L1Ball(dst, y, radius)
	}
	e := s.beginBall(dst, y, radius, true)
	e.reject(check.Len("weights", len(weights), len(y)))
	for i, w := range weights {
		if w < 0 {
			e.reject(check.Errorf(orthant.ErrInvalid, "weights", i, "is %v, and must not be negative", w))
			break
		}
	}
	e.loadBall()
	point(&e.input.columns[colB].vector, weights)
	return e.end(e.knapsack())
}

// Knapsack sets dst to the solution of p. If there is none, the error is an
// [*InfeasibleError]. dst may be p.A.
func (s *Solver[T]) Knapsack(dst []T, p Problem[T]) (Result, error) {
	e := s.begin(dst, "A", len(p.A))
	loadProblem(e, &p)
	return e.end(e.knapsack())
}

func loadProblem[T Float](e *engine, p *Problem[T]) {
	t := &e.input
	t.given, t.shape = true, shape{n: len(p.A), weighted: p.W != nil || p.AllW.set}
	point(&t.columns[colA].vector, p.A)
	loadColumn(e, colD, p.D, p.AllD, 1)
	loadColumn(e, colB, p.B, p.AllB, 1)
	loadColumn(e, colW, p.W, p.AllW, 0)
	loadColumn(e, colLower, p.Lower, p.AllLower, math.Inf(-1))
	loadColumn(e, colUpper, p.Upper, p.AllUpper, math.Inf(1))
	e.names = &knapsackNames
	var err error
	if p.AtLeast.set || p.AtMost.set {
		e.goal, err = dualroot.Range(float64(p.AtLeast.Or(T(math.Inf(-1)))), float64(p.AtMost.Or(T(math.Inf(1)))), float64(p.R))
	} else {
		e.goal, err = dualroot.Equality(float64(p.R))
	}
	e.reject(err)
}

func loadColumn[T Float](e *engine, c int, values []T, all Scalar[T], fallback float64) {
	if all.set {
		fallback = float64(all.value)
	}
	point(&e.input.columns[c].vector, values)
	e.input.columns[c].constant = fallback
	switch name := knapsackNames[c]; {
	case values != nil && all.set:
		e.reject(check.Errorf(orthant.ErrInvalid, "All"+name, check.Whole, "is set, and so is %s", name))
	case values != nil && len(values) != e.input.n:
		e.reject(check.Len(name, len(values), e.input.n))
	}
}

// beginBall is begin for the simplex or, with abs, the ℓ1 ball.
func (s *Solver[T]) beginBall(dst, y []T, radius T, abs bool) *engine {
	e := s.begin(dst, "y", len(y))
	b := &e.ball
	point(&b.y, y)
	if b.radius, b.abs = float64(radius), abs; !(b.radius >= 0 && scalar.IsFinite(b.radius)) {
		e.reject(check.NonNegative("radius", b.radius))
	}
	return e
}

// begin readies the engine for a call on the n entries of the named input.
func (s *Solver[T]) begin(dst []T, input string, n int) *engine {
	e := &s.engine
	e.threads, e.method, e.reducer = s.Workers, s.Method, s.Reducer
	point(&e.out.vector, dst)
	e.out.single = scalar.IsSingle[T]()
	if n == 0 && s.Reducer == nil {
		e.reject(check.NotEmpty(input, n)) // before the other lengths are blamed for it
	}
	if !e.out.sparse && len(dst) != n {
		e.reject(check.Len("dst", len(dst), n))
	}
	if s.Workers < 0 {
		e.reject(check.NonNegative("Workers", float64(s.Workers)))
	}
	if !methodNames.Has(s.Method) {
		e.reject(check.Enum("Method", s.Method, methodNames))
	}
	if e.hint.fromPoint && e.hint.point.len() != n {
		e.reject(check.Len("the warm start", e.hint.point.len(), n))
	}
	if s.Reducer != nil {
		e.method = Jacobi
	}
	return e
}
