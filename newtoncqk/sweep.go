package newtoncqk

import (
	"math"
	"math/bits"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A sweep cuts its variables into tasks and those into blocks, by count alone, and
// adds up in that order. So its result does not depend on the number of threads.
const (
	blockSize = 1024 // one kernel call; a block of every column fits the cache
	taskSize  = 32 * blockSize
)

// A job is the work of one sweep.
type job struct {
	visit     func(e *engine, w *worker, p *part, from, to int) // does one block
	table     *table
	n         int
	at        multiplier
	bracket   interval
	direction float64
	backward  bool // take the tasks from last to first
}

// sums are the totals that a pass over variables yields.
type sums struct {
	value            total
	slope, magnitude float64
	invalid          bool // some entry needs a closer look
}

func (s *sums) addBlock(k kernel.KnapsackSums) {
	s.value.add(k.Value)
	s.slope += k.Slope
	s.magnitude += k.Magnitude
}

func (s *sums) add(o *sums) {
	s.addBlock(kernel.KnapsackSums{Value: o.value.sum, Slope: o.slope, Magnitude: o.magnitude})
	s.value.lost += o.value.lost
	s.invalid = s.invalid || o.invalid
}

// A total is a compensated sum.
type total struct{ sum, lost float64 }

func (t *total) add(x float64) {
	sum, lost := scalar.TwoSum(t.sum, x)
	t.sum, t.lost = sum, t.lost+lost
}

func (t total) rounded() float64 {
	if math.IsInf(t.sum, 0) {
		return t.sum
	}
	return t.sum + t.lost
}

// A part is what one task found.
type part struct {
	sums
	nearest  float64 // breakpoint
	worker   *worker
	from, to int // its share of that worker's harvest
}

// A worker is the private memory of one thread.
type worker struct {
	wide   workspace[float64]
	narrow workspace[float32]
	harvest
	marks, others [filterBlock / 64]uint64 // bit sets
	offsets       []int32
}

// A harvest holds variables that a sweep has set aside.
type harvest struct {
	values [columnCount][]float64
	index  []int // their places in the input, where those are needed
}

func (h *harvest) reset() {
	for c := range h.values {
		h.values[c] = h.values[c][:0]
	}
	h.index = h.index[:0]
}

func (h *harvest) len() int { return len(h.values[colA]) }

// marked lists the set bits among the first n of w.marks. They are few and fall at
// random, so it is written to branch on them seldom: it lists the words that have
// any, then takes bits from each in pairs, whether or not the second is there.
func (w *worker) marked(n int) []int32 {
	w.offsets = kernel.Resize(w.offsets, n+1)
	var occupied [len(w.marks)]uint8
	words := 0
	for k, word := range w.marks[:kernel.Words(n)] {
		occupied[words] = uint8(k)
		words += int((word | -word) >> 63)
	}
	count := 0
	for _, k := range occupied[:words] {
		word, base := w.marks[k], 64*int32(k)
		next := count
		count += bits.OnesCount64(word)
		for ; next < count; next += 2 {
			rest := word & (word - 1)
			w.offsets[next] = base + lowestBit(word)
			w.offsets[next+1] = base + lowestBit(rest)
			word = rest & (rest - 1)
		}
	}
	return w.offsets[:count]
}

// lowestBit is bits.TrailingZeros64, whose instruction is slow on AMD processors.
func lowestBit(word uint64) int32 { return int32(bits.OnesCount64((word - 1) &^ word)) }

// gather appends to dst the entries of v at from plus each offset.
func gather(dst []float64, v *vector, from int, offsets []int32) []float64 {
	if v.wide != nil {
		return gatherFrom(dst, v.wide[from:], offsets)
	}
	return gatherFrom(dst, v.narrow[from:], offsets)
}

func gatherFrom[T Float](dst []float64, src []T, offsets []int32) []float64 {
	n := len(dst)
	if n+len(offsets) > cap(dst) {
		dst = slices.Grow(dst, n+len(offsets)) // doubles, where append would copy five times over
	}
	dst = dst[:n+len(offsets)]
	added := dst[n:][:len(offsets)]
	for k, i := range offsets {
		added[k] = float64(src[i])
	}
	return dst
}

// hire returns how many threads to use for n variables.
func (e *engine) hire(n int) int {
	count := parallel.Workers(n)
	if e.threads > 0 {
		count = min(count, e.threads)
	}
	for len(e.workers) < count {
		e.workers = append(e.workers, new(worker))
	}
	return count
}

func (e *engine) firstWorker() *worker {
	if len(e.workers) == 0 {
		e.hire(0)
	}
	return e.workers[0]
}

// sweep does a job in blocks of the given size, and returns the total.
func (e *engine) sweep(j job, size int) (total sums) {
	e.job = j
	e.parts = kernel.Resize(e.parts, (j.n+taskSize-1)/taskSize)
	if threads := e.hire(j.n); threads > 1 {
		parallel.For(len(e.parts), threads, func(w, task int) { e.doTask(e.workers[w], task, size) })
	} else {
		for task := range e.parts {
			e.doTask(e.workers[0], task, size)
		}
	}
	for i := range e.parts {
		total.add(&e.parts[i].sums)
	}
	return total
}

func (e *engine) doTask(w *worker, task, size int) {
	if e.job.backward {
		task = len(e.parts) - 1 - task
	}
	p, end := &e.parts[task], min((task+1)*taskSize, e.job.n)
	*p = part{nearest: math.Inf(1), worker: w, from: w.len()}
	for from := task * taskSize; from < end; from += size {
		e.job.visit(e, w, p, from, min(from+size, end))
	}
	p.to = w.len()
}

// reap is sweep for a job that sets variables aside. It returns them in order.
func (e *engine) reap(j job, size int) (sums, *harvest) {
	for _, w := range e.workers {
		w.reset()
	}
	total := e.sweep(j, size)
	first := e.parts[0].worker
	if !slices.ContainsFunc(e.parts, func(p part) bool { return p.worker != first }) {
		return total, &first.harvest
	}
	all := &e.merged
	all.reset()
	for _, p := range e.parts {
		for c, values := range p.worker.values {
			if len(values) > 0 {
				all.values[c] = append(all.values[c], values[p.from:p.to]...)
			}
		}
		if len(p.worker.index) > 0 {
			all.index = append(all.index, p.worker.index[p.from:p.to]...)
		}
	}
	return total, all
}
