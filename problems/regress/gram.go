package regress

import (
	"slices"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/parallel"
	"github.com/orthant-opt/orthant/linop"
)

// gram writes the last dst.Rows rows of AᵀWA, over this process's samples. What it
// leaves above the diagonal is unspecified.
func (s *subset) gram(dst kernel.Matrix, weights []float64) {
	for k := range dst.Rows {
		clear(dst.Row(k))
	}
	if x, ok := s.view.x.(*linop.Sparse); ok {
		s.sparseGram(dst, x, weights)
		return
	}
	s.rows = s.rows[:0]
	for i, w := range weights {
		if w != 0 {
			s.rows = append(s.rows, i)
		}
	}
	height := max(freeEntries/4/dst.Cols, 256)
	if s.Operator == &s.dense && 2*len(s.rows) > len(weights) {
		for lo := 0; lo < len(weights); lo += height {
			hi := min(lo+height, len(weights))
			addGram(dst, s.dense.Slice(0, dst.Cols, lo, hi), weights[lo:hi])
		}
		return
	}
	x := kernel.Matrix(s.data.x.(*linop.Dense).RawMatrix())
	for rows := range slices.Chunk(s.rows, height) {
		panel, scratch := borrowMatrix(dst.Cols+1, len(rows))
		panel, panelWeights := panel.Slice(0, dst.Cols, 0, len(rows)), panel.Row(dst.Cols)
		for k, i := range rows {
			panelWeights[k] = weights[i]
		}
		gather(panel, x, rows, s.columns)
		addGram(dst, panel, panelWeights)
		scratch.Return()
	}
}

// addGram adds the share of a panel, which has a row for each column.
func addGram(dst, panel kernel.Matrix, weights []float64) {
	known := panel.Rows - dst.Rows
	fresh := panel.Slice(known, panel.Rows, 0, panel.Cols)
	kernel.SyrkLower(dst.Slice(0, dst.Rows, known, dst.Cols), 1, fresh, kernel.N, weights, 1)
	if known == 0 {
		return
	}
	weighted, scratch := borrowMatrix(fresh.Rows, fresh.Cols)
	defer scratch.Return()
	for k := range fresh.Rows {
		kernel.Mul(weighted.Row(k), fresh.Row(k), weights)
	}
	kernel.Gemm(dst.Slice(0, dst.Rows, 0, known), 1, weighted, kernel.N, panel.Slice(0, known, 0, panel.Cols), kernel.T, 1)
}

// sparseGram multiplies the stored entries, and then centers and scales the result.
func (s *subset) sparseGram(dst kernel.Matrix, x *linop.Sparse, weights []float64) {
	columns, known := s.view.columns, dst.Cols-dst.Rows
	_, width := x.Dims()
	s.position = kernel.Resize(s.position, width)
	clear(s.position)
	for k, c := range columns {
		if c.source >= 0 {
			s.position[c.source] = int32(k + 1)
		}
	}
	// Every worker reads all the samples, so short ones deserve few workers.
	workers := min(parallel.Workers(8*int(x.Cost())), 2+int(x.Cost())/(4*len(weights)+1))
	for len(s.pairers) < workers {
		s.pairers = append(s.pairers, pairer{})
	}
	if workers > 1 {
		parallel.For(workers, workers, func(_, w int) { s.pairers[w].add(dst, x, weights, s.position, w, workers) })
	} else {
		s.pairers[0].add(dst, x, weights, s.position, 0, 1)
	}
	for k := range columns { // with no rows known, a pair is in the row of its later source
		for l := 0; known == 0 && l < k; l++ {
			if columns[l].source > columns[k].source {
				dst.Row(k)[l] = dst.Row(l)[k]
			}
		}
	}
	s.centerGram(dst, x, weights)
}

