package cg

import (
	"cmp"
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A System is the equation Ax = B, for a symmetric A.
type System struct {
	A orthant.Operator
	B []float64

	// Preconditioner, if not nil, is a positive definite approximation of a
	// multiple of A⁻¹.
	Preconditioner orthant.Operator
}

func (sys System) check(x []float64) error {
	if sys.A == nil {
		return check.Missing("A")
	}
	n := len(sys.B)
	err := cmp.Or(check.NotEmpty("B", n), check.Finite("B", sys.B), check.Vector("x", x, n), check.Dims("A", sys.A, n, n))
	if err == nil && sys.Preconditioner != nil {
		return check.Dims("Preconditioner", sys.Preconditioner, n, n)
	}
	return err
}

// A Result tells how a linear solve ended. It is not an [orthant.Report], because
// its residual comes from the method's recurrence: recomputing it would cost one
// more product, where a caller often wants only two or three.
type Result struct {
	Converged  bool
	Iterations int
	Residual   float64 // ‖B − Ax‖/‖B‖
}

// A Solver runs the conjugate gradient method. The zero value is ready, and keeps
// its workspace between calls.
type Solver struct {
	residual, direction, work []float64
}

// pollPeriod is the number of iterations between looks at the clock and the context.
const pollPeriod = 8

// Solve improves x until the relative residual is within settings.Tolerance. It
// also stops at a limit (by default 10n + 10 iterations), and on a direction in
// which A is not positive. A start of zero saves one product.
func (s *Solver) Solve(ctx context.Context, x []float64, sys System, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.Auto, 10*len(x)+10)
	if err = cmp.Or(err, sys.check(x)); err != nil {
		return Result{}, err
	}
	size := s.start(x, sys)
	result := Result{Residual: kernel.Norm2(s.residual)}
	previous := math.Inf(1)
	for result.Residual > m.Tolerance() && result.Iterations < m.Remaining() {
		if result.Iterations%pollPeriod == pollPeriod-1 && m.Interrupted() {
			break
		}
		energy := s.turn(sys.Preconditioner, previous)
		sys.A.Apply(s.work, s.direction)
		step := energy / kernel.Dot(s.direction, s.work)
		if !(step > 0 && step < math.Inf(1)) {
			break
		}
		kernel.Axpy(x, step*size, s.direction)
		kernel.Axpy(s.residual, -step, s.work)
		previous = energy
		result.Iterations++
		result.Residual = kernel.Norm2(s.residual)
	}
	kernel.Scale(s.residual, size, s.residual)
	result.Converged = result.Residual <= m.Tolerance()
	return result, nil
}

// Residual returns B − Ax at the end of the last solve. It is valid until the next.
func (s *Solver) Residual() []float64 { return s.residual }

// start sets the residual, in units of ‖B‖ so that its square cannot overflow,
// and returns that unit.
func (s *Solver) start(x []float64, sys System) (size float64) {
	kernel.ResizeAll(len(x), &s.residual, &s.direction, &s.work)
	clear(s.direction)
	clear(s.residual)
	size = kernel.Norm2(sys.B)
	if size < 0x1p-1022 {
		clear(x)
		return 0
	}
	if kernel.NormInf(x) > 0 {
		sys.A.Apply(s.residual, x)
	}
	kernel.Combine(s.residual, 1/size, sys.B, -1/size, s.residual)
	return size
}

// turn makes the direction conjugate to those before it. It returns rᵀz, for the
// residual r and its preconditioned form z, given the previous such value.
func (s *Solver) turn(preconditioner orthant.Operator, previous float64) float64 {
	z := s.residual
	if preconditioner != nil {
		z = s.work
		preconditioner.Apply(z, s.residual)
	}
	energy := kernel.Dot(s.residual, z)
	kernel.Combine(s.direction, 1, z, energy/previous, s.direction)
	return energy
}
