package portfolio

import (
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/admm"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
	"github.com/orthant-opt/orthant/spg"
	"github.com/orthant-opt/orthant/vem"
)

// split returns a positive multiple of the objective, and what it was divided by,
// as a smooth part and a part with the budget, the bounds and the costs.
func (m *model) split() (f orthant.Curved, g prox.Operator, unit float64) {
	linear := make([]float64, len(m.lower))
	switch risk := m.risk.(type) {
	case *variance:
		f, unit = &orthant.Quadratic{P: risk.covariance(), Q: linear}, 2*m.aversion
	case *growth:
		f, unit = tilted{risk, linear}, m.aversion
	}
	m.charge.linear.addTo(linear, 1/unit)
	if m.charge.isLinear() {
		return f, &prox.Knapsack{Lower: m.lower, Upper: m.upper, R: 1}, unit
	}

	// In the trades w − holdings, the costs are a weighted ℓ1 norm.
	trades := &prox.BoxL1{Lambda: 1 / unit, Weights: m.charge.traded}
	trades.Lower, trades.Upper, trades.R = make([]float64, len(linear)), make([]float64, len(linear)), 1-total(m.holdings)
	kernel.Combine(trades.Lower, 1, m.lower, -1, m.holdings)
	kernel.Combine(trades.Upper, 1, m.upper, -1, m.holdings)
	return f, prox.Translate{G: trades, Center: m.holdings}, unit
}

// tilted is a growth plus a linear function.
type tilted struct {
	*growth
	linear []float64
}

// Eval implements [orthant.Smooth].
func (f tilted) Eval(grad, w []float64) float64 {
	value := f.growth.Eval(grad, w)
	kernel.Axpy(grad, 1, f.linear)
	return value + kernel.Dot(f.linear, w)
}

// firstOrder returns the settings of an engine that pays for each digit. It is asked
// for half the tolerance, so that its point still passes when the sums are taken
// over all the assets.
func (t *trial) firstOrder() orthant.Settings {
	if t.goal.rough {
		return t.inner(max(t.goal.tolerance/2, 0.01))
	}
	return t.inner(t.goal.tolerance / 2)
}

func (t *trial) spg(maxIterations int) (orthant.Status, error) {
	f, g, _ := t.model.split()
	settings := t.firstOrder()
	settings.MaxIterations = min(settings.MaxIterations, maxIterations)
	report, err := new(spg.Solver).Solve(t.ctx, t.point.w, spg.Problem{F: f, G: g, Certify: t.certify}, settings)
	return t.absorb(report), err
}

// vem runs vertex exchange on a variance, and projected Newton on a growth.
func (t *trial) vem() (orthant.Status, error) {
	m, w, settings := t.model, t.point.w, t.firstOrder()
	var report orthant.Report
	var err error
	f, _, _ := m.split()
	switch f := f.(type) {
	case *orthant.Quadratic:
		problem := vem.Problem{P: m.risk.(*variance), Q: f.Q, R: 1, Lower: m.lower, Upper: m.upper, Certify: t.certify}
		report, err = new(vem.Solver).Solve(t.ctx, w, problem, settings)
	case tilted:
		concordance := 2 * math.Sqrt(float64(len(f.slopes))) // of a mean of that many logarithms
		problem := vem.NewtonProblem{F: f, R: 1, Lower: m.lower, Upper: m.upper, Concordance: concordance, Certify: t.certify}
		report, err = new(vem.Newton).Solve(t.ctx, w, problem, settings)
	}
	return t.absorb(report), err
}

// certify is measure, as an engine that has a gradient calls it.
func (t *trial) certify(w, _ []float64) orthant.Certificate { return t.measure(w) }

// admm keeps one copy of the weights within the budget and the bounds, and gives
// each limit a block of its own.
func (t *trial) admm() (orthant.Status, error) {
	m, w := t.model, t.point.w
	f, g, unit := m.split()
	problem := admm.Problem{F: f, G: g}
	blocks, maps := prox.Separable{{Len: len(w), G: g}}, linop.Stack{linop.Identity(len(w))}
	lengths := make([]float64, len(m.limits))
	rows := len(w)
	for k, l := range m.limits {
		block, a, length := l.block(m.holdings)
		blocks, maps, lengths[k] = append(blocks, block), append(maps, a), length
		rows += block.Len
	}
	if len(m.limits) > 0 {
		problem.G, problem.M = blocks, maps
	}
	setPrices := func(y []float64) {
		y = y[len(w):]
		for k, block := range blocks[1:] {
			t.point.prices[k], y = unit*kernel.NormInf(y[:block.Len])/lengths[k], y[block.Len:]
		}
	}
	problem.Certify = func(p admm.Point) orthant.Certificate {
		setPrices(p.Y)
		return t.measure(p.Z[:len(w)])
	}
	var solver admm.Solver
	report, err := solver.Solve(t.ctx, w, problem, t.firstOrder())
	y := make([]float64, rows)
	solver.Multipliers(y)
	setPrices(y)
	if report.Status == orthant.Optimal {
		copy(w, t.settled.w)
	}
	return t.absorb(report), err
}

// isMixed reports whether a limit has both a linear part and kinks.
func (l limit) isMixed() bool { return len(l.linear.index) > 0 && !l.isLinear() }

// block returns a limit that is not mixed as a set that must hold a·w. The limit
// has been divided by length.
func (l limit) block(holdings []float64) (set prox.Term, a orthant.Operator, length float64) {
	n := len(holdings)
	switch {
	case l.gross > 0:
		return prox.Term{Len: n, G: &prox.L1Ball{Radius: l.bound / l.gross}}, linop.Identity(n), l.gross
	case l.traded != nil: // turnover, which weighs all assets alike
		ball := &prox.L1Ball{Radius: l.bound / l.traded[0]}
		return prox.Term{Len: n, G: prox.Translate{G: ball, Center: holdings}}, linop.Identity(n), l.traded[0]
	}
	// Under the budget a row means the same less its mean, and is then better scaled.
	row := kernel.NewMatrix(1, n)
	l.linear.addTo(row.Data, 1)
	mean := total(row.Data) / float64(n)
	for i := range row.Data {
		row.Data[i] -= mean
	}
	length = kernel.Norm2(row.Data)
	if length <= 1e-12*math.Abs(mean) { // the budget alone decides this limit
		return prox.Term{Len: 1}, asOperator(row), 1
	}
	kernel.Scale(row.Data, 1/length, row.Data)
	return prox.Term{Len: 1, G: prox.Box{Upper: []float64{(l.bound - mean) / length}}}, asOperator(row), length
}
