package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/orthant-opt/orthant/tools/asm/vec"
)

// group is the number of matrix rows that one sweep reads together.
const group = 4

// rowGroups emits the matrix-vector routines. Each takes a list of rows, whose
// length is a positive multiple of group; row r starts at a[r*stride] and has n
// values. Each prefetches ahead bytes past what it reads.
func rowGroups(s vec.ISA) {
	const matrix = "a []float64, stride, n int, rows []int, ahead int"

	s.Func("dotRows", "func(dst, x []float64, "+matrix+")", "sets dst[i] to the product of row rows[i] with x.")
	w := newSweeper(s)
	w.whileRows(func() {
		VMOVUPD(w.sweep(true, nil, 0), vec.At(vec.Base("dst"), w.i))
	})
	vec.Return()

	s.Func("addRows", "func(y, c []float64, "+matrix+")", "adds c[i] times row rows[i] to y.")
	w = newSweeper(s)
	w.whileRows(func() {
		w.sweep(false, broadcastGroup(s, vec.At(vec.Base("c"), w.i)), 0)
	})
	vec.Return()

	// Each sweep takes the products of one group while it adds the group
	// before, which is still in cache, so memory is never left idle.
	s.Func("normalRows", "func(y, x, d []float64, "+matrix+")", "adds d[i]·(r·x)·r to y, where r is row rows[i].")
	w = newSweeper(s)
	c := AllocLocal(8 * group)
	weigh := func(products reg.VecVirtual) {
		VMULPD(vec.At(vec.Base("d"), w.i), products, products)
		VMOVUPD(products, c)
	}
	weigh(w.sweep(true, nil, 0))
	ADDQ(U8(group), w.i)
	w.whileRows(func() { weigh(w.sweep(true, broadcastGroup(s, c), -group)) })
	w.sweep(false, broadcastGroup(s, c), -group)
	vec.Return()
}

func broadcastGroup(s vec.ISA, m Mem) []reg.VecVirtual {
	c := make([]reg.VecVirtual, group)
	for r := range c {
		c[r] = s.Broadcast(m.Offset(8 * r))
	}
	return c
}

// A sweeper emits passes along groups of rows.
type sweeper struct {
	vec.ISA
	i     reg.Register // position in the list of rows
	ahead reg.Register
	tail  vec.Lanes // the last n mod Width values of a row
}

func newSweeper(s vec.ISA) sweeper {
	rest := vec.Int("n")
	ANDQ(U8(s.Width-1), rest)
	return sweeper{ISA: s, tail: s.First(rest), i: clone(U32(0)), ahead: vec.Int("ahead")}
}

// whileRows emits body for each remaining group.
func (w sweeper) whileRows(body func()) {
	loop, test := vec.NewLabel("group"), vec.NewLabel("more")
	JMP(LabelRef(test))
	Label(loop)
	body()
	ADDQ(U8(group), w.i)
	Label(test)
	CMPQ(w.i, vec.Length("rows"))
	JL(LabelRef(loop))
}

// pointers returns the addresses of the group at position i+offset.
func (w sweeper) pointers(offset int) []reg.Register {
	list, a := vec.Base("rows"), vec.Base("a")
	ps := make([]reg.Register, group)
	for r := range ps {
		ps[r] = clone(vec.At(list, w.i).Offset(8 * (offset + r)))
		IMULQ(vec.Arg("stride"), ps[r])
		LEAQ(vec.At(a, ps[r]), ps[r])
	}
	return ps
}

// sweep emits one pass over the columns. If dot is set it returns the products
// of the group at i with x, in a YMM register. If c is not nil it adds to y the
// group at i+offset, weighted by c.
func (w sweeper) sweep(dot bool, c []reg.VecVirtual, offset int) reg.VecVirtual {
	var (
		dotted, added, fresh, moving []reg.Register
		x, y                         reg.Register
		sums                         []reg.VecVirtual
	)
	if c != nil {
		added = w.pointers(offset)
		fresh = added
	}
	if dot {
		dotted = w.pointers(0)
		fresh, x, sums = dotted, vec.Base("x"), zeros(w.ISA, group)
		moving = append(append(moving, x), dotted...)
	}
	if c != nil {
		y = vec.Base("y")
		moving = append(append(moving, y), added...)
	}
	prefetch := func() {
		for _, p := range fresh {
			PREFETCHT0(Mem{Base: p, Index: w.ahead, Scale: 1})
		}
	}
	step := func(l vec.Lanes) {
		if dot {
			v := l.Load(at(x))
			for r, p := range dotted {
				VFMADD231PD(l.Operand(at(p)), v, sums[r])
			}
		}
		if c != nil {
			v := l.Load(at(y))
			for r, p := range added {
				VFMADD231PD(l.Operand(at(p)), c[r], v)
			}
			l.Store(v, at(y))
		}
	}
	advance := func(bytes int) {
		for _, p := range moving {
			ADDQ(U8(bytes), p)
		}
	}
	ifBits := func(bits int, body func()) {
		skip := vec.NewLabel("skip")
		TESTQ(U32(bits), vec.Arg("n"))
		JZ(LabelRef(skip))
		body()
		Label(skip)
	}

	lines := vec.Int("n")
	SHRQ(U8(3), lines)
	repeat(lines, func() {
		prefetch()
		for k := range 8 / w.Width {
			step(w.Full(k))
		}
		advance(64)
	})
	prefetch()
	if w.ISA == vec.AVX2 {
		ifBits(4, func() { step(w.Full(0)); advance(32) })
	}
	ifBits(w.Width-1, func() { step(w.tail) })
	if !dot {
		return nil
	}
	return sumEach(w.ISA, sums)
}

// sumEach returns a YMM register whose lane r is the sum of the lanes of v[r].
func sumEach(s vec.ISA, v []reg.VecVirtual) reg.VecVirtual {
	pairs := func(a, b reg.VecVirtual) reg.VecVirtual {
		t := s.Reg()
		VUNPCKLPD(b, a, t)
		VUNPCKHPD(b, a, a)
		VADDPD(t, a, a)
		if s == vec.AVX2 {
			return a
		}
		half := YMM()
		VEXTRACTF64X4(U8(1), a, half)
		VADDPD(a.AsY(), half, half)
		return half
	}
	a, b, sum := pairs(v[0], v[1]), pairs(v[2], v[3]), YMM()
	VPERM2F128(U8(0x21), b, a, sum)
	VBLENDPD(U8(0b1100), b, a, a)
	VADDPD(a, sum, sum)
	return sum
}
