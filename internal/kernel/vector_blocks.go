package kernel

import "github.com/orthant-opt/orthant/internal/parallel"

// vectorBlock is the most entries that a vector routine is given at once.
// Sums are taken block by block, whatever the number of threads.
const vectorBlock = 1 << 14

func blockBounds(n, block int) (lo, hi int) {
	return block * vectorBlock, min((block+1)*vectorBlock, n)
}

// apply runs f over the length of x. An entry takes about cost multiply-adds.
func (f entrywiseRoutine) apply(dst, x, y []float64, alpha, beta float64, cost int) {
	n := len(x)
	if len(dst) < n || len(y) < n {
		panic(shortVector)
	}
	if n <= vectorBlock {
		f(dst, x, y, alpha, beta)
		return
	}
	blocks := ceilDiv(n, vectorBlock)
	if workers := parallel.Workers(n * cost); workers > 1 {
		parallel.For(blocks, workers, func(_, block int) { f.applyBlock(dst, x, y, alpha, beta, block) })
		return
	}
	for block := range blocks {
		f.applyBlock(dst, x, y, alpha, beta, block)
	}
}

// applyBlock is a call of its own so that the goroutine can be preempted in it.
//
//go:noinline
func (f entrywiseRoutine) applyBlock(dst, x, y []float64, alpha, beta float64, block int) {
	lo, hi := blockBounds(len(x), block)
	f(dst[lo:hi], x[lo:hi], y[lo:hi], alpha, beta)
}

// reduce runs f on each block of x and y, and then merge on the results.
func (f reducingRoutine) reduce(x, y []float64, merge reducingRoutine) float64 {
	n := len(x)
	if len(y) < n {
		panic(shortVector)
	}
	if n <= vectorBlock {
		return f(x, y)
	}
	partial := Borrow(ceilDiv(n, vectorBlock))
	defer partial.Return()
	if workers := parallel.Workers(n); workers > 1 {
		parallel.For(len(partial.Data), workers, func(_, block int) { partial.Data[block] = f.reduceBlock(x, y, block) })
	} else {
		for block := range partial.Data {
			partial.Data[block] = f.reduceBlock(x, y, block)
		}
	}
	return merge(partial.Data, nil)
}

//go:noinline
func (f reducingRoutine) reduceBlock(x, y []float64, block int) float64 {
	lo, hi := blockBounds(len(x), block)
	return f(x[lo:hi], y[lo:hi])
}

const shortVector = "kernel: a vector is too short"
