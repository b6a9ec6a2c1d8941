package cli

import (
	"math"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
)

func TestProjectSolves(t *testing.T) {
	for _, c := range []struct {
		name, file string
		args       []string
		x          []float64
		objective  float64 // NaN where it overflows, or says nothing
	}{
		{"simplex", "2\n1\n1\n", []string{"simplex"}, []float64{1, 0, 0}, 1.5},
		{"cancellation", "1000000000000000.25,1e15,1e15\n", []string{"simplex"}, []float64{0.5, 0.25, 0.25}, math.NaN()},
		{"1e308", "1e308\n1e308\n-1e308\n", []string{"simplex"}, []float64{0.5, 0.5, 0}, math.NaN()},
		{"tiny radius", "1\n2\n", []string{"simplex", "--radius", "1e-20"}, []float64{0, 1e-20}, 2.5},
		{"radius zero", "3\n-1\n", []string{"simplex", "--radius", "0"}, []float64{0, 0}, 5},
		{"mask", "0.5\n-Inf\n0.25\n", []string{"simplex"}, []float64{0.625, 0, 0.375}, 0.015625},
		{"inside the ball", "0.25\n-0.25\n", []string{"l1ball"}, []float64{0.25, -0.25}, 0},
		{"ball", "-5\n0.1\n", []string{"l1ball", "--method", "median"}, []float64{-1, 0}, 8.005},
		{"only d", "d\n1\n2\n", []string{"knapsack", "--rhs", "3"}, []float64{2, 1}, 3},
		{"some bounds", "Lower,Upper\n-inf,1\n0,inf\n-inf,inf\n", []string{"knapsack", "--rhs", "6"}, []float64{1, 2.5, 2.5}, 6.75},
		{"signs of b", "a,b,lower,upper\n2,1,0,3\n0,-1,0,3\n5,0,0,3\n", []string{"knapsack", "--rhs", "0"}, []float64{1, 1, 3}, -11.5},
		{"weights", "a,w\n3,1\n0.5,1\n-2,1\n", []string{"knapsack", "--rhs", "1.5"}, []float64{2.25, 0, -0.75}, -2.4375},
		{"slack range", "a\n1\n2\n", []string{"knapsack", "--at-most", "5"}, []float64{1, 2}, -2.5},
		{"binding range", "a\n1\n2\n", []string{"knapsack", "--at-least", "5", "--at-most", "9"}, []float64{2, 3}, -1.5},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := solved(t, slices.Concat([]string{"project"}, c.args, []string{tempFile(t, "data.csv", c.file)})...)
			testutil.NearSlice(t, "x", got.X, c.x, 1e-15)
			if !math.IsNaN(c.objective) {
				testutil.Near(t, "the objective", got.Objective, c.objective, 1e-14)
			}
		})
	}
}

func TestProjectRefuses(t *testing.T) {
	for _, c := range []struct {
		file    string
		args    []string
		code    int
		mention string
	}{
		{"1\nNaN\n2\n", []string{"simplex"}, exitFailed, "data.csv"},
		{"1\nInf\n", []string{"simplex"}, exitFailed, "entry 2 is +Inf"},
		{"-Inf\n-Inf\n", []string{"simplex"}, exitFailed, "entry 1 is -Inf"},
		{"3\n-1\n", []string{"l1ball", "--radius", "-1"}, exitUsage, "--radius"},
		{"3\n-1\n", []string{"simplex", "--solver", "spg"}, exitUsage, "auto"},
		{"a\n1\n", []string{"knapsack"}, exitUsage, "--rhs"},
		{"a\n1\n", []string{"knapsack", "--at-least", "2", "--at-most", "1"}, exitUsage, "--at-least 2 and --at-most 1"},
		{"1,2\n3,4\n", []string{"knapsack", "--rhs", "1"}, exitFailed, "header"},
		{"a,uper\n1,2\n", []string{"knapsack", "--rhs", "1"}, exitFailed, "uper"},
		{"lower,upper\n0,1\n2,1\n", []string{"knapsack", "--rhs", "1"}, exitFailed, "lower is 2, above its upper bound 1"},
		{"lower,upper\n0,1\n0,1\n", []string{"knapsack", "--rhs", "3"}, exitNoSolution, "r must lie in [0, 2]"},
	} {
		invoke(t, slices.Concat([]string{"project"}, c.args, []string{tempFile(t, "data.csv", c.file)})...).exits(c.code, c.mention)
	}
}

func TestProjectionCertificateSeesFaults(t *testing.T) {
	y := []float64{2, 1.5, 0}
	if c := certifyBall(nil, y, 1, false, []float64{0.75, 0.25, 0}, -1.25); c.Worst() != 0 {
		t.Errorf("the solution has %+v", c)
	}
	if c := certifyBall(nil, y, 1, false, []float64{0.5, 0.5, 0}, -1.25); c.DualResidual < 0.1 {
		t.Errorf("a feasible point has %+v", c)
	}
	if c := certifyBall(nil, y, 1, false, []float64{1, 0.5, 0}, -1); c.PrimalResidual < 0.1 {
		t.Errorf("the wrong multiplier has %+v", c)
	}
	slack := newtoncqk.Problem[float64]{A: y, AtMost: newtoncqk.Set(10.0)}
	if c := certifyKnapsack(nil, slack, []float64{1, 0.5, -1}, -1); c.Gap < 0.1 {
		t.Errorf("a multiplier on a slack constraint has %+v", c)
	}
}
