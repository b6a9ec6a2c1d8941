package kernel

import "sync"

const (
	rowGroup = 4  // rows that the routines read together
	rowBatch = 64 // rows that they are given at once
)

// A batch is a list of rows with a value for each, as the routines take it.
type batch struct {
	rows    [rowBatch]int
	values  [rowBatch]float64
	support []int
}

var batches = sync.Pool{New: func() any { return &batch{support: []int{}} }}

// findSupport returns the indices at which x is not zero, or nil if they are many.
func (b *batch) findSupport(x []float64) []int {
	b.support = b.support[:0]
	for j, v := range x {
		if v != 0 {
			if len(b.support) == len(x)/sparseRatio {
				return nil
			}
			b.support = append(b.support, j)
		}
	}
	return b.support
}

// multiply sets dst = a x, from the columns in support unless that is nil.
func (b *batch) multiply(dst []float64, a Matrix, x []float64, support []int) {
	for t := newTour(0, a.Rows); !t.done(); {
		count := b.collect(&t, nil)
		rows, padded := b.rows[:count], b.rows[:roundUp(count, rowGroup)]
		for r := count; r < len(padded); r++ {
			padded[r] = rows[0]
		}
		if support != nil {
			gatherRows(b.values[:], x, a, padded, support)
		} else {
			blas().dotRows(b.values[:], x, a.Data, a.Stride, min(vectorBlock, a.Cols), padded, lookahead(a))
		}
		for r, i := range rows {
			dst[i] = b.values[r]
		}
		for j := vectorBlock; j < a.Cols && support == nil; j += vectorBlock {
			blas().dotRows(b.values[:], x[j:], a.Data[j:], a.Stride, min(vectorBlock, a.Cols-j), padded, lookahead(a))
			for r, i := range rows {
				dst[i] += b.values[r]
			}
		}
	}
}

// gatherRows sets dst[i] to the product of row rows[i] with x, over support.
func gatherRows(dst, x []float64, a Matrix, rows, support []int) {
	for i := 0; i < len(rows); i += rowGroup {
		r0, r1, r2, r3 := fourRows(a.Data, a.Stride, len(x), rows[i:])
		var s0, s1, s2, s3 float64
		for _, j := range support {
			v := x[j]
			s0 += r0[j] * v
			s1 += r1[j] * v
			s2 += r2[j] * v
			s3 += r3[j] * v
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = s0, s1, s2, s3
	}
}

// A tour visits a range of rows by taking one from each quarter in turn. The rows
// of a group then lie in four streams, which the hardware prefetches far better
// than four neighbours read side by side.
type tour struct{ next, quarter, firstEnd, end int }

func newTour(lo, hi int) tour {
	quarter := ceilDiv(hi-lo, rowGroup)
	return tour{next: lo, quarter: quarter, firstEnd: lo + quarter, end: hi}
}

func (t *tour) done() bool { return t.next == t.firstEnd }

// collect fills the batch with the next rows whose weight is not zero, and
// returns how many it took. Nil weights are ones.
func (b *batch) collect(t *tour, weights []float64) (count int) {
	first, quarter, end := t.next, t.quarter, t.end
	for ; first < t.firstEnd && count <= rowBatch-rowGroup; first++ {
		for i := first; i < end; i += quarter {
			w := 1.0
			if weights != nil {
				w = weights[i]
			}
			b.rows[count], b.values[count] = i, w
			if w != 0 {
				count++
			}
		}
	}
	t.next = first
	return count
}

// add adds the first count rows of the batch, weighted, to dst.
func (b *batch) add(dst []float64, a Matrix, count int) {
	whole := count &^ (rowGroup - 1)
	for j := 0; j < a.Cols; j += vectorBlock {
		n := min(vectorBlock, a.Cols-j)
		blas().addRows(dst[j:], b.values[:], a.Data[j:], a.Stride, n, b.rows[:whole], lookahead(a))
		for r := whole; r < count; r++ {
			Axpy(dst[j:], b.values[r], a.Row(b.rows[r])[j:j+n])
		}
	}
}

// addNormal is add with each weight multiplied by its row's product with x.
func (b *batch) addNormal(dst []float64, a Matrix, x []float64, count int) {
	whole := count &^ (rowGroup - 1)
	if whole > 0 {
		blas().normalRows(dst, x, b.values[:], a.Data, a.Stride, a.Cols, b.rows[:whole], lookahead(a))
	}
	for r := whole; r < count; r++ {
		row := a.Row(b.rows[r])
		Axpy(dst, b.values[r]*Dot(row, x), row)
	}
}

// lookahead returns how many bytes ahead to prefetch: further along a long row,
// and some rows further down among short ones.
func lookahead(a Matrix) int {
	const values = 64
	if a.Cols >= 8*values || a.Cols == a.Stride {
		return 8 * values
	}
	return 8 * a.Stride * ceilDiv(values, a.Cols)
}
