package svm_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/problems/svm"
)

// No line separates the classes of exclusive or, but the default RBF kernel does.
func ExampleSolve() {
	x := mat.NewDense(4, 2, []float64{0, 0, 0, 1, 1, 0, 1, 1})
	y := []float64{0, 1, 1, 0}
	result, err := svm.Solve(context.Background(), svm.Problem{X: x, Y: y, Cost: 100}, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	labels, err := result.Model.Predict(mat.NewDense(2, 2, []float64{0.1, 0.9, 0.8, 0.9}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, labels)
	// Output: optimal [1 0]
}

// A higher cost narrows the margin, until only the two nearest samples support it.
func ExampleSolver() {
	x := mat.NewDense(6, 1, []float64{-3, -2, -1, 1, 2, 3})
	s, err := svm.NewSolver(svm.Problem{X: x, Y: []float64{0, 0, 0, 1, 1, 1}, Kernel: svm.Kernel{Kind: svm.Linear}})
	if err != nil {
		log.Fatal(err)
	}
	for _, cost := range []float64{0.01, 0.1, 1} {
		if err := s.SetCost(cost); err != nil {
			log.Fatal(err)
		}
		result, err := s.Solve(context.Background(), orthant.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(cost, result.Status, result.Support)
	}
	// Output:
	// 0.01 optimal [0 1 2 3 4 5]
	// 0.1 optimal [1 2 3 4]
	// 1 optimal [2 3]
}
