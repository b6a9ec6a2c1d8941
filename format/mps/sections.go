package mps

import (
	"bytes"
	"math"
	"strings"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/internal/scan"
	"github.com/orthant-opt/orthant/internal/source"
)

func (r *reader) readSense() {
	if !r.Expect(1, "MIN or MAX") {
		return
	}
	switch strings.ToUpper(string(r.Words[0])) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		r.problem.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		r.problem.Maximize = false
	default:
		r.Failf("the sense is %s, and must be MIN or MAX", source.Quote(r.Words[0]))
	}
}

func (r *reader) readRow() {
	if !r.Expect(2, "a row's type and name") {
		return
	}
	kind, name := strings.ToUpper(string(r.Words[0])), string(r.Words[1])
	if _, seen := r.rowIndex[name]; seen {
		r.Failf("there are two rows named %s", source.Quote(name))
	}
	switch kind {
	case "N":
		if r.rowIndex[name] = droppedRow; r.objective == "" || r.objective == name {
			r.objective, r.rowIndex[name] = name, objectiveRow
		}
	case "E", "L", "G":
		r.rowIndex[name] = len(r.rows)
		r.rows = append(r.rows, row{kind: kind[0], rhs: math.NaN(), width: math.NaN()})
		r.problem.Rows = append(r.problem.Rows, source.String(r.Words[1]))
	default:
		r.Failf("the row's type is %s, and must be N, E, L or G", source.Quote(kind))
	}
}

func (r *reader) readColumn() {
	w := r.Words
	if len(w) == 3 && bytes.EqualFold(w[1], []byte("'MARKER'")) {
		r.readMarker()
		return
	}
	if len(w) != 5 && !r.Expect(3, "a column's name, and one or two pairs of a row and a value") {
		return
	}
	j, ok := r.columnIndex[string(w[0])]
	if !ok {
		j = len(r.columns)
		r.columnIndex[string(w[0])] = j
		r.columns = append(r.columns, column{upper: math.Inf(1)})
		r.problem.Columns = append(r.problem.Columns, source.String(w[0]))
	}
	for w = w[1:]; len(w) > 0; w = w[2:] {
		switch i, value := r.row(w[0]), r.Number(w[1]); i {
		case droppedRow:
		case objectiveRow:
			r.cost.Add(r.Scanner, j, 0, value)
		default:
			r.matrix.Add(r.Scanner, i, j, value)
		}
	}
}

func (r *reader) readMarker() {
	switch strings.ToUpper(string(r.Words[2])) {
	case "'INTORG'":
		r.relax()
	case "'INTEND'":
	default:
		r.Failf("the marker %s is not supported", source.Quote(r.Words[2]))
	}
}

// relax is called on a line that makes columns integer.
func (r *reader) relax() {
	if !r.options.Relax {
		r.FailAt(r.Line, format.ErrInteger)
	}
	r.warnOnce("integer", scan.Relaxed)
}

// readSides reads a line of RHS or RANGES.
func (r *reader) readSides() {
	w, set := r.Words, []byte(nil)
	if (len(w) < 2 || len(w) > 5) && !r.Expect(3, "a set's name, and one or two pairs of a row and a value") {
		return
	}
	if len(w)%2 == 1 {
		set, w = w[0], w[1:]
	}
	for used := r.inFirstSet(set); len(w) > 0; w = w[2:] {
		i, value, repeated := r.row(w[0]), r.limit(w[1]), false
		switch {
		case !used || i == droppedRow:
		case i >= 0 && r.section == "RHS":
			repeated, r.rows[i].rhs = !math.IsNaN(r.rows[i].rhs), value
		case i >= 0:
			repeated, r.rows[i].width = !math.IsNaN(r.rows[i].width), value
		case r.section == "RHS":
			repeated, r.hasConstant, r.problem.Constant = r.hasConstant, true, -r.Number(w[1])
		}
		if repeated {
			r.Failf("the row %s has two values in %s", source.Quote(w[0]), r.section)
		}
	}
}

func (r *reader) readBound() {
	kind, w := strings.ToUpper(string(r.Words[0])), r.Words[1:]
	value := 0.0
	switch kind {
	case "UP", "LO", "FX", "LI", "UI":
		if len(w) != 2 && !r.Expect(4, "a bound's type, set, column and value") {
			return
		}
		value, w = r.limit(w[len(w)-1]), w[:len(w)-1]
	case "FR", "MI", "PL", "BV":
		// Both the set and a value that means nothing are optional.
		if len(w) == 3 || len(w) == 2 && r.isColumn(w[0]) && !r.isColumn(w[1]) {
			r.Extended(w[len(w)-1])
			w = w[:len(w)-1]
		}
		if len(w) != 1 && len(w) != 2 && !r.Expect(3, "a bound's type, set and column") {
			return
		}
	default:
		r.Failf("the bound type %s is not supported", source.Quote(kind))
		return
	}
	var set []byte
	if len(w) == 2 {
		set, w = w[0], w[1:]
	}
	if j := r.column(w[0]); r.OK() && r.inFirstSet(set) {
		r.applyBound(&r.columns[j], kind, value)
	}
}

func (r *reader) applyBound(c *column, kind string, value float64) {
	if kind == "LI" || kind == "UI" || kind == "BV" {
		r.relax()
	}
	switch inf := math.Inf(1); kind {
	case "UP", "UI":
		c.upper = value
	case "PL":
		c.upper = inf
	case "LO", "LI":
		c.lower, c.hasLower = value, true
	case "MI":
		c.lower, c.hasLower = -inf, true
	case "FX":
		*c = column{value, value, true}
	case "FR":
		*c = column{-inf, inf, true}
	case "BV":
		*c = column{0, 1, true}
	}
	if math.IsInf(c.lower, 1) || math.IsInf(c.upper, -1) {
		r.Failf("the bound is infinite on the wrong side")
	}
}

func (r *reader) readQuadratic() {
	w := r.Words
	if len(w) != 5 && !r.Expect(3, "the names of two columns, and a value") {
		return
	}
	i := r.column(w[0])
	for w = w[1:]; len(w) > 0; w = w[2:] {
		j, value := r.column(w[0]), r.Number(w[1])
		if r.hessian.Add(r.Scanner, i, j, value); i != j && r.section == "QUADOBJ" {
			r.hessian.Add(r.Scanner, j, i, value)
		}
	}
}

// limit parses a bound, a range or a right-hand side.
func (r *reader) limit(word []byte) float64 {
	const infinity = 1e20
	v := r.Extended(word)
	if math.Abs(v) >= infinity {
		return v * math.Inf(1)
	}
	return v
}

func (r *reader) row(name []byte) int {
	i, ok := r.rowIndex[string(name)]
	if !ok {
		r.Failf("there is no row named %s", source.Quote(name))
		return droppedRow
	}
	return i
}

func (r *reader) column(name []byte) int {
	j, ok := r.columnIndex[string(name)]
	if !ok {
		r.Failf("there is no column named %s", source.Quote(name))
	}
	return j
}

func (r *reader) isColumn(name []byte) bool {
	_, ok := r.columnIndex[string(name)]
	return ok
}
