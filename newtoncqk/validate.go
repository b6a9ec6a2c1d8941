package newtoncqk

import (
	"cmp"
	"fmt"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

var (
	knapsackNames = [columnCount]string{"D", "A", "B", "W", "Lower", "Upper"}
	ballNames     = [columnCount]string{colA: "y", colB: "weights"}
)

// validate checks the input, and returns an error on every process if any has
// found a fault. The same pass and the same message yield e.relaxed.
func (e *engine) validate() error {
	var invalid bool
	e.relaxed, invalid = e.dual(&e.input).relax()
	e.inspect(invalid)
	faults, variables := indicator(e.fault != nil), float64(e.input.n)
	if e.sumAcross(&e.relaxed.value, &e.relaxed.slope, &faults, &variables); faults > 0 {
		return cmp.Or(e.fault, check.Errorf(orthant.ErrInvalid, "the input", check.Whole, "is invalid on another process"))
	}
	return check.NotEmpty(e.names[colA], int(variables))
}

// inspect takes note of a pass that has validated the whole input. The kernels
// say only that something is amiss; this finds the first bad entry, unless all
// they saw was a mask.
func (e *engine) inspect(invalid bool) {
	if invalid && !e.checked {
		for i, v := range e.input.variables {
			if !kernel.ValidVariable(v.d, v.a, v.b, v.w, v.lower, v.upper) {
				e.reject(e.explain(i, v))
				break
			}
		}
	}
	e.checked = true
}

// explain returns the error for an invalid variable.
func (e *engine) explain(i int, v variable) error {
	fault := func(kind error, c int, reason string) error {
		source := &e.input.columns[c]
		if source.len() == 0 {
			return check.Errorf(kind, "All"+e.names[c], check.Whole, "is %v%s", source.constant, reason)
		}
		return check.Errorf(kind, e.names[c], i, "is %v%s", source.at(i), reason)
	}
	for c, value := range []float64{colD: v.d, colA: v.a, colB: v.b, colW: v.w} {
		if !scalar.IsFinite(value) {
			return fault(orthant.ErrNotFinite, c, "")
		}
	}
	switch {
	case v.d <= 0:
		return fault(orthant.ErrNotConvex, colD, ", and must be positive")
	case v.d < kernel.SmallestNormal:
		return fault(orthant.ErrInvalid, colD, ", which is too small to divide by")
	case v.w < 0:
		return fault(orthant.ErrNotConvex, colW, ", and must not be negative")
	case !(v.lower < math.Inf(1)):
		return fault(orthant.ErrNotFinite, colLower, "")
	case !(v.upper > math.Inf(-1)):
		return fault(orthant.ErrNotFinite, colUpper, "")
	}
	return fault(orthant.ErrBounds, colLower, fmt.Sprintf(", above its upper bound %v", v.upper))
}
