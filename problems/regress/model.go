package regress

import (
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/linop"
)

// A Model is a fitted linear predictor, in the units of the data that it was fitted to.
type Model struct {
	Loss         string    `json:"loss"` // the name of the loss
	Coefficients []float64 `json:"coefficients"`
	Intercept    float64   `json:"intercept"`
}

// Classifies reports whether the loss is logistic or hinge. A positive prediction
// then means the greater class; for the logistic loss it is the log of its odds.
func (m *Model) Classifies() bool { return m.Loss == "logistic" || m.Loss == "hinge" }

// Predict returns Intercept + x·Coefficients. Further columns of x, such as words
// that a training text did not have, are ignored.
func (m *Model) Predict(x mat.Matrix) ([]float64, error) {
	if m == nil {
		return nil, check.Missing("the model")
	}
	a := linop.From(x)
	if err := linop.Check("x", a); err != nil {
		return nil, err
	}
	rows, cols := a.Dims()
	if cols < len(m.Coefficients) {
		return nil, check.Errorf(orthant.ErrDimension, "x", check.Whole, "has %s, and the model needs %d", plural.Count(cols, "column"), len(m.Coefficients))
	}
	coefficients, predictions := make([]float64, cols), make([]float64, rows)
	copy(coefficients, m.Coefficients)
	a.Apply(predictions, coefficients)
	addConstant(predictions, m.Intercept)
	return predictions, nil
}
