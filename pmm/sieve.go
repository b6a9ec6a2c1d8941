package pmm

import (
	"math"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/operand"
	"github.com/orthant-opt/orthant/internal/scalar"
	"github.com/orthant-opt/orthant/linop"
)

// minSieved is the number of entries in M below which a sieve saves nothing.
const minSieved = 1 << 16

// A sieve saves a tall subproblem from reading every row at every step. It copies
// the rows that are nearest to being active, and minimizes with the slopes of the
// others held fixed. The move so found is a direction of descent for the whole
// subproblem, and its minimum if no other row has changed its slope.
type sieve struct {
	part   subproblem
	model  model
	system system

	gaps []float64 // by row: how far it is from being active
	kept []int
	copy rowCopy
}

// sieveSize returns how many rows a sieve should keep, or 0 if it would not pay. That
// is at least the geometric mean of the active rows and all rows.
func (s *subproblem) sieveSize() int {
	if s.sieve == nil || s.a.Cost() < minSieved {
		return 0
	}
	active := 0
	for _, w := range s.weight[:s.m] {
		if w > 0 {
			active++
		}
	}
	mean := math.Sqrt(float64(s.m) * float64(min(s.n, active+1)))
	if rows := max(sieveActive*active, int(mean)); sieveGain*rows <= s.m {
		return rows
	}
	return 0
}

// minimize takes up to limit steps on about so many rows of s, and then moves s. It
// stops once the typical row has moved as far as the nearest row outside lies.
func (v *sieve) minimize(s *subproblem, rows, limit int) (steps int, solved bool) {
	radius := v.choose(s, rows)
	p := v.restrict(s)
	for inside := true; inside && !solved && steps < limit && s.system.watch.Next(); steps++ {
		solved = p.step()
		inside = v.displacement() <= radius
	}
	s.system.work += v.system.work
	copy(s.dx, p.moved)
	if !(kernel.Dot(s.g, s.dx) < 0) {
		return steps, solved
	}
	s.advance()
	for _, i := range v.kept {
		s.change[i] = 0
	}
	return steps, solved && kernel.NormInf(s.change[:s.m]) == 0
}

// choose lists the rows to keep, and returns a bound on their gaps that the rest exceed.
func (v *sieve) choose(s *subproblem, rows int) (radius float64) {
	v.gaps = kernel.Resize(v.gaps, s.m)
	kernel.Fill(v.gaps, inf)
	ofRows, _ := s.split()
	for i := range ofRows {
		k, u := &ofRows[i], s.u[i]
		if gap := math.Abs(u-scalar.Clamp(u, k.min, k.max)) / s.penalty[i]; gap < v.gaps[k.entry] {
			v.gaps[k.entry] = gap
		}
	}
	var sizes histogram
	for _, gap := range v.gaps {
		if gap == 0 {
			rows--
		}
		sizes.add(gap)
	}
	radius = sizes.ranked(rows)
	v.kept = v.kept[:0]
	for i, gap := range v.gaps {
		if gap <= radius && gap < inf {
			v.kept = append(v.kept, i)
		}
	}
	return radius
}

// restrict makes part the subproblem on the kept rows, in the move from where s stands.
func (v *sieve) restrict(s *subproblem) *subproblem {
	d, p := &v.model, &v.part
	d.m, d.n, d.p, d.a, d.kinks = len(v.kept), s.n, s.p, v.copy.of(&s.a, v.kept), d.kinks[:0]
	p.penalty, p.u, p.y = p.penalty[:0], p.u[:0], p.y[:0]
	row := 0
	for i, k := range s.kinks {
		for row < d.m && v.kept[row] < k.entry {
			row++
		}
		if k.entry >= s.m {
			k.entry += d.m - s.m
		} else if row < d.m && v.kept[row] == k.entry {
			k.entry = row
		} else {
			continue
		}
		d.kinks, p.penalty, p.u, p.y = append(d.kinks, k), append(p.penalty, s.penalty[i]), append(p.u, s.u[i]), append(p.y, s.y[i])
	}
	v.system.reset(d.a, &d.p, s.system.watch)
	p.reset(d, &v.system)
	p.proximal = s.proximal
	clear(p.moved)
	copy(p.g, s.g)
	p.measureSlopes()
	return p
}

// displacement returns the root mean square of the part's move over its rows.
func (v *sieve) displacement() float64 {
	t := v.part.dt[:v.model.m]
	v.model.a.Apply(t, v.part.moved)
	return kernel.Norm2(t) / math.Sqrt(float64(len(t)))
}

// A rowCopy holds some rows of a matrix, in memory that it reuses.
type rowCopy struct {
	dense  kernel.Matrix
	start  []int
	index  []int32
	values []float64
}

func (c *rowCopy) of(a *operand.Rows, kept []int) operand.Rows {
	_, n := a.Dims()
	if a.IsDense() {
		gather(&c.dense, a.Matrix, kept)
		return operand.RowsOf(denseOf(c.dense))
	}
	c.start, c.index, c.values = append(c.start[:0], 0), c.index[:0], c.values[:0]
	for _, i := range kept {
		index, values := a.Raw(i)
		c.index, c.values = append(c.index, index...), append(c.values, values...)
		c.start = append(c.start, len(c.index))
	}
	copied, _ := linop.NewCSR(len(kept), n, c.start, c.index, c.values) // the rows come from a valid matrix
	return operand.RowsOf(copied)
}
