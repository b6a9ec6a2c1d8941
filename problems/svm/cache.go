package svm

import (
	"cmp"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
)

// A cache is a kernel matrix that keeps the rows it has computed, in float64.
//
// Once it is full, only a row of the engine's working set may displace another,
// the least recently used. A pass over all the rows thus evicts nothing.
type cache struct {
	gram
	rows     kernel.Matrix // one for each slot
	slot     []int         // of each sample, or -1
	sample   []int         // that each slot so far was last given to
	used     []int         // when each slot was last
	working  []int         // when each sample was last in the working set
	now, set int           // the time, and that of the last working set

	missing, at, known, unknown, victims []int
	spread                               []float64
}

// reset empties the cache, and gives it new points and a budget in bytes.
func (c *cache) reset(k Kernel, p *points, budget int) {
	n := len(p.all)
	c.kernel, c.left, c.right = k, p, p
	slots := min(budget/8/n, n)
	if cap(c.rows.Data) < slots*n {
		c.rows.Data = memory.Make[float64](slots * n) // takes memory only as it fills
	}
	c.rows.Resize(slots, n)
	c.slot, c.working = kernel.Resize(c.slot, n), kernel.Resize(c.working, n)
	for i := range n {
		c.slot[i], c.working[i] = -1, -1
	}
	c.sample, c.used, c.now, c.set = c.sample[:0], c.used[:0], 0, 0
}

func (c *cache) submatrix(dst kernel.Matrix, samples []int) {
	c.now++
	c.set, c.missing, c.at, c.known = c.now, c.missing[:0], c.at[:0], c.known[:0]
	for a, i := range samples {
		if c.working[i] = c.now; c.slot[i] < 0 {
			c.missing, c.at = append(c.missing, i), append(c.at, a)
		} else {
			c.known = append(c.known, a)
		}
	}
	inParts(len(c.known), len(c.known)*len(samples), func(lo, hi int) {
		for _, a := range c.known[lo:hi] {
			kernel.Pick(dst.Row(a), c.rows.Row(c.slot[samples[a]]), samples)
			for _, b := range c.at {
				dst.Data[b*dst.Stride+a] = dst.Data[a*dst.Stride+b]
			}
		}
	})
	c.square(dst, c.missing, c.at)
}

func (c *cache) multiply(dst, weights []float64) {
	c.now++
	c.missing, c.spread = c.missing[:0], kernel.Resize(c.spread, len(c.sample))
	clear(c.spread)
	for i, w := range weights {
		if slot := c.slot[i]; w != 0 && slot >= 0 {
			c.spread[slot], c.used[slot] = w, c.now
		} else if w != 0 {
			c.missing = append(c.missing, i)
		}
	}
	if clear(dst); len(c.sample) > 0 {
		kernel.GemvT(dst, c.rows.Slice(0, len(c.sample), 0, len(dst)), c.spread)
	}
	for rows := range slices.Chunk(c.missing, sweepRows) {
		if c.addMissing(dst, weights, rows); c.gaveUp {
			return
		}
	}
}

// addMissing computes some rows, adds them to dst with their weights, and keeps
// those that find a slot. Where entries are costly, it takes from the rows in the
// cache what symmetry offers.
func (c *cache) addMissing(dst, weights []float64, rows []int) {
	filled := len(c.sample)
	slots := c.admit(rows)
	use := func(cols []int) visitor {
		return func(row, col int, tile kernel.Matrix) {
			cols := cols[col : col+tile.Cols]
			sum := kernel.Borrow(tile.Cols)
			defer sum.Return()
			kernel.Pick(sum.Data, dst, cols)
			for a := range tile.Rows {
				kernel.Axpy(sum.Data, weights[rows[row+a]], tile.Row(a))
				if slot := slots[row+a]; slot >= 0 {
					place(c.rows.Row(slot), tile.Row(a), cols)
				}
			}
			place(dst, sum.Data, cols)
		}
	}
	c.known, c.unknown = c.known[:0], c.unknown[:0]
	mirror := c.device == nil && c.entryCost() >= costlyFeatures/featuresPerRead
	for j, slot := range c.slot {
		if slot >= 0 && mirror {
			c.known = append(c.known, j)
		} else {
			c.unknown = append(c.unknown, j)
		}
	}
	c.sweep(rows, c.unknown, use(c.unknown))
	c.mirror(rows, c.known, use(c.known))
	if c.gaveUp {
		// The rows are incomplete. New slots are given back, and the others stay
		// vacant until they are next to be displaced.
		c.sample, c.used = c.sample[:filled], c.used[:filled]
		return
	}
	for a, slot := range slots {
		if slot >= 0 {
			c.slot[rows[a]] = slot
		}
	}
}

