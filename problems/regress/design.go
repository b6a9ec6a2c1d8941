package regress

import "math"

// A column is a feature as the solver sees it, (x[:, source] − center)·gain: with
// no mean if there is an intercept, and of unit size. The solver's coordinates
// are the coefficients of these columns.
type column struct {
	source       int // -1 for none, which reads as zeros
	center, gain float64
}

// intercept is the column of ones. Where there is one, it is coordinate 0.
var intercept = column{source: -1, center: -1, gain: 1}

// A design is the solver's coordinates, ordered so that groups are consecutive. It
// leaves out the features that can explain nothing, whose coefficients are zero.
type design struct {
	columns []column
	start   []int     // of each block, as in a penalty
	unit    []float64 // a coordinate is its coefficient times this
	size    []float64 // of each column, as a root mean square; 0 for one that is all zeros
}

func newDesign(d *data, m moments) design {
	order, start := d.blocks(d.features)
	n := min(len(order), int(d.entries)) + 1
	ds := design{make([]column, 0, n), make([]int, 1, n+1), make([]float64, 0, n), make([]float64, 0, n)}
	if !d.NoIntercept {
		ds.add(intercept, 1, 1)
		ds.start = append(ds.start, 1)
	}
	for g := range len(start) - 1 {
		// A group's norm survives only a scale that its members share.
		members, shared, forced := order[start[g]:start[g+1]], 0.0, false
		for _, j := range members {
			_, spread := m.shape(j, !d.NoIntercept)
			lower, upper := d.bounds(j)
			shared, forced = max(shared, spread), forced || lower > 0 || upper < 0
		}
		if shared == 0 && !forced {
			continue
		}
		for _, j := range members {
			center, spread := m.shape(j, !d.NoIntercept)
			unit := shared
			if d.Standardize {
				unit = spread
			}
			if unit == 0 {
				unit = 1
			}
			c := column{source: j, center: center}
			if spread > 0 {
				c.gain = 1 / unit
			}
			ds.add(c, unit, spread/unit)
		}
		ds.start = append(ds.start, len(ds.columns))
	}
	return ds
}

func (ds *design) add(c column, unit, size float64) {
	ds.columns, ds.unit, ds.size = append(ds.columns, c), append(ds.unit, unit), append(ds.size, size)
}

// price writes the penalty that l1 and l2 put on the coordinates.
func (ds *design) price(terms []term, p *Problem, l1, l2 float64) {
	for g := range len(ds.start) - 1 {
		lo, hi := ds.start[g], ds.start[g+1]
		for k := lo; k < hi; k++ {
			j, unit := ds.columns[k].source, ds.unit[k]
			if j < 0 {
				terms[k] = term{lower: math.Inf(-1), upper: math.Inf(1)}
				continue
			}
			lower, upper := p.bounds(j)
			terms[k] = term{p.factor(j) * l1 * math.Sqrt(float64(hi-lo)), p.factor(j) * l2, lower * unit, upper * unit}
			if !p.Standardize {
				terms[k].l1 /= unit
				terms[k].l2 /= unit * unit
			}
		}
	}
}
