package regress

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
)

// A Problem is a regression. All but X and Y is optional.
type Problem struct {
	X    mat.Matrix // a row for each sample; a *mat.Dense or *linop.Sparse is not copied
	Y    []float64
	Loss Loss // nil for Squared

	L1, L2      float64
	NoIntercept bool

	// Standardize applies the penalty to each coefficient times its column's
	// standard deviation (with NoIntercept, its root mean square). The objective
	// is that of this penalty. Coefficients and bounds stay in the units of X.
	Standardize bool

	Weights        []float64 // of the samples; nil for ones
	PenaltyFactors []float64 // multiply each coefficient's L1 and L2, and may be 0; nil for ones
	Lower, Upper   []float64 // bounds on the coefficients; nil for none

	// Groups, if not nil, asks for the group lasso: coefficients with the same
	// number form a group. They must share one factor, and their bounds may only
	// be 0 or infinite.
	Groups []int

	// Reducer, if not nil, joins processes that each hold some of the samples in
	// X, Y and Weights; one with none leaves those nil. All must make the same
	// call with the same other fields and settings, and all get the same result.
	// It needs a smooth loss.
	Reducer orthant.Reducer

	// Backend, if not nil, receives a dense X once and does the products with it.
	// It needs a smooth loss, and the default engine is then ADMM.
	Backend linop.Backend
}

// checkSamples validates what may differ between processes. The entries of X are
// checked later, by the pass that takes the columns' moments.
func (p *Problem) checkSamples(x linop.Matrix) error {
	rows, cols := 0, 0
	if x != nil {
		rows, cols = x.Dims()
	}
	if rows == 0 && p.Reducer == nil || rows > 0 && cols == 0 {
		return linop.Check("X", x)
	}
	if _, dense := x.(*linop.Dense); p.Backend != nil && rows > 0 && !dense {
		return check.Errorf(orthant.ErrInvalid, "X", check.Whole, "is sparse, and a backend takes only dense data")
	}
	return cmp.Or(check.Vector("Y", p.Y, rows), check.Weights("Weights", p.Weights, rows))
}

// checkModel validates the loss and the penalty, for the given number of features.
func (p *Problem) checkModel(features int) error {
	switch p.Loss.(type) {
	case Squared, Huber, Logistic, Quantile, Hinge, Custom:
	default:
		return check.Errorf(orthant.ErrInvalid, "Loss", check.Whole, "is a %T, and must be one of this package's losses, given by value", p.Loss)
	}
	_, err := p.Loss.traits()
	if isPiecewise(p.Loss) && (p.Reducer != nil || p.Backend != nil || p.Groups != nil) {
		err = check.Errorf(orthant.ErrEngine, "Loss", check.Whole, "is %v; groups, devices and clusters need a smooth loss", p.Loss)
	}
	err = cmp.Or(err,
		check.NonNegative("L1", p.L1),
		check.NonNegative("L2", p.L2),
		check.Weights("PenaltyFactors", p.PenaltyFactors, features),
		check.Bounds("", p.Lower, p.Upper, features),
	)
	if err != nil || p.Groups == nil {
		return err
	}
	return p.checkGroups(features)
}

// checkGroups requires that the members of a group can share one penalty.
func (p *Problem) checkGroups(features int) error {
	if err := check.Len("Groups", len(p.Groups), features); err != nil {
		return err
	}
	first := map[int]int{}
	for j, group := range p.Groups {
		head, seen := first[group]
		if !seen {
			first[group] = j
			continue
		}
		if p.factor(j) != p.factor(head) {
			return check.Errorf(orthant.ErrInvalid, "PenaltyFactors", j, "is %v, and another in its group is %v", p.factor(j), p.factor(head))
		}
		if err := cmp.Or(p.checkCone(head), p.checkCone(j)); err != nil {
			return err
		}
	}
	return nil
}

// checkCone requires that the bounds of coefficient j restrict only its sign.
func (p *Problem) checkCone(j int) error {
	const reason = "is %v, and a bound in a group must be 0 or infinite"
	lower, upper := p.bounds(j)
	if lower != 0 && !math.IsInf(lower, 0) {
		return check.Errorf(orthant.ErrInvalid, "Lower", j, reason, lower)
	}
	if upper != 0 && !math.IsInf(upper, 0) {
		return check.Errorf(orthant.ErrInvalid, "Upper", j, reason, upper)
	}
	return nil
}

func (p *Problem) factor(j int) float64 { return kernel.EntryOr(p.PenaltyFactors, j, 1) }

func (p *Problem) bounds(j int) (lower, upper float64) {
	return kernel.EntryOr(p.Lower, j, math.Inf(-1)), kernel.EntryOr(p.Upper, j, math.Inf(1))
}

// blocks lists the features group by group, in order of first appearance. Group g
// is order[start[g]:start[g+1]].
func (p *Problem) blocks(features int) (order, start []int) {
	order, start = make([]int, 0, features), make([]int, 1, features+1)
	members := map[int][]int{}
	for j, group := range p.Groups {
		members[group] = append(members[group], j)
	}
	for j := range features {
		if p.Groups == nil {
			order = append(order, j)
		} else if group := members[p.Groups[j]]; group[0] == j {
			order = append(order, group...)
		} else {
			continue
		}
		start = append(start, len(order))
	}
	return order, start
}
