package pursuit

import (
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/vem"
)

// signed is ½‖Ax − b‖² over a simplex, as a [vem.Function]. The ℓ1 ball is the
// image of the simplex of w = (x⁺₀, x⁻₀, x⁺₁, x⁻₁, …, slack) under x = x⁺ − x⁻.
type signed struct {
	*fit
	joined, w, zeros []float64

	distinct, place []int // the columns of a working set, and each variable's among them
	gram, hessian   kernel.Matrix
}

// split returns the w of an x in the ball.
func (s *signed) split(x []float64, radius float64) []float64 {
	n := len(x)
	s.joined, s.w, s.zeros = kernel.Resize(s.joined, n), kernel.Resize(s.w, 2*n+1), kernel.Resize(s.zeros, 2*n+1)
	for j, v := range x {
		s.w[2*j], s.w[2*j+1] = max(v, 0), max(-v, 0)
	}
	s.w[2*n] = max(radius-kernel.Norm1(x), 0)
	return s.w
}

func join(x, w []float64) {
	for j := range x {
		x[j] = w[2*j] - w[2*j+1]
	}
}

func (s *signed) Eval(grad, w []float64) float64 {
	join(s.joined, w)
	s.measure(s.joined)
	for j, c := range s.correlation {
		grad[2*j], grad[2*j+1] = -c, c
	}
	grad[len(grad)-1] = 0
	return s.misfit * s.misfit / 2
}

// SubHessian is the Gram matrix of the columns, negated where an x⁺ meets an x⁻.
func (s *signed) SubHessian(w []float64, index []int) vem.Hessian {
	s.distinct, s.place = s.distinct[:0], s.place[:0]
	for _, i := range index {
		if i == len(w)-1 {
			break // the slack has no column
		}
		if len(s.distinct) == 0 || s.distinct[len(s.distinct)-1] != i/2 {
			s.distinct = append(s.distinct, i/2)
		}
		s.place = append(s.place, len(s.distinct)-1)
	}
	s.gram.Resize(len(s.distinct), len(s.distinct))
	s.columns(s.distinct).Gram(linop.Block(s.gram), nil)

	s.hessian.Resize(len(index), len(index))
	clear(s.hessian.Data)
	for a, from := range s.place {
		dst, products := s.hessian.Row(a), s.gram.Row(from)
		for b, to := range s.place {
			dst[b] = products[to] * float64(1-2*((index[a]^index[b])&1))
		}
	}
	return vem.Dense(linop.NewDense(linop.Block(s.hessian)))
}
