package regress

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// samples are this process's responses, and the loss at their predictions.
type samples struct {
	traits
	cluster
	loss    Loss
	y       []float64
	weights []float64 // sum to 1 over the cluster; a fold gives zeros to those it holds out

	eta              []float64 // the predictions
	slope, curvature []float64 // of the loss at eta
	value            float64   // its mean
	scratch          []float64
}

func newSamples(d *data, y, weights []float64) *samples {
	vector := func() []float64 { return make([]float64, len(y)) }
	return &samples{
		traits: d.traits, cluster: d.cluster, loss: d.Loss, y: y, weights: weights,
		eta: vector(), slope: vector(), curvature: vector(), scratch: vector(),
	}
}

// chunk is the number of samples that a loss takes at once, so that its several
// passes run in the cache.
const chunk = 2048

// evaluate returns the mean loss at eta, and sets the slopes and curvatures.
func (s *samples) evaluate() float64 {
	chunks := (len(s.y) + chunk - 1) / chunk
	if _, logistic := s.loss.(Logistic); logistic && parallel.Workers(16*len(s.y)) > 1 {
		parallel.For(chunks, parallel.Workers(16*len(s.y)), func(_, c int) { s.evaluateChunk(c) })
	} else {
		for c := range chunks {
			s.evaluateChunk(c)
		}
	}
	s.value = s.mean(s.scratch)
	return s.value
}

func (s *samples) evaluateChunk(c int) {
	lo, hi := c*chunk, min((c+1)*chunk, len(s.y))
	if loss, ok := s.loss.(smoothLoss); ok {
		loss.evaluate(s.scratch[lo:hi], s.slope[lo:hi], s.curvature[lo:hi], s.y[lo:hi], s.eta[lo:hi])
		return
	}
	for i := lo; i < hi; i++ {
		below, above := s.loss.slopes(s.y[i])
		if s.slope[i] = 0; s.eta[i] < s.y[i] {
			s.slope[i] = below
		} else if s.eta[i] > s.y[i] {
			s.slope[i] = above
		}
		s.scratch[i] = s.slope[i] * (s.eta[i] - s.y[i])
	}
}

// mean returns the weighted mean of x over the cluster. It ignores whatever stands
// at a sample of no weight.
func (s *samples) mean(x []float64) float64 {
	sum := kernel.Dot(s.weights, x)
	if math.IsNaN(sum) {
		sum = 0
		for i, w := range s.weights {
			if w > 0 {
				sum += w * x[i]
			}
		}
	}
	return s.total(sum)
}

// size returns the weighted root mean square of x.
func (s *samples) size(x []float64) float64 {
	kernel.Mul(s.scratch, x, x)
	return math.Sqrt(s.mean(s.scratch))
}

// correlate sets dst = −Aᵀ(weights·θ). With the slopes as θ, that is the direction of
// steepest descent of the mean loss.
func (s *samples) correlate(dst []float64, a orthant.Operator, theta []float64) {
	kernel.Mul(s.scratch, s.weights, theta)
	a.ApplyT(dst, s.scratch)
	s.sum(dst)
	kernel.Scale(dst, -1, dst)
}

// conjugate returns the mean of the loss's conjugate at scale·θ.
func (s *samples) conjugate(theta []float64, scale float64) float64 {
	loss, ok := s.loss.(smoothLoss)
	if !ok {
		kernel.Mul(s.scratch, theta, s.y)
		return scale * s.mean(s.scratch)
	}
	scaled := kernel.Borrow(chunk)
	defer scaled.Return()
	for lo := 0; lo < len(theta); lo += chunk {
		hi := min(lo+chunk, len(theta))
		kernel.Scale(scaled.Data[:hi-lo], scale, theta[lo:hi])
		loss.conjugate(s.scratch[lo:hi], s.y[lo:hi], scaled.Data[:hi-lo])
	}
	return s.mean(s.scratch)
}

// confine moves each θ into the domain of the conjugate, and takes away the room
// of those that it stops.
func (s *samples) confine(theta, room []float64) {
	if s.quadratic {
		return
	}
	for i, y := range s.y {
		if lo, hi := s.loss.slopes(y); theta[i] < lo {
			theta[i], room[i] = lo, 0
		} else if theta[i] > hi {
			theta[i], room[i] = hi, 0
		}
	}
}

// checkConvex refuses a caller's loss that curves downward at the predictions.
func (s *samples) checkConvex() error {
	if _, custom := s.loss.(Custom); !custom {
		return nil
	}
	var err error
	// Rounding is judged beside the largest curvature, or if all vanish, beside the one
	// that the slopes suggest.
	noise := 1e-9 * max(s.largest(kernel.NormInf(s.curvature)), 1e-3*s.size(s.slope)/(1+s.size(s.eta)))
	for i, h := range s.curvature {
		if h < -noise && s.weights[i] > 0 {
			err = check.Errorf(orthant.ErrNotConvex, "Loss", check.Whole, "is not convex: its second derivative is %g at y = %g, η = %g", h, s.y[i], s.eta[i])
			break
		}
	}
	return s.agree(err)
}
