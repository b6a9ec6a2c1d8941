package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/orthant-opt/orthant/tools/asm/vec"
)

// A form is one of the variants in which each knapsack pass is generated.
type form string

const (
	plain     form = "Plain"
	absolute  form = "Abs"    // reads |a| for a
	shrinking form = "Shrink" // has weights w
)

// columns holds the addresses of a block's data.
type columns struct {
	form
	d, a, b, w, lower, upper reg.Register
	n                        reg.Register
}

func (g gen) begin(name string, f form, rest, doc string) columns {
	g.Func(name+string(f)+g.suffix, "func(d, a, b, w, lower, upper *"+g.kind+", n int, "+rest, doc)
	c := columns{form: f, d: vec.Int("d"), a: vec.Int("a"), b: vec.Int("b"),
		lower: vec.Int("lower"), upper: vec.Int("upper"), n: vec.Int("n")}
	if f == shrinking {
		c.w = vec.Int("w")
	}
	return c
}

// variables is one register's worth of a block. Lanes past its end hold a
// variable that is valid and adds nothing to any sum.
type variables struct {
	gen
	columns
	lanes   vec.Lanes
	i       reg.Register
	d, a, b value
}

func (g gen) load(c columns, i reg.Register, l vec.Lanes) variables {
	v := variables{gen: g, columns: c, lanes: l, i: i}
	v.d = g.padded(l, v.column(c.d), 1)
	v.a, v.b = v.column(c.a), v.column(c.b)
	if c.form == absolute {
		v.a = g.abs(v.a)
	}
	return v
}

func (v variables) column(base reg.Register) value { return v.read(v.lanes, base, v.i) }

func (v variables) operand(base reg.Register) operand.Op { return v.readOnce(v.lanes, base, v.i) }

func (v variables) clamp(z value) value {
	return v.min(v.max(z, v.operand(v.lower)), v.operand(v.upper))
}

// invalid returns the lanes that ValidVariable rejects. Adding 0·x turns the
// probe into NaN unless x is finite.
func (v variables) invalid() mask {
	probe, zero := v.sub(v.column(v.upper), v.operand(v.lower)), v.Zero()
	for _, x := range []value{v.d, v.a, v.b} {
		build.VFMADD231PD(zero, x, probe)
	}
	if v.form == shrinking {
		w := v.column(v.w)
		build.VFMADD231PD(zero, w, probe)
		probe = v.min(w, probe)
	}
	probe = v.min(v.sub(v.d, vec.Float(0x1p-1022)), probe)
	return v.compare(probe, notAtLeast, zero)
}

// shrunk returns t = shrink(a + λb, w), where λ is the sum of parts. With weights
// it also returns a ∓ w + λb, of which t is the median with zero.
func (v variables) shrunk(parts ...value) (t, minus, plus value) {
	shift := func(a value) value {
		for _, part := range parts {
			a = v.fma(v.b, part, a)
		}
		return a
	}
	if v.form != shrinking {
		return shift(v.a), nil, nil
	}
	minus, plus = shift(v.sub(v.a, v.operand(v.w))), shift(v.add(v.a, v.operand(v.w)))
	return v.max(minus, v.min(plus, vec.Float(0))), minus, plus
}

// moving returns the lanes where the weight does not hold t at zero.
func (v variables) moving(minus, plus value) mask {
	return v.unite(v.compare(minus, atLeast, vec.Float(0)), v.compare(plus, lessEqual, vec.Float(0)))
}

// sums accumulates a KnapsackSums.
type sums struct{ value, slope, magnitude value }

func (g gen) newSums() sums { return sums{g.Zero(), g.Zero(), g.Zero()} }

func (v variables) addSlope(s sums, free mask, inverse value) {
	build.VFMADD231PD(v.b, v.where(free, v.mul(v.b, inverse)), s.slope)
}

func (v variables) addTerm(s sums, x value) {
	term := v.mul(v.b, x)
	build.VADDPD(term, s.value, s.value)
	build.VADDPD(v.abs(term), s.magnitude, s.magnitude)
}

func (g gen) returnSums(s sums) {
	for i, acc := range []value{s.value, s.slope, s.magnitude} {
		vec.Result(i, g.Sum(acc))
	}
}

