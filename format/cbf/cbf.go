package cbf

import (
	"io"
	"math"
	"slices"

	"github.com/orthant-opt/orthant/format/internal/scan"
	"github.com/orthant-opt/orthant/internal/source"
	"github.com/orthant-opt/orthant/internal/symmetric"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/prox"
)

// A Problem is to minimize or maximize Qᵀx + Constant, with Lower ≤ x ≤ Upper and
// Gx − C in the product of Cones.
//
// x holds the file's scalar variables, and then the lower triangle of each matrix
// variable, row by row. The rows of G are the file's scalar constraints, then its
// matrix constraints, and then the variables that lie in a cone that is not linear.
type Problem struct {
	Maximize     bool
	Q            []float64
	Constant     float64
	Lower, Upper []float64
	G            *linop.Sparse // nil if there are no rows
	C            []float64
	Cones        []prox.Cone

	Warnings []string // what was passed over or assumed
}

// Options are the choices in reading. The zero value reads a file strictly.
type Options struct {
	Relax bool // read integer variables as continuous ones, in place of [format.ErrInteger]
}

// Read returns the problem in the rest of r. A fault in the file is a [*format.Error].
func Read(r io.Reader, options Options) (*Problem, error) {
	f, err := source.ReadText(r)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	file := reader{
		Scanner: scan.New(f, scan.Syntax{Comments: "#"}), options: options,
		seen: map[string]bool{}, powers: map[string][]prox.Cone{},
	}
	if file.read(); !file.OK() {
		return nil, file.Err()
	}
	return &file.problem, nil
}

type reader struct {
	*scan.Scanner
	options Options
	problem Problem
	seen    map[string]bool
	inData  bool // the sections of structure are over

	powers                 map[string][]prox.Cone // for POW and POW*
	variables, constraints space
	cost, matrix, offset   scan.Entries
}

// A space is the variables or the constraints: scalars in cones, then matrices.
type space struct {
	scalars  int
	cones    []prox.Cone
	matrices []prox.Semidefinite
	start    []int // of each matrix, after the scalars
	packed   int   // the entries of all the matrices
}

func (s *space) len() int { return s.scalars + s.packed }

// read goes through the whole file.
func (r *reader) read() {
	for r.Next() && r.Expect(1, "a keyword") {
		r.readSection()
	}
	switch {
	case !r.seen["OBJSENSE"] || !r.inData:
		r.Failf("the file is cut short: it needs OBJSENSE and some coefficients")
	case r.variables.len() == 0:
		r.Failf("the problem has no variables")
	}
	if r.OK() {
		r.finish()
	}
}

// finish turns the cones of the variables into bounds and rows, and builds the problem.
func (r *reader) finish() {
	p, n, rows := &r.problem, r.variables.len(), r.constraints.len()
	p.Lower, p.Upper = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	p.Cones = r.constraints.cones
	for _, cone := range r.constraints.matrices {
		p.Cones = append(p.Cones, cone)
	}
	j := 0
	addRow := func(factor float64) {
		r.matrix.Add(r.Scanner, rows, j, factor)
		rows, j = rows+1, j+1
	}
	for _, cone := range r.variables.cones {
		if end := j + cone.Len(); setBounds(p.Lower[j:end], p.Upper[j:end], cone) {
			j = end
			continue
		}
		p.Cones = append(p.Cones, cone)
		for range cone.Len() {
			addRow(1)
		}
	}
	for _, cone := range r.variables.matrices {
		p.Cones = append(p.Cones, cone)
		for row := range int(cone) {
			for col := range row + 1 {
				_, factor := symmetric.Place(row, col)
				addRow(factor)
			}
		}
	}
	p.Q, p.G, p.C = r.cost.Vector(r.Scanner, n), r.matrix.Matrix(r.Scanner, rows, n), r.offset.Vector(r.Scanner, rows)
}

// setBounds states a cone as bounds, if it is linear.
func setBounds(lower, upper []float64, cone prox.Cone) bool {
	switch cone.(type) {
	case prox.NonNegative:
		clear(lower)
	case prox.NonPositive:
		clear(upper)
	case prox.ZeroCone:
		clear(lower)
		clear(upper)
	default:
		return cone == free(cone.Len())
	}
	return true
}

func free(n int) prox.Cone { return prox.Dual{K: prox.ZeroCone(n)} }
