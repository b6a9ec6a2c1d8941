package ldl

import "slices"

// maxWidth is the most columns in a supernode. A panel stores the unused upper
// triangle of its diagonal block, which must stay a small part of it.
const maxWidth = 128

// An Analysis holds what can be known about a factor from the pattern alone.
// It is not changed after [Analyze], and may serve several factors.
type Analysis struct {
	rows, cols      []int32 // the caller's pattern
	order, position []int32 // column k of the factor is the caller's order[k]
	parent          []int32
	first           []int32 // supernode s holds the columns first[s] to first[s+1]−1
	height          []int32 // the rows of each supernode, its own columns included
	nonzeros        int
	flops           float64
}

// Analyze orders an n×n symmetric matrix whose entry k lies at (rows[k], cols[k]).
// An entry off the diagonal is given once, in either triangle, and stands for
// its mirror image too; repeated entries add up. The slices are kept, and must
// not change while the Analysis is in use.
func Analyze(n int, rows, cols []int32) *Analysis {
	g := adjacency(n, rows, cols)
	return analyzeOrder(g, rows, cols, minimumDegree(g))
}

// analyzeOrder analyzes the pattern with the graph g, eliminated in the given order.
func analyzeOrder(g graph, rows, cols, order []int32) *Analysis {
	order = postorder(order, eliminationTree(g, order, invert(order)))
	a := &Analysis{rows: rows, cols: cols, order: order, position: invert(order)}
	a.parent = eliminationTree(g, order, a.position)
	a.partition(columnCounts(g, order, a.position, a.parent))
	return a
}

// Nonzeros returns how many numbers the factor stores. A solve takes about four
// operations for each.
func (a *Analysis) Nonzeros() int { return a.nonzeros }

// Flops returns about how many operations one factorization takes.
func (a *Analysis) Flops() float64 { return a.flops }

// Bytes returns about how much memory [Analysis.NewFactor] allocates.
func (a *Analysis) Bytes() int {
	bytes := 8*a.nonzeros + 16*len(a.rows) + 64*len(a.order)
	for _, h := range a.height {
		bytes += 12 * int(h)
	}
	return bytes
}

// partition cuts the columns into supernodes. A run of columns with nested
// structure joins the run of its parent if that stores few zeros.
func (a *Analysis) partition(count []int32) {
	n := len(count)
	var entries int // the true entries of the last supernode
	for start, end := 0, 0; start < n; start = end {
		own := int(count[start])
		for end = start + 1; end < n && end-start < maxWidth && a.parent[end-1] == int32(end) && count[end] == count[end-1]-1; end++ {
			own += int(count[end])
		}
		if last := len(a.first) - 1; last >= 0 && a.parent[start-1] == int32(start) {
			width := end - int(a.first[last])
			height := start - int(a.first[last]) + int(count[start])
			if worthMerging(width, height, entries+own) {
				a.height[last] = int32(height)
				entries += own
				continue
			}
		}
		a.first, a.height, entries = append(a.first, int32(start)), append(a.height, count[start]), own
	}
	a.first = append(a.first, int32(n))
	for s, h := range a.height {
		a.nonzeros += int(h) * int(a.first[s+1]-a.first[s])
	}
	for _, c := range count {
		a.flops += float64(c) * float64(c)
	}
}

// worthMerging reports whether a panel with so many true entries is dense
// enough. Narrow panels gain most from growing, and may hold more zeros.
func worthMerging(width, height, entries int) bool {
	stored := width*height - width*(width-1)/2
	zeros := stored - entries
	switch {
	case width <= 8:
		return 3*zeros <= stored
	case width <= 32:
		return 6*zeros <= stored
	}
	return width <= maxWidth && 16*zeros <= stored
}

// owners returns the supernode of each column.
func (a *Analysis) owners() []int32 {
	owner := make([]int32, len(a.order))
	for s := range a.height {
		for k := a.first[s]; k < a.first[s+1]; k++ {
			owner[k] = int32(s)
		}
	}
	return owner
}

// place returns the row and column of the factor at which entry k lies.
func (a *Analysis) place(k int32) (row, col int32) {
	i, j := a.position[a.rows[k]], a.position[a.cols[k]]
	return max(i, j), min(i, j)
}

// structure returns the sorted rows of each supernode: its own columns, the
// rows of its entries, and the rows that its children pass up.
func (a *Analysis) structure(owner []int32, entries graph) graph {
	count := len(a.height)
	children := group(count, func(yield func(parent, child int32)) {
		for s := range int32(count) {
			if p := a.parent[a.first[s+1]-1]; p != none {
				yield(owner[p], s)
			}
		}
	})
	rows := graph{start: make([]int, count+1)}
	for s, h := range a.height {
		rows.start[s+1] = rows.start[s] + int(h)
	}
	rows.index = make([]int32, rows.start[count])
	seen := filled(len(owner), none)
	for s := range int32(count) {
		list := rows.at(s)[:0]
		add := func(i int32) {
			if i >= a.first[s] && seen[i] != s {
				seen[i], list = s, append(list, i)
			}
		}
		for i := a.first[s]; i < a.first[s+1]; i++ {
			add(i)
		}
		for _, child := range children.at(s) {
			for _, i := range rows.at(child) {
				add(i)
			}
		}
		for _, k := range entries.at(s) {
			i, _ := a.place(k)
			add(i)
		}
		slices.Sort(list)
	}
	return rows
}
