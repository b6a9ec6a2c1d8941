package pmm

import (
	"cmp"
	"math"
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/parallel"
)

// units relates a rescaled model to the caller's problem. All are powers of two,
// so rescaling rounds nothing, and a relative error in the model is exactly that
// in the caller's data.
type units struct {
	entry     []float64 // an entry of the caller's (Mx, x) is the model's times this
	objective float64   // likewise; a multiplier's unit is objective/entry
}

// rescale brings the rows of M to length one and its columns to equal lengths,
// and makes the typical variable and the typical multiplier about one.
func (d *model) rescale() units {
	row, col := d.equilibrate()
	if !d.evenOut(row, col) {
		d.a = operand.RowsOf(d.a.Scaled(row, col))
	}
	primal, dual := d.typical(row, col)
	u := units{entry: make([]float64, d.m+d.n), objective: primal * dual}
	for i, r := range row {
		u.entry[i] = primal / r
	}
	for j, c := range col {
		u.entry[d.m+j] = primal * c
		d.c[j] *= c / dual
		col[j] *= math.Sqrt(primal / dual)
	}
	d.p.rescale(col)
	d.constant /= u.objective
	for i := range d.kinks {
		k := &d.kinks[i]
		unit := u.entry[k.entry]
		k.at, k.min, k.max = k.at/unit, k.min*(unit/u.objective), k.max*(unit/u.objective)
	}
	return u
}

// equilibrate returns the factors for the rows and the columns of M. Package conic uses
// Ruiz's method at this point. Here the rows must have unit length, so that a row's distance
// from its kink is a distance in x, and two vector passes are all that a tall M can afford.
func (d *model) equilibrate() (row, col []float64) {
	row, col = slices.Repeat([]float64{1}, d.m), slices.Repeat([]float64{1}, d.n)
	if d.constrained() {
		d.balanceRows(row, col)
	}
	squares := make([]float64, d.m)
	kernel.Mul(squares, row, row)
	d.a.ColumnSquares(col, squares, nil)
	for j, sum := range col {
		col[j] = inverseRoot(sum, 0)
	}
	d.normalizeRows(row, col)
	d.scaleEmptyColumns(col)
	return row, col
}

// evenOut saves the copy of a large matrix of soft rows that is nearly equilibrated
// as it is. If so it returns true, and makes the factors cancel.
func (d *model) evenOut(row, col []float64) bool {
	const spread = 4 // the most by which a factor may differ from the common one
	var rowFactors histogram
	for _, r := range row {
		rowFactors.add(r)
	}
	r := rowFactors.median(1)
	if d.a.Cost() < minSieved || d.constrained() || r*slices.Max(col) > spread || r*slices.Min(col) < 1.0/spread {
		return false
	}
	kernel.Fill(row, r)
	kernel.Fill(col, 1/r)
	return true
}

// balanceRows sets factors that rid the rows of their units. It uses col as workspace.
func (d *model) balanceRows(row, col []float64) {
	const work, maxPasses = 1 << 21, 8
	passes := 1
	if !d.a.IsDense() {
		passes = min(1+int(work/(d.a.Cost()+1)), maxPasses)
	}
	operand.Balance(row, col, &d.a, func(yield func(lo, hi int) bool) {
		for i := 0; i < d.m && yield(i, i+1); i++ {
		}
	}, passes)
}

// normalizeRows sets the factors that give length one to the rows of M diag(col). An
// empty row gets the median factor, so that its bounds keep their size beside the others.
func (d *model) normalizeRows(row, col []float64) {
	workers := parallel.Workers(int(d.a.Cost()))
	parallel.For(workers, workers, func(_, part int) {
		scaled := make([]float64, d.n)
		lo, hi := parallel.Part(d.m, workers, part)
		for i := lo; i < hi; i++ {
			index, values := d.a.Raw(i)
			if len(values) == d.n {
				kernel.Mul(scaled, values, col)
			} else {
				for k, j := range index {
					scaled[k] = values[k] * col[j]
				}
			}
			row[i] = inverseRoot(kernel.Dot(scaled[:len(values)], scaled[:len(values)]), 0)
		}
	})
	var factors histogram
	for _, r := range row {
		factors.add(r)
	}
	usual := factors.median(1)
	for i, r := range row {
		row[i] = cmp.Or(r, usual)
	}
}

// scaleEmptyColumns sets the factors, so far zero, of the variables that are in
// no row. They get the curvature of the typical variable, or else its cost or its factor.
func (d *model) scaleEmptyColumns(col []float64) {
	var curvatures, costs, factors histogram
	for j, c := range col {
		curvatures.add(d.p.diagonal[j] * c * c)
		costs.add(d.c[j] * c)
		factors.add(c)
	}
	curvature, cost, factor := curvatures.median(1), costs.median(1), factors.median(1)
	for j, c := range col {
		if c == 0 {
			col[j] = inverseRoot(d.p.diagonal[j]/curvature, inverseRoot(d.c[j]/cost*(d.c[j]/cost), factor))
		}
	}
}

// typical estimates the sizes of the variables and of the multipliers, once the
// factors are applied. Their ratio is a power of four.
func (d *model) typical(row, col []float64) (primal, dual float64) {
	ofRows, ofVariables := d.split()
	var places, bounds, free, slopes, weights histogram
	for _, k := range ofRows {
		if !k.far() {
			places.add(k.at * row[k.entry])
		}
		slopes.add((k.max - k.min) / row[k.entry])
	}
	for _, k := range ofVariables {
		if !k.far() {
			bounds.add(k.at / col[k.entry-d.m])
		}
		weights.add(k.max * col[k.entry-d.m])
	}
	for j, c := range col {
		free.add(d.c[j] / (d.p.diagonal[j] * c))
	}
	primal = places.median(min(bounds.median(inf), free.median(inf)))
	if primal == inf {
		primal = 1
	}
	for j, c := range col {
		slopes.add(max(math.Abs(d.c[j])*c, d.p.diagonal[j]*c*c*primal))
	}
	dual = slopes.median(weights.median(1))
	primal, root := powerOfTwo(primal), powerOfTwo(math.Sqrt(dual/primal))
	return primal, primal * root * root
}

// inverseRoot returns the power of two nearest 1/√v, for a positive finite v.
func inverseRoot(v, otherwise float64) float64 {
	if !(v > 0 && v < inf) {
		return otherwise
	}
	return powerOfTwo(1 / math.Sqrt(v))
}

// powerOfTwo rounds a positive number to a power of two.
func powerOfTwo(v float64) float64 {
	return math.Float64frombits(math.Float64bits(v*math.Sqrt2) &^ (1<<52 - 1))
}
