package source

import (
	"runtime"

	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// Each visits the text of consecutive spans on all cores, and releases each one after.
//
// The text readers pass over a file twice in this way. The first pass bounds what
// each span holds, so that the second can write straight into the final arrays.
func (f *File) Each(spans []Span, visit func(k int, text []byte)) {
	const run = 8 // spans to a task: releasing memory interrupts every core, so it is done seldom
	step := run
	if len(spans) < 4*run*runtime.GOMAXPROCS(0) {
		step = 1
	}
	parallel.For((len(spans)+step-1)/step, runtime.GOMAXPROCS(0), func(_, task int) {
		first, end := task*step, min((task+1)*step, len(spans))
		for k := first; k < end; k++ {
			visit(k, f.Data[spans[k].Start:spans[k].End])
		}
		f.Release(Span{spans[first].Start, spans[end-1].End})
	})
}

// Release stops a span of a mapped file from counting as this process's memory.
// It can still be read, but it must not have been written to.
func (f *File) Release(s Span) {
	if f.mapped {
		memory.Forget(f.Data[s.Start:s.End])
	}
}

// MoveDown moves n entries of s to a lower offset, to close a gap between pieces.
func MoveDown[T any](s []T, to, from, n int) {
	if to != from {
		copy(s[to:to+n], s[from:from+n])
	}
}
