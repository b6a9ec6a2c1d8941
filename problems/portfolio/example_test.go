package portfolio_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/problems/portfolio"
)

func Example() {
	problem := portfolio.Problem{
		Covariance:   mat.NewDiagDense(2, []float64{0.01, 0.04}),
		Mean:         []float64{0.05, 0.10},
		RiskAversion: 2,
	}
	result, err := portfolio.Solve(context.Background(), problem, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: weights %.2f, return %.3f\n", result.Status, result.X, result.Return)
	// Output: optimal: weights [0.30 0.70], return 0.085
}

func ExampleSolve_infeasible() {
	problem := portfolio.Problem{
		Returns:   mat.NewDense(4, 2, []float64{0.01, 0.05, 0.02, -0.04, 0.00, 0.08, 0.01, 0.03}),
		Risk:      portfolio.CVaR,
		Upper:     []float64{1, 0.5},
		MinReturn: new(0.025),
	}
	result, err := portfolio.Solve(context.Background(), problem, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %s\n", result.Status, result.Reason)
	// Output: infeasible: the highest possible return is 0.02
}

func ExampleFrontier() {
	problem := portfolio.Problem{Covariance: mat.NewDiagDense(2, []float64{0.01, 0.04}), Mean: []float64{0.05, 0.10}}
	frontier, err := portfolio.Frontier(context.Background(), problem, 3, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range frontier {
		fmt.Printf("return %.2f, volatility %.3f, weights %.1f\n", r.Return, r.Volatility, r.X)
	}
	// Output:
	// return 0.06, volatility 0.089, weights [0.8 0.2]
	// return 0.08, volatility 0.126, weights [0.4 0.6]
	// return 0.10, volatility 0.200, weights [0.0 1.0]
}

func ExampleSolver() {
	solver, err := portfolio.NewSolver(portfolio.Problem{
		Covariance: mat.NewDiagDense(2, []float64{0.01, 0.04}),
		Mean:       []float64{0.05, 0.10},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, aversion := range []float64{10, 4, 2} {
		if err := solver.SetRiskAversion(aversion); err != nil {
			log.Fatal(err)
		}
		result, err := solver.Solve(context.Background(), orthant.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("aversion %g: weights %.2f\n", aversion, result.X)
	}
	// Output:
	// aversion 10: weights [0.70 0.30]
	// aversion 4: weights [0.55 0.45]
	// aversion 2: weights [0.30 0.70]
}
