package kkt

import (
	"cmp"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/linop"
)

// CheckSmooth validates what can be seen of a function F of n variables.
func CheckSmooth(f orthant.Smooth, n int) error {
	q, ok := f.(*orthant.Quadratic)
	switch {
	case !ok:
		return nil
	case q == nil:
		return check.Missing("F")
	case q.P != nil:
		if err := linop.Check("F.P", q.P); err != nil {
			return err
		}
		if err := check.Dims("F.P", q.P, n, n); err != nil {
			return err
		}
	}
	return cmp.Or(check.Optional("F.Q", q.Q, n), check.Number("F.Constant", q.Constant))
}

// CheckStart validates the value and the gradient of F at the start of a solve.
func CheckStart(value float64, grad []float64) error {
	return cmp.Or(check.Number("F at the start", value), check.Finite("the gradient at the start", grad))
}
