package pmm

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// A ray proves its verdict for data within rayError of the model's, entry by
// entry, and by a margin far above what such a change could account for.
const (
	rayError  = 1e-9
	rayMargin = 1000
)

// noise lists the sizes, relative to the largest, below which the entries of a
// computed ray are tried as zeros.
var noise = [...]float64{1e-12, 1e-9, 1e-6, 1e-3}

func denoise(dst, v []float64, level float64) {
	floor := level * kernel.NormInf(v)
	for i, x := range v {
		if dst[i] = x; math.Abs(x) <= floor {
			dst[i] = 0
		}
	}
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
	var least engine
	least.reset(e.violation(), e.watch, 0.5)
	y, tolerance := make([]float64, e.m), min(e.tolerance, orthant.DefaultTolerance)
	least.judge = func(x, multipliers []float64) orthant.Certificate {
		for _, level := range noise {
			if denoise(y, multipliers[:e.m], level); e.separates(y) {
				e.ray = y
				return orthant.Certificate{}
			}
		}
		if feasible = e.audit.certify(x, multipliers).PrimalResidual <= tolerance; feasible {
			return orthant.Certificate{}
		}
		return orthant.Certificate{Gap: 1 + least.audit.certify(x, multipliers).Worst()}
	}
	least.followPath()
	if least.open() {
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

// separates reports whether weights y on the rows prove that the constraints
// conflict. With z = −Mᵀy, the sum of (y, z) times (Mx, x) is zero for every x,
// so they do if the constraints keep that sum below zero.
func (e *engine) separates(y []float64) bool {
	a := &e.audit
	weights, bounded := a.multipliers, a.t
	copy(weights, y)
	e.a.ApplyT(weights[e.m:], y)
	kernel.Scale(weights[e.m:], -1, weights[e.m:])
	clear(a.terms)
	e.a.AddTermsT(a.terms, y, 0, e.m)
	clear(bounded)
	var most, size float64
	for _, k := range e.kinks {
		w := weights[k.entry]
		if w == 0 || !math.IsInf(k.slope(w), 0) {
			continue
		}
		if k.entry >= e.m && math.Abs(w) <= 1e-15*a.terms[k.entry-e.m] {
			continue // rounding, which a far bound would magnify
		}
		bounded[k.entry] = 1
		most += w * k.at
		size += math.Abs(w * k.at)
	}
	unmet := 1e-15
	for i, w := range weights {
		if w == 0 || bounded[i] == 1 {
			continue
		}
		if i < e.m {
			return false
		}
		unmet = max(unmet, math.Abs(w)/a.terms[i-e.m])
	}
	return unmet <= rayError && most < -max(rayMargin*unmet, rayError)*size
}

// seekDescent looks for a direction of endless descent. Seen from afar, all the
// kinks of an entry lie at zero, and the moves of the proximal method on that
// model tend to such a direction if there is one, and to zero if not.
func (e *engine) seekDescent() {
	const rounds, penalty, proximal = 40, 1e3, 1e-5
	afar := &model{m: e.m, n: e.n, a: e.a, c: e.c, p: e.p}
	for _, k := range e.kinks {
		k.at = 0
		afar.add(k)
	}
	afar.weigh()
	var cone engine
	cone.reset(afar, e.watch, 0)
	s, d := &cone.inner, make([]float64, e.n)
	for range rounds {
		s.center(cone.x, cone.y, penalty, proximal)
		s.minimize(maxRoundSteps)
		for _, level := range noise {
			if denoise(d, s.moved, level); e.recedes(d) {
				e.ray = d
				return
			}
		}
		if e.watch.Interrupted() || !(proximal*kernel.NormInf(s.moved) > rayError) {
			return
		}
		kernel.Axpy(cone.x, 1, s.moved)
		s.slopes(cone.y)
	}
}

// recedes reports whether Pd = 0, no constraint ends the direction d, and the
// objective falls along it beyond every kink.
func (e *engine) recedes(d []float64) bool {
	var slope, size, bend float64
	for j, v := range d {
		slope += e.c[j] * v
		size += math.Abs(e.c[j] * v)
		bend += math.Sqrt(e.p.diagonal[j]) * math.Abs(v)
	}
	e.p.apply(e.px, d)
	for j, v := range e.px {
		if !(math.Abs(v) <= 1e-13*bend*math.Sqrt(e.p.diagonal[j])) {
			return false
		}
	}
	t := e.audit.t
	e.lift(t, d)
	for _, k := range e.kinks {
		rate := t[k.entry]
		switch s := k.slope(rate); {
		case rate == 0:
		case !math.IsInf(s, 0):
			slope += s * rate
			size += math.Abs(s * rate)
		case k.entry >= e.m || math.Abs(rate) > 1e-3*rayError*e.a.Terms(k.entry, d):
			return false
		}
	}
	return slope < -rayMargin*rayError*size
}