// centerGram turns the products of x's columns into those of the subset's.
func (s *subset) centerGram(dst kernel.Matrix, x *linop.Sparse, weights []float64) {
	columns, known := s.view.columns, dst.Cols-dst.Rows
	sums, total := kernel.Borrow(len(columns)), kernel.Sum(weights)
	defer sums.Return()
	if clear(sums.Data); !s.data.NoIntercept {
		wide := kernel.Borrow(len(s.position))
		defer wide.Return()
		x.ApplyT(wide.Data, weights)
		for k, c := range columns {
			if c.source >= 0 {
				sums.Data[k] = wide.Data[c.source]
			}
		}
	}
	for k := known; k < len(columns); k++ {
		a, row := columns[k], dst.Row(k-known)
		for l, b := range columns[:k+1] {
			row[l] = (row[l] - a.center*sums.Data[l] - b.center*(sums.Data[k]-a.center*total)) * a.gain * b.gain
		}
	}
}

// A pairer sums the products of each sample's entries into some rows of a Gram matrix.
// Every sum runs over the samples in order, however the rows are dealt out.
type pairer struct {
	role    []role    // of each column of the matrix, after one for those outside it
	places  []int32   // the columns of one sample's entries
	entries []float64 // their values
	own     []int32   // those of the entries that have a row here
}

// A role counts a column toward the entries of a sample, and toward a pairer's own.
type role struct{ inside, own uint8 }

// add takes every shares-th row of dst, which has the last rows of the matrix. If it
// has all, a product is right only in the row of the column that comes later in x.
func (p *pairer) add(dst kernel.Matrix, x *linop.Sparse, weights []float64, position []int32, share, shares int) {
	size, known := dst.Cols+1, dst.Cols-dst.Rows
	p.role, p.places = kernel.Resize(p.role, size), kernel.Resize(p.places, size)
	p.entries, p.own = kernel.Resize(p.entries, size), kernel.Resize(p.own, size)
	for k := range dst.Cols {
		if p.role[k+1] = (role{inside: 1}); k >= known && k%shares == share {
			p.role[k+1].own = 1
		}
	}
	for i, w := range weights {
		if w == 0 {
			continue
		}
		index, values := x.RawRow(i)
		n, owned := p.collect(index, values, position)
		row := func(e int32) []float64 { return dst.Row(int(p.places[e]) - known) }
		partners := func(e int32) int {
			if known > 0 {
				return n
			}
			return int(e) + 1
		}
		for _, e := range p.own[:owned%4] {
			kernel.SparseAxpy(row(e), w*p.entries[e], p.places[:partners(e)], p.entries)
		}
		for e := p.own[owned%4 : owned]; len(e) >= 4; e = e[4:] {
			scales := [4]float64{w * p.entries[e[0]], w * p.entries[e[1]], w * p.entries[e[2]], w * p.entries[e[3]]}
			addToFour(row(e[0]), row(e[1]), row(e[2]), row(e[3]), &scales, p.places[:partners(e[3])], p.entries)
		}
	}
}

// collect takes in one sample. It writes every entry, and counts only those that it
// wants: a branch would be mispredicted.
func (p *pairer) collect(index []int32, values []float64, position []int32) (n, owned int) {
	roles, places, entries, own := p.role, p.places, p.entries[:len(p.places)], p.own
	for e, v := range values[:len(index)] {
		at := position[index[e]]
		places[n], entries[n], own[owned] = at-1, v, int32(n)
		n, owned = n+int(roles[at].inside), owned+int(roles[at].own)
	}
	return n, owned
}

// addToFour adds multiples of one sparse vector to four rows, whose cache misses overlap.
func addToFour(a, b, c, d []float64, scales *[4]float64, index []int32, values []float64) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	sa, sb, sc, sd := scales[0], scales[1], scales[2], scales[3]
	for e, v := range values[:len(index)] {
		j := index[e]
		a[j] += sa * v
		b[j] += sb * v
		c[j] += sc * v
		d[j] += sd * v
	}
}
