package vem_test

import (
	"context"
	"fmt"
	"log"
	"math"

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

// surprise is −Σ counts[i]·log x[i], whose Hessian is diagonal.
type surprise struct{ counts []float64 }

func (f surprise) Eval(grad, x []float64) (value float64) {
	for i, c := range f.counts {
		value, grad[i] = value-c*math.Log(x[i]), -c/x[i]
	}
	return value
}

func (f surprise) SubHessian(x []float64, index []int) vem.Hessian {
	diagonal := make([]float64, len(index))
	for k, i := range index {
		diagonal[k] = f.counts[i] / (x[i] * x[i])
	}
	return vem.Dense(mat.NewDiagDense(len(index), diagonal))
}

// The likeliest probabilities for some counts, if none may be above a half.
func ExampleNewton() {
	problem := vem.NewtonProblem{
		F: surprise{[]float64{16, 3, 1}}, Concordance: 2,
		R: 1, Lower: []float64{0, 0, 0}, Upper: []float64{0.5, 0.5, 0.5},
	}
	var s vem.Newton
	x := []float64{0.4, 0.3, 0.3}
	report, err := s.Solve(context.Background(), x, problem, orthant.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.3f\n", report.Status, x)
	// Output: optimal [0.500 0.375 0.125]
}
