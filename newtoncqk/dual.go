package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/scalar"
)

// A dual is the function φ of a table. It is good until another table is read.
type dual struct {
	*engine
	table *table
	block block // the whole table, if it is so short that a sweep would cost more than its kernel
}

func (e *engine) dual(t *table) dual {
	if t.n > blockSize {
		return dual{e, t, nil}
	}
	return dual{e, t, e.firstWorker().read(t, 0, t.n)}
}

// evaluate returns φ and its slope at m, and leaves them in f.latest.
func (f dual) evaluate(m multiplier) dualroot.Sums {
	t, s := f.table, &f.latest
	if f.countPass(t); f.block != nil {
		*s = dualroot.Sums(f.block.Evaluate(m.Hi, m.Lo))
	} else {
		all := f.sweep(job{visit: (*engine).evaluateBlock, table: t, n: t.n, at: m}, blockSize)
		*s = dualroot.Sums{Value: all.value.rounded(), Slope: all.slope, Magnitude: all.magnitude}
	}
	if t == &f.kept {
		drift := t.folded.slope * m.Sub(multiplier{Hi: t.origin})
		s.Value += t.folded.value.rounded() + drift
		s.Slope += t.folded.slope
		s.Magnitude += t.folded.magnitude + math.Abs(drift)
	}
	if t != &f.sample {
		f.result.Iterations++
	}
	f.sumAcross(&s.Value, &s.Slope, &s.Magnitude)
	return *s
}

func (e *engine) evaluateBlock(w *worker, p *part, from, to int) {
	p.addBlock(w.read(e.job.table, from, to).Evaluate(e.job.at.Hi, e.job.at.Lo))
}

// nearestBreakpoint returns how far λ must move from m, in the given direction,
// before φ changes: +Inf if it never does.
func (f dual) nearestBreakpoint(m multiplier, direction float64) float64 {
	nearest := math.Inf(1)
	if f.countPass(f.table); f.block != nil {
		nearest = f.block.Breakpoint(m.Hi, m.Lo, direction)
	} else {
		f.sweep(job{visit: (*engine).breakpointBlock, table: f.table, n: f.table.n, at: m, direction: direction}, blockSize)
		for i := range f.parts {
			nearest = min(nearest, f.parts[i].nearest)
		}
	}
	negated := -nearest
	f.maxAcross(&negated)
	return -negated
}

func (e *engine) breakpointBlock(w *worker, p *part, from, to int) {
	p.nearest = min(p.nearest, w.read(e.job.table, from, to).Breakpoint(e.job.at.Hi, e.job.at.Lo, e.job.direction))
}

// A line is a linear function of λ.
type line struct{ value, slope float64 }

// root returns where the line meets target, or zero if it does not.
func (l line) root(target float64) float64 {
	if m := (target - l.value) / l.slope; scalar.IsFinite(m) {
		return m
	}
	return 0
}

// relax returns φ as it would be if no variable were ever held back, and whether
// some variable may be invalid.
func (f dual) relax() (l line, invalid bool) {
	if f.countPass(f.table); f.block != nil {
		s, valid := f.block.Relax()
		return line{s.Value, s.Slope}, !valid
	}
	s := f.sweep(job{visit: (*engine).relaxBlock, table: f.table, n: f.table.n}, blockSize)
	return line{s.value.rounded(), s.slope}, s.invalid
}

func (e *engine) relaxBlock(w *worker, p *part, from, to int) {
	s, valid := w.read(e.job.table, from, to).Relax()
	p.addBlock(s)
	p.invalid = p.invalid || !valid
}

func (e *engine) countPass(t *table) {
	if t != &e.sample && t != &e.kept {
		e.result.Passes++
	}
}
