package regress

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// measure evaluates the samples at the current point, and finds its dual point and
// the correlation of that with every column. It is the one pass over the whole data.
func (f *fitter) measure(ctx context.Context, m *monitor.Monitor) error {
	sub := &f.sub
	sub.moveTo(sub.v)
	if !isPiecewise(sub.loss) {
		copy(sub.dual, sub.slope)
	}
	if err := sub.checkConvex(); err != nil {
		return err
	}
	f.estimateNoise(sub.size(sub.dual))
	if !sub.noDual {
		sub.confine(sub.dual, sub.scratch)
		noise := kernel.Borrow(len(sub.v))
		defer noise.Return()
		kernel.Pick(noise.Data, f.noise, f.set.coordinates)
		if err := f.balancer.balance(ctx, m, sub, noise.Data, f.slopeSize); err != nil {
			return err
		}
	}
	sub.correlate(f.correlation, &f.whole, sub.dual)
	f.measured = true
	return nil
}

// certify judges the current point against the whole problem. Along a path, the last
// measurement under one penalty serves as the first under the next.
func (f *fitter) certify(ctx context.Context, m *monitor.Monitor) (c orthant.Certificate, err error) {
	if !f.measured {
		if err := f.measure(ctx, m); err != nil {
			return c, err
		}
	}
	sub := &f.sub
	c.Objective = sub.value + sub.penalty.Value(sub.v)
	switch f.bound.latest = math.Inf(-1); {
	case kernel.FirstNotFinite(f.correlation) >= 0: // from overflow, or a backend that has failed
		c.Gap = math.Inf(1)
		m.Stop(orthant.Stalled)
	case sub.noDual:
		const vanished = 1e-6 // of the first slopes: those of an exact fit give no scale
		c.DualResidual = monitor.Ratio(f.stationarity(), max(sub.size(sub.dual), vanished*f.slopeSize))
	default:
		f.bound.offer(f.dualValue(1), 1)
		if scale := f.penalty.dualScale(f.v, f.correlation, f.noise); scale < 1 {
			f.bound.offer(f.dualValue(scale), scale)
		}
		c.Gap = monitor.Gap(c.Objective, f.bound.best, f.floor)
		c.Gap = max(c.Gap, f.outliers.gap(sub, c, f.bound, f.floor))
	}
	return c, nil
}

// A bound keeps the lower bounds on the optimum.
type bound struct {
	best   float64 // so far
	latest float64 // the best from the present θ
	scale  float64 // of θ, which gave that
}

// offer records the bound that scale·θ gives, unless it is NaN.
func (b *bound) offer(value, scale float64) {
	if value > b.latest {
		b.latest, b.scale, b.best = value, scale, max(b.best, value)
	}
}

// dualValue returns the lower bound on the optimum that scale·θ gives.
func (f *fitter) dualValue(scale float64) float64 {
	penalty := f.penalty.conjugate(f.correlation, scale, f.noise)
	if math.IsInf(penalty, 1) {
		return math.Inf(-1)
	}
	return -f.sub.conjugate(f.sub.dual, scale) - penalty
}

// estimateNoise sets the rounding error in each entry of the correlation, for a θ of the
// given size. To excuse that much is to bound the optimum for columns that differ
// from the data's in their last digits.
func (f *fitter) estimateNoise(size float64) {
	unit := (32 + math.Sqrt(f.data.samples)) * epsilon * size
	for j, c := range f.columns {
		f.noise[j] = unit * (f.size[j] + math.Abs(c.center*c.gain))
	}
}

// stationarity returns the largest residual of the optimality conditions, each on
// the scale of its column.
func (f *fitter) stationarity() (worst float64) {
	residual := kernel.Borrow(len(f.v))
	defer residual.Return()
	f.penalty.residual(residual.Data, f.v, f.correlation)
	for j, r := range residual.Data {
		if f.size[j] > 0 {
			worst = max(worst, math.Abs(r)/f.size[j])
		}
	}
	return worst
}

// separated reports whether the coordinates that nothing holds back, taken alone,
// put every sample strictly on the side of its class. Scaling them up then takes the
// loss as near to zero as one likes, and no point attains that.
func (f *fitter) separated() bool {
	sub := &f.sub
	if !sub.separates {
		return false
	}
	ray, features := sub.residual, false
	for j, t := range sub.penalty.terms {
		ray[j] = 0
		if v := sub.v[j]; t.l1 == 0 && t.l2 == 0 && (v > 0 && math.IsInf(t.upper, 1) || v < 0 && math.IsInf(t.lower, -1)) {
			ray[j], features = v, features || sub.a.columns[j] != intercept
		}
	}
	if !features {
		return false
	}
	sub.a.Apply(sub.scratch, ray)
	const margin = 1e-10 // safely above the rounding in a prediction
	rounding, wrong := margin*kernel.Norm1(ray), 0.0
	for i, eta := range sub.scratch {
		if sub.weights[i] > 0 && !(sub.y[i]*eta > rounding) {
			wrong++
		}
	}
	return sub.total(wrong) == 0
}
