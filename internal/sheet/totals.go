package sheet

import (
	"bytes"
	"math"
	"strings"

	"github.com/orthant-opt/orthant/internal/source"
)

var totalNames = set("total totals grand_total sum summe gesamt")

// dropTotals ends the body before a last row that is labelled as a total. Where the
// label could be a row's name, the row must also add up.
func (r *Reader) dropTotals() {
	start := bytes.LastIndexByte(r.text[:r.body.End-1], '\n') + 1
	label, _, more, _ := r.cell(start)
	if start <= r.body.Start || !more || !totalNames[strings.TrimSuffix(key(label), ":")] {
		return
	}
	above := source.Span{Start: r.body.Start, End: start}
	if kind := r.Columns[0].Kind; kind != Name && kind != Text || r.addsUp(above) {
		r.body = above
		r.trimBody()
		r.notef(start, "skipped, as it is a row of totals")
	}
}

// addsUp reports whether the record after rows holds their sums, as far as it holds numbers.
func (r *Reader) addsUp(rows source.Span) bool {
	sums, sizes := make([]float64, len(r.Columns)), make([]float64, len(r.Columns))
	for cells := range r.records(rows) {
		for j, cell := range cells[:min(len(cells), len(sums))] {
			v, _ := r.value(cell)
			sums[j], sizes[j] = sums[j]+v, sizes[j]+math.Abs(v)
		}
	}
	totals, _, _ := r.record(nil, rows.End)
	for j, cell := range totals[:min(len(totals), len(sums))] {
		if v, err := r.value(cell); err == nil && math.Abs(v-sums[j]) > 0.01*sizes[j] {
			return false
		}
	}
	return true
}
