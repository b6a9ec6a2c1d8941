package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/orthant-opt/orthant/tools/asm/vec"
)

// tilePanels is the number of panels of B that one tile spans. A tile of Width
// rows by three registers fills three quarters of either register file.
const tilePanels = 3

// tiles emits the heart of the matrix product: one strip of C, tile by tile.
// Entry (i, p) of A is a[i*aRow+p*aCol], so A may be packed or lie where the
// caller keeps it; B is packed, with its panels bPanel values apart.
func tiles(s vec.ISA) {
	s.Func("strip", "func(c []float64, cRow, rows, n, k int, alpha, beta float64, a []float64, aRow, aCol, ahead int, b []float64, bPanel int)",
		"sets rows×n values of C to alpha·A·B + beta·C, prefetching ahead values past those of A.")
	t := tiler{ISA: s, rows: newStride(byteStride("aRow"), s.Width), aCol: byteStride("aCol"), bPanel: byteStride("bPanel")}
	t.c, t.b, t.n = AllocLocal(8), AllocLocal(8), AllocLocal(8)
	MOVQ(vec.Base("c"), t.c)
	MOVQ(vec.Base("b"), t.b)
	MOVQ(vec.Int("n"), t.n)

	whole, edge := vec.NewLabel("whole"), vec.NewLabel("edge")
	Label(whole)
	CMPQ(t.n, U8(tilePanels*s.Width))
	JL(LabelRef(edge))
	t.tile(tilePanels, false)
	ADDQ(U32(tilePanels*s.Bytes()), t.c)
	for range tilePanels {
		ADDQ(t.bPanel, t.b)
	}
	SUBQ(U8(tilePanels*s.Width), t.n)
	JMP(LabelRef(whole))

	Label(edge)
	for panels := tilePanels; panels > 0; panels-- {
		narrower := vec.NewLabel("narrower")
		CMPQ(t.n, U8((panels-1)*s.Width))
		JLE(LabelRef(narrower))
		t.tile(panels, true)
		vec.Return()
		Label(narrower)
	}
	vec.Return()
}

// A tiler holds what the tiles of a strip share.
type tiler struct {
	vec.ISA
	rows         stride       // of A
	aCol, bPanel reg.Register // in bytes
	c, b, n      Mem          // the next tile's C and B, and the columns left
}

// tile emits one tile. If ragged is set its last panel ends at column n.
func (t tiler) tile(panels int, ragged bool) {
	t.eachRowOfC(func(_ int, c reg.Register) {
		for offset := 0; offset < panels*t.Bytes(); offset += 64 {
			PREFETCHT0(at(c).Offset(offset))
		}
		PREFETCHT0(at(c).Offset(panels*t.Bytes() - 8))
	})
	sums := make([][]reg.VecVirtual, t.Width)
	for i := range sums {
		sums[i] = zeros(t.ISA, panels)
	}
	t.accumulate(sums)

	lanes := make([]vec.Lanes, panels)
	for j := range lanes {
		lanes[j] = t.Full(j)
	}
	if ragged {
		rest := clone(t.n)
		SUBQ(U8((panels-1)*t.Width), rest)
		lanes[panels-1].Mask = t.First(rest).Mask
	}
	t.store(sums, lanes)
}

// accumulate emits the k rank-one updates of sums.
func (t tiler) accumulate(sums [][]reg.VecVirtual) {
	a, b, next := vec.Base("a"), clone(t.b), vec.Int("ahead")
	LEAQ(vec.At(a, next), next)
	update := func(u int) {
		row := make([]reg.VecVirtual, len(sums[0]))
		for j := range row {
			row[j] = t.Full(u).Load(stride{1: t.bPanel}.row(b, j))
		}
		for i := range sums {
			x := t.Broadcast(t.rows.row(a, i))
			for j := range row {
				VFMADD231PD(row[j], x, sums[i][j])
			}
		}
		ADDQ(t.aCol, a)
	}
	count := vec.Int("k")
	SHRQ(U8(bits.TrailingZeros(uint(t.Width))), count)
	repeat(count, func() {
		for u := range t.Width {
			// Walking down the diagonal touches every cache line of A,
			// whichever way it is stored.
			PREFETCHT1(t.rows.row(next, u))
			ADDQ(t.aCol, next)
			update(u)
		}
		ADDQ(U32(t.Width*t.Bytes()), b)
	})
	count = vec.Int("k")
	ANDQ(U8(t.Width-1), count)
	repeat(count, func() {
		update(0)
		ADDQ(U8(t.Bytes()), b)
	})
}

// store emits C = alpha·sums + beta·C. A zero beta leaves C unread.
func (t tiler) store(sums [][]reg.VecVirtual, lanes []vec.Lanes) {
	alpha := t.Param("alpha")
	write := func(beta reg.VecVirtual) {
		t.eachRowOfC(func(i int, c reg.Register) {
			for j, l := range lanes {
				VMULPD(alpha, sums[i][j], sums[i][j])
				if beta != nil {
					VFMADD231PD(l.Operand(at(c)), beta, sums[i][j])
				}
				l.Store(sums[i][j], at(c))
			}
		})
	}
	overwrite, done := vec.NewLabel("overwrite"), vec.NewLabel("stored")
	magnitude := clone(vec.Arg("beta"))
	SHLQ(U8(1), magnitude)
	JZ(LabelRef(overwrite))
	write(t.Param("beta"))
	JMP(LabelRef(done))
	Label(overwrite)
	write(nil)
	Label(done)
}

// eachRowOfC emits body for the rows of the tile that C has.
func (t tiler) eachRowOfC(body func(i int, c reg.Register)) {
	c, step, rows := clone(t.c), byteStride("cRow"), vec.Int("rows")
	done := vec.NewLabel("rows")
	for i := range t.Width {
		if i > 0 {
			CMPQ(rows, U8(i))
			JLE(LabelRef(done))
			ADDQ(step, c)
		}
		body(i, c)
	}
	Label(done)
}
