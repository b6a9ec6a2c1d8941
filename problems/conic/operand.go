package conic

import (
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// An operand is a matrix of a problem: a [*linop.Sparse], a large [*linop.Dense], a
// [linop.Stack] of operands, or an operator of which only the products are known.
type operand struct{ orthant.Operator }

// smallMatrix is the most entries of a matrix that is copied to sparse form, whatever
// form it came in.
const smallMatrix = 1 << 18

func absent(a linop.Map) bool {
	v := reflect.ValueOf(a)
	return a == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

// newOperand checks a matrix with the given number of columns. If it is absent, the
// result is zero, with the given number of rows.
func newOperand(name string, a linop.Map, rows, cols int) (operand, error) {
	if _, stored := a.(mat.Matrix); absent(a) || stored && isEmpty(a) {
		return operand{fromEntries(rows, cols, nil)}, nil
	}
	op, err := linop.FromMap(name, a)
	if err != nil {
		return operand{}, err
	}
	rows, _ = op.Dims()
	if err := check.Dims(name, op, rows, cols); err != nil {
		return operand{}, err
	}
	op = simplify(op)
	if _, ok := op.(linop.Matrix); ok {
		return operand{op}, linop.Check(name, op)
	}
	image := make([]float64, rows)
	op.Apply(image, ones(cols))
	return operand{op}, check.Finite("a product with "+name, image)
}

func isEmpty(a linop.Map) bool {
	rows, _ := a.Dims()
	return rows == 0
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
			return operand{a}.sparse()
		}
	case linop.Identity:
		return simplify(linop.Diagonal(ones(rows)))
	case linop.Diagonal:
		entries := make([]linop.Entry, rows)
		for i, v := range a {
			entries[i] = linop.Entry{Row: i, Col: i, Value: v}
		}
		return fromEntries(rows, cols, entries)
	case linop.Stack:
		parts := make([]operand, len(a))
		for k, part := range a {
			parts[k] = operand{simplify(part)}
		}
		return stack(parts...).Operator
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
	return fromEntries(rows, cols, entries)
}

// fromEntries is [linop.NewSparse] for entries that are known to be in range.
func fromEntries(rows, cols int, entries []linop.Entry) *linop.Sparse {
	a, _ := linop.NewSparse(rows, cols, entries)
	return a
}

// selection returns the given rows of the identity.
func selection(rows []int, n int) operand {
	entries := make([]linop.Entry, len(rows))
	for i, j := range rows {
		entries[i] = linop.Entry{Row: i, Col: j, Value: 1}
	}
	return operand{fromEntries(len(rows), n, entries)}
}

// stack puts operands one above another.
func stack(operands ...operand) operand {
	var parts linop.Stack
	allSparse := true
	for _, a := range operands {
		if _, isSparse := a.Operator.(*linop.Sparse); !isEmpty(a) {
			parts, allSparse = append(parts, a.Operator), allSparse && isSparse
		}
	}
	switch {
	case len(parts) == 0:
		return operands[0]
	case len(parts) == 1:
		return operand{parts[0]}
	case allSparse:
		return operand{operand{parts}.sparse()}
	}
	return operand{parts}
}

// parts yields the operators that are stacked in a, each with its first row.
func (a operand) parts(yield func(first int, part orthant.Operator) bool) {
	walk(a.Operator, 0, yield)
}

func walk(a orthant.Operator, first int, yield func(int, orthant.Operator) bool) bool {
	parts, ok := a.(linop.Stack)
	if !ok {
		return yield(first, a)
	}
	for _, part := range parts {
		if !walk(part, first, yield) {
			return false
		}
		rows, _ := part.Dims()
		first += rows
	}
	return true
}

// stored reports whether the entries of a are known.
func (a operand) stored() bool {
	for _, part := range a.parts {
		if _, ok := part.(linop.Matrix); !ok {
			return false
		}
	}
	return true
}

// sparse returns a stored operand in sparse form.
func (a operand) sparse() *linop.Sparse {
	if s, ok := a.Operator.(*linop.Sparse); ok {
		return s
	}
	rows, cols := a.Dims()
	start, index, values := make([]int, 1, rows+1), []int32(nil), []float64(nil)
	for _, part := range a.parts {
		eachRow(part.(linop.Matrix), func(_ int, columns []int32, row []float64) {
			for k, v := range row {
				if v != 0 {
					index, values = append(index, columns[k]), append(values, v)
				}
			}
			start = append(start, len(index))
		})
	}
	s, _ := linop.NewCSR(rows, cols, start, index, values)
	return s
}

// eachRow visits the stored entries of a, row by row.
func eachRow(a linop.Matrix, visit func(i int, index []int32, values []float64)) {
	rows, cols := a.Dims()
	if s, ok := a.(*linop.Sparse); ok {
		for i := range rows {
			index, values := s.RawRow(i)
			visit(i, index, values)
		}
		return
	}
	index, dense := make([]int32, cols), kernel.Matrix(a.(*linop.Dense).RawMatrix())
	for j := range index {
		index[j] = int32(j)
	}
	for i := range rows {
		visit(i, index, dense.Row(i))
	}
}

// empty reports whether a is stored and has no entries.
func (a operand) empty() bool { return a.stored() && linop.Cost(a.Operator) == 0 }

func (a operand) negated() operand {
	rows, cols := a.Dims()
	minus := slices.Repeat([]float64{-1}, rows)
	if stored, ok := a.Operator.(linop.Matrix); ok {
		return operand{stored.Scaled(minus, nil)}
	}
	return a.scaled(minus, ones(cols))
}

// top returns the first rows of a sparse operand, without copying them.
func (a operand) top(rows int) *linop.Sparse {
	_, cols := a.Dims()
	start, index, values := a.sparse().RawCSR()
	s, _ := linop.NewCSR(rows, cols, start[:rows+1], index[:start[rows]], values[:start[rows]])
	return s
}
