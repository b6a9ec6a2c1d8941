package svm

import (
	"cmp"
	"fmt"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/linop"
)

// A Model is a trained SVM. Its methods do not change it, and are safe for
// concurrent use.
//
// Save it with package model. The JSON tags serve that package's file, and encoding a
// Model directly leaves out its Vectors.
type Model struct {
	Type     Type      `json:"type"`
	Kernel   Kernel    `json:"kernel"`
	Features int       `json:"features"`          // the columns of the training data
	Classes  []float64 `json:"classes,omitempty"` // the labels, in increasing order

	// A sample x is standardized to (x − Center)·Scale. Nil changes nothing.
	Center []float64 `json:"center,omitempty"`
	Scale  []float64 `json:"scale,omitempty"`

	// Vectors has a row for each support vector, standardized already, and is nil if
	// there are none. With a linear kernel, row k is instead all of machine k: its
	// weights on the features as they were given.
	Vectors linop.Matrix `json:"-"`

	// Machines has one entry, or with k classes one for each pair, in the order
	// (0, 1), (0, 2), …, (k−2, k−1). A positive value votes for the second class.
	Machines []Machine `json:"machines"`
}

// A Machine is the function Intercept + Σ Coefficients[k]·K(Vectors[Index[k]], x).
type Machine struct {
	Index        []int     `json:"index"`
	Coefficients []float64 `json:"coefficients"`
	Intercept    float64   `json:"intercept"`
}

// Check returns an [*orthant.InputError] if the parts of m do not fit together, as
// those of a model from [Solve] always do.
func (m *Model) Check() error {
	if m == nil {
		return check.Missing("the model")
	}
	err := cmp.Or(
		check.Enum("Type", m.Type, typeNames), m.Kernel.check(),
		check.Positive("Features", float64(m.Features)), m.checkClasses(),
		check.Optional("Center", m.Center, m.Features), check.Optional("Scale", m.Scale, m.Features),
	)
	vectors := m.vectorCount()
	if err == nil && m.Vectors != nil {
		err = cmp.Or(linop.Check("Vectors", m.Vectors), check.Dims("Vectors", m.Vectors, vectors, m.Features))
	}
	if _, sparse := m.Vectors.(*linop.Sparse); sparse && (m.Center != nil || m.Kernel.Func != nil) {
		err = cmp.Or(err, check.Errorf(orthant.ErrInvalid, "Vectors", check.Whole, "must be dense with a Center or a Kernel.Func"))
	}
	for k, machine := range m.Machines {
		if err != nil {
			break
		}
		err = machine.check(fmt.Sprintf("Machines[%d].", k), vectors)
	}
	return err
}

func (m *Model) checkClasses() error {
	k := len(m.Classes)
	if m.Type != Classify {
		return cmp.Or(check.Len("Classes", k, 0), check.Len("Machines", len(m.Machines), 1))
	}
	if k < 2 {
		return check.Errorf(orthant.ErrDimension, "Classes", check.Whole, "has %d entries, and needs two", k)
	}
	for i := 1; i < k; i++ {
		if m.Classes[i] <= m.Classes[i-1] {
			return check.Errorf(orthant.ErrInvalid, "Classes", i, "is not above the one before")
		}
	}
	return cmp.Or(check.Finite("Classes", m.Classes), check.Len("Machines", len(m.Machines), k*(k-1)/2))
}

func (m Machine) check(prefix string, vectors int) error {
	for k, i := range m.Index {
		if i < 0 || i >= vectors {
			return check.Errorf(orthant.ErrInvalid, prefix+"Index", k, "is %d, and there are %d vectors", i, vectors)
		}
	}
	return cmp.Or(check.Vector(prefix+"Coefficients", m.Coefficients, len(m.Index)), check.Number(prefix+"Intercept", m.Intercept))
}

func (m *Model) vectorCount() (n int) {
	if m.Vectors != nil {
		n, _ = m.Vectors.Dims()
	}
	return n
}
