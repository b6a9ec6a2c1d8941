package svm

import (
	"cmp"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/enum"
)

// A Kernel measures how alike two samples are. The zero value is the RBF kernel
// with γ = 1/features. Parameters that a kind has no use for are ignored.
type Kernel struct {
	Kind   KernelKind `json:"kind"`
	Gamma  float64    `json:"gamma,omitempty"`  // zero for 1/features
	Degree int        `json:"degree,omitempty"` // zero for 3
	Coef0  float64    `json:"coef0,omitempty"`

	// Func, if not nil, is the kernel, whatever the Kind. It is called from several
	// goroutines, and must not change or keep its arguments. It must be symmetric
	// and positive semidefinite, or else a duality gap proves nothing.
	Func func(x, z []float64) float64 `json:"-"`
}

// A KernelKind is a family of kernels.
type KernelKind int

// The kernels.
const (
	RBF        KernelKind = iota // exp(−Gamma·‖x − z‖²)
	Linear                       // xᵀz
	Polynomial                   // (Gamma·xᵀz + Coef0)^Degree
)

var kindNames = enum.Names[KernelKind]{"rbf", "linear", "poly"}

// String returns "rbf", "linear" or "poly".
func (k KernelKind) String() string { return kindNames.Of(k) }

// MarshalText implements [encoding.TextMarshaler].
func (k KernelKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *KernelKind) UnmarshalText(text []byte) error {
	return check.Name("kernel", k, text, kindNames)
}

func (k Kernel) is(kind KernelKind) bool { return k.Func == nil && k.Kind == kind }

// mayCancel reports whether a positive combination of the images of nonzero samples
// can be zero.
func (k Kernel) mayCancel() bool {
	return !k.is(RBF) && !(k.is(Polynomial) && (k.Coef0 > 0 || k.Degree%2 == 0))
}

func (k Kernel) check() error {
	err := cmp.Or(
		check.Enum("Kernel.Kind", k.Kind, kindNames),
		check.NonNegative("Kernel.Gamma", k.Gamma),
		check.NonNegative("Kernel.Degree", float64(k.Degree)),
		check.Number("Kernel.Coef0", k.Coef0),
	)
	if err == nil && k.is(Polynomial) && k.Coef0 < 0 {
		return check.Errorf(orthant.ErrNotConvex, "Kernel.Coef0", check.Whole, "is %v; a negative one makes the problem not convex", k.Coef0)
	}
	return err
}

// resolved returns k with its defaults filled in, and without unused parameters.
func (k Kernel) resolved(features int) Kernel {
	gamma := cmp.Or(k.Gamma, 1/float64(features))
	switch {
	case k.Func != nil:
		return Kernel{Func: k.Func}
	case k.Kind == RBF:
		return Kernel{Kind: RBF, Gamma: gamma}
	case k.Kind == Polynomial:
		return Kernel{Kind: Polynomial, Gamma: gamma, Degree: cmp.Or(k.Degree, 3), Coef0: k.Coef0}
	}
	return Kernel{Kind: Linear}
}

// power returns the polynomial kernel's value at an inner product.
func (k *Kernel) power(dot float64) float64 {
	base, value := k.Gamma*dot+k.Coef0, 1.0
	for n := k.Degree; n > 0; n >>= 1 {
		if n&1 == 1 {
			value *= base
		}
		base *= base
	}
	return value
}
