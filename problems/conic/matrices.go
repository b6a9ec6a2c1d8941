package conic

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/convex"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/linop"
)

// smallMatrix is the most entries of a matrix that is copied to sparse form, whatever
// form it came in.
const smallMatrix = 1 << 18

// operatorOf checks one of a problem's matrices. It returns nil for one that is left
// out: nil, a nil pointer, or a matrix with no rows.
func operatorOf(name string, a linop.Map) (linop.Operator, error) {
	if operand.Absent(a) {
		return nil, nil
	}
	if _, stored := a.(mat.Matrix); stored && operand.Height(a) == 0 {
		return nil, nil
	}
	return linop.FromMap(name, a)
}

// adopt returns a checked operator, or nil, in the form that the solver keeps: a
// [*linop.Sparse], a large [*linop.Dense], a [linop.Stack] of those, or an operator of
// which only the products are known.
func adopt(name string, a linop.Operator, rows, cols int) (linop.Operator, error) {
	if a == nil {
		return operand.Zero(rows, cols), nil
	}
	if err := check.Dims(name, a, rows, cols); err != nil {
		return nil, err
	}
	if _, ok := a.(linop.Matrix); ok {
		return simplify(a), nil
	}
	a = simplify(a)
	if _, ok := a.(linop.Matrix); ok {
		return a, linop.Check(name, a)
	}
	image := make([]float64, rows)
	a.Apply(image, ones(cols))
	return a, check.Finite("a product with "+name, image)
}

// checkConvex requires P to be symmetric and positive semidefinite. It has been negated
// already if the problem is a maximization.
func checkConvex(p linop.Operator, maximize bool) error {
	const rounding = 1e-7 // problem files give as few as eight digits
	switch err := convex.CheckSymmetric("P", p); {
	case err != nil || convex.Semidefinite(p, rounding, convex.Affordable):
		return err
	case maximize:
		return check.Errorf(orthant.ErrNotConvex, "P", check.Whole, "is not negative semidefinite, so the maximization is not convex")
	}
	return check.Errorf(orthant.ErrNotConvex, "P", check.Whole, "is not positive semidefinite, so the objective is not convex")
}

// simplify returns a in sparse form if its entries are few, or can be had cheaply.
func simplify(a orthant.Operator) orthant.Operator {
	rows, cols := a.Dims()
	small := rows*cols <= smallMatrix
	switch a := a.(type) {
	case *linop.Sparse:
		return a
	case *linop.Dense:
		const mostlyZero = 8
		nonzeros := 0
		for _, v := range a.RawMatrix().Data {
			if v != 0 {
				nonzeros++
			}
		}
		if small || mostlyZero*nonzeros < rows*cols {
			return operand.Sparse(a)
		}
	case linop.Identity:
		return operand.Diagonal(ones(rows))
	case linop.Diagonal:
		return operand.Diagonal(a)
	case linop.Stack:
		parts := make([]linop.Operator, len(a))
		for k, part := range a {
			parts[k] = simplify(part)
		}
		return operand.Stack(parts...)
	default:
		if small {
			return probe(a)
		}
	}
	return a
}

// probe finds the entries of an operator from its products with unit vectors.
func probe(a orthant.Operator) *linop.Sparse {
	rows, cols := a.Dims()
	if rows < cols {
		return probe(linop.T(a)).Transposed().(*linop.Sparse)
	}
	var entries []linop.Entry
	unit, column := make([]float64, cols), make([]float64, rows)
	for j := range cols {
		unit[j] = 1
		a.Apply(column, unit)
		unit[j] = 0
		for i, v := range column {
			if v != 0 {
				entries = append(entries, linop.Entry{Row: i, Col: j, Value: v})
			}
		}
	}
	return operand.FromEntries(rows, cols, entries)
}

// selection returns the given rows of the identity.
func selection(rows []int, n int) *linop.Sparse {
	entries := make([]linop.Entry, len(rows))
	for i, j := range rows {
		entries[i] = linop.Entry{Row: i, Col: j, Value: 1}
	}
	return operand.FromEntries(len(rows), n, entries)
}

func negated(a linop.Operator) linop.Operator {
	rows, cols := a.Dims()
	minus := slices.Repeat([]float64{-1}, rows)
	if stored, ok := a.(linop.Matrix); ok {
		return stored.Scaled(minus, nil)
	}
	return operand.Scaled(a, minus, ones(cols))
}

// top returns the first rows of a stored operator, without copying a sparse one.
func top(a linop.Operator, rows int) *linop.Sparse {
	_, cols := a.Dims()
	start, index, values := operand.Sparse(a).RawCSR()
	s, _ := linop.NewCSR(rows, cols, start[:rows+1], index[:start[rows]], values[:start[rows]])
	return s
}
