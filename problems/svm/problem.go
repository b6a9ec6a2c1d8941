package svm

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/enum"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/linop"
)

// A Problem is the data and the parameters of a training run. Only X is always
// required. Parameters that a Type has no use for are ignored.
type Problem struct {
	X mat.Matrix // a sample in each row; dense, or a [*linop.Sparse]
	Y []float64  // any distinct numbers as class labels, or targets; unused by OneClass

	Type    Type
	Kernel  Kernel
	Cost    float64 // C; zero for 1
	Epsilon float64 // the error that Regress does not charge for
	Nu      float64 // the share of outliers in OneClass; zero for 0.5

	// Weights multiply each sample's bounds, so that a weight of 2 is a repeated
	// sample, and one of 0 an absent one. Nil is all ones.
	Weights []float64

	// ClassWeights multiply Cost for the classes with the given labels.
	ClassWeights map[float64]float64

	// Standardize gives each feature mean 0 and variance 1. The model does the same
	// to new samples.
	Standardize bool

	// CacheBytes bounds the memory for rows of the kernel matrix. Zero means 1 GiB,
	// and it is cut to half the machine's. The engine's working set may take a
	// quarter as much again.
	CacheBytes int

	// Backend, if not nil, computes the large products, with X held densely. The
	// duality gap is still recomputed on the host. An operator that it returns is
	// closed after use if it is an [io.Closer].
	Backend linop.Backend
}

// A Type is what a machine learns.
type Type int

// The types, which LIBSVM calls C-SVC, ε-SVR and one-class SVM.
const (
	Classify Type = iota
	Regress
	OneClass
)

var typeNames = enum.Names[Type]{"c-svc", "epsilon-svr", "one-class"}

// String returns "c-svc", "epsilon-svr" or "one-class".
func (t Type) String() string { return typeNames.Of(t) }

// MarshalText implements [encoding.TextMarshaler].
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *Type) UnmarshalText(text []byte) error { return check.Name("type", t, text, typeNames) }

const defaultCacheBytes = 1 << 30

// resolve validates p, fills in its defaults, and returns X.
func (p *Problem) resolve() (linop.Matrix, error) {
	x := linop.From(p.X)
	if x == nil {
		return nil, check.Missing("X")
	}
	n, features := x.Dims()
	err := cmp.Or(
		linop.Check("X", x), check.Enum("Type", p.Type, typeNames), p.Kernel.check(),
		check.NonNegative("CacheBytes", float64(p.CacheBytes)), check.Weights("Weights", p.Weights, n),
	)
	if err == nil && p.Type != OneClass {
		err = check.Vector("Y", p.Y, n)
	}
	if err == nil && p.Backend != nil && p.Kernel.Func != nil {
		err = check.Errorf(orthant.ErrInvalid, "Backend", check.Whole, "cannot run a Kernel.Func")
	}
	if err != nil {
		return nil, err
	}
	p.Kernel = p.Kernel.resolved(features)
	p.CacheBytes = int(min(float64(cmp.Or(p.CacheBytes, defaultCacheBytes)), memory.Total()/2))
	return x, cmp.Or(p.checkClassWeights(), p.resolveParameters(n))
}

// resolveParameters is the part of resolve for what a [Solver] may change.
func (p *Problem) resolveParameters(n int) error {
	err := cmp.Or(check.NonNegative("Cost", p.Cost), check.NonNegative("Epsilon", p.Epsilon), check.NonNegative("Nu", p.Nu))
	if err != nil {
		return err
	}
	if p.Nu > 1 {
		return check.Errorf(orthant.ErrInvalid, "Nu", check.Whole, "is %v, and must be at most 1", p.Nu)
	}
	p.Cost, p.Nu = cmp.Or(p.Cost, 1), cmp.Or(p.Nu, 0.5)
	return p.checkBounds(n)
}

func (p *Problem) checkEngine(engine orthant.Engine) error {
	fit := []orthant.Engine{orthant.ADMM, orthant.SPG, orthant.VEM}
	switch {
	case p.Backend != nil:
		return check.Engine(engine, "an SVM on a device", fit...)
	case p.Kernel.is(Linear):
		return check.Engine(engine, "a linear SVM", append(fit, orthant.PMM)...)
	}
	return check.Engine(engine, "an SVM whose kernel is not linear", fit...)
}

func (p *Problem) checkClassWeights() error {
	if len(p.ClassWeights) > 0 && p.Type != Classify {
		return check.Errorf(orthant.ErrInvalid, "ClassWeights", check.Whole, "are given, but %v has no classes", p.Type)
	}
	for _, label := range slices.Sorted(maps.Keys(p.ClassWeights)) {
		if !slices.Contains(p.Y, label) {
			return check.Errorf(orthant.ErrInvalid, "ClassWeights", check.Whole, "name the label %v, which Y does not have", label)
		}
		if err := check.NonNegative(fmt.Sprintf("ClassWeights[%v]", label), p.ClassWeights[label]); err != nil {
			return err
		}
	}
	return nil
}

// checkBounds refuses bounds that leave nothing to train on, or let the objective overflow.
func (p *Problem) checkBounds(n int) error {
	total := 0.0
	for i := range n {
		total += p.bound(i)
	}
	if p.Type == Regress {
		for i, y := range p.Y {
			if math.IsInf(4*(math.Abs(y)+p.Epsilon)*max(total, 1), 1) && total < math.MaxFloat64/4 {
				return check.Errorf(orthant.ErrTooLarge, "Y", i, "is %v, so large that the objective overflows", y)
			}
		}
	}
	switch {
	case total == 0:
		return check.Errorf(orthant.ErrInvalid, "Weights", check.Whole, "are all zero")
	case total >= math.MaxFloat64/4:
		return check.Errorf(orthant.ErrTooLarge, "Cost", check.Whole, "overflows when summed over the weighted samples")
	}
	return nil
}

// weight returns the weight of sample i, with that of its class.
func (p *Problem) weight(i int) float64 {
	w := kernel.EntryOr(p.Weights, i, 1)
	if p.Type == Classify {
		if ofClass, ok := p.ClassWeights[p.Y[i]]; ok {
			return w * ofClass
		}
	}
	return w
}

// unitBound returns the largest size of a coefficient whose sample has weight 1.
func (p *Problem) unitBound() float64 {
	if p.Type == OneClass {
		return 1
	}
	return p.Cost
}

// bound returns the largest size of sample i's coefficient.
func (p *Problem) bound(i int) float64 { return p.unitBound() * p.weight(i) }

// ignoresShifts reports whether moving all samples alike leaves the dual as it is.
func (p *Problem) ignoresShifts() bool {
	return p.Kernel.is(RBF) || p.Kernel.is(Linear) && p.Type != OneClass
}
