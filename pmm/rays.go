package pmm

import (
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/cones"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/ray"
)

// What a proof of each kind has to reach.
var (
	conflictQuality = ray.Quality{Defect: ray.LinearDefect, Margin: 1e-9}
	descentQuality  = ray.Quality{Defect: ray.LinearDefect / 10, Margin: 1e-6}
)

// rayChecker returns the test of the model's rays. From afar, a kink's finite slope is a
// price, and its infinite one a bound.
func (e *engine) rayChecker(required ray.Quality) *ray.Checker {
	d := e.model
	size := d.m + d.n
	lower, upper := slices.Repeat([]float64{-inf}, size), slices.Repeat([]float64{inf}, size)
	below, above, units := make([]float64, size), make([]float64, size), slices.Repeat([]float64{1}, size)
	for _, k := range d.kinks {
		if k.min == -inf {
			lower[k.entry] = k.at
		} else {
			below[k.entry] -= k.min
		}
		if k.max == inf {
			upper[k.entry] = k.at
		} else {
			above[k.entry] += k.max
		}
	}
	return ray.NewChecker(e.watch.ctx, &e.watch.Monitor, ray.Problem{
		P: d.p.stacked(), A: d.a.Matrix, Q: d.c, Below: below, Above: above, RowUnits: units, ColumnUnits: units,
		Rows: cones.Box(lower[:d.m], upper[:d.m]), Box: cones.Box(lower[d.m:], upper[d.m:]),
	}, required)
}

// diagnose looks for a proof that there is no solution. With one, it keeps the ray,
// and makes the point of least violation the result.
func (e *engine) diagnose() orthant.Status {
	x, feasible := e.leastViolation()
	verdict := orthant.Infeasible
	if e.ray == nil && feasible {
		e.seekDescent()
		verdict = orthant.Unbounded
	}
	if e.ray == nil {
		return orthant.Unsolved
	}
	clear(e.y)
	e.judged = false
	e.offer(x, e.y, false)
	return verdict
}

// leastViolation minimizes the violation of the rows' constraints over the box.
// That gives either a feasible point, or multipliers that prove there is none.
func (e *engine) leastViolation() (x []float64, feasible bool) {
	if !e.constrained() {
		return make([]float64, e.n), true
	}
	// The search ends on either proof, and else keeps the point that is nearest to optimal.
	// So a proof is reported as an error of zero, and any other point as one of over 1.
	var least engine
	least.reset(e.violation(), e.watch, 0.5)
	rays, tolerance := e.rayChecker(conflictQuality), min(e.tolerance, orthant.DefaultTolerance)
	y, guess := make([]float64, e.m), make([]float64, e.m)
	least.judge = func(x, multipliers []float64) orthant.Certificate {
		copy(guess, multipliers)
		if _, proved := rays.Infeasible(y, guess); proved {
			e.ray = y
			return orthant.Certificate{}
		}
		if feasible = e.checker.certify(x, multipliers).PrimalResidual <= tolerance; feasible {
			return orthant.Certificate{}
		}
		return orthant.Certificate{Gap: 1 + least.checker.certify(x, multipliers).Worst()}
	}
	least.followPath()
	if least.unfinished() {
		least.polish()
		least.resume()
		least.multiplierMethod(warmPenalty, true)
	}
	return least.best.x, feasible
}

// violation returns the model of the sum of the rows' violations, over the box.
func (d *model) violation() *model {
	v := &model{m: d.m, n: d.n, a: d.a, c: make([]float64, d.n), p: curvatureOf(nil, d.n)}
	for _, k := range d.kinks {
		price := inf
		if k.entry < d.m {
			price = 1
		}
		relaxed := kink{entry: k.entry, at: k.at}
		if k.min == -inf {
			relaxed.min = -price
		}
		if k.max == inf {
			relaxed.max = price
		}
		v.add(relaxed)
	}
	v.weigh()
	return v
}

// seekDescent looks for a direction of endless descent. Seen from afar, all the
// kinks of an entry lie at zero, and the moves of the proximal method on that
// model tend to such a direction if there is one, and to zero if not.
func (e *engine) seekDescent() {
	const rounds, penalty, proximal = 40, 1e3, 1e-5
	const flat = 1e-9 // a slope that is only rounding error
	afar := &model{m: e.m, n: e.n, a: e.a, c: e.c, p: e.p}
	for _, k := range e.kinks {
		k.at = 0
		afar.add(k)
	}
	afar.weigh()
	var cone engine
	cone.reset(afar, e.watch, 0)
	s, rays := &cone.inner, e.rayChecker(descentQuality)
	d, guess := make([]float64, e.n), make([]float64, e.n)
	for range rounds {
		s.center(cone.x, cone.y, penalty, proximal)
		s.minimize(maxRoundSteps)
		if copy(guess, s.moved); rays.Descends(d, guess) {
			e.ray = d
			return
		}
		if e.watch.Interrupted() || !(proximal*kernel.NormInf(s.moved) > flat) {
			return
		}
		kernel.Axpy(cone.x, 1, s.moved)
		s.slopes(cone.y)
	}
}
