package newtoncqk

import (
	"cmp"
	"errors"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// SimplexRows applies [Solver.Simplex] to each row of y, a matrix of the given
// width stored row after row; with radius 1 that is sparsemax. The rows are shared
// among the threads. They start cold, and are this process's own whatever the Reducer.
func (s *Solver[T]) SimplexRows(dst, y []T, width int, radius T) error {
	return s.eachRow(rowJob[T]{dst, y, width, radius, false})
}

// L1BallRows is [Solver.SimplexRows] for the ℓ1 ball.
func (s *Solver[T]) L1BallRows(dst, y []T, width int, radius T) error {
	return s.eachRow(rowJob[T]{dst, y, width, radius, true})
}

type rowJob[T Float] struct {
	dst, y []T
	width  int
	radius T
	abs    bool
}

func (s *Solver[T]) eachRow(j rowJob[T]) error {
	e := s.begin(j.dst, "y", len(j.y))
	e.reject(cmp.Or(check.NotEmpty("y", len(j.y)), check.Positive("width", float64(j.width))))
	if e.fault == nil && len(j.y)%j.width != 0 {
		e.reject(check.Errorf(orthant.ErrDimension, "y", check.Whole, "has %d entries, not a multiple of the width %d", len(j.y), j.width))
	}
	threads := e.hire(rowCost * len(j.y))
	if _, err := e.end(e.fault); err != nil {
		return err
	}
	for len(s.rows) < threads {
		s.rows = append(s.rows, &Solver[T]{Workers: 1})
	}
	for _, helper := range s.rows {
		helper.Method = s.Method
	}
	if threads == 1 {
		return j.do(s.rows[0], 0, len(j.y))
	}
	return s.shareRows(j, threads)
}

// rowCost is the work per entry of a short row, in reads.
const rowCost = 8

func (s *Solver[T]) shareRows(j rowJob[T], threads int) error {
	size := j.width * max(taskSize/rowCost/j.width, 1)
	s.rowErrors = kernel.Resize(s.rowErrors, (len(j.y)+size-1)/size)
	parallel.For(len(s.rowErrors), threads, func(w, task int) {
		s.rowErrors[task] = j.do(s.rows[w], task*size, min((task+1)*size, len(j.y)))
	})
	return cmp.Or(s.rowErrors...)
}

// do projects the rows in y[from:to]. An error names its entry by its place in y.
func (j rowJob[T]) do(s *Solver[T], from, to int) error {
	for ; from < to; from += j.width {
		if _, err := s.project(j.dst[from:from+j.width], j.y[from:from+j.width], j.radius, j.abs); err != nil {
			if bad, ok := errors.AsType[*orthant.InputError](err); ok && bad.Index >= 0 {
				bad.Index += from
			}
			return err
		}
	}
	return nil
}
