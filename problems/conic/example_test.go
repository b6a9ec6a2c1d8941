package conic_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/conic"
	"github.com/orthant-opt/orthant/prox"
)

// Two products share two resources. The multipliers are what more of each is worth.
func Example() {
	r, err := conic.Solve(context.Background(), conic.Problem{
		Q: []float64{3, 5}, Maximize: true,
		M:        mat.NewDense(2, 2, []float64{1, 1, 1, 3}),
		RowUpper: []float64{4, 6},
		Lower:    []float64{0, 0},
	}, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.3f at %.3f, with the prices %.3f\n", r.Status, r.Objective, r.X, r.Y)
	// Output: optimal: 14.000 at [3.000 1.000], with the prices [2.000 1.000]
}

// The lowest point of a plane over the disc ‖x‖ ≤ 5, where (5, x) lies in a cone.
func Example_cone() {
	r, err := conic.Solve(context.Background(), conic.Problem{
		Q:     []float64{3, 4},
		G:     mat.NewDense(3, 2, []float64{0, 0, 1, 0, 0, 1}),
		C:     []float64{-5, 0, 0},
		Cones: []prox.Cone{prox.SecondOrder(3)},
	}, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.2f\n", r.Status, r.X)
	// Output: optimal: [-3.00 -4.00]
}

func ExampleSolver() {
	s, err := conic.NewSolver(conic.Problem{P: linop.Identity(2), Upper: []float64{2, 2}})
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range [][]float64{{-1, -3}, {-1.5, -1}} {
		if err := s.SetQ(q); err != nil {
			log.Fatal(err)
		}
		r, err := s.Solve(context.Background(), orthant.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.3f\n", r.X)
	}
	// Output:
	// [1.000 2.000]
	// [1.500 1.000]
}
