package scan

import (
	"fmt"

	"github.com/orthant-opt/orthant/linop"
)

// Entries collects a sparse matrix from the lines of a file.
type Entries struct {
	List  []linop.Entry
	Lines []int
}

// Add appends an entry that was found on the scanner's current line.
func (e *Entries) Add(s *Scanner, row, col int, value float64) {
	e.List = append(e.List, linop.Entry{Row: row, Col: col, Value: value})
	e.Lines = append(e.Lines, s.Line)
}

// Matrix returns the matrix, or nil if it has no rows or there was an error. Some
// programs add up entries at the same place and others keep the last, so two such
// entries are an error.
func (e *Entries) Matrix(s *Scanner, rows, cols int) *linop.Sparse {
	if !s.OK() || rows == 0 {
		return nil
	}
	a, err := linop.NewSparse(rows, cols, e.List)
	if s.FailAt(0, err); !s.OK() {
		return nil
	}
	if _, _, values := a.RawCSR(); len(values) == len(e.List) {
		return a
	}
	first := make(map[[2]int]int)
	for k, entry := range e.List {
		place := [2]int{entry.Row, entry.Col}
		if line, seen := first[place]; seen {
			s.FailAt(e.Lines[k], fmt.Errorf("this entry was already given on line %d", line))
			return nil
		}
		first[place] = e.Lines[k]
	}
	return a
}

// Vector returns entries of the column 0 as a vector of length n.
func (e *Entries) Vector(s *Scanner, n int) []float64 {
	if e.Matrix(s, n, 1) == nil {
		return nil
	}
	v := make([]float64, n)
	for _, entry := range e.List {
		v[entry.Row] = entry.Value
	}
	return v
}
