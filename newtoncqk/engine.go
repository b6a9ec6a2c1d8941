package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/dualroot"
)

type (
	multiplier = dualroot.Multiplier
	root       = dualroot.Root
)

const epsilon = 0x1p-52

// An engine is a Solver with its type parameter gone.
type engine struct {
	call

	input        table
	sample, kept table
	sampled      [columnCount][]float64
	runs         runs
	merged       harvest
	rescaled     rescaled
	breakpoints  medianSearch
	nonzeros     nonzeros
	widened      []float64 // a short ball of float32

	job     job
	parts   []part
	workers []*worker
	message [6]float64 // for the reducer
}

// call is the state that lasts for one call.
type call struct {
	threads int
	method  Method
	reducer orthant.Reducer
	hint    hint
	out     output
	ball    ball                 // the input, unless it is a knapsack problem
	goal    dualroot.Goal        // where Σ bx must lie
	names   *[columnCount]string // of the input's columns, for errors
	fault   error                // the first thing found wrong with the input
	checked bool                 // every variable has been validated
	relaxed line                 // φ with no bounds, whose root is a cold start
	latest  dualroot.Sums        // of the last evaluation
	result  Result
}

type interval struct{ from, to float64 }

// around returns centre ± radius, rounded outward.
func around(centre, radius float64) interval {
	return interval{below(centre - radius), -below(-centre - radius)}
}

// below returns the float64 before x.
func below(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

// A hint is a warm start.
type hint struct {
	multiplier float64
	point      vector
	set        bool // multiplier holds a guess
	fromPoint  bool // it has yet to be worked out from point
}

// reject records a fault in the input. The call does not end there, because other
// processes must be told.
func (e *engine) reject(err error) {
	if err != nil && e.fault == nil {
		e.fault = err
	}
}

// end finishes a call, and lets go of the caller's memory.
func (e *engine) end(err error) (Result, error) {
	result := e.result
	if e.names != nil {
		e.input.columns = [columnCount]column{}
		for _, w := range e.workers {
			w.wide.release()
			w.narrow.release()
		}
	}
	e.call = call{}
	if err != nil {
		return Result{}, err
	}
	return result, nil
}

// sumAcross replaces a few values with their sums over the processes.
func (e *engine) sumAcross(values ...*float64) {
	if e.reducer != nil {
		e.across(orthant.Reducer.Sum, values)
	}
}

// maxAcross is sumAcross for the maximum.
func (e *engine) maxAcross(values ...*float64) {
	if e.reducer != nil {
		e.across(orthant.Reducer.Max, values)
	}
}

func (e *engine) across(reduce func(orthant.Reducer, []float64), values []*float64) {
	message := e.message[:len(values)]
	for i, v := range values {
		message[i] = *v
	}
	reduce(e.reducer, message)
	for i, v := range values {
		*v = message[i]
	}
}

// anyAcross reports whether a condition holds on any process.
func (e *engine) anyAcross(holds bool) bool {
	count := indicator(holds)
	e.sumAcross(&count)
	return count > 0
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
