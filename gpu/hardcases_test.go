//go:build !static

package gpu_test

import (
	"math"
	"testing"

	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// openNarrow returns a device that claims to have no float64.
func openNarrow(t *testing.T) *gpu.Device {
	d := open(t)
	d.Limits().Float64 = false
	return d
}

// long skips a test under -short. Each type of data or of arithmetic has the driver
// compile the kernels again.
func long(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles the kernels again")
	}
}

func TestHardCases(t *testing.T) {
	t.Run("float64", func(t *testing.T) { cqktest.HardCases(t, &gpu.Solver[float64]{Device: open(t)}) })
	t.Run("float32", func(t *testing.T) {
		long(t)
		cqktest.HardCases(t, &gpu.Solver[float32]{Device: open(t)})
	})
	t.Run("float32 arithmetic", func(t *testing.T) {
		long(t)
		cqktest.HardCases(t, &gpu.Solver[float32]{Device: openNarrow(t)})
	})
}

// Where every bx is zero at the root, the residual has no scale to be small against.
func TestRootAtTheOrigin(t *testing.T) {
	x := []float64{1}
	_, err := (&gpu.Solver[float64]{Device: open(t)}).Knapsack(x, problem{
		D: vector{1.5000000000000002e+77}, A: vector{2.0000000000000006e+127}, B: vector{2.0000000000000007e+177},
		Lower: vector{-1e-21}, Upper: vector{1e-21},
	})
	if err != nil || x[0] != 0 {
		t.Errorf("x = %v, with the error %v", x, err)
	}
}

// Σ bx overflows at λ = 0, and in any units that leave no room for the spread of b and d.
func TestUnitsLeaveRoomForTheCoefficients(t *testing.T) {
	inf, x := math.Inf(1), make(vector, 3)
	p := problem{
		D: vector{5e19, 2e20, 2e-13}, A: vector{-2e-108, -5e-213, 1e278}, B: vector{-6e-13, -4, 1e22},
		Lower: vector{-2e31, -inf, -inf}, Upper: vector{2e-111, -1e150, inf}, R: -2e-33,
	}
	_, err := (&gpu.Solver[float64]{Device: open(t)}).Knapsack(x, p)
	testutil.Must(t, cqktest.Verify(p, x, err))
}

func TestMisleadingWarmStart(t *testing.T) {
	d, x := open(t), make([]float64, 2)
	ball, err := gpu.NewL1Ball(d, 1.0)
	testutil.Must(t, err)
	simplex, err := gpu.NewSimplex(d, 1.0)
	testutil.Must(t, err)
	for _, guess := range []float64{0.9, 0, -1e300, 1e300} {
		ball.StartAt(guess)
		testutil.Must(t, ball.Prox(x, []float64{5, 0.1}, 1))
		testutil.NearSlice(t, "on the ball, x", x, []float64{1, 0}, 1e-15)

		simplex.StartAt(guess)
		testutil.Must(t, simplex.Prox(x, []float64{0, -0.8}, 1))
		testutil.NearSlice(t, "on the simplex, x", x, []float64{0.9, 0.1}, 1e-15)
	}
}