func (g gen) relax(f form) {
	c := g.begin("relax", f, ") (value, slope float64, invalid uint64)", "is Knapsack.Relax.")
	atZero, slope, invalid := g.Zero(), g.Zero(), g.noLanes()
	g.Loop(c.n, 1, func(i reg.Register, lanes []vec.Lanes) {
		v := g.load(c, i, lanes[0])
		g.unite(invalid, v.invalid())
		ratio := g.div(v.b, v.d)
		build.VFMADD231PD(v.a, ratio, atZero)
		build.VFMADD231PD(v.b, ratio, slope)
	})
	vec.Result(0, g.Sum(atZero))
	vec.Result(1, g.Sum(slope))
	build.Store(g.bits(invalid), build.Return("invalid"))
	vec.Return()
}

func (g gen) evaluate(f form) {
	c := g.begin("evaluate", f, "hi, lo float64) (value, slope, magnitude float64)", "is Knapsack.Evaluate.")
	s, hi, lo, one := g.newSums(), g.Param("hi"), g.Param("lo"), g.Const(1)
	g.Loop(c.n, 1, func(i reg.Register, lanes []vec.Lanes) {
		v := g.load(c, i, lanes[0])
		inverse := g.div(one, v.d)
		t, minus, plus := v.shrunk(hi, lo)
		z := g.mul(t, inverse)
		x := v.clamp(z)
		free := g.compare(x, equal, z)
		if f == shrinking {
			g.intersect(free, v.moving(minus, plus))
		}
		v.addSlope(s, free, inverse)
		v.addTerm(s, x)
	})
	g.returnSums(s)
	vec.Return()
}

func (g gen) fold(f form) {
	c := g.begin("fold", f, "set *uint64, from, to float64) (value, slope, magnitude float64, invalid uint64)",
		"is Knapsack.Fold.")
	s, invalid, from, to := g.newSums(), g.noLanes(), g.Param("from"), g.Param("to")
	g.markLoop(c.n, vec.Int("set"), func(i reg.Register, l vec.Lanes) mask {
		v := g.load(c, i, l)
		g.unite(invalid, v.invalid())
		inverse := g.div(g.Const(1), v.d)
		t0, minus0, plus0 := v.shrunk(from)
		t1, minus1, plus1 := v.shrunk(to)
		var smooth mask // no kink of the weight lies between the ends
		if f == shrinking {
			smooth = v.moving(g.min(minus0, minus1), g.max(plus0, plus1))
			g.unite(smooth, g.compare(v.column(c.w), equal, vec.Float(0)))
		}
		z0, z1 := g.mul(t0, inverse), g.mul(t1, inverse)
		x0, x1 := v.clamp(z0), v.clamp(z1)
		free := g.intersect(g.compare(x0, equal, z0), g.compare(x1, equal, z1))
		if f == shrinking {
			g.intersect(free, smooth)
		}
		undecided := g.remove(g.compare(x0, notEqual, x1), free)
		v.addSlope(s, free, inverse)
		v.addTerm(s, g.unless(undecided, x0))
		return undecided
	})
	g.returnSums(s)
	build.Store(g.bits(invalid), build.Return("invalid"))
	vec.Return()
}

// markLoop emits a pass over n values that stores the masks of body as a bit set.
// Each mask enters a word at the bottom, which then rotates to make room.
func (g gen) markLoop(n, set reg.Register, body func(i reg.Register, l vec.Lanes) mask) {
	i, end, word := build.GP64(), build.GP64(), build.GP64()
	mark := func(l vec.Lanes) {
		build.ORQ(g.bits(body(i, l)), word)
		build.RORQ(operand.U8(g.Width), word)
	}
	next, store := vec.NewLabel("word"), vec.NewLabel("store")
	build.XORL(i.As32(), i.As32())
	build.Label(next)
	build.XORL(word.As32(), word.As32())
	build.LEAQ(operand.Mem{Base: i, Disp: 64}, end)
	build.CMPQ(end, n)
	build.CMOVQGT(n, end)
	vec.Steps(i, end, g.Width, func() { mark(g.Full(0)) })
	build.SUBQ(i, end)
	build.JLE(operand.LabelRef(store))
	mark(g.First(end))
	build.ADDQ(operand.U8(g.Width), i)
	build.Label(store)
	build.MOVQ(i, reg.RCX)
	build.ROLQ(reg.CL, word)
	build.MOVQ(word, operand.Mem{Base: set})
	build.ADDQ(operand.U8(8), set)
	build.CMPQ(i, n)
	build.JLT(operand.LabelRef(next))
}

