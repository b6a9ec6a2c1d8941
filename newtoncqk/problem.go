package newtoncqk

import (
	"errors"
	"fmt"
)

// Float is the type of the data.
type Float interface{ float32 | float64 }

// A Problem is
//
//	minimize Σ D x²/2 − A x + W|x|  subject to  Σ B x = R, Lower ≤ x ≤ Upper.
//
// A is required. A nil D or B is all ones, a nil W all zeros, a nil bound
// infinite. D is positive and W not negative; B may have any sign, and zeros.
// Only the bounds may be infinite.
type Problem[T Float] struct {
	D, A, B, W, Lower, Upper []T
	R                        T

	// Each of these, if set, gives one value to every variable. The slice of the
	// same name must then be nil.
	AllD, AllB, AllW, AllLower, AllUpper Scalar[T]

	// If either is set, AtLeast ≤ Σ B x ≤ AtMost replaces the equality, and R must
	// be zero.
	AtLeast, AtMost Scalar[T]
}

// A Scalar is a number that may be absent. The zero value is absent, and is equal
// to no Scalar that [Set] returns.
type Scalar[T Float] struct {
	value T
	set   bool
}

// Set returns the Scalar that holds v.
func Set[T Float](v T) Scalar[T] { return Scalar[T]{v, true} }

// Or returns the value of s, or fallback if it has none.
func (s Scalar[T]) Or(fallback T) T {
	if s.set {
		return s.value
	}
	return fallback
}

// A Result describes a solution. Its counts measure work, and may change from one
// release to the next.
type Result struct {
	// Multiplier is λ, rounded: x = clamp(shrink(A + λB, W)/D, Lower, Upper). For
	// the simplex x = max(0, y + λ), and for the ℓ1 ball |x| = max(0, |y| + λ).
	// It is zero where an inequality does not bind.
	Multiplier float64

	// Iterations counts the evaluations of Σ B x(λ), over all the variables or
	// over those still undecided.
	Iterations int

	// Passes counts the reads of the whole input that it took to find λ.
	Passes int
}

// ErrInfeasible is what every [InfeasibleError] is, to [errors.Is].
var ErrInfeasible = errors.New("infeasible")

// An InfeasibleError says that no point within the bounds meets the constraint.
type InfeasibleError struct {
	R        float64 // the right-hand side; of a range, its nearer end
	Min, Max float64 // the values that Σ B x can take
}

func (e *InfeasibleError) Error() string {
	return fmt.Sprintf("infeasible: r must lie in [%v, %v], and is %v", e.Min, e.Max, e.R)
}

// Unwrap returns [ErrInfeasible].
func (e *InfeasibleError) Unwrap() error { return ErrInfeasible }
