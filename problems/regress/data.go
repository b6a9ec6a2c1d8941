package regress

import (
	"cmp"
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/linop"
)

// data is a valid problem. It does not change, so that folds can share it.
type data struct {
	Problem
	traits
	cluster

	x        linop.Matrix     // X, less the offsets
	product  orthant.Operator // x, or its copy on the backend
	offset   []float64        // taken out of X's columns beforehand; usually nil
	y        []float64        // Y, or its classes as ±1
	weights  []float64        // sum to 1 over the cluster
	moments  moments          // of x under the weights
	features int              // the columns of x
	width    int              // and of X
	used     []int32          // the columns of X that x has; nil for all

	// These count over the whole cluster.
	samples, entries float64
	sparse           bool
}

func newData(p Problem) (*data, error) {
	if p.Loss == nil {
		p.Loss = Squared{}
	}
	d := &data{Problem: p, cluster: cluster{p.Reducer}, x: linop.From(p.X)}
	for _, step := range []func() error{d.validate, d.dropEmpty, d.checkMemory, d.weigh, d.label, d.measure, d.upload} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (d *data) validate() error {
	if err := d.agree(d.checkSamples(d.x)); err != nil {
		return err
	}
	var own struct{ features, entries, sparse float64 }
	if len(d.Y) > 0 {
		_, cols := d.x.Dims()
		own.features, own.entries = float64(cols), d.x.Cost()
		if _, ok := d.x.(*linop.Sparse); ok {
			own.sparse = 1
		}
	}
	d.features, d.sparse = int(d.largest(own.features)), d.largest(own.sparse) > 0
	d.samples, d.entries = d.total(float64(len(d.Y))), d.total(own.entries)
	if d.width = d.features; len(d.Y) == 0 {
		d.x, _ = linop.NewSparse(0, d.features, nil) // no entries, so no error
	}
	err := d.agree(cmp.Or(check.NotEmpty("X", d.features), check.Dims("X", d.x, len(d.Y), d.features), d.checkModel(d.features)))
	if err != nil {
		return err
	}
	d.traits, _ = d.Loss.traits()
	lo, hi := d.Loss.slopes(1)
	return d.same("the loss and the penalty", d.Loss.String(), lo, hi, d.traits, d.L1, d.L2,
		d.NoIntercept, d.Standardize, d.PenaltyFactors, d.Lower, d.Upper, d.Groups, d.Backend != nil)
}

// checkMemory refuses more features than can be held, even if they are all empty.
func (d *data) checkMemory() error {
	const bytesEach = 160
	err := memory.Check("a regression on them", bytesEach*float64(d.features)+8*float64(d.width))
	if err != nil {
		err = check.Errorf(orthant.ErrTooLarge, "X", check.Whole, "has %d columns, and is %v", d.width, err)
	}
	return d.agree(err)
}

func (d *data) weigh() error {
	d.weights = make([]float64, len(d.Y))
	for i := range d.weights {
		d.weights[i] = kernel.EntryOr(d.Weights, i, 1)
	}
	if !d.normalize(d.weights) {
		return check.Errorf(orthant.ErrInvalid, "Weights", check.Whole, "are all zero")
	}
	return nil
}

// normalize scales weights to sum to 1, unless all are zero.
func (d *data) normalize(weights []float64) bool {
	largest := d.largest(kernel.NormInf(weights))
	if largest == 0 {
		return false
	}
	for i := range weights {
		weights[i] /= largest // first, so that the sum cannot overflow
	}
	kernel.Scale(weights, 1/d.total(kernel.Sum(weights)), weights)
	return true
}

// label turns the two classes of a classifying loss into ±1.
func (d *data) label() error {
	if d.y = d.Y; !d.classifies {
		return nil
	}
	lo, hi := d.span(d.Y, nil)
	var err error
	if i := slices.IndexFunc(d.Y, func(y float64) bool { return y != lo && y != hi }); i >= 0 {
		err = check.Errorf(orthant.ErrInvalid, "Y", i, "is %v, a third class beside %v and %v; the %v loss takes two", d.Y[i], lo, hi, d.Loss)
	}
	if lo, hi := d.span(d.Y, d.weights); lo == hi {
		err = check.Errorf(orthant.ErrInvalid, "Y", check.Whole, "holds one class only, and the %v loss needs two", d.Loss)
	}
	d.y = make([]float64, len(d.Y))
	for i, y := range d.Y {
		if d.y[i] = -1; y == hi {
			d.y[i] = 1
		}
	}
	return d.agree(err)
}

// span returns the least and greatest y among the samples that have weight.
func (d *data) span(y, weights []float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for i, v := range y {
		if kernel.EntryOr(weights, i, 1) > 0 {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	return -d.largest(-lo), d.largest(hi)
}

// The squares of numbers outside this range leave too little room to compute with.
const smallest, greatest = 1e-140, 1e140

// farOffset is the ratio of a column's mean to its deviation beyond which centering
// it inside each product would lose too many digits.
const farOffset = 1e3

// measure takes the moments of the columns, and with them checks the entries.
func (d *data) measure() error {
	const advice = "is too large or too small to square; rescale it"
	lo, hi := d.span(d.y, nil)
	if size := max(-lo, hi); size > greatest || 0 < size && size < smallest {
		return check.Errorf(orthant.ErrInvalid, "Y", check.Whole, advice)
	}
	d.moments = d.momentsUnder(d.weights)
	far := false
	for j, mean := range d.moments.mean {
		deviation := d.moments.deviation[j]
		if size := math.Abs(mean) + deviation; !(size < greatest) || 0 < size && size < smallest {
			var err error
			if len(d.y) > 0 {
				err = linop.Check("X", d.x)
			}
			return cmp.Or(d.agree(err), check.Errorf(orthant.ErrInvalid, "X", check.Whole, "has a column (number %d, counting from 1) that "+advice, d.feature(j)+1))
		}
		far = far || d.moments.far(j)
	}
	if far && !d.NoIntercept {
		d.removeOffsets()
	}
	return nil
}

// removeOffsets replaces x with a copy whose far columns are centered.
func (d *data) removeOffsets() {
	var far []int
	d.offset = make([]float64, d.features)
	for j, mean := range d.moments.mean {
		if d.moments.far(j) {
			far, d.offset[j] = append(far, j), mean
		}
	}
	switch x := d.x.(type) {
	case *linop.Dense:
		shifted := x.Scaled(nil, nil).(*linop.Dense)
		for i := range d.y {
			kernel.Axpy(kernel.Matrix(shifted.RawMatrix()).Row(i), -1, d.offset)
		}
		d.x = shifted
	case *linop.Sparse:
		d.x = shiftSparse(x, far, d.offset)
	}
	d.moments = d.momentsUnder(d.weights)
}

// shiftSparse subtracts offset from the far columns of x, which are nearly full.
func shiftSparse(x *linop.Sparse, far []int, offset []float64) *linop.Sparse {
	rows, cols := x.Dims()
	start, index, values := make([]int, 1, rows+1), make([]int32, 0, int(x.Cost())), make([]float64, 0, int(x.Cost()))
	for i := range rows {
		stored, entries := x.RawRow(i)
		for rest := far; len(stored)+len(rest) > 0; {
			j, v := cols, 0.0
			if len(rest) > 0 {
				j = rest[0]
			}
			if len(stored) > 0 && int(stored[0]) <= j {
				j, v, stored, entries = int(stored[0]), entries[0], stored[1:], entries[1:]
			}
			if len(rest) > 0 && rest[0] == j {
				rest = rest[1:]
			}
			index, values = append(index, int32(j)), append(values, v-offset[j])
		}
		start = append(start, len(index))
	}
	shifted, _ := linop.NewCSR(rows, cols, start, index, values) // a merge of sorted rows is valid
	return shifted
}

func (d *data) upload() (err error) {
	d.product = d.x
	if dense, ok := d.x.(*linop.Dense); ok && d.Backend != nil {
		d.product, err = d.Backend.Upload(dense)
	}
	return d.agree(err)
}
