package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// An output is where the solution goes.
type output struct {
	vector
	single bool // the caller's type is float32
	sparse bool // there is no vector: the entries that are not zero go to e.nonzeros
}

// nonzeros is a sparse solution.
type nonzeros struct {
	index []int
	value []float64
}

// target returns the place to put entries [from, to) of the solution, which must
// then be given to commit.
func (s *workspace[T]) target(e *engine, from, to int) []T {
	if !e.out.sparse {
		return sliceOf[T](&e.out.vector)[from:to]
	}
	s.solution = kernel.Resize(s.solution, to-from)
	return s.solution
}

// commit delivers a block of the solution. Sparse output takes its blocks in order.
func commit[T Float](e *engine, x []T, from int) {
	if e.out.sparse {
		for i, v := range x {
			e.put(from+i, float64(v))
		}
	}
}

// put delivers one entry of the solution.
func (e *engine) put(i int, x float64) {
	switch {
	case e.out.wide != nil:
		e.out.wide[i] = x
	case !e.out.sparse:
		e.out.narrow[i] = float32(x)
	case x != 0:
		e.nonzeros.index = append(e.nonzeros.index, i)
		e.nonzeros.value = append(e.nonzeros.value, x)
	}
}

// deliver is sweep for a job that commits the solution.
func (e *engine) deliver(j job) sums {
	if e.out.sparse {
		e.threads = 1
	} else {
		j.backward = true // what the last pass read last may still be in the cache
	}
	return e.sweep(j, blockSize)
}

// write delivers x(λ) for the input.
func (e *engine) write(m multiplier) error {
	e.result.Multiplier = m.Hi
	var overflows bool
	if n := e.input.n; n <= blockSize {
		overflows = e.writePart(e.firstWorker(), 0, n, m)
	} else {
		overflows = e.deliver(job{visit: (*engine).writeBlock, n: n, at: m}).invalid
	}
	if e.out.single && e.anyAcross(overflows) {
		return dualroot.OutOfRange()
	}
	return nil
}

func (e *engine) writeBlock(w *worker, p *part, from, to int) {
	p.invalid = e.writePart(w, from, to, e.job.at) || p.invalid
}

// writePart delivers entries [from, to) of x(λ), and reports whether one is too
// large for the caller's type.
func (e *engine) writePart(w *worker, from, to int, m multiplier) (overflows bool) {
	if e.out.single {
		return w.narrow.write(e, from, to, m)
	}
	return w.wide.write(e, from, to, m)
}

func (s *workspace[T]) write(e *engine, from, to int, m multiplier) (overflows bool) {
	x, k := s.target(e, from, to), s.read(&e.input, from, to)
	if e.out.len() >= uncachedFrom && &x[0] != &k.A[0] {
		overflows = k.SolutionUncached(x, m.Hi, m.Lo)
	} else {
		overflows = k.Solution(x, m.Hi, m.Lo)
	}
	commit(e, x, from)
	return overflows
}

// cut delivers entries [from, to) of the solution of a ball with the threshold θ.
func (e *engine) cut(w *worker, from, to int, theta multiplier) {
	if e.out.single {
		w.narrow.cut(e, from, to, theta)
	} else {
		w.wide.cut(e, from, to, theta)
	}
}

func (s *workspace[T]) cut(e *engine, from, to int, theta multiplier) {
	x := s.target(e, from, to)
	kernel.Cut(x, sliceOf[T](&e.ball.y)[from:to], theta.Hi, theta.Lo, e.ball.abs)
	commit(e, x, from)
}

// putAll delivers the solution an entry at a time.
func (e *engine) putAll(solution func(i int, v variable) float64) error {
	largest, fits := math.MaxFloat64, true
	if e.out.single {
		largest = math.MaxFloat32
	}
	for i, v := range e.input.variables {
		x := solution(i, v)
		if e.input.abs && e.input.columns[colA].at(i) < 0 {
			x = 0 - x
		}
		fits = fits && math.Abs(x) <= largest
		e.put(i, x)
	}
	if e.anyAcross(!fits) {
		return dualroot.OutOfRange()
	}
	return nil
}