func (g gen) solution(f form) {
	g.solutionPass("solution", f, "is Knapsack.Solution.", func(n, dst reg.Register, x solver) {
		g.Loop(n, 1, func(i reg.Register, lanes []vec.Lanes) { g.write(lanes[0], x(lanes[0], i), dst, i) })
	})
}

func (g gen) streamSolution(f form) {
	g.solutionPass("streamSolution", f, "is Knapsack.SolutionUncached for whole cache lines of dst.", func(n, dst reg.Register, x solver) {
		i, line := build.GP64(), cacheLine/g.size
		build.XORL(i.As32(), i.As32())
		vec.Steps(i, n, line, func() {
			for k := range line / g.Width {
				g.writeUncached(g.Full(k), x(g.Full(k), i), dst, i)
			}
		})
		build.SFENCE()
	})
}

// A solver emits x(λ) for the lanes l of a block from i on.
type solver func(l vec.Lanes, i reg.Register) value

// solutionPass emits a function in which loop stores x. Its result is not zero if
// some x is too large for float32 data.
func (g gen) solutionPass(name string, f form, doc string, loop func(n, dst reg.Register, x solver)) {
	c := g.begin(name, f, "dst *"+g.kind+", hi, lo float64) (overflows uint64)", doc)
	hi, lo, overflows := g.Param("hi"), g.Param("lo"), g.noLanes()
	loop(c.n, vec.Int("dst"), func(l vec.Lanes, i reg.Register) value {
		x := g.load(c, i, l).solutionAt(hi, lo)
		if g.datum == single {
			g.unite(overflows, g.compare(g.abs(x), notLessEqual, vec.Float(math.MaxFloat32)))
		}
		return x
	})
	build.Store(g.bits(overflows), build.Return("overflows"))
	vec.Return()
}

// solutionAt returns x(hi + lo).
func (v variables) solutionAt(hi, lo value) value {
	t, _, _ := v.shrunk(hi, lo)
	x := v.clamp(v.div(t, v.d))
	if v.form == absolute {
		x = v.signed(x, v.and(v.column(v.columns.a), vec.Bits(signBit)))
	}
	return x
}

func (g gen) breakpoint(f form) {
	c := g.begin("breakpoint", f, "hi, lo, direction float64) float64", "is Knapsack.Breakpoint.")
	hi, lo, direction, nearest := g.Param("hi"), g.Param("lo"), g.Param("direction"), g.Const(math.Inf(1))
	g.Loop(c.n, 1, func(i reg.Register, lanes []vec.Lanes) {
		v := g.load(c, i, lanes[0])
		t, minus, plus := v.shrunk(hi, lo)
		x, pull := v.clamp(g.div(t, v.d)), g.mul(v.b, direction)
		rising := g.compare(pull, greater, vec.Float(0))
		if f == shrinking {
			positive := g.intersect(g.compare(x, atLeast, vec.Float(0)), rising)
			t = g.choose(g.unite(positive, g.compare(x, greater, vec.Float(0))), minus, plus)
		}
		moves := g.compare(x, notEqual, g.choose(rising, v.column(c.upper), v.column(c.lower)))
		g.intersect(moves, g.compare(pull, notEqual, vec.Float(0)))
		g.intersect(moves, g.compare(v.a, greater, vec.Float(negativeInfinity)))
		distance := g.div(g.sub(g.mul(v.d, x), t), pull)
		distance = g.min(g.max(distance, vec.Float(0)), vec.Float(math.MaxFloat64))
		build.VMINPD(g.choose(moves, distance, nearest), nearest, nearest)
	})
	vec.Result(0, g.Reduce(build.VMINPD, nearest))
	vec.Return()
}
