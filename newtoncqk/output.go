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
func (e *engine) target(w *worker, from, to int) []float64 {
	if e.out.wide != nil {
		return e.out.wide[from:to]
	}
	w.solution = kernel.Resize(w.solution, to-from)
	return w.solution
}

// commit delivers a block of the solution, and reports whether the caller's type
// can hold it. Sparse output takes its blocks in order.
func (e *engine) commit(x []float64, from int) (fits bool) {
	switch {
	case e.out.sparse:
		for i, v := range x {
			e.put(from+i, v)
		}
	case e.out.single:
		kernel.Narrow(e.out.narrow[from:], x)
		return kernel.Peak(x, true) <= math.MaxFloat32
	}
	return true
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
		w := e.firstWorker()
		x := e.target(w, 0, n)
		w.readInput(&e.input).Solution(x, m.Hi, m.Lo)
		overflows = !e.commit(x, 0)
	} else {
		overflows = e.deliver(job{visit: (*engine).writeBlock, n: n, at: m}).invalid
	}
	if e.out.single && e.anyAcross(overflows) {
		return dualroot.OutOfRange()
	}
	return nil
}

func (e *engine) writeBlock(w *worker, p *part, from, to int) {
	x, m := e.target(w, from, to), e.job.at
	if k := w.read(&e.input, from, to); len(e.out.wide) >= uncachedFrom && &x[0] != &k.A[0] {
		k.SolutionUncached(x, m.Hi, m.Lo)
	} else {
		k.Solution(x, m.Hi, m.Lo)
	}
	p.invalid = !e.commit(x, from) || p.invalid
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
