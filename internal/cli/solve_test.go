package cli

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

type programAnswer struct {
	answer
	Y, Ray   []float64
	RowNames []string `json:"row_names"`
	Conflict []struct{ Kind, Name string }
}

func TestSolveReadsEachFormat(t *testing.T) {
	// Fermat's point of a 3-4-5 triangle, and the top eigenvalue of a path's matrix.
	testutil.Near(t, "depot", solved(t, "solve", examples+"depot.cbf").Objective, math.Sqrt(25+12*math.Sqrt(3)), 2e-6)
	testutil.Near(t, "eigenvalue", solved(t, "solve", examples+"eigenvalue.dat-s").Objective, 2+math.Sqrt2, 2e-6)

	for _, engine := range []string{"auto", "admm", "pmm", "interior"} {
		a := decode[programAnswer](invoke(t, "solve", examples+"workshop.qps", "--json", "--solver", engine).exits(exitSolved))
		x, y := a.X, a.Y
		slope := []float64{90 - x[0], 40 - 0.2*x[1], 50 - x[2]}
		testutil.NearSlice(t, "Mᵀy", []float64{8*y[0] + 5*y[1] - 4*y[2], 2*y[0] + 3*y[1] + y[2], 5*y[0] + 2*y[1]}, slope, 1e-4)
		testutil.Near(t, "profit", a.Objective, (90+slope[0])*x[0]/2+(40+slope[1])*x[1]/2+(50+slope[2])*x[2]/2-500, 1e-9)
		if names := strings.Join(slices.Concat(a.Names, a.RowNames), " "); names != "tables chairs shelves wood labour seating" {
			t.Errorf("the names are %s", names)
		}
	}
}

func TestSolveHardCasesOfMPS(t *testing.T) {
	for _, c := range []struct {
		text     string
		want     float64
		warnings int
	}{
		{"ROWS; N c; G r;COLUMNS; x c 1 r 1;RHS; s r 1 c 5", -4, 0},
		{"ROWS; N c; G r;COLUMNS; x c 1 r 1;RHS; s r -5;BOUNDS; UP b x -2", -5, 1},
		{"OBJSENSE MAX;ROWS; N c; L r;COLUMNS; x c 1 r 1;RHS; s r 4", 4, 0},
		{"OBJSENSE; MAX;ROWS; N c;COLUMNS; x c 1;BOUNDS; UP b x 4", 4, 0},
		{"ROWS; N c; E r;COLUMNS; x c 1 r 1;RHS; s r 4;RANGES; s r -3", 1, 0},
		{"ROWS; N c; N d;COLUMNS; x c 1 d -1;BOUNDS; LO b x 2", 2, 0},
	} {
		a := solved(t, "solve", mpsFile(t, c.text))
		if testutil.Near(t, c.text, a.Objective, c.want, 1e-6); len(a.Warnings) != c.warnings {
			t.Errorf("%s: the warnings are %q", c.text, a.Warnings)
		}
	}
	unbounded := mpsFile(t, "ROWS; N c;COLUMNS; x c -1;BOUNDS; UP b x 1e30")
	invoke(t, "solve", unbounded).exits(exitNoSolution, "unbounded", "without end")
	if a := decode[programAnswer](invoke(t, "solve", unbounded, "--json")); len(a.Ray) != 1 || a.Ray[0] <= 0 {
		t.Errorf("the ray is %v", a.Ray)
	}
	integer := mpsFile(t, "ROWS; N c; G r;COLUMNS; m 'MARKER' 'INTORG'; x c 1 r 2; m 'MARKER' 'INTEND';RHS; s r 1")
	invoke(t, "solve", integer).exits(exitFailed, "line 5", "--relax")
	testutil.Near(t, "relaxed", solved(t, "solve", integer, "--relax").Objective, 0.5, 1e-6)
}

// mpsFile writes a file whose lines are parted by semicolons in text.
func mpsFile(t *testing.T, text string) string {
	return tempFile(t, "model.txt", strings.ReplaceAll(text+";ENDATA;", ";", "\n"))
}

func TestSolveNamesTheConflict(t *testing.T) {
	path := examples + "overbooked.mps"
	invoke(t, "solve", path).exits(exitNoSolution, "cannot all hold", "oven")
	var names []string
	for _, c := range decode[programAnswer](invoke(t, "solve", path, "--json")).Conflict {
		names = append(names, c.Kind+" "+c.Name)
	}
	if slices.Sort(names); strings.Join(names, ", ") != "row cakes, row loaves, row oven" {
		t.Errorf("the conflict is %q", names)
	}
	invoke(t, "solve", mpsFile(t, "ROWS; N c;COLUMNS; width c 1;BOUNDS; LO b width 2; UP b width 1")).exits(exitNoSolution, "bound  width")
}

func TestSolveRefusals(t *testing.T) {
	invoke(t, "solve", tempFile(t, "table.csv", "a,b\n1,2\n")).exits(exitFailed, "table.csv, line 1", "no MPS")
	invoke(t, "solve", mpsFile(t, "ROWS; N c;COLUMNS; x c 1;QUADOBJ; x x -1")).exits(exitFailed, "model.txt", "not convex")
	invoke(t, "solve", examples+"depot.cbf", "--solver", "pmm").exits(exitUsage, "admm")
	invoke(t, "solve", examples+"depot.cbf", "--format", "lp").exits(exitUsage, "--format")
	invoke(t, "solve", examples+"depot.cbf", "--format", "mps").exits(exitFailed, "line 1")
	invoke(t, "solve", examples+"depot.cbf", "--max-iter", "2").exits(exitUnfinished, "iteration_limit", "x0")
}
