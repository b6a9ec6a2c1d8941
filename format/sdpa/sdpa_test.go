package sdpa_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant/format"
	"github.com/orthant-opt/orthant/format/sdpa"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/prox"
)

// To minimize x with [x 1; 1 x] positive semidefinite.
func ExampleRead() {
	p, err := sdpa.Read(strings.NewReader("1\n1\n2\n1\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n"), sdpa.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %T %.3f\n", p.Q, p.Cones[0], p.C)
	// Output: [1] prox.Semidefinite [0.000 -1.414 0.000]
}

const whole = `" a remark
2
2
2 -2
10 20
0 1 1 2 3
0 2 2 2 4
1 1 2 2 5
2 1 2 1 6
2 2 1 1 7
`

func TestSpellingsOfOneProblem(t *testing.T) {
	for _, change := range [][2]string{
		{"", ""}, {"\n", "\r\n"}, {`"`, "*"}, {"2\n2\n", "2 = mDIM\n2=nBLOCK\n"}, {"2 -2", "(2, -2) = bLOCKsTRUCT"},
		{"10 20", "{+10.0,\n+2e1}"}, {"2 1 2 1", "2 1 1 2"}, {" ", "\t"},
	} {
		p, err := sdpa.Read(strings.NewReader(strings.ReplaceAll(whole, change[0], change[1])), sdpa.Options{})
		testutil.Must(t, err)
		testutil.NearSlice(t, "Q", p.Q, []float64{10, 20}, 0)
		testutil.NearSlice(t, "C", p.C, []float64{0, 3 * math.Sqrt2, 0, 0, 4}, 1e-15)
		testutil.NearSlice(t, "G", mat.DenseCopyOf(p.G).RawMatrix().Data, []float64{0, 0, 0, 6 * math.Sqrt2, 5, 0, 0, 7, 0, 0}, 1e-15)
		if !reflect.DeepEqual(p.Cones, []prox.Cone{prox.Semidefinite(2), prox.NonNegative(2)}) {
			t.Errorf("the cones are %#v", p.Cones)
		}
	}
}

var faults = [][3]string{
	{whole, "", "cut short"},
	{whole, "2\n2\n2", "ends before the sizes"},
	{"1 1 7\n", "1", "line 10: expected"},
	{"2 1 2 1 6\n2 2 1 1 7\n", "", "matrix 2 has no entries"},
	{"remark\n2", "remark\n2000000000", "too large"},
	{"remark\n2", "remark\n0", "no variables"},
	{"2 -2", "200000 -2", "line 4: too large"},
	{"2 -2", "2 0", "size 0"},
	{"10 20", "10 20 30", "line 5: there are too many"},
	{"10 20", "10 NaN", "line 5"},
	{"0 2 2 2", "3 2 2 2", "line 7: the matrix"},
	{"0 2 2 2", "0 3 2 2", "line 7: the block"},
	{"0 2 2 2", "0 2 1 2", "off the diagonal"},
	{"0 2 2 2", "0 1 3 2", "line 7: the row"},
	{"0 2 2 2", "0 1 1.5 2", "not a whole number"},
	{"0 2 2 2", "0 1 2 1", "already given on line 6"},
}

func TestFaultsAreNamed(t *testing.T) {
	for _, f := range faults {
		_, err := sdpa.Read(strings.NewReader(strings.Replace(whole, f[0], f[1], 1)), sdpa.Options{})
		if err == nil || !strings.Contains(err.Error(), f[2]) {
			t.Errorf("got the error %v, want one that mentions %s", err, f[2])
		}
	}
}

func TestSectionsWrittenAsComments(t *testing.T) {
	read := func(tail string, relax bool) (*sdpa.Problem, error) {
		return sdpa.Read(strings.NewReader(whole+"\n"+tail), sdpa.Options{Relax: relax})
	}
	if _, err := read("*INTEGER\r\n*1\r\n", false); !errors.Is(err, format.ErrInteger) {
		t.Errorf("integer variables: got %v", err)
	}
	if p, err := read("*INTEGER*\n*1\n", true); err != nil || len(p.Warnings) != 1 {
		t.Errorf("relaxed: got %v, %v", p, err)
	}
	if _, err := read("*RANK1\n*1\n", true); err == nil {
		t.Error("a constraint on the rank was passed over")
	}
	if p, err := read("*INTEGER entries only\n2 2 2 2 8 * a remark\n", false); err != nil || p.Warnings != nil {
		t.Errorf("a remark: got %v, %v", p, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(whole)
	for _, fault := range faults {
		f.Add(strings.Replace(whole, fault[0], fault[1], 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := sdpa.Read(strings.NewReader(text), sdpa.Options{})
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
		if m, n := p.G.Dims(); m != rows || len(p.C) != rows || n != len(p.Q) {
			t.Errorf("G is %d × %d, with %d rows in cones and %d costs", m, n, rows, len(p.Q))
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{40_000, 400_000} {
		var text strings.Builder
		fmt.Fprintf(&text, "1\n1\n%d\n1\n", -n)
		for i := range n {
			fmt.Fprintf(&text, "1 1 %d %[1]d 2.125\n", i+1)
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.SetBytes(int64(text.Len()))
			for b.Loop() {
				_, err := sdpa.Read(strings.NewReader(text.String()), sdpa.Options{})
				testutil.Must(b, err)
			}
		})
	}
}
