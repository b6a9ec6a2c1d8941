package regress

import (
	"slices"

	"github.com/orthant-opt/orthant/linop"
)

// dropEmpty leaves out the empty columns of sparse data that has many more columns
// than entries, as hashed features do. Memory then follows the entries. It does not
// where the caller already describes each column, or other processes may fill them.
func (d *data) dropEmpty() error {
	x, sparse := d.x.(*linop.Sparse)
	described := d.PenaltyFactors != nil || d.Lower != nil || d.Upper != nil || d.Groups != nil
	if !sparse || described || d.Reducer != nil || 4*d.entries > float64(d.features) {
		return nil
	}
	start, index, values := x.RawCSR()
	d.used = append([]int32{0}, index...) // so that one column is always left
	slices.Sort(d.used)
	d.used = slices.Compact(d.used)
	renumbered := make([]int32, len(index))
	for k, j := range index {
		place, _ := slices.BinarySearch(d.used, j)
		renumbered[k] = int32(place)
	}
	narrow, err := linop.NewCSR(len(d.Y), len(d.used), start, renumbered, values)
	d.x, d.features = narrow, len(d.used)
	return err
}

// feature returns the caller's number for column j of x.
func (d *data) feature(j int) int {
	if d.used == nil {
		return j
	}
	return int(d.used[j])
}

// widen returns a coefficient for each of the caller's columns, given those of x.
func (d *data) widen(coefficients []float64) []float64 {
	if d.used == nil {
		return coefficients
	}
	wide := make([]float64, d.width)
	for j, w := range coefficients {
		wide[d.used[j]] = w
	}
	return wide
}
