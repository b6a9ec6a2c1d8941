package newtoncqk

import (
	"errors"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/kernel"
)

const (
	// Up to rankUpTo entries, comparing all pairs is faster than iterating.
	rankUpTo = 24

	// Up to this radius, no sum in that comparison overflows.
	maxRankRadius = 0x1p1000
)

// project solves a ball. On the shortest it spares itself the engine, which would
// cost as much as the projection.
func (s *Solver[T]) project(dst, y []T, radius T, abs bool) (Result, error) {
	if r := float64(radius); len(y) <= rankUpTo && len(dst) == len(y) && r >= 0 && r <= maxRankRadius &&
		s.Method == Newton && s.Reducer == nil && s.Workers >= 0 && !s.engine.hint.fromPoint {
		if theta, ok := cutByRank(dst, y, r, abs); ok {
			s.engine.hint.set = false
			return Result{Multiplier: 0 - theta, Iterations: 1, Passes: 1}, nil
		}
	}
	e := s.beginBall(dst, y, radius, abs)
	return e.end(e.project())
}

func cutByRank[T Float](dst, y []T, radius float64, abs bool) (theta float64, ok bool) {
	if wide, ok := any(y).([]float64); ok {
		return kernel.CutByRank(any(dst).([]float64), wide, radius, abs)
	}
	var buffer [rankUpTo]float64
	x := buffer[:len(y)]
	kernel.Widen(x, any(y).([]float32))
	theta, ok = kernel.CutByRank(x, x, radius, abs)
	kernel.Narrow(any(dst).([]float32), x)
	return theta, ok
}

// A ball is a projection onto the simplex or, with abs, onto the ℓ1 ball. Its
// solution is max(0, y − θ), for a threshold θ = −λ.
type ball struct {
	y      vector
	radius float64
	abs    bool
}

// project solves e.ball. What its own paths cannot do, bad input included, they leave
// untouched for the knapsack solver.
func (e *engine) project() error {
	b := &e.ball
	if n := b.y.len(); e.fault == nil && e.method == Newton && n > 0 {
		if e.hint.fromPoint {
			e.loadBall()
			e.guessFromPoint()
		}
		if n < filterFrom && e.projectShort(b, e.hint) || n >= filterFrom && e.projectLong(b) {
			return nil
		}
	}
	e.loadBall()
	err := e.knapsack()
	if errors.Is(err, ErrInfeasible) {
		return check.Errorf(orthant.ErrNotFinite, "y", 0, "is -Inf, and so is every other entry")
	}
	return err
}

// loadBall states e.ball as a knapsack problem.
func (e *engine) loadBall() {
	b := &e.ball
	e.input.given, e.input.shape = true, shape{n: b.y.len(), abs: b.abs, masks: !b.abs}
	e.input.columns = [columnCount]column{
		colD: {constant: 1}, colA: {vector: b.y}, colB: {constant: 1}, colUpper: {constant: math.Inf(1)},
	}
	e.names, e.goal = &ballNames, dualroot.Goal{From: b.radius, To: b.radius}
	if b.abs {
		e.goal.From = math.Inf(-1)
	}
}

// projectShort runs Newton over all of y.
func (e *engine) projectShort(b *ball, guess hint) bool {
	y := b.y.widened(&e.widened)
	theta, steps := (&entries{y: y, abs: b.abs}).threshold(b.radius, guess)
	if steps == 0 {
		return false
	}
	e.result = Result{Multiplier: 0 - theta.Hi, Iterations: steps, Passes: e.result.Passes + 1 + steps}
	e.cut(e.firstWorker(), 0, len(y), theta)
	return true
}
