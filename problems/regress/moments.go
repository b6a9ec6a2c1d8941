package regress

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// moments are the weighted means and standard deviations of the columns. The
// deviation is exactly zero for a constant column, and for no other.
type moments struct{ mean, deviation []float64 }

// shape returns what is taken out of column j, and the root mean square of the rest.
func (m moments) shape(j int, centered bool) (center, spread float64) {
	if centered {
		return m.mean[j], m.deviation[j]
	}
	return 0, math.Hypot(m.mean[j], m.deviation[j])
}

// far reports whether column j is far from zero beside its spread.
func (m moments) far(j int) bool {
	return m.deviation[j] > 0 && math.Abs(m.mean[j]) > farOffset*m.deviation[j]
}

// momentsUnder reads x once. It sums the differences from a pivot, which is one of
// the column's own entries, so that a large mean cancels before it is squared.
func (d *data) momentsUnder(weights []float64) moments {
	pivot, sums := make([]float64, d.features), make([]float64, 2*d.features)
	if kernel.Sum(weights) > 0 {
		d.x.Row(pivot, floats.MaxIdx(weights))
	} else {
		kernel.Fill(pivot, math.Inf(-1))
	}
	d.max(pivot)
	first, second := sums[:d.features], sums[d.features:]
	switch x := d.x.(type) {
	case *linop.Dense:
		denseSums(first, second, kernel.Matrix(x.RawMatrix()), weights, pivot)
	case *linop.Sparse:
		sparseSums(first, second, x, weights, pivot)
	}
	d.sum(sums)
	for j, shift := range first {
		first[j], second[j] = pivot[j]+shift, math.Sqrt(max(second[j]-shift*shift, epsilon*second[j]))
	}
	return moments{mean: first, deviation: second}
}

// underflowed stands for a sum of squares that is positive, but too small to hold.
const underflowed = 1e-300

func denseSums(first, second []float64, x kernel.Matrix, weights, pivot []float64) {
	const tile = 512 // columns whose sums stay in the first-level cache
	parts := min(1+x.Rows/256, 16)
	partial := kernel.NewMatrix(2*parts, x.Cols)
	parallel.For(parts, parallel.Workers(x.Rows*x.Cols), func(_, part int) {
		scratch := kernel.Borrow(tile)
		defer scratch.Return()
		lo, hi := parallel.Part(x.Rows, parts, part)
		for i := lo; i < hi; i++ {
			for j := 0; j < x.Cols; j += tile {
				end := min(j+tile, x.Cols)
				difference := scratch.Data[:end-j]
				kernel.Combine(difference, 1, x.Row(i)[j:end], -1, pivot[j:end])
				kernel.Axpy(partial.Row(2 * part)[j:end], weights[i], difference)
				kernel.Mul(difference, difference, difference)
				kernel.Axpy(partial.Row(2*part + 1)[j:end], weights[i], difference)
			}
		}
	})
	for part := range parts {
		kernel.Axpy(first, 1, partial.Row(2*part))
		kernel.Axpy(second, 1, partial.Row(2*part+1))
	}
	for j := range second {
		for i := 0; second[j] == 0 && i < x.Rows; i++ {
			if weights[i] > 0 && x.Row(i)[j] != pivot[j] {
				second[j] = underflowed
			}
		}
	}
}

// columnSums are the weight of a sparse column's entries, and their sums about its pivot.
type columnSums struct{ pivot, weight, first, second float64 }

func sparseSums(first, second []float64, x *linop.Sparse, weights, pivot []float64) {
	// Each part has sums of its own, which must take little memory beside its entries.
	parts := 1
	for parts < 16 && 2*parts*max(1<<17, 64*len(pivot)) <= int(x.Cost()) {
		parts *= 2
	}
	sums, totals := make([]columnSums, parts*len(pivot)), make([]float64, parts)
	parallel.For(parts, parallel.Workers(int(x.Cost())), func(_, part int) {
		columns := sums[part*len(pivot):][:len(pivot)]
		for j := range columns {
			columns[j].pivot = pivot[j]
		}
		lo, hi := parallel.Part(len(weights), parts, part)
		totals[part] = addRows(columns, x, weights, lo, hi)
	})
	for part, total := range totals {
		for j, c := range sums[part*len(pivot):][:len(pivot)] {
			zeros := max(total-c.weight, 0)
			first[j] += c.first - zeros*c.pivot
			second[j] += c.second + zeros*c.pivot*c.pivot
		}
	}
}

// addRows adds rows lo to hi of x to the sums, and returns the weight of those rows.
func addRows(columns []columnSums, x *linop.Sparse, weights []float64, lo, hi int) (total float64) {
	for i := lo; i < hi; i++ {
		w := weights[i]
		total += w
		index, values := x.RawRow(i)
		for k, v := range values[:len(index)] {
			c := &columns[index[k]]
			difference := v - c.pivot
			c.weight += w
			c.first += w * difference
			if c.second += w * difference * difference; c.second == 0 && w*difference != 0 {
				c.second = underflowed
			}
		}
	}
	return total
}
