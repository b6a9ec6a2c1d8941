package regress

import (
	"cmp"
	"math"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// A Loss is the price of predicting η = b + xᵀw where the response is y. It is one
// of this package's types; [Custom] takes a function of the caller's own.
type Loss interface {
	// String returns the loss's name in lower case.
	String() string

	// traits validates the loss's parameters, and describes it.
	traits() (traits, error)

	// slopes returns the range of the derivative in η, which is the domain of
	// the conjugate.
	slopes(y float64) (lo, hi float64)
}

// The traits of a loss are what the solver needs to know besides its values.
type traits struct {
	classifies bool    // y holds two classes, which the loss sees as ±1
	ofResidual bool    // the loss is a function of y − η
	quadratic  bool    // its second derivative is 1 everywhere
	flat       bool    // its second derivative may vanish, far from the optimum
	separates  bool    // it only approaches zero, so that separable classes have no optimum
	noDual     bool    // its conjugate is not known
	smoothness float64 // a bound on its second derivative, or 0 if there is none
}

// A smoothLoss has a continuous derivative.
type smoothLoss interface {
	Loss

	// evaluate writes the loss and its first two derivatives in η, for each sample.
	evaluate(value, slope, curvature, y, eta []float64)

	// conjugate writes sup θη − loss(y, η) over η, for each θ within the slopes.
	conjugate(dst, y, theta []float64)
}

// isPiecewise reports whether the loss is max(lo·(η − y), hi·(η − y)), where lo and hi
// are its slopes. All are that are not smooth.
func isPiecewise(loss Loss) bool {
	_, smooth := loss.(smoothLoss)
	return !smooth
}

// Squared is the loss (y − η)²/2.
type Squared struct{}

// String returns "squared".
func (Squared) String() string { return "squared" }

func (Squared) traits() (traits, error) {
	return traits{ofResidual: true, quadratic: true, smoothness: 1}, nil
}

func (Squared) slopes(float64) (lo, hi float64) { return math.Inf(-1), math.Inf(1) }

func (Squared) evaluate(value, slope, curvature, y, eta []float64) {
	for i, e := range eta {
		r := e - y[i]
		value[i], slope[i], curvature[i] = r*r/2, r, 1
	}
}

func (Squared) conjugate(dst, y, theta []float64) {
	for i, t := range theta {
		dst[i] = t * (y[i] + t/2)
	}
}

// Huber is the loss r²/2 for a residual r = y − η up to Delta in size, and
// Delta·(|r| − Delta/2) beyond.
type Huber struct {
	Delta float64 // zero means 1
}

// String returns "huber".
func (Huber) String() string { return "huber" }

func (h Huber) traits() (traits, error) {
	return traits{ofResidual: true, flat: true, smoothness: 1}, check.NonNegative("Delta", h.Delta)
}

func (h Huber) slopes(float64) (lo, hi float64) {
	delta := cmp.Or(h.Delta, 1)
	return -delta, delta
}

func (h Huber) evaluate(value, slope, curvature, y, eta []float64) {
	lo, hi := h.slopes(0)
	for i, e := range eta {
		r := e - y[i]
		slope[i], curvature[i] = min(max(r, lo), hi), 0
		value[i] = slope[i] * (r - slope[i]/2)
		if slope[i] == r {
			curvature[i] = 1
		}
	}
}

func (Huber) conjugate(dst, y, theta []float64) { Squared{}.conjugate(dst, y, theta) }

// Logistic is the loss log(1 + exp(−yη)). The response must take two values: the
// greater stands for y = +1, and the lesser for −1.
type Logistic struct{}

// String returns "logistic".
func (Logistic) String() string { return "logistic" }

func (Logistic) traits() (traits, error) {
	return traits{classifies: true, separates: true, smoothness: 0.25}, nil
}

func (Logistic) slopes(y float64) (lo, hi float64) { return min(-y, 0), max(-y, 0) }

func (Logistic) evaluate(value, slope, curvature, y, eta []float64) {
	odds := curvature // of the less likely class, exp(−|η|), which cannot overflow
	for i, e := range eta {
		odds[i] = -math.Abs(e)
	}
	kernel.Exp(odds, odds)
	kernel.Log1p(value, odds)
	for i, e := range eta {
		margin, likelier := y[i]*e, 1/(1+odds[i])
		chance := [2]float64{odds[i] * likelier, likelier} // indexed, since a branch would be mispredicted
		value[i] += (math.Abs(margin) - margin) / 2
		slope[i], curvature[i] = -y[i]*chance[math.Float64bits(margin)>>63], chance[0]*chance[1]
	}
}

// conjugate is the negative entropy of the chance p = −yθ.
func (Logistic) conjugate(dst, y, theta []float64) {
	scratch := kernel.Borrow(len(dst))
	defer scratch.Return()
	logRest := scratch.Data
	for i, t := range theta {
		p := -y[i] * t
		dst[i], logRest[i] = max(p, 1e-300), -min(p, 1-epsilon/2) // so that 0·log 0 is 0
	}
	kernel.Log(dst, dst)
	kernel.Log1p(logRest, logRest)
	for i, t := range theta {
		p := -y[i] * t
		dst[i] = p*dst[i] + (1-p)*logRest[i]
	}
}

// epsilon is the spacing of floating-point numbers at 1.
const epsilon = 0x1p-52
