package pursuit

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/linop"
)

// whitenWork bounds rows × columns × the lesser of them, which is the cost of an SVD.
// That cannot be interrupted, so it must be brief.
const whitenWork = 1 << 25

// polishingBalls is how many balls on A may refine the answer of whiten. Any more
// would only creep along at the level of rounding.
const polishingBalls = 3

// canWhiten reports whether a stalled problem may get a second try from whiten.
func (p *pareto) canWhiten() bool {
	rows, cols := p.a.Dims()
	return !p.whitened && p.sigma == 0 && p.columns != nil && rows*cols <= whitenWork/min(rows, cols)
}

// whiten solves basis pursuit again on an equivalent system with orthonormal rows.
// The balls square the condition number of A, and that system has none to square.
// Its answer only proposes a point and a dual point, which are measured on A itself.
func (p *pareto) whiten(ctx context.Context, m *monitor.Monitor, x []float64) error {
	p.whitened = true
	w, a := p.orthonormalRows()
	if w == nil {
		return nil
	}
	rank, _ := w.Dims()
	b := make([]float64, rank)
	w.Apply(b, p.b)
	f, err := newFit(a, Problem{B: b})
	if err != nil {
		return nil // out of range, and the first answer stands
	}
	second, z := pareto{whitened: true}, make([]float64, len(x))
	if second.balls, err = newBalls(f, p.engine); err != nil {
		return err
	}
	settings := m.Inner(max(m.Tolerance()/1e4, 1e-12)) // what it misses by is magnified on A
	settings.MaxIterations = min(settings.MaxIterations, ballIterations)
	inner, err := monitor.Start(ctx, settings, p.engine, defaultIterations)
	if err == nil {
		err = second.solve(ctx, &inner, z)
	}
	if err != nil {
		return err
	}
	m.Absorb(inner.Report())

	if second.proof != nil {
		y := make([]float64, len(p.b))
		w.ApplyT(y, second.proof)
		p.offer(y)
	}
	first := p.certify().Worst()
	if p.measure(z); p.certify().Worst() < first {
		copy(x, z)
	}
	p.measure(x)
	return nil
}

// orthonormalRows returns W = Σ⁻¹Uᵀ and WA = Vᵀ from the SVD of A, without the
// singular values that are rounding. Both are nil if there is no such SVD.
func (f *fit) orthonormalRows() (w, whitened orthant.Operator) {
	rows, cols := f.a.Dims()
	all := make([]int, cols)
	for j := range all {
		all[j] = j
	}
	stored, a := f.columns(all), mat.NewDense(rows, cols, nil)
	for i := range rows {
		stored.Row(a.RawRowView(i), i)
	}
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDThin) {
		return nil, nil
	}
	const resolved = 1e-13 // the least singular value, beside the largest
	rank := svd.Rank(resolved)
	if rank == 0 {
		return nil, nil
	}
	var u, product mat.Dense
	svd.UTo(&u)
	inverse := mat.DenseCopyOf(u.Slice(0, rows, 0, rank).T())
	for k, value := range svd.Values(nil)[:rank] {
		kernel.Scale(inverse.RawRowView(k), 1/value, inverse.RawRowView(k))
	}
	product.Mul(inverse, a)
	return linop.From(inverse), linop.From(&product)
}
