//go:build !static

package gpu

import (
	"errors"

	"github.com/orthant-opt/orthant/newtoncqk"
)

// A Solver runs the Simplex, L1Ball and Knapsack of a [newtoncqk.Solver] on a device.
// Each call uploads its whole problem; to project more than once, keep a [Projection].
type Solver[T newtoncqk.Float] struct {
	Device *Device // required
}

// Simplex sets dst to the point nearest y with x ≥ 0 and Σx = radius.
func (s *Solver[T]) Simplex(dst, y []T, radius T) (newtoncqk.Result, error) {
	p, err := NewSimplex(s.Device, radius)
	if err != nil {
		return newtoncqk.Result{}, err
	}
	return p.once(dst, y)
}

// L1Ball sets dst to the point nearest y with Σ|x| ≤ radius.
func (s *Solver[T]) L1Ball(dst, y []T, radius T) (newtoncqk.Result, error) {
	p, err := NewL1Ball(s.Device, radius)
	if err != nil {
		return newtoncqk.Result{}, err
	}
	return p.once(dst, y)
}

// Knapsack sets dst to the solution of problem.
func (s *Solver[T]) Knapsack(dst []T, problem newtoncqk.Problem[T]) (newtoncqk.Result, error) {
	p, err := NewKnapsack(s.Device, problem)
	if err != nil {
		return newtoncqk.Result{}, err
	}
	return p.once(dst, problem.A)
}

// once projects a, and closes p.
func (p *Projection[T]) once(dst, a []T) (newtoncqk.Result, error) {
	result, err := p.projectHost(dst, a, 1)
	return result, errors.Join(err, p.Close())
}
