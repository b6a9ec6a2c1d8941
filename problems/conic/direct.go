package conic

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/ldl"
	"github.com/orthant-opt/orthant/internal/operand"
)

// A saddle is the matrix
//
//	[ P + diag(top)   Aᵀ          ]
//	[ A               −diag(bottom) ]
//
// for the general rows A of a sparse model. ADMM and polishing share its ordering.
type saddle struct {
	ldl.Triplets // the two diagonals come first
	n, size      int
	analysis     *ldl.Analysis
}

// load takes the entries of a model, and orders them unless their places are the same.
func (k *saddle) load(d *model) (reordered bool) {
	var t ldl.Triplets
	k.n, k.size = len(d.q), len(d.q)+d.general
	for i := range k.size {
		t.Add(i, i, 0)
	}
	p, a := operand.RowsOf(operand.Sparse(d.p)), operand.Sparse(d.a)
	p.Lower(t.Add)
	for i := range d.general {
		index, values := a.RawRow(i)
		for at, j := range index {
			t.Add(k.n+i, int(j), values[at])
		}
	}
	if slices.Equal(t.Rows, k.Rows) && slices.Equal(t.Cols, k.Cols) {
		k.Values = t.Values
		return false
	}
	k.Triplets, k.analysis = t, ldl.Analyze(k.size, t.Rows, t.Cols)
	return true
}

// solveCost returns about how many operations an iteration of ADMM takes with the factor.
func (k *saddle) solveCost() float64 {
	const vectorWork = 60 // for each unknown, with Anderson's method
	return 4*float64(k.analysis.Nonzeros()+len(k.Values)) + vectorWork*float64(k.size)
}

// factorCost returns the cost of a factorization, in the same operations.
func (k *saddle) factorCost() float64 { return k.analysis.Flops()/blockSpeedup + 2*k.solveCost() }

// blockSpeedup is how much faster an operation runs in a factorization than in a solve.
const blockSpeedup = 4

// direct solves ADMM's systems by a factorization of the saddle, which it keeps for as
// long as the penalties stay the same.
type direct struct {
	saddle
	factor            *ldl.Factor
	bounded           []int
	weights           []float64
	penalty, proximal float64 // in the factor; zero if it is out of date
	work              []float64
}

// Factor implements [admm.Factorizer].
func (d *direct) Factor(penalty, proximal float64) error {
	if penalty == d.penalty && proximal == d.proximal {
		return nil
	}
	general := d.size - d.n
	for j := range d.n {
		d.Values[j] = proximal
	}
	for i, w := range d.weights {
		if i < general {
			d.Values[d.n+i] = -1 / (penalty * w)
		} else {
			d.Values[d.bounded[i-general]] += penalty * w
		}
	}
	d.factor.Compute(d.Values, d.n, 0)
	if d.penalty, d.proximal = penalty, proximal; d.factor.Interrupt() {
		d.penalty = 0
	}
	return nil
}

// Solve implements [admm.Factorizer].
func (d *direct) Solve(dst, rhs []float64) {
	if d.penalty == 0 { // the solve was interrupted, and is about to end
		clear(dst)
		return
	}
	clear(d.work[copy(d.work, rhs):])
	d.factor.Solve(d.work)
	copy(dst, d.work)
}
