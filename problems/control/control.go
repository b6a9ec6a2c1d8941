package control

import (
	"cmp"
	"context"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/memory"
	"github.com/orthant-opt/orthant/internal/monitor"
	"github.com/orthant-opt/orthant/pmm"
)

// A Field is a function on the unit square. It is evaluated at the nodes.
type Field func(x1, x2 float64) float64

// Constant returns the field that is v everywhere.
func Constant(v float64) Field { return func(_, _ float64) float64 { return v } }

// A Problem is a control problem and its grid.
type Problem struct {
	Cells          int   // along each side, from 2 to 4096
	Target, Source Field // nil for zero
	L1, L2         float64
	Lower, Upper   Field // bounds on the control; nil for none
}

// A Result holds values at the (Cells+1)² nodes. Entry i·(Cells+1) + j is at
// (j/Cells, i/Cells), and an error names a node by that index. Iterations counts
// the Newton steps on all grids.
type Result struct {
	orthant.Report
	X       []float64 // the control u
	State   []float64 // y
	Adjoint []float64 // p, with −Δp = Target − y; the control vanishes where |p| < L1
}

const (
	defaultIterations = 20000

	maxCells     = 4096
	bytesPerCell = 4000 // a solve takes more than this
	coarsest     = 16   // a grid of at most so many cells is solved from zero
)

// Solve finds the optimal control.
func Solve(ctx context.Context, p Problem, settings orthant.Settings) (Result, error) {
	m, err := monitor.Start(ctx, settings, orthant.PMM, defaultIterations)
	if err = cmp.Or(err, p.validate(), check.Engine(settings.Engine, "optimal control", orthant.PMM)); err != nil {
		return Result{}, err
	}
	g := grid(p.Cells)
	qp, err := p.program(g)
	if err != nil {
		return Result{}, err
	}
	start := p.guess(ctx, &m, g)
	inner := m.Inner(m.Tolerance())
	inner.Progress = m.Relay()
	result, err := solveOn(ctx, g, qp, start, inner)
	if err != nil {
		return Result{}, err
	}
	result.Iterations, result.Elapsed = result.Iterations+m.Iterations(), m.Report().Elapsed
	return result, nil
}

func (p *Problem) validate() error {
	if p.Cells < 2 || p.Cells > maxCells {
		return check.Errorf(orthant.ErrDimension, "Cells", check.Whole, "is %d, and must be from 2 to %d", p.Cells, maxCells)
	}
	if need := bytesPerCell * float64(p.Cells*p.Cells); memory.Check("", need) != nil {
		return check.Errorf(orthant.ErrTooLarge, "Cells", check.Whole, "is %d, which needs over %s of memory, and this machine has %s", p.Cells, memory.Size(need), memory.Size(memory.Total()))
	}
	return cmp.Or(check.NonNegative("L1", p.L1), check.NonNegative("L2", p.L2))
}

// guess returns a start on g from a coarser grid, or nil if there is none. It
// leaves at least half of the iterations to g.
func (p *Problem) guess(ctx context.Context, m *monitor.Monitor, g grid) *Result {
	if g <= coarsest {
		return nil
	}
	coarse := (g + 1) / 2
	qp, err := p.program(coarse)
	if err != nil { // a field is invalid between the nodes of g, which does not matter
		return nil
	}
	start := p.guess(ctx, m, coarse)
	settings := m.Inner(max(m.Tolerance(), orthant.DefaultTolerance))
	if settings.MaxIterations /= 2; settings.MaxIterations == 0 {
		return nil
	}
	r, err := solveOn(ctx, coarse, qp, start, settings)
	if err != nil {
		return nil
	}
	m.Count(r.Iterations)
	return &Result{X: g.interpolate(coarse, r.X), State: g.interpolate(coarse, r.State), Adjoint: g.interpolate(coarse, r.Adjoint)}
}

func solveOn(ctx context.Context, g grid, qp pmm.Problem, start *Result, settings orthant.Settings) (Result, error) {
	var s pmm.Solver
	x, adjoint := make([]float64, g.inner()+g.nodes()), make([]float64, g.inner())
	if start != nil {
		copy(x[copy(x, g.restrict(start.State)):], start.X)
		s.StartAt(g.restrict(start.Adjoint))
	}
	report, err := s.Solve(ctx, x, qp, settings)
	if err != nil {
		return Result{}, err
	}
	s.Multipliers(adjoint, nil)
	return Result{Report: report, X: x[g.inner():], State: g.extend(x), Adjoint: g.extend(adjoint)}, nil
}
