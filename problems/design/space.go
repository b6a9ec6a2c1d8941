package design

import (
	"errors"
	"math"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/monitor"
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
	overlap, shadow := make([]float64, p), make([]float64, n)
	for j := range p {
		if s.interrupted(m) {
			return errInterrupted
		}
		column, earlier := basis.Row(j), basis.Slice(0, j, 0, n)
		length := kernel.Norm2(column)
		for range 2 * min(j, 1) {
			kernel.Gemv(overlap[:j], earlier, column)
			kernel.GemvT(shadow, earlier, overlap[:j])
			kernel.Axpy(column, -1, shadow)
			kernel.Axpy(l.Row(j)[:j], 1, overlap[:j])
		}
		rest := kernel.Norm2(column)
		if !(rest > dependent*length) {
			return check.Errorf(ErrSpan, "Candidates", check.Whole,
				"do not span the space: feature %d of %d is zero, or a combination of those before it", j+1, p)
		}
		kernel.Scale(column, 1/rest, column)
		l.Row(j)[j] = rest
	}
	kernel.Transpose(s.points, basis)
	s.inverse = kernel.NewMatrix(p, p)
	for j := range p {
		s.inverse.Row(j)[j] = 1
		s.logDet += 2 * math.Log(l.Row(j)[j])
	}
	chol.ForwardBlock(l, s.inverse)
	size := kernel.NormInf(s.inverse.Data)
	kernel.Scale(s.inverse.Data, 1/size, s.inverse.Data)
	s.logSize = math.Log(size)
	return nil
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
