package portfolio

import (
	"math"
	"slices"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/pmm"
)

// A program is a model in the form that pmm takes.
//
// Its variables are the weights, the threshold of a CVaR, and a helper p for each
// kink c that lies inside an asset's bounds: with p ≥ 0 and p ≥ w − c, the term
// |w − c| is 2p − (w − c). Its rows are the periods of a shortfall, the limits,
// the budget, and one for each helper.
type program struct {
	pmm.Problem
	model *model
	x     []float64

	periods    int     // the number of rows that are periods
	periodCost float64 // the cost of each unit of shortfall in one
	rows       []sparse
	helpers    map[kink]int // the variable of each
	kinks      []kink       // in the order of their helpers
}

type kink struct {
	asset int
	at    float64
}

// newProgram returns the program of a model, which starts from the weights w.
// The risk must not be Kelly's.
func newProgram(m *model, w []float64) (*program, error) {
	p := &program{model: m, x: slices.Clone(w), helpers: map[kink]int{}}
	p.Lower, p.Upper = slices.Clone(m.lower), slices.Clone(m.upper)
	risk, _ := m.risk.(*shortfall)
	if risk != nil {
		p.addPeriods(risk)
	}
	for _, l := range m.limits {
		row, constant := p.flatten(l.term)
		p.addRow(row, math.Inf(-1), l.bound-constant)
	}
	p.addRow(sparseOf(repeat(1, len(w))), 1, 1)
	cost, constant := p.flatten(m.cost)
	for _, k := range p.kinks {
		p.addRow(sparse{[]int32{int32(k.asset), int32(p.helpers[k])}, []float64{1, -1}}, math.Inf(-1), k.at)
	}

	p.Constant, p.Q = m.constant+constant, make([]float64, len(p.x))
	cost.addTo(p.Q, 1)
	if risk != nil && risk.tail {
		p.Q[len(w)] = m.aversion
	}
	if v, ok := m.risk.(*variance); ok {
		p.P = v.padded(2*m.aversion, len(p.x))
	}
	return p, p.assemble(risk)
}

func (p *program) addVariable(start, lower, upper float64) int {
	p.x, p.Lower, p.Upper = append(p.x, start), append(p.Lower, lower), append(p.Upper, upper)
	return len(p.x) - 1
}

func (p *program) addRow(row sparse, lower, upper float64) {
	p.rows = append(p.rows, row)
	p.RowLower, p.RowUpper, p.Below = append(p.RowLower, lower), append(p.RowUpper, upper), append(p.Below, math.Inf(1))
}

// addPeriods charges for each period in which rᵀw + t falls below zero. The
// threshold t is a variable for a CVaR, and zero otherwise.
func (p *program) addPeriods(s *shortfall) {
	p.periods, _ = s.returns.Dims()
	p.periodCost = p.model.aversion * s.share
	p.RowLower, p.RowUpper, p.Below = repeat(0, p.periods), repeat(math.Inf(1), p.periods), repeat(p.periodCost, p.periods)
	if s.tail {
		returns := s.returns.times(p.x)
		slices.Sort(returns)
		p.addVariable(-returns[min(int(1/s.share), p.periods-1)], math.Inf(-1), math.Inf(1))
	}
}

// flatten returns a term as a linear function of the variables.
func (p *program) flatten(t term) (row sparse, constant float64) {
	m := p.model
	slopes := make([]float64, len(p.x))
	t.linear.addTo(slopes, 1)
	add := func(weight float64, k kink) {
		if weight == 0 {
			return
		}
		if k.at > m.lower[k.asset] {
			if k.at < m.upper[k.asset] {
				helper := p.helper(k)
				slopes = append(slopes, make([]float64, len(p.x)-len(slopes))...)
				slopes[helper] += 2 * weight
			}
			weight = -weight
		}
		slopes[k.asset] += weight
		constant -= weight * k.at
	}
	for i := range m.lower {
		add(t.gross, kink{i, 0})
	}
	for i, cost := range t.traded {
		add(cost, kink{i, m.holdings[i]})
	}
	for j, slope := range slopes {
		if slope != 0 {
			row.add(j, slope)
		}
	}
	return row, constant
}

func (p *program) helper(k kink) int {
	j, known := p.helpers[k]
	if !known {
		j = p.addVariable(max(p.x[k.asset]-k.at, 0), 0, math.Inf(1))
		p.helpers[k], p.kinks = j, append(p.kinks, k)
	}
	return j
}

// assemble sets M, which is dense if the periods' returns are and fill half of it.
func (p *program) assemble(s *shortfall) (err error) {
	n, height, width := len(p.model.lower), p.periods+len(p.rows), len(p.x)
	writeRow := func(dst []float64, i int) {
		clear(dst)
		if i >= p.periods {
			p.rows[i-p.periods].addTo(dst, 1)
			return
		}
		s.returns.Row(dst[:n], i)
		if s.tail {
			dst[n] = 1
		}
	}
	if s != nil && 2*s.returns.Cost() >= float64(height)*float64(width) {
		a := kernel.NewMatrix(height, width)
		for i := range height {
			writeRow(a.Row(i), i)
		}
		p.M = asOperator(a)
		return nil
	}

	var entries sparse
	start, row := []int{0}, make([]float64, width)
	for i := range p.periods {
		writeRow(row, i)
		for j, v := range row {
			if v != 0 {
				entries.add(j, v)
			}
		}
		start = append(start, len(entries.index))
	}
	for _, r := range p.rows {
		entries.index, entries.values = append(entries.index, r.index...), append(entries.values, r.values...)
		start = append(start, len(entries.index))
	}
	p.M, err = linop.NewCSR(height, width, start, entries.index, entries.values)
	return err
}

// read sets a point from the program's variables and the multipliers of its rows.
func (p *program) read(dst *point, x, y []float64) {
	copy(dst.w, x)
	copy(dst.limitDuals, y[p.periods:])
	dst.periodDuals = kernel.Resize(dst.periodDuals, p.periods)
	kernel.Scale(dst.periodDuals, -1/p.periodCost, y[:p.periods])
}

// padded returns weight·S, with rows and columns of zeros up to the given order.
func (v *variance) padded(weight float64, order int) orthant.Operator {
	n, cols := v.matrix.Dims()
	if !v.factored {
		q := kernel.NewMatrix(order, order)
		for i := range n {
			kernel.Scale(q.Row(i)[:n], weight, v.entries().Row(i))
		}
		return asOperator(q)
	}
	factors, diagonal := kernel.NewMatrix(order, cols), make([]float64, order)
	for i := range n {
		v.matrix.Row(factors.Row(i), i)
	}
	kernel.Scale(factors.Data, math.Sqrt(weight), factors.Data)
	kernel.Scale(diagonal[:len(v.specific)], weight, v.specific)
	return &linop.LowRank{Diagonal: diagonal, Factor: asOperator(factors)}
}
