package newtoncqk_test

import (
	"math"
	"testing"

	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/newtoncqk"
)

type (
	solver  = newtoncqk.Solver[float64]
	problem = newtoncqk.Problem[float64]
	vector  = []float64
)

var (
	inf, nan = math.Inf(1), math.NaN()
	methods  = []newtoncqk.Method{newtoncqk.Newton, newtoncqk.Jacobi, newtoncqk.Median}
)

func atEachLevel(t *testing.T, test func(t *testing.T)) {
	for _, level := range kernel.Levels() {
		t.Run(level.String(), func(t *testing.T) {
			defer kernel.Use(level)()
			test(t)
		})
	}
}

func TestHardCases(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		for _, method := range methods {
			t.Run(method.String()+"/float64", func(t *testing.T) { cqktest.HardCases(t, &solver{Method: method}) })
			t.Run(method.String()+"/float32", func(t *testing.T) { cqktest.HardCases(t, &newtoncqk.Solver[float32]{Method: method}) })
		}
	})
}

func TestMisleadingWarmStart(t *testing.T) {
	for _, method := range methods {
		s, x := solver{Method: method}, make(vector, 2)
		s.StartFrom(vector{0, 1})
		_, err := s.L1Ball(x, vector{5, 0.1}, 1)
		testutil.Must(t, err)
		testutil.NearSlice(t, "on the ball, x", x, vector{1, 0}, 1e-15)

		s.StartFrom(vector{0, 0})
		_, err = s.Simplex(x, vector{0, -0.8}, 1)
		testutil.Must(t, err)
		testutil.NearSlice(t, "on the simplex, x", x, vector{0.9, 0.1}, 1e-15)
	}
}

// The multiplier, about 1e-500, underflows. Its sign still picks the end of the range.
func TestMultiplierUnderflows(t *testing.T) {
	for _, method := range methods {
		x := make(vector, 1)
		_, err := (&solver{Method: method}).Knapsack(x, problem{D: vector{1e-200}, A: vector{0}, B: vector{1e200},
			Lower: vector{1e-100}, Upper: vector{2e-100}, AtLeast: newtoncqk.Set(2e100)})
		testutil.Must(t, err)
		testutil.Near(t, "x", x[0], 2e-100, 1e-15)
	}
}
