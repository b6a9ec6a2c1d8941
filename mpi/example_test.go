//go:build !static

package mpi_test

import (
	"context"
	"fmt"
	"log"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/mpi"
	"github.com/orthant-opt/orthant/newtoncqk"
	"github.com/orthant-opt/orthant/problems/regress"
)

// Each rank holds two samples, and all fit one line to them.
// Under mpiexec -n 2, both print "optimal on 2 ranks: y = 3.00 x - 1.00".
func Example() {
	world, err := mpi.Init()
	if err != nil {
		log.Fatal(err)
	}
	defer world.Close()
	runtime.GOMAXPROCS(world.Cores())

	a, b := float64(2*world.Rank()), float64(2*world.Rank()+1)
	problem := regress.Problem{X: mat.NewDense(2, 1, []float64{a, b}), Y: []float64{a * a, b * b}, Reducer: world}
	result, err := regress.Solve(context.Background(), problem, orthant.Settings{})
	if err != nil {
		log.Print(err) // every rank has an error, or none has
		return
	}
	fmt.Printf("%v on %d ranks: y = %.2f x - %.2f\n", result.Status, world.Size(), result.X[0], -result.Intercept)
}

// Each rank holds two entries of a vector, and all project it onto the simplex.
// Under mpiexec -n 2, this prints "rank 0: [0.00 0.00]" and "rank 1: [0.25 0.75]".
func Example_projection() {
	world, err := mpi.Init()
	if err != nil {
		log.Fatal(err)
	}
	defer world.Close()

	x := []float64{float64(world.Rank()), float64(world.Rank()) + 0.5}
	solver := newtoncqk.Solver[float64]{Reducer: world}
	if _, err := solver.Simplex(x, x, 1); err != nil {
		log.Print(err)
		return
	}
	fmt.Printf("rank %d: %.2f\n", world.Rank(), x)
}
