package portfolio

import (
	"math"

	"gonum.org/v1/gonum/floats"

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
	case *kelly:
		f, unit = kellyPlusLinear{risk, linear}, m.aversion
	}
	m.cost.linear.addTo(linear, 1/unit)
	if m.cost.isLinear() {
		return f, &prox.Knapsack{Lower: m.lower, Upper: m.upper, R: 1}, unit
	}

	// In the trades w − holdings, the costs are a weighted ℓ1 norm.
	trades := &prox.BoxL1{Lambda: 1 / unit, Weights: m.cost.traded}
	trades.Lower, trades.Upper, trades.R = make([]float64, len(linear)), make([]float64, len(linear)), 1-total(m.holdings)
	kernel.Combine(trades.Lower, 1, m.lower, -1, m.holdings)
	kernel.Combine(trades.Upper, 1, m.upper, -1, m.holdings)
	return f, prox.Translate{G: trades, Center: m.holdings}, unit
}

// kellyPlusLinear is Kelly's measure plus a linear function.
type kellyPlusLinear struct {
	*kelly
	linear []float64
}

// Eval implements [orthant.Smooth].
func (f kellyPlusLinear) Eval(grad, w []float64) float64 {
	value := f.kelly.Eval(grad, w)
	kernel.Axpy(grad, 1, f.linear)
	return value + kernel.Dot(f.linear, w)
}

// firstOrder returns the settings of an engine for which each digit costs as much as the
// last. It is asked for half the tolerance, so that its point still passes when the
// sums are taken over all the assets.
func (s *subproblem) firstOrder() orthant.Settings {
	const roughTolerance = 0.01
	if s.goal.rough {
		return s.inner(max(s.goal.tolerance/2, roughTolerance))
	}
	return s.inner(s.goal.tolerance / 2)
}

func (s *subproblem) spg(maxIterations int) (orthant.Status, error) {
	f, g, _ := s.model.split()
	settings := s.firstOrder()
	settings.MaxIterations = min(settings.MaxIterations, maxIterations)
	report, err := new(spg.Solver).Solve(s.ctx, s.point.w, spg.Problem{F: f, G: g, Certify: s.certify}, settings)
	return s.absorb(report), err
}

// vem runs vertex exchange on a variance, and projected Newton on Kelly's measure.
func (s *subproblem) vem() (orthant.Status, error) {
	m, w, settings := s.model, s.point.w, s.firstOrder()
	var report orthant.Report
	var err error
	f, _, _ := m.split()
	switch f := f.(type) {
	case *orthant.Quadratic:
		problem := vem.Problem{P: m.risk.(*variance), Q: f.Q, R: 1, Lower: m.lower, Upper: m.upper, Certify: s.certify}
		report, err = new(vem.Solver).Solve(s.ctx, w, problem, settings)
	case kellyPlusLinear:
		concordance := 2 * math.Sqrt(float64(len(f.slopes))) // of a mean of that many logarithms
		problem := vem.NewtonProblem{F: f, R: 1, Lower: m.lower, Upper: m.upper, Concordance: concordance, Certify: s.certify}
		report, err = new(vem.Newton).Solve(s.ctx, w, problem, settings)
	}
	return s.absorb(report), err
}

// certify is measure, as an engine that has a gradient calls it.
func (s *subproblem) certify(w, _ []float64) orthant.Certificate { return s.measure(w) }

// admm keeps one copy of the weights within the budget and the bounds, and gives
// each limit a block of its own.
func (s *subproblem) admm() (orthant.Status, error) {
	m, w := s.model, s.point.w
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
	setDuals := func(y []float64) {
		y = y[len(w):]
		for k, block := range blocks[1:] {
			s.point.limitDuals[k], y = unit*kernel.NormInf(y[:block.Len])/lengths[k], y[block.Len:]
		}
	}
	problem.Certify = func(p admm.Point) orthant.Certificate {
		setDuals(p.Y)
		return s.measure(p.Z[:len(w)])
	}
	var solver admm.Solver
	report, err := solver.Solve(s.ctx, w, problem, s.firstOrder())
	y := make([]float64, rows)
	solver.Multipliers(y)
	setDuals(y)
	if report.Status == orthant.Optimal { // the point that was certified is not admm's x
		copy(w, s.snapped.w)
	}
	return s.absorb(report), err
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
	shift := mean(row.Data)
	floats.AddConst(-shift, row.Data)
	length = kernel.Norm2(row.Data)
	if length <= noise*math.Abs(shift) { // the budget alone decides this limit
		return prox.Term{Len: 1}, asOperator(row), 1
	}
	kernel.Scale(row.Data, 1/length, row.Data)
	return prox.Term{Len: 1, G: prox.Box{Upper: []float64{(l.bound - shift) / length}}}, asOperator(row), length
}
