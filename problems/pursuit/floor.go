package pursuit

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// epsilon is the spacing of floating-point numbers at 1.
const epsilon = 0x1p-52

// cosine returns the largest cosine between a vector y and a column of A, given Aᵀy
// and ‖y‖₂.
func (f *fit) cosine(correlation []float64, length float64) (largest float64) {
	for j, c := range correlation {
		largest = max(largest, monitor.Ratio(math.Abs(c), f.lengths[j]))
	}
	return monitor.Ratio(largest, length)
}

// looksOrthogonal reports whether the residual is as orthogonal to the columns as an
// engine can be expected to make it. That is a reason to seek a floor, and no proof.
func (f *fit) looksOrthogonal() bool { return f.cosine(f.correlation, f.misfit) <= 1e-10 }

// A misfitFloor is a misfit that no x is below, whatever its norm. Its proof is a
// vector y with Aᵀy = 0, for then ‖b − Ax‖·‖y‖ ≥ bᵀy. Each product in Aᵀy may be as
// large as its own rounding error, and no larger.
type misfitFloor struct {
	value  float64 // zero until one is proven
	sought bool
}

// floorIterations bounds the search for a floor.
const floorIterations = 10_000

// seek looks for a floor, and reports whether it has proven one above sigma. It looks
// only once, since the y that it is after does not depend on where it starts.
//
// It takes out of the residual what the columns still explain, by conjugate gradients
// on least squares (CGLS). Working on y itself reaches digits that b − Ax cannot, and
// unlike package cg, forms the Aᵀy that has to be checked at every step.
func (floor *misfitFloor) seek(m *monitor.Monitor, f *fit, sigma float64) bool {
	if floor.sought {
		return false
	}
	floor.sought = true
	rounding := (32 + math.Sqrt(float64(len(f.b)))) * epsilon // of a sum over the rows
	x, y, correlation := slices.Clone(f.x), slices.Clone(f.residual), slices.Clone(f.correlation)
	scaled, direction, image := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(y))
	previous := math.Inf(1)
	for range floorIterations {
		length, terms := kernel.Norm2(y), f.size // terms is the size of those in b − Ax
		for j, l := range f.lengths {
			terms += l * math.Abs(x[j])
			scaled[j] = monitor.Ratio(correlation[j], l*l)
		}
		least := sigma + rounding*terms
		if !(length > least) || m.Interrupted() {
			break
		}
		if f.cosine(correlation, length) <= rounding {
			floor.value = max(kernel.Dot(f.b, y)/length, 0)
			return floor.value > least
		}
		fall := kernel.Dot(correlation, scaled)
		kernel.Combine(direction, 1, scaled, fall/previous, direction)
		f.a.Apply(image, direction)
		step := fall / kernel.Dot(image, image)
		kernel.Axpy(x, step, direction)
		kernel.Axpy(y, -step, image)
		f.a.ApplyT(correlation, y)
		previous = fall
	}
	return false
}