// mirror is sweep for columns whose own rows are in the cache.
func (c *cache) mirror(rows, cols []int, visit visitor) {
	c.eachStrip(len(rows), len(cols), func(room *tileRoom, lo, hi int) {
		room.turned.Resize(hi-lo, len(rows))
		for b, j := range cols[lo:hi] {
			kernel.Pick(room.turned.Row(b), c.rows.Row(c.slot[j]), rows)
		}
		room.tile.Resize(len(rows), hi-lo)
		kernel.Transpose(room.tile, room.turned)
		visit(0, lo, room.tile)
	})
}

// admit returns an empty slot for each of the rows, or -1.
func (c *cache) admit(rows []int) []int {
	c.victims = c.victims[:0]
	if len(c.sample)+len(rows) > c.rows.Rows {
		for slot, i := range c.sample {
			if c.used[slot] < c.now && c.working[i] < c.set {
				c.victims = append(c.victims, slot)
			}
		}
		slices.SortFunc(c.victims, func(a, b int) int { return cmp.Or(c.used[a]-c.used[b], a-b) })
	}
	slots, victims := c.at[:0], c.victims
	for _, i := range rows {
		slot := -1
		switch {
		case len(c.sample) < c.rows.Rows:
			slot, c.sample, c.used = len(c.sample), append(c.sample, i), append(c.used, c.now)
		case len(victims) > 0 && c.working[i] == c.set:
			slot, victims = victims[0], victims[1:]
			if old := c.sample[slot]; c.slot[old] == slot {
				c.slot[old] = -1
			}
			c.sample[slot], c.used[slot] = i, c.now
		}
		slots = append(slots, slot)
	}
	c.at = slots
	return slots
}

func (c *cache) multiplyBlock(dst, weights kernel.Matrix) {
	spread := kernel.NewMatrix(weights.Rows, len(c.sample))
	for k := range weights.Rows {
		for i, w := range weights.Row(k) {
			if slot := c.slot[i]; slot >= 0 {
				spread.Row(k)[slot] = w
			}
		}
	}
	kernel.Gemm(dst, 1, spread, kernel.N, c.rows.Slice(0, len(c.sample), 0, dst.Cols), kernel.N, 0)

	c.missing = slices.DeleteFunc(append(c.missing[:0], c.left.all...), func(i int) bool { return c.slot[i] >= 0 })
	for rows := range slices.Chunk(c.missing, sweepRows) {
		spread.Resize(weights.Rows, len(rows))
		for k := range weights.Rows {
			kernel.Pick(spread.Row(k), weights.Row(k), rows)
		}
		c.sweep(rows, c.left.all, func(row, col int, tile kernel.Matrix) {
			part := spread.Slice(0, spread.Rows, row, row+tile.Rows)
			kernel.Gemm(dst.Slice(0, dst.Rows, col, col+tile.Cols), 1, part, kernel.N, tile, kernel.N, 1)
		})
		if c.gaveUp {
			return
		}
	}
}

func (c *cache) cost() float64 { return float64(c.rows.Cols) * float64(c.rows.Cols) }
