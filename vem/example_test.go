package vem_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/vem"
)

// The portfolio of least variance, with at most half in any one asset.
func ExampleSolver() {
	covariance := mat.NewSymDense(3, []float64{
		0.01, 0, 0,
		0, 0.04, 0.01,
		0, 0.01, 0.10,
	})
	problem := vem.Problem{P: vem.Dense(covariance), R: 1, Lower: []float64{0, 0, 0}, Upper: []float64{0.5, 0.5, 0.5}}

	var s vem.Solver
	x := make([]float64, 3)
	report, err := s.Solve(context.Background(), x, problem, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.3f\n", report.Status, x)
	// Output: optimal [0.500 0.375 0.125]
}
