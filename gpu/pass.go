//go:build !static

package gpu

import (
	_ "embed"
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/opencl"
)

//go:embed knapsack.cl
var knapsackText string

// A pass is a kernel of knapsack.cl.
type pass int

const (
	relaxPass pass = iota
	evaluatePass
	solutionPass
	reachPass
	recentrePass
	roundedPass
	breakpointPass // from here on they reduce by maximum
	coefficientsPass
	sizesPass

	combineKernel = iota
)

var knapsackSource = source{knapsackText, []string{
	"relax", "evaluate", "solution", "reach", "recentre", "rounded", "breakpoint", "coefficients", "sizes", "combine",
}}

// A set is the kind of constraint, numbered as in knapsack.cl.
type set int

const (
	knapsack set = iota
	simplex
	ball
)

// The coefficients of a variable, besides a.
const (
	colD = iota
	colB
	colW
	colLower
	colUpper
	columnCount
)

// An arithmetic is the floating-point type that a device computes in: float64 if
// it has it, whatever the type of the data.
type arithmetic struct {
	*dualroot.Precision
	size int // in bytes
}

var (
	double = arithmetic{&dualroot.Double, 8}
	single = arithmetic{&dualroot.Single, 4}
)

func (a arithmetic) arg(v float64) opencl.Arg {
	if a == single {
		return opencl.Float(float32(v))
	}
	return opencl.Double(v)
}

// split returns m as the sum of two numbers of this type.
func (a arithmetic) split(m dualroot.Multiplier) (hi, lo float64) {
	if a == double {
		return m.Hi, m.Lo
	}
	if math.Abs(m.Hi) > math.MaxFloat32 {
		return math.Copysign(math.MaxFloat32, m.Hi), 0
	}
	hi = float64(float32(m.Hi))
	return hi, m.Sub(dualroot.Multiplier{Hi: hi})
}

// An engine runs passes over a knapsack problem on the device. It is a Projection
// with its type parameter gone.
type engine struct {
	memory  *holding
	program *program
	real    arithmetic
	slack   float64 // by how much, relatively, rounding can make a feasible problem look infeasible

	set       set
	goal      dualroot.Goal
	columns   [columnCount]opencl.Buffer
	constants [columnCount]float64 // for the columns that are null

	call

	capacity int              // the variables that partial has room for
	partial  [2]opencl.Buffer // the levels of a reduction take these in turn
	wide     [4]float64       // the end of a reduction, in one type or the other
	narrow   [4]float32
}

// call is the state that lasts for one projection.
type call struct {
	n         int
	a, x      opencl.Buffer
	step      float64
	unit      dualroot.Units
	centred   opencl.Buffer
	hasCentre bool

	latest  dualroot.Sums // of the last evaluation
	nonzero bool          // some term of it was not exactly zero

	iterations, passes int
}

// reserve makes room for the reductions over n variables.
func (e *engine) reserve(n int) (err error) {
	if n <= e.capacity {
		return nil
	}
	e.capacity = 0
	for level, count := 0, n; level < len(e.partial); level++ {
		count = parts(count, e.program.group*depth)
		e.memory.device.fail(e.memory.free(e.partial[level]))
		if e.partial[level], err = e.memory.allocate(count, 4*e.real.size); err != nil {
			return err
		}
	}
	e.capacity = n
	return nil
}

// reduce runs a pass at a multiplier, and returns its four numbers, which are all
// that leaves the device. They are NaN if the device has failed.
func (e *engine) reduce(kernel pass, at dualroot.Multiplier, direction float64) [4]float64 {
	d, real, share := e.memory.device, e.real.arg, e.program.group*depth
	c, k := &e.columns, &e.constants
	hi, lo := e.real.split(at)
	count, from, to := parts(e.n, share), e.partial[0], e.partial[1]
	e.passes++
	d.run(e.program, int(kernel), count, from.Arg(), opencl.Long(e.n),
		c[colD].Arg(), e.a.Arg(), c[colB].Arg(), c[colW].Arg(), c[colLower].Arg(), c[colUpper].Arg(),
		real(k[colD]), real(k[colB]), real(k[colW]), real(k[colLower]), real(k[colUpper]),
		real(e.step), opencl.Int(int(e.set)), opencl.Int(e.unit.B), opencl.Int(e.unit.D), opencl.Int(e.unit.X),
		e.centred.Arg(), opencl.Bool(e.hasCentre), real(hi), real(lo), real(direction), e.x.Arg())
	for ; count > 1; count, from, to = parts(count, share), to, from {
		d.run(e.program, combineKernel, parts(count, share), to.Arg(), opencl.Long(count), from.Arg(), opencl.Bool(kernel >= breakpointPass))
	}
	if e.real == double {
		d.read(opencl.Slice(e.wide[:]), from)
	} else {
		d.read(opencl.Slice(e.narrow[:]), from)
		for i, v := range e.narrow {
			e.wide[i] = float64(v)
		}
	}
	if nan := math.NaN(); d.err != nil {
		return [4]float64{nan, nan, nan, nan}
	}
	return e.wide
}

// survey is reduce for a pass that does not depend on the multiplier.
func (e *engine) survey(kernel pass) [4]float64 { return e.reduce(kernel, dualroot.Multiplier{}, 0) }
