package svm

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// Predict returns, for each row of x, a label from Classes; a regression's value;
// or for OneClass, 1 inside and −1 outside. A tied vote goes to the greater label.
//
// A sparse x may have more or fewer columns than the model has features. What one
// side lacks is zero there.
func (m *Model) Predict(x mat.Matrix) ([]float64, error) {
	return m.predict(context.Background(), x)
}

// predict is Predict, except that its result is void once ctx has ended.
func (m *Model) predict(ctx context.Context, x mat.Matrix) ([]float64, error) {
	var predictions []float64
	var votes []int
	err := m.decide(ctx, x, func(values kernel.Matrix) {
		for i := range values.Cols {
			switch f := values.Data[i]; {
			case m.Type == Regress:
				predictions = append(predictions, f)
			case m.Type == Classify:
				votes = kernel.Resize(votes, len(m.Classes))
				predictions = append(predictions, m.elect(votes, values, i))
			case f > 0:
				predictions = append(predictions, 1)
			default:
				predictions = append(predictions, -1)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return predictions, nil
}

// Decision returns the value of each machine, in a row for each row of x.
func (m *Model) Decision(x mat.Matrix) (*mat.Dense, error) {
	var all []float64
	err := m.decide(context.Background(), x, func(values kernel.Matrix) {
		for i := range values.Cols {
			for k := range values.Rows {
				all = append(all, values.Row(k)[i])
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return mat.NewDense(len(all)/len(m.Machines), len(m.Machines), all), nil
}

// elect returns the class that wins column i of the machines' values.
func (m *Model) elect(votes []int, values kernel.Matrix, i int) float64 {
	clear(votes)
	eachPair(len(m.Classes), func(machine, negative, positive int) {
		if values.Row(machine)[i] > 0 {
			votes[positive]++
		} else {
			votes[negative]++
		}
	})
	winner := 0
	for class, count := range votes {
		if count >= votes[winner] {
			winner = class
		}
	}
	return m.Classes[winner]
}

// decide hands use the machines' values, a row for each, on one block of samples
// after another.
func (m *Model) decide(ctx context.Context, samples mat.Matrix, use func(values kernel.Matrix)) error {
	x := linop.From(samples)
	if err := m.checkSamples(x); err != nil {
		return err
	}
	n, _ := x.Dims()
	p := newPredictor(m)
	p.gram.ctx = ctx
	width := len(m.Machines)
	if p.dense {
		width += m.Features
	}
	const blockEntries = 1 << 23 // 64 MiB
	block := max(1, blockEntries/width)
	var values kernel.Matrix
	for lo := 0; lo < n; lo += block {
		values.Resize(len(m.Machines), min(block, n-lo))
		if err := p.evaluate(values, x, lo); err != nil {
			return err
		}
		for k := range values.Rows {
			if i := kernel.FirstNotFinite(values.Row(k)); i >= 0 {
				return check.Errorf(orthant.ErrTooLarge, "x", lo+i, "gives a value that is not finite")
			}
		}
		use(values)
	}
	return nil
}

func (m *Model) checkSamples(x linop.Matrix) error {
	if err := m.Check(); err != nil {
		return err
	}
	if x == nil {
		return check.Missing("x")
	}
	n, features := x.Dims()
	if _, sparse := x.(*linop.Sparse); !sparse || m.Kernel.Func != nil && features > m.Features {
		if err := check.Dims("x", x, n, m.Features); err != nil {
			return err
		}
	}
	return linop.Check("x", x)
}
