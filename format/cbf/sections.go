package cbf

import (
	"math"
	"strings"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/internal/scan"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/prox"
)

// readSection reads the section whose keyword is on the current line.
func (r *reader) readSection() {
	name := strings.ToUpper(string(r.Words[0]))
	isData := strings.HasSuffix(name, "COORD")
	switch {
	case len(r.seen) == 0 && name != "VER":
		r.Failf("a CBF file starts with VER, and this one with %s", source.Quote(r.Words[0]))
	case r.seen[name]:
		r.Failf("this is the second %s section", name)
	case r.inData && !isData && name != "CHANGE":
		r.Failf("%s must come before the coefficients", source.Quote(name))
	}
	if r.seen[name], r.inData = true, isData; isData {
		r.readCoefficients(name)
	} else {
		r.readStructure(name)
	}
}

func (r *reader) readStructure(name string) {
	switch name {
	case "VER":
		if r.line(1, "the version") {
			r.Integer(r.Words[0], "the version", 1, 3)
		}
	case "OBJSENSE":
		if r.line(1, "MIN or MAX") {
			sense := strings.ToUpper(string(r.Words[0]))
			if r.problem.Maximize = sense == "MAX"; sense != "MAX" && sense != "MIN" {
				r.Failf("the sense is %s, and must be MIN or MAX", source.Quote(r.Words[0]))
			}
		}
	case "POWCONES", "POW*CONES":
		r.readPowers(strings.TrimSuffix(name, "CONES"))
	case "VAR":
		r.readCones(&r.variables, "variables")
	case "CON":
		r.readCones(&r.constraints, "constraints")
	case "PSDVAR":
		r.readMatrices(&r.variables, name)
	case "PSDCON":
		r.readMatrices(&r.constraints, name)
	case "INT":
		line := r.Line
		r.list(name, 1, func(w [][]byte) {
			if !r.options.Relax {
				r.FailAt(line, format.ErrInteger)
			}
			r.problem.Warnings = []string{scan.Relaxed}
			r.variable(w[0])
		})
	default:
		r.Failf("the section %s is not supported", source.Quote(name))
	}
}

// readCoefficients reads a section of data. The file's constraints are Ax + b.
func (r *reader) readCoefficients(name string) {
	switch s := r.Scanner; name {
	case "OBJBCOORD":
		if r.line(1, "the objective's constant") {
			r.problem.Constant = r.Number(r.Words[0])
		}
	case "OBJACOORD":
		r.list(name, 2, func(w [][]byte) { r.cost.Add(s, r.variable(w[0]), 0, r.Number(w[1])) })
	case "ACOORD":
		r.list(name, 3, func(w [][]byte) { r.matrix.Add(s, r.constraint(w[0]), r.variable(w[1]), r.Number(w[2])) })
	case "BCOORD":
		r.list(name, 2, func(w [][]byte) { r.offset.Add(s, r.constraint(w[0]), 0, -r.Number(w[1])) })
	case "OBJFCOORD":
		r.list(name, 4, func(w [][]byte) {
			j, factor := r.place(&r.variables, w[0], w[1], w[2])
			r.cost.Add(s, j, 0, copies(factor)*r.Number(w[3]))
		})
	case "FCOORD":
		r.list(name, 5, func(w [][]byte) {
			j, factor := r.place(&r.variables, w[1], w[2], w[3])
			r.matrix.Add(s, r.constraint(w[0]), j, copies(factor)*r.Number(w[4]))
		})
	case "HCOORD":
		r.list(name, 5, func(w [][]byte) {
			i, factor := r.place(&r.constraints, w[0], w[2], w[3])
			r.matrix.Add(s, i, r.variable(w[1]), factor*r.Number(w[4]))
		})
	case "DCOORD":
		r.list(name, 4, func(w [][]byte) {
			i, factor := r.place(&r.constraints, w[0], w[1], w[2])
			r.offset.Add(s, i, 0, -factor*r.Number(w[3]))
		})
	default:
		r.Failf("the section %s is not supported", source.Quote(name))
	}
}

// copies returns how often an entry stands in its matrix, from its factor when packed.
func copies(factor float64) float64 { return math.Round(factor * factor) }

// line moves to a line of n words, which make up what is named.
func (r *reader) line(n int, what string) bool { return r.Need(what) && r.Expect(n, what) }

// list reads a count, and then so many lines of n words.
func (r *reader) list(section string, n int, read func(words [][]byte)) {
	if !r.line(1, "the length of "+section) {
		return
	}
	entry := "an entry of " + section
	for left := r.Integer(r.Words[0], "the length of "+section, 0, math.MaxInt32); left > 0 && r.line(n, entry); left-- {
		read(r.Words)
	}
}

func (r *reader) variable(word []byte) int {
	return r.Integer(word, "the variable", 0, r.variables.scalars-1)
}

func (r *reader) constraint(word []byte) int {
	return r.Integer(word, "the constraint", 0, r.constraints.scalars-1)
}

// place returns the index in s of an entry of a matrix, and its factor when packed.
func (r *reader) place(s *space, matrix, row, col []byte) (index int, factor float64) {
	k := r.Integer(matrix, "the matrix", 0, len(s.matrices)-1)
	if !r.OK() {
		return 0, 0
	}
	cone := s.matrices[k]
	index, factor = cone.Place(r.Integer(row, "the row", 0, int(cone)-1), r.Integer(col, "the column", 0, int(cone)-1))
	return s.scalars + s.start[k] + index, factor
}

func (r *reader) readMatrices(s *space, section string) {
	r.list(section, 1, func(w [][]byte) {
		cone := prox.Semidefinite(r.Integer(w[0], "the order", 1, source.MaxDimension))
		s.matrices, s.start, s.packed = append(s.matrices, cone), append(s.start, s.packed), s.packed+cone.Len()
		r.Fits("matrix entries", s.len())
	})
}
