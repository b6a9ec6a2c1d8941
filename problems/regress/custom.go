package regress

import (
	"math"

	"gonum.org/v1/gonum/num/hyperdual"

	"github.com/orthant-opt/orthant/internal/check"
)

// Custom is a loss of the caller's own. It must be convex in η, with a continuous
// first derivative, and finite at η = 0. [CrossValidate] calls its functions from
// several goroutines at once.
type Custom struct {
	// Func returns the loss and its first and second derivatives in η.
	Func func(y, eta float64) (value, slope, curvature float64)

	// Conjugate, if not nil, returns sup θη − loss(y, η) over η, which may be
	// +Inf. With it the solver stops on the duality gap, and without it on the
	// residual of the optimality conditions.
	Conjugate func(y, theta float64) float64
}

// Differentiate returns the loss f, with exact derivatives by hyperdual numbers.
func Differentiate(f func(y float64, eta hyperdual.Number) hyperdual.Number) Custom {
	if f == nil {
		return Custom{}
	}
	return Custom{Func: func(y, eta float64) (value, slope, curvature float64) {
		v := f(y, hyperdual.Number{Real: eta, E1mag: 1, E2mag: 1})
		return v.Real, v.E1mag, v.E1E2mag
	}}
}

// String returns "custom".
func (Custom) String() string { return "custom" }

func (c Custom) traits() (traits, error) {
	if c.Func == nil {
		return traits{}, check.Missing("Loss.Func")
	}
	return traits{flat: true, noDual: c.Conjugate == nil}, nil
}

func (Custom) slopes(float64) (lo, hi float64) { return math.Inf(-1), math.Inf(1) }

func (c Custom) evaluate(value, slope, curvature, y, eta []float64) {
	for i, e := range eta {
		value[i], slope[i], curvature[i] = c.Func(y[i], e)
		if sum := value[i] + slope[i] + curvature[i]; sum*0 != 0 {
			value[i], slope[i], curvature[i] = math.Inf(1), 0, 0 // outside the domain
		}
	}
}

func (c Custom) conjugate(dst, y, theta []float64) {
	for i, t := range theta {
		dst[i] = c.Conjugate(y[i], t)
	}
}
