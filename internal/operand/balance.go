package operand

import (
	"iter"
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
)

// Balance begins the equilibration of a matrix. It sets factors that bring the geometric
// mean of the magnitudes in each row and column of diag(row)·A·diag(col) near one. Unlike
// norms, these means keep no trace of the units that the rows and columns came in.
//
// groups yields the ranges of rows that share a factor; rows outside them take no part.
// One pass is exact for a dense matrix. A group with no entries has no units of its own,
// and gets the mean factor of the others.
func Balance(row, col []float64, a *Rows, groups iter.Seq2[int, int], passes int) {
	shift, sum, count := col, make([]float64, len(col)), make([]float64, len(col))
	clear(shift)
	var total, filled float64
	for range passes {
		clear(sum)
		clear(count)
		total, filled = 0, 0
		for lo, hi := range groups {
			mean, entries := a.meanLogarithm(lo, hi, shift)
			if entries == 0 {
				kernel.Fill(row[lo:hi], 0)
				continue
			}
			kernel.Fill(row[lo:hi], math.Exp2(-mean))
			a.addLogarithms(sum, count, lo, hi, mean)
			total, filled = total+mean, filled+1
		}
		for j := range shift {
			shift[j] = sum[j] / max(count[j], 1)
		}
	}
	for lo, hi := range groups {
		if row[lo] == 0 {
			kernel.Fill(row[lo:hi], math.Exp2(-total/max(filled, 1)))
		}
	}
	for j, v := range shift {
		col[j] = math.Exp2(-v)
	}
}

// meanLogarithm returns the mean of log₂|aᵢⱼ| − shift[j] over the nonzero entries of the
// rows from lo to hi − 1, and their number.
func (r *Rows) meanLogarithm(lo, hi int, shift []float64) (mean float64, entries int) {
	for i := lo; i < hi; i++ {
		index, values := r.Raw(i)
		for k, j := range index {
			if values[k] != 0 {
				mean, entries = mean+logarithm(values[k])-shift[j], entries+1
			}
		}
	}
	return mean / float64(entries), entries
}

// addLogarithms adds log₂|aᵢⱼ| − shift to sum[j], and one to count[j], over the same entries.
func (r *Rows) addLogarithms(sum, count []float64, lo, hi int, shift float64) {
	for i := lo; i < hi; i++ {
		index, values := r.Raw(i)
		for k, j := range index {
			if values[k] != 0 {
				sum[j] += logarithm(values[k]) - shift
				count[j]++
			}
		}
	}
}

// logarithm returns log₂|v| to within 0.09. The bits of a number, read as an integer, are
// its exponent followed by a straight line from one power of two to the next.
func logarithm(v float64) float64 {
	return float64(int64(math.Float64bits(v)&^(1<<63)))/(1<<52) - 1023
}
