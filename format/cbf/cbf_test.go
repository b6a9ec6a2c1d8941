package cbf_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/cbf"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/prox"
)

func ExampleRead() {
	p, err := cbf.Read(strings.NewReader("VER\n3\nOBJSENSE\nMIN\nVAR\n3 1\nEXP 3\nOBJACOORD\n1\n0 1\n"), cbf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %T\n", p.Q, p.Cones[0])
	// Output: [1 0 0] prox.Exponential
}

// file turns semicolons into the ends of lines.
func file(text string) *strings.Reader { return strings.NewReader(strings.ReplaceAll(text, ";", "\n")) }

const (
	scalar = "# remark;VER;3;;POWCONES;1 2;2;1;3;POW*CONES;1 2;2;1;1;OBJSENSE;MAX;VAR;7 5;F 1;L+ 1;L- 1;L= 1;@0:POW 3;" +
		"CON;12 6;L- 1;F 1;Q 2;QR 2;EXP* 3;@0:POW* 3;OBJACOORD;1;1 2;OBJBCOORD;9;ACOORD;2;0 0 3;11 6 4;BCOORD;1;2 5;"
	matrix = "VER;1;OBJSENSE;MIN;PSDVAR;1;2;VAR;1 1;F 1;PSDCON;1;2;CON;1 1;L= 1;" +
		"OBJFCOORD;2;0 0 0 1;0 1 0 2;FCOORD;1;0 0 1 0 3;HCOORD;1;0 0 1 0 4;DCOORD;1;0 1 1 5;"
)

func TestScalarCones(t *testing.T) {
	p, err := cbf.Read(file(scalar), cbf.Options{})
	testutil.Must(t, err)
	want := []prox.Cone{
		prox.NonPositive(1), prox.Dual{K: prox.ZeroCone(1)}, prox.SecondOrder(2), prox.RotatedSecondOrder(2),
		prox.Dual{K: prox.Exponential{}}, prox.Dual{K: prox.Power{Alpha: 0.5}}, prox.Power{Alpha: 0.25},
	}
	if !reflect.DeepEqual(p.Cones, want) || !p.Maximize {
		t.Errorf("got %#v, and Maximize is %v", p.Cones, p.Maximize)
	}
	inf := math.Inf(1)
	testutil.NearSlice(t, "bounds", slices.Concat(p.Lower[:5], p.Upper[:5]), []float64{-inf, 0, -inf, 0, -inf, inf, inf, 0, 0, inf}, 0)
	got := []float64{p.Q[1], p.Constant, p.G.At(0, 0), p.G.At(11, 6), p.C[2], p.G.At(12, 4), p.G.At(14, 6), mat.Sum(p.G)}
	testutil.NearSlice(t, "entries", got, []float64{2, 9, 3, 4, -5, 1, 1, 10}, 0)
}

func TestSemidefiniteVariablesAndConstraints(t *testing.T) {
	const r = math.Sqrt2
	p, err := cbf.Read(file(matrix), cbf.Options{})
	testutil.Must(t, err)
	testutil.NearSlice(t, "Q", p.Q, []float64{0, 1, 4, 0}, 0)
	testutil.NearSlice(t, "C", p.C, []float64{0, 0, 0, -5, 0, 0, 0}, 0)
	testutil.NearSlice(t, "G", mat.DenseCopyOf(p.G).RawMatrix().Data, []float64{
		0, 0, 6, 0,
		0, 0, 0, 0, 4 * r, 0, 0, 0, 0, 0, 0, 0,
		0, 1, 0, 0, 0, 0, r, 0, 0, 0, 0, 1,
	}, 1e-15)
}

func TestIntegersNeedRelax(t *testing.T) {
	text := strings.Replace(scalar, "CON;", "INT;1;0;CON;", 1)
	_, err := cbf.Read(file(text), cbf.Options{})
	testutil.Refused(t, err, format.ErrInteger, "line 24")
	p, err := cbf.Read(file(text), cbf.Options{Relax: true})
	if testutil.Must(t, err); len(p.Warnings) != 1 {
		t.Errorf("the warnings are %q", p.Warnings)
	}
}

var faults = [][3]string{
	{scalar, "", "cut short"},
	{scalar, "VER;3;OBJSENSE;MIN;VAR;1 1;F 1", "cut short"},
	{"2 5;", "", "ends before an entry of BCOORD"},
	{"2 5;", "2 5;CHANGE", `"CHANGE" is not supported`},
	{"2 5;", "2 5;PSDVAR", "before the coefficients"},
	{"2 5;", "2 5;3 5", "expected a keyword"},
	{"VER;3;", "", "starts with VER"},
	{"VER;3", "VER;9", "line 3: the version"},
	{"MAX", "UP", "MIN or MAX"},
	{"7 5", "2000000000 5", "line 18: too large"},
	{"7 5", "8 5", "hold 7 variables"},
	{"CON;", "PSDCON;1;200000;CON;", "too large"},
	{"Q 2", "GMEAN 2", `"GMEAN" is not supported`},
	{"EXP* 3", "EXP* 4", "supported with 3 entries"},
	{"@0:POW 3", "@1:POW 3", "power cone's number"},
	{"2;1;3", "3;1;3", "3 weights"},
	{"2;1;3", "2;-1;-3", "must be positive"},
	{"11 6 4", "12 6 4", "the constraint"},
	{"11 6 4", "11 7 4", "the variable"},
	{"11 6 4", "0 0 4", "already given"},
	{"11 6 4", "11 6 Inf", "infinite"},
	{"OBJBCOORD;9", "OBJFCOORD;1;0 0 0 1", "the matrix"},
}

func TestFaultsAreNamed(t *testing.T) {
	for _, f := range faults {
		_, err := cbf.Read(file(strings.Replace(scalar, f[0], f[1], 1)), cbf.Options{})
		if err == nil || !strings.Contains(err.Error(), f[2]) {
			t.Errorf("got the error %v, want one that mentions %s", err, f[2])
		}
	}
}

func TestEmptyListOfIntegers(t *testing.T) {
	p, err := cbf.Read(file("VER;3;OBJSENSE;MIN;VAR;1 1;L+ 1;INT;0;OBJACOORD;1;0 1"), cbf.Options{})
	if err != nil || p.Warnings != nil {
		t.Errorf("got %v, %v", p, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(scalar)
	f.Add(matrix)
	for _, fault := range faults {
		f.Add(strings.Replace(scalar, fault[0], fault[1], 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := cbf.Read(file(text), cbf.Options{Relax: true})
		if err != nil {
			if _, placed := errors.AsType[*format.Error](err); !placed {
				t.Errorf("%v has no place", err)
			}
			return
		}
		rows := 0
		for _, cone := range p.Cones {
			rows += cone.Len()
		}
		if len(p.C) != rows || len(p.Lower) != len(p.Q) || (p.G == nil) != (rows == 0) {
			t.Errorf("%d rows in cones and %d in C; %d costs and %d bounds", rows, len(p.C), len(p.Q), len(p.Lower))
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{40_000, 400_000} {
		var text strings.Builder
		fmt.Fprintf(&text, "VER\n3\nOBJSENSE\nMIN\nVAR\n%d 1\nF %[1]d\nCON\n%[1]d 1\nQ %[1]d\nACOORD\n%[1]d\n", n)
		for i := range n {
			fmt.Fprintf(&text, "%d %[1]d 2.125\n", i)
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.SetBytes(int64(text.Len()))
			for b.Loop() {
				_, err := cbf.Read(strings.NewReader(text.String()), cbf.Options{})
				testutil.Must(b, err)
			}
		})
	}
}
