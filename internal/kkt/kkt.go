// Package kkt gives each entry of an optimality condition a scale of its own: the
// terms that are summed in it. So a large row or column cannot hide an error in a
// small one.
//
// A [Gauge] serves programs whose data and terms are known. A [Condition] serves the
// engines that see a problem only through products. The terms inside a product Ax are
// not visible to them, but their size is: it is about that of A applied to x with its
// entries given random signs.
package kkt

import (
	"math"
	"math/rand/v2"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A term counts as zero below these fractions of the largest term that varies with the point,
// and of the largest of all. That lets an entry close whose terms all tend to zero. The second
// is smaller because a constant may be vast: a cost that forbids, or a bound that never binds.
const vanishing, vanishingBesideConstant = 1e-6, 1e-10

// A Condition is a vector equation a + b = 0 or a − b = 0, followed through a solve.
type Condition struct {
	hidden      []float64 // the size of the terms inside a and b
	varying     float64   // the largest of those in products
	homogeneous bool
	floor       float64 // from the first point, if homogeneous
	probe, work []float64
}

// Reset prepares for a solve in which the equation has n entries.
//
// In a homogeneous equation, one that is linear with no constant, every term may tend
// to zero together. Terms are then also compared with those at the first point. That
// is unsafe for any other: near a pole, the first gradient can be as large as it likes.
func (c *Condition) Reset(n int, homogeneous bool) {
	c.homogeneous = homogeneous
	c.hidden, c.work, c.floor = kernel.Resize(c.hidden, n), kernel.Resize(c.work, n), 0
	c.Forget()
}

// Homogeneous reports whether ∇f is linear, with no constant.
func Homogeneous(f orthant.Smooth) bool {
	q, ok := f.(*orthant.Quadratic)
	return ok && kernel.NormInf(q.Q) == 0
}

// Forget drops the terms included so far, which belong to an earlier point.
func (c *Condition) Forget() {
	clear(c.hidden)
	c.varying = 0
}

// Include counts the entries of v among the terms.
func (c *Condition) Include(v []float64) {
	for i, term := range v {
		c.hidden[i] = max(c.hidden[i], math.Abs(term))
	}
}

// IncludeProduct counts the terms of the product that apply forms with x.
func (c *Condition) IncludeProduct(apply func(dst, x []float64), x []float64) {
	apply(c.work, c.scramble(x))
	c.includeWork()
}

// IncludeCurvature counts the terms of ∇²f(x)·x, which are what cancels inside
// grad = ∇f(x) at a minimum. It leaves f last evaluated near x.
func (c *Condition) IncludeCurvature(f orthant.Smooth, x, grad []float64) {
	if q, ok := f.(*orthant.Quadratic); ok {
		c.Include(q.Q)
		if q.P != nil {
			q.P.Apply(c.work, c.scramble(x))
			c.includeWork()
		}
		return
	}
	const step = 0x1p-26
	kernel.Combine(c.scramble(x), step, c.probe, 1, x)
	if value := f.Eval(c.work, c.probe); value*0 == 0 {
		kernel.Combine(c.work, 1/step, c.work, -1/step, grad)
		c.includeWork()
	}
}

// includeWork counts the entries of the product in c.work.
func (c *Condition) includeWork() {
	c.Include(c.work)
	c.varying = max(c.varying, kernel.NormInf(c.work))
}

// scramble returns x with each entry multiplied by a number between ½ and 1 in
// size. Signs alone would let two equal terms cancel.
func (c *Condition) scramble(x []float64) []float64 {
	var source rand.PCG
	source.Seed(1, 2)
	c.probe = kernel.Resize(c.probe, len(x))
	for i, v := range x {
		r := float64(int64(source.Uint64())) / (1 << 64)
		c.probe[i] = v * (r + math.Copysign(0.5, r))
	}
	return c.probe
}

// Residual returns the largest relative entry of a + sign·b.
func (c *Condition) Residual(a []float64, sign float64, b []float64) (worst float64) {
	largest := max(kernel.NormInf(a), kernel.NormInf(b), kernel.NormInf(c.hidden))
	if c.homogeneous && c.floor == 0 {
		c.floor = vanishing * largest
	}
	floor := max(vanishing*c.varying, vanishingBesideConstant*largest, c.floor)
	for i := range a {
		scale := max(math.Abs(a[i]), math.Abs(b[i]), c.hidden[i], floor)
		worst = max(worst, monitor.Ratio(math.Abs(a[i]+sign*b[i]), scale))
	}
	return worst
}
