package design

import (
	"errors"
	"math"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
)

// A space holds the candidates in an orthonormal basis: candidates = points·Lᵀ, for
// a lower triangular L. Information matrices of the points are well conditioned,
// even where the features are high powers or in very different units.
type space struct {
	points  kernel.Matrix
	logDet  float64       // of LLᵀ
	inverse kernel.Matrix // L⁻¹, divided by exp(logSize) to keep its squares in range
	logSize float64
}

const (
	// dependent is the fraction of a vector's length below which its distance from the
	// span of others is taken for rounding. spread compares squares, which resolve less.
	dependent, dependentBySquares = 1e-11, 1e-7

	// briefWork, in multiply-adds, is never worth abandoning.
	briefWork = 1 << 20
)

// errInterrupted ends a set-up whose monitor has stopped.
var errInterrupted = errors.New("interrupted")

// newSpace copies the candidates, in the basis that they come in.
func newSpace(candidates linop.Matrix) (space, error) {
	n, p := candidates.Dims()
	if n < p {
		return space{}, check.Errorf(ErrSpan, "Candidates", check.Whole, "do not span the space: there are %d, in %d dimensions", n, p)
	}
	if err := memory.Check("the design", 8*3*float64(n)*float64(p)); err != nil {
		return space{}, err
	}
	s := space{points: kernel.NewMatrix(n, p)}
	for i := range n {
		candidates.Row(s.points.Row(i), i)
	}
	return s, nil
}

// interrupted reports whether a pass of np² steps should give up.
func (s *space) interrupted(m *monitor.Monitor) bool {
	return len(s.points.Data)*s.points.Cols > briefWork && m.Interrupted()
}

// orthonormalize changes the basis by Gram–Schmidt, done twice, unless it has done so
// before. If it fails, it changes nothing.
func (s *space) orthonormalize(m *monitor.Monitor) error {
	if s.inverse.Data != nil {
		return nil
	}
	n, p := s.points.Rows, s.points.Cols
	basis, l := kernel.NewMatrix(p, n), kernel.NewMatrix(p, p)
	kernel.Transpose(basis, s.points)
	overlap, lengths, shadow := make([]float64, p), make([]float64, p), make([]float64, n)
	for j := range p {
		if s.interrupted(m) {
			return errInterrupted
		}
		column, earlier := basis.Row(j), basis.Slice(0, j, 0, n)
		lengths[j] = kernel.Norm2(column)
		for range 2 * min(j, 1) {
			kernel.Gemv(overlap[:j], earlier, column)
			kernel.GemvT(shadow, earlier, overlap[:j])
			kernel.Axpy(column, -1, shadow)
			kernel.Axpy(l.Row(j)[:j], 1, overlap[:j])
		}
		rest := kernel.Norm2(column)
		if !(rest > dependent*lengths[j]) {
			return check.Errorf(ErrSpan, "Candidates", check.Whole,
				"do not span the space: feature %d of %d is zero, or a combination of those before it", j+1, p)
		}
		kernel.Scale(column, 1/rest, column)
		l.Row(j)[j] = rest
	}
	inverse := kernel.NewMatrix(p, p)
	for j := range p {
		inverse.Row(j)[j] = 1
	}
	chol.ForwardBlock(l, inverse)
	if err := s.restoreDigits(m, basis, inverse, lengths); err != nil {
		return err
	}
	kernel.Transpose(s.points, basis)
	for j := range p {
		s.logDet += 2 * math.Log(l.Row(j)[j])
	}
	size := kernel.NormInf(inverse.Data)
	kernel.Scale(inverse.Data, 1/size, inverse.Data)
	s.inverse, s.logSize = inverse, math.Log(size)
	return nil
}

// restoreDigits computes the basis again from the candidates, in twice the precision, if
// the features, which have the given lengths, cancel in it: as the powers of a year do.
// Otherwise the gap would be that of slightly different candidates.
func (s *space) restoreDigits(m *monitor.Monitor, basis, inverse kernel.Matrix, lengths []float64) error {
	const mostGrowth = 1e5 // of rounding errors
	growth := 0.0
	for j := range inverse.Rows {
		for k, v := range inverse.Row(j) {
			growth = max(growth, math.Abs(v)*lengths[k])
		}
	}
	if growth <= mostGrowth {
		return nil
	}
	for j := range inverse.Rows {
		if s.interrupted(m) {
			return errInterrupted
		}
		for i := range s.points.Rows {
			basis.Row(j)[i] = accurateDot(inverse.Row(j)[:j+1], s.points.Row(i))
		}
	}
	return nil
}

// accurateDot returns Σx[i]·y[i], with the rounding errors of its products and sums added back.
func accurateDot(x, y []float64) float64 {
	var sum, lost float64
	for i, v := range x {
		product := float64(v * y[i]) // the conversion forbids fusing it with the sum
		next, rounded := scalar.TwoSum(sum, product)
		sum, lost = next, lost+rounded+math.FMA(v, y[i], -product)
	}
	return sum + lost
}

// spread returns p of the allowed points, each the farthest from the span of those
// before it, if they span the space.
func (s *space) spread(m *monitor.Monitor, allowed func(i int) bool) ([]int, error) {
	n, p := s.points.Rows, s.points.Cols
	distances, along := make([]float64, n), make([]float64, n) // the first are squared
	for i := range n {
		if allowed(i) {
			distances[i] = kernel.Dot(s.points.Row(i), s.points.Row(i))
		}
	}
	axes, chosen := kernel.NewMatrix(p, p), make([]int, p)
	for k := range p {
		if s.interrupted(m) {
			return nil, errInterrupted
		}
		for i, d := range distances {
			if d > distances[chosen[k]] {
				chosen[k] = i
			}
		}
		axis := axes.Row(k)
		copy(axis, s.points.Row(chosen[k]))
		length := kernel.Norm2(axis)
		for j := range k {
			kernel.Axpy(axis, -kernel.Dot(axis, axes.Row(j)), axes.Row(j))
		}
		rest := kernel.Norm2(axis)
		if !(rest > dependentBySquares*length && distances[chosen[k]] > 0) {
			return nil, errBoundedSpan()
		}
		kernel.Scale(axis, 1/rest, axis)
		kernel.Gemv(along, s.points, axis)
		for i, a := range along {
			distances[i] -= a * a
		}
	}
	return chosen, nil
}

func errBoundedSpan() error {
	return check.Errorf(ErrSpan, "Candidates", check.Whole, "that the bounds allow do not span the space")
}
