package cli

import (
	"fmt"
	"math"

	"github.com/orthant-opt/orthant/problems/svm"
)

// A score is how well predictions match their targets.
type score []scoreLine

type scoreLine struct {
	key, label string // in JSON, and for a person
	value      float64
	text       string
}

// scoreOf scores the predictions of a model of the given type. Nil weights are
// ones. An outlier detector has no use for targets.
func scoreOf(kind svm.Type, predictions, targets, weights []float64) score {
	mean := func(term func(i int) float64) float64 {
		var sum, total float64
		for i := range predictions {
			sum, total = sum+sampleWeight(weights, i)*term(i), total+sampleWeight(weights, i)
		}
		return sum / total
	}
	percent := func(name string, holds func(i int) bool) score {
		v := mean(func(i int) float64 {
			if holds(i) {
				return 1
			}
			return 0
		})
		return score{{name, name, v, fmt.Sprintf("%.2f%%", 100*v)}}
	}
	switch {
	case kind == svm.OneClass:
		return percent("inside", func(i int) bool { return predictions[i] > 0 })
	case targets == nil:
		return nil
	case kind == svm.Classify:
		return percent("accuracy", func(i int) bool { return predictions[i] == targets[i] })
	}
	center := mean(func(i int) float64 { return targets[i] })
	variance := mean(func(i int) float64 { return math.Pow(targets[i]-center, 2) })
	mse := mean(func(i int) float64 { return math.Pow(targets[i]-predictions[i], 2) })
	s := score{{"mse", "mean squared error", mse, fmt.Sprintf("%.6g", mse)}}
	if variance > 0 {
		s = append(s, scoreLine{"r2", "R squared", 1 - mse/variance, fmt.Sprintf("%.4f", 1-mse/variance)})
	}
	return s
}

func (s score) addTo(o *object) {
	for _, line := range s {
		o.number(line.key, line.value)
	}
}

func sampleWeight(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}
