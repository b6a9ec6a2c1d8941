package newtoncqk

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

const (
	// filterFrom is the least n at which filtering repays its sample.
	filterFrom = 1536

	// filterBlock is the length of one call of the filter.
	filterBlock = 4096

	// From uncachedFrom on, input and output together outgrow the cache.
	uncachedFrom = 3 << 18

	// An answer is dense if more than this share of the entries may be in it.
	denseShare = 1. / 12
)

// projectLong solves b with one pass to find θ. A sample brackets θ; the pass drops
// the entries below the bracket, sums those above it, and keeps the rest; and Newton
// solves for those. If the answer is sparse the bracket has no upper end.
func (e *engine) projectLong(b *ball) bool {
	sample := e.drawEntries()
	bracket := interval{sample.likelyBound(b.radius), math.Inf(1)}
	for range 2 {
		if b.abs {
			bracket.from = max(bracket.from, 0)
		}
		if sample.shareAbove(bracket.from) > denseShare {
			return e.projectDense(sample)
		}
		kept, theta, ok := e.thresholdWithin(bracket)
		if !ok {
			break
		}
		if !theta.Less(multiplier{Hi: bracket.from}) {
			e.scatter(kept, theta)
			return true
		}
		// The threshold of a subset is at most the true one, so this cannot miss again.
		bracket.from = below(theta.Hi - 2*dualroot.Noise*epsilon*b.radius)
	}
	return false
}

func (e *engine) projectDense(sample entrySample) bool {
	b := &e.ball
	centre, radius := sample.likelyThreshold(b.radius)
	if !scalar.IsFinite(centre + radius) {
		return false
	}
	if guess := -e.hint.multiplier; e.hint.set && math.Abs(guess-centre) <= radius {
		centre, radius = guess, radius/4
	} else if b.y.len() <= taskSize {
		return e.projectShort(b, hint{multiplier: -centre, set: true})
	}
	for range 2 {
		bracket := around(centre, radius)
		if b.abs {
			bracket = interval{max(bracket.from, 0), max(bracket.to, 0)}
		}
		_, theta, ok := e.thresholdWithin(bracket)
		if !ok {
			break
		}
		if !theta.Less(multiplier{Hi: bracket.from}) && !(multiplier{Hi: bracket.to}).Less(theta) {
			e.result.Multiplier = 0 - theta.Hi
			e.deliver(job{visit: (*engine).cutBlock, n: b.y.len(), at: theta})
			return true
		}
		centre, radius = theta.Hi, math.Abs(theta.Hi-centre)/2
	}
	return false
}

// thresholdWithin filters y and solves for what is left. The result is the true
// threshold if it lies in the bracket.
func (e *engine) thresholdWithin(bracket interval) (kept *harvest, theta multiplier, ok bool) {
	e.result.Passes++
	above, kept := e.reap(job{visit: (*engine).filterBlock, n: e.ball.y.len(), bracket: bracket}, filterBlock)
	rest := entries{kept.values[colA], e.ball.abs, bracket.to, above.slope, above.value.rounded()}
	theta, steps := rest.threshold(e.ball.radius, e.hint)
	e.result.Iterations += steps
	return kept, theta, steps > 0
}

func (e *engine) filterBlock(w *worker, p *part, from, to int) {
	b, bracket := &e.ball, e.job.bracket
	sparse, wipe := math.IsInf(bracket.to, 1), &vector{}
	if sparse && e.clearsEarly() {
		wipe = &e.out.vector
	}
	b.markAbove(w.marks[:], from, to, bracket.from, wipe)
	if !sparse {
		b.markAbove(w.others[:], from, to, bracket.to, &vector{})
		for k := range w.marks {
			w.marks[k] &^= w.others[k]
		}
		excess, count := b.excess(from, to, bracket.to)
		p.addBlock(kernel.KnapsackSums{Value: excess, Slope: count})
	}
	offsets := w.marked(to - from)
	if w.values[colA] = gather(w.values[colA], &b.y, from, offsets); sparse {
		for _, i := range offsets {
			w.index = append(w.index, from+int(i))
		}
	}
}

// excess returns the excess of y[from:to] over bound, and how many entries have one.
func (b *ball) excess(from, to int, bound float64) (sum, count float64) {
	if b.y.wide != nil {
		return kernel.Excess(b.y.wide[from:to], bound, 0, b.abs)
	}
	return kernel.Excess(b.y.narrow[from:to], bound, 0, b.abs)
}

// clearsEarly reports whether the filter of a sparse answer clears the output as it
// goes. It cannot in place, since y may be needed again.
func (e *engine) clearsEarly() bool { return !e.out.sparse && !e.out.is(&e.ball.y) }

// markAbove marks the entries of y[from:to] that exceed bound or are NaN, and clears
// that part of wipe, unless it is empty.
func (b *ball) markAbove(set []uint64, from, to int, bound float64, wipe *vector) {
	if b.y.wide != nil {
		markPart(set, b.y.wide, wipe.wide, from, to, bound, b.abs)
		return
	}
	floor := float32(bound)
	if float64(floor) > bound {
		floor = math.Nextafter32(floor, float32(math.Inf(-1)))
	}
	markPart(set, b.y.narrow, wipe.narrow, from, to, floor, b.abs)
}

func markPart[T Float](set []uint64, y, wipe []T, from, to int, bound T, abs bool) {
	if len(wipe) == 0 {
		kernel.Above(set, y[from:to], bound, abs)
	} else {
		kernel.AboveAndClear(set, wipe[from:to], y[from:to], bound, abs, len(y) >= uncachedFrom)
	}
}

// scatter delivers the solution, given all the entries that exceed θ.
func (e *engine) scatter(kept *harvest, theta multiplier) {
	e.result.Multiplier = 0 - theta.Hi
	if !e.clearsEarly() {
		e.sweep(job{visit: (*engine).clearBlock, n: e.out.len()}, taskSize)
	}
	x := kept.values[colA]
	for block := range slices.Chunk(x, taskSize) {
		kernel.Cut(block, block, theta.Hi, theta.Lo, e.ball.abs)
	}
	for k, i := range kept.index {
		e.put(i, x[k])
	}
}

func (e *engine) clearBlock(_ *worker, _ *part, from, to int) {
	if e.out.single {
		clearPart(e.out.narrow, from, to)
	} else {
		clearPart(e.out.wide, from, to)
	}
}

func clearPart[T Float](x []T, from, to int) {
	if len(x) < uncachedFrom {
		clear(x[from:to])
	} else {
		kernel.ClearUncached(x[from:to])
	}
}

func (e *engine) cutBlock(w *worker, _ *part, from, to int) { e.cut(w, from, to, e.job.at) }
