//go:build !static

package gpu

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/opencl"
	"github.com/orthant-opt/orthant/linop"
)

// A dense is a matrix in the memory of a device.
type dense struct {
	memory     *holding
	program    *program
	rows, cols int
	pieces     []piece
	batch      int // the most vectors in one block product

	// The workspace. wide and total have batch rows as long as a row of the matrix,
	// tall has batch rows as long as a column of a piece, and weights has one.
	wide, total, tall, weights opencl.Buffer
	partial                    [2]opencl.Buffer // the levels of a sum take these in turn
}

// A piece is the rows [from, to) of a matrix, in one allocation.
type piece struct {
	entries  opencl.Buffer
	from, to int
}

func (p piece) rows() int { return p.to - p.from }

// Upload copies a to d, in pieces if it passes the largest allocation, and sets aside
// all the memory that its products need. It implements [linop.Backend].
//
// The operator is also a [linop.Blocker], a [linop.Fuser] and a [linop.Coster]. A
// product moves only its vectors. One that fails, or whose sizes do not match, fills
// its result with NaN and sets [Device.Err]. The memory is freed when d is closed, or
// when d needs it and the operator is no longer reachable.
func (d *Device) Upload(a *linop.Dense) (linop.Operator, error) {
	if err := linop.Check("the matrix", a); err != nil {
		return nil, err
	}
	if err := lockFor[float64](d); err != nil {
		return nil, err
	}
	defer d.mutex.Unlock()
	program, err := d.program(variant{source: &denseSource})
	if err != nil {
		return nil, err
	}
	m := &dense{program: program}
	m.rows, m.cols = a.Dims()
	m.memory = hold(d, m)
	if err := m.store(a.RawMatrix()); err != nil {
		return nil, errors.Join(fmt.Errorf("a %d × %d matrix: %w", m.rows, m.cols, err), m.memory.release())
	}
	return m, nil
}

func (m *dense) store(a linop.Block) (err error) {
	d := m.memory.device
	if err := d.fit(8 * uint64(m.rows) * uint64(m.cols)); err != nil {
		return err
	}
	allocate := func(n int) (b opencl.Buffer) {
		if err == nil {
			b, err = m.memory.allocate(n, 8)
		}
		return b
	}
	height := int(max(1, min(uint64(m.rows), d.limits.MaxAllocation/8/uint64(m.cols))))
	m.batch = min(m.program.tile, height, m.cols) // so that no block outgrows a piece
	m.wide, m.total = allocate(m.batch*m.cols), allocate(m.batch*m.cols)
	m.tall, m.weights = allocate(m.batch*height), allocate(height)
	first, second := m.partialSizes(height)
	m.partial = [2]opencl.Buffer{allocate(first), allocate(second)}

	for from := 0; from < m.rows; from += height {
		p := piece{from: from, to: min(from+height, m.rows)}
		if p.entries = allocate(p.rows() * m.cols); err != nil {
			return err
		}
		d.write(p.entries, region(a, p.from, p.to, 0, m.cols))
		m.pieces = append(m.pieces, p)
	}
	return d.err
}

// Dims implements [linop.Operator].
func (m *dense) Dims() (rows, cols int) { return m.rows, m.cols }

// Cost implements [linop.Coster].
func (m *dense) Cost() float64 { return float64(m.rows) * float64(m.cols) }

// Apply implements [linop.Operator].
func (m *dense) Apply(dst, x []float64) {
	m.product(blockOf(dst), cmp.Or(check.Len("dst", len(dst), m.rows), check.Len("x", len(x), m.cols)), func(d *Device) {
		d.write(m.wide, opencl.Slice(x))
		for _, p := range m.pieces {
			m.rowSums(m.tall, p, m.wide, 0)
			d.read(opencl.Slice(dst[p.from:p.to]), m.tall)
		}
	})
}

// ApplyT implements [linop.Operator].
func (m *dense) ApplyT(dst, y []float64) {
	m.product(blockOf(dst), cmp.Or(check.Len("dst", len(dst), m.cols), check.Len("y", len(y), m.rows)), func(d *Device) {
		for i, p := range m.pieces {
			d.write(m.tall, opencl.Slice(y[p.from:p.to]))
			m.columnSums(m.total, i > 0, p.entries, p.rows(), m.cols, m.tall)
		}
		d.read(opencl.Slice(dst), m.total)
	})
}

// ApplyNormal implements [linop.Fuser]. It reads the matrix twice, and what lies
// between the two products stays on the device.
func (m *dense) ApplyNormal(dst, weights, x []float64) {
	misfit := cmp.Or(check.Len("dst", len(dst), m.cols), check.Len("x", len(x), m.cols))
	if weights != nil {
		misfit = cmp.Or(misfit, check.Len("weights", len(weights), m.rows))
	}
	m.product(blockOf(dst), misfit, func(d *Device) {
		d.write(m.wide, opencl.Slice(x))
		for i, p := range m.pieces {
			var scale opencl.Buffer
			if weights != nil {
				scale = m.weights
				d.write(scale, opencl.Slice(weights[p.from:p.to]))
			}
			m.rowSums(m.tall, p, m.wide, scale)
			m.columnSums(m.total, i > 0, p.entries, p.rows(), m.cols, m.tall)
		}
		d.read(opencl.Slice(dst), m.total)
	})
}

// ApplyBlock implements [linop.Blocker].
func (m *dense) ApplyBlock(dst, x linop.Block) {
	m.product(dst, checkBlocks(dst, m.rows, x, m.cols), func(d *Device) {
		for from := 0; from < x.Rows; from += m.batch {
			to := min(from+m.batch, x.Rows)
			d.write(m.wide, region(x, from, to, 0, m.cols))
			for _, p := range m.pieces {
				m.blockSums(m.tall, false, p, m.wide, to-from, true)
				d.read(region(dst, from, to, p.from, p.to), m.tall)
			}
		}
	})
}

// ApplyBlockT implements [linop.Blocker].
func (m *dense) ApplyBlockT(dst, y linop.Block) {
	m.product(dst, checkBlocks(dst, m.cols, y, m.rows), func(d *Device) {
		for from := 0; from < y.Rows; from += m.batch {
			to := min(from+m.batch, y.Rows)
			for i, p := range m.pieces {
				d.write(m.tall, region(y, from, to, p.from, p.to))
				m.blockSums(m.total, i > 0, p, m.tall, to-from, false)
			}
			d.read(region(dst, from, to, 0, m.cols), m.total)
		}
	})
}
