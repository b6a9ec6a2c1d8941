package kernel

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// atEachLevel runs test at every level that the CPU has.
func atEachLevel(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	for _, l := range Levels() {
		t.Run(l.String(), func(t *testing.T) {
			defer Use(l)()
			test(t, rand.New(rand.NewPCG(1, 2)))
		})
	}
}

// fence surrounds test data. Being a NaN, it also spoils a result that reads it.
var fence = math.Float64frombits(0x7ff8_dead_beef_0001)

// A fenced matrix starts at an odd offset, with fences around every row. Its
// entries are small integers, so that sums are exact in any order.
type fenced struct {
	Matrix
	all []float64
}

func newFenced(rng *rand.Rand, rows, cols int) fenced {
	offset, stride := 1+2*rng.IntN(4), cols+1+rng.IntN(3)
	all := make([]float64, offset+rows*stride+maxWidth)
	Fill(all, fence)
	f := fenced{Matrix{Rows: rows, Cols: cols, Data: all[offset:], Stride: stride}, all}
	for i := range rows {
		row := f.Row(i)
		for j := range row {
			row[j] = float64(rng.Uint64()>>60) - 7
		}
	}
	return f
}

func fencedVector(rng *rand.Rand, n int) []float64 { return newFenced(rng, 1, n).Row(0) }

// expect runs update, and checks that it sets each entry to want's value for the
// old one, and touches no fence.
func (f fenced) expect(t *testing.T, what string, update func(), want func(i, j int, old float64) float64) {
	t.Helper()
	wanted, offset := slices.Clone(f.all), len(f.all)-len(f.Data)
	for i := range f.Rows {
		for j, old := range f.Row(i) {
			wanted[offset+i*f.Stride+j] = want(i, j, old)
		}
	}
	update()
	for at, got := range f.all {
		if got != wanted[at] && math.Float64bits(got) != math.Float64bits(wanted[at]) {
			t.Fatalf("%s, %d×%d: entry (%d, %d) is %v, want %v",
				what, f.Rows, f.Cols, (at-offset)/f.Stride, (at-offset)%f.Stride, got, wanted[at])
		}
	}
}

func uniformMatrix(rng *rand.Rand, rows, cols int) Matrix {
	a := NewMatrix(rows, cols)
	for i := range a.Data {
		a.Data[i] = rng.Float64() - 0.5
	}
	return a
}

// blasCalls returns a call of each routine on an m×n matrix. Each returns its result.
func blasCalls(rng *rand.Rand, m, n int) map[string]func() []float64 {
	a, out := uniformMatrix(rng, m, n), make([]float64, max(m, 24)*max(n, 24))
	x, y, sketch := uniformMatrix(rng, 1, n).Data, uniformMatrix(rng, 1, m).Data, uniformMatrix(rng, n, 24)
	shaped := func(rows, cols int) Matrix { return Matrix{rows, cols, out[:rows*cols], cols} }
	return map[string]func() []float64{
		"Dot":              func() []float64 { out[0] = Dot(a.Data, a.Data); return out[:1] },
		"Exp":              func() []float64 { Exp(out, a.Data); return out[:m*n] },
		"Gemv":             func() []float64 { Gemv(out, a, x); return out[:m] },
		"GemvT":            func() []float64 { GemvT(out, a, y); return out[:n] },
		"Normal":           func() []float64 { Normal(out, a, y, x); return out[:n] },
		"Gemm":             func() []float64 { Gemm(shaped(m, 24), 0.3, a, N, sketch, N, 0); return out[:m*24] },
		"Gemm, transposed": func() []float64 { Gemm(shaped(24, m), 0.3, sketch, T, a, T, 0); return out[:24*m] },
		"Syrk": func() []float64 {
			if m < n {
				Syrk(shaped(m, m), a, N, x)
			} else {
				Syrk(shaped(n, n), a, T, y)
			}
			return out[:min(m, n)*min(m, n)]
		},
		"Transpose": func() []float64 { Transpose(shaped(n, m), a); return out[:m*n] },
	}
}

func TestSameBitsAtAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	atEachLevel(t, func(t *testing.T, rng *rand.Rand) {
		shapes := [][2]int{{4201, 67}, {67, 4201}, {1501, 301}}
		if testing.Short() {
			shapes = shapes[:1]
		}
		for _, shape := range shapes {
			for name, call := range blasCalls(rng, shape[0], shape[1]) {
				runtime.GOMAXPROCS(1)
				result := call()
				want := slices.Clone(result)
				for _, threads := range []int{2, 5} {
					runtime.GOMAXPROCS(threads)
					clear(result)
					if !slices.Equal(call(), want) {
						t.Errorf("%s, %v: %d threads give other bits than one", name, shape, threads)
					}
				}
			}
		}
	})
}

func TestShortArgumentsPanic(t *testing.T) {
	long, short := make([]float64, 8), make([]float64, 7, 8)
	a, cut := NewMatrix(8, 8), Matrix{8, 8, make([]float64, 63, 64), 8}
	for name, call := range map[string]func(){
		"Dot":          func() { Dot(long, short) },
		"Axpy":         func() { Axpy(short, 1, long) },
		"Combine":      func() { Combine(long, 1, long, 1, short) },
		"Gemv x":       func() { Gemv(long, a, short) },
		"Gemv a":       func() { Gemv(long, cut, long) },
		"GemvT dst":    func() { GemvT(short, a, long) },
		"Normal":       func() { Normal(long, a, short, long) },
		"Gemm c":       func() { Gemm(cut, 1, a, N, a, N, 0) },
		"Gemm shape":   func() { Gemm(a, 1, a, N, NewMatrix(7, 8), N, 0) },
		"Syrk weights": func() { Syrk(a, a, T, short) },
		"Transpose":    func() { Transpose(NewMatrix(7, 8), a) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
