package pursuit_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/pursuit"
)

func Example() {
	a := mat.NewDense(2, 3, []float64{1, 0, 1, 0, 1, 1})
	result, err := pursuit.Solve(context.Background(), pursuit.Problem{A: a, B: []float64{3, 2}}, orthant.Settings{})
	fmt.Printf("%v %.4g %v\n", result.Status, result.X, err)
	// Output: optimal [1 0 2] <nil>
}

// A sweep of the radius traces the Pareto curve, each point starting from the last.
func ExampleSolver() {
	s, err := pursuit.NewSolver(pursuit.Problem{A: mat.NewDense(2, 2, []float64{1, 0, 0, 1}), B: []float64{3, 2}, Form: pursuit.Ball})
	if err != nil {
		log.Fatal(err)
	}
	for _, radius := range []float64{0.5, 2, 4} {
		if err := s.SetRadius(radius); err != nil {
			log.Fatal(err)
		}
		result, err := s.Solve(context.Background(), orthant.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("radius %.1f: x = %.2f, residual %.2f\n", radius, result.X, result.Residual)
	}
	// Output:
	// radius 0.5: x = [0.50 0.00], residual 3.20
	// radius 2.0: x = [1.50 0.50], residual 2.12
	// radius 4.0: x = [2.50 1.50], residual 0.71
}

// A signal of 2²⁰ samples with 500 spikes is recovered from 20,000 of its Fourier
// coefficients. The matrix would take 335 GB, and is never formed.
func Example_fourier() {
	const n = 1 << 20
	rng := rand.New(rand.NewPCG(1, 1))
	signal := make([]float64, n)
	for range 500 {
		signal[rng.IntN(n)] = (1 + rng.Float64()) * float64(2*rng.IntN(2)-1)
	}
	a, err := linop.NewFourier(n, rng.Perm(n / 2)[:20_000])
	if err != nil {
		log.Fatal(err)
	}
	b := make([]float64, 2*20_000)
	a.Apply(b, signal)

	result, err := pursuit.Solve(context.Background(), pursuit.Problem{A: a, B: b}, orthant.Settings{})
	fmt.Println(result.Status, floats.EqualApprox(result.X, signal, 1e-4), err)
	// Output: optimal true <nil>
}
