package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func benchMatrix(rows, cols int) Matrix {
	return uniformMatrix(rand.New(rand.NewPCG(1, 2)), rows, cols)
}

// benchRate reports how many billions of unit are done in a second.
func benchRate(b *testing.B, count int, unit string, run func()) {
	run()
	for b.Loop() {
		run()
	}
	b.ReportMetric(float64(count)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), unit)
}

func BenchmarkGemm(b *testing.B) {
	for _, s := range []struct {
		form    string
		m, n, k int
	}{
		{"NN", 16, 16, 16}, {"NN", 64, 64, 64}, {"NN", 256, 256, 256}, {"NN", 1024, 1024, 1024}, {"TN", 1024, 1024, 1024},
		{"NN", 2000, 2000, 2000}, {"NN", 10000, 50, 2000}, {"TN", 2000, 50, 10000}, {"TN", 50, 50, 100000},
		{"NT", 64, 10000, 784}, {"NT", 512, 10000, 784},
	} {
		b.Run(fmt.Sprintf("%s/%dx%dx%d", s.form, s.m, s.n, s.k), func(b *testing.B) {
			ta, tb := Trans(s.form[0] == 'T'), Trans(s.form[1] == 'T')
			c, x, y := NewMatrix(s.m, s.n), benchMatrix(s.m, s.k), benchMatrix(s.k, s.n)
			if ta {
				x.Resize(s.k, s.m)
			}
			if tb {
				y.Resize(s.n, s.k)
			}
			benchRate(b, 2*s.m*s.n*s.k, "GFLOP/s", func() { Gemm(c, 1, x, ta, y, tb, 0) })
		})
	}
}

func BenchmarkSyrk(b *testing.B) {
	for _, s := range [][2]int{{100000, 50}, {10000, 500}, {2000, 2000}} {
		k, n := s[0], s[1]
		b.Run(fmt.Sprintf("%dx%d", k, n), func(b *testing.B) {
			c, a, weights := NewMatrix(n, n), benchMatrix(k, n), benchMatrix(1, k).Data
			benchRate(b, n*n*k, "GFLOP/s", func() { Syrk(c, a, T, weights) })
		})
	}
}

// BenchmarkGemv counts the bytes of the matrix. Sum, which only reads them, shows
// the bandwidth of memory.
func BenchmarkGemv(b *testing.B) {
	for _, s := range [][2]int{{200, 200}, {1000000, 20}, {200000, 100}, {25000, 784}, {4000, 5000}, {400, 50000}} {
		m, n := s[0], s[1]
		b.Run(fmt.Sprintf("%dx%d", m, n), func(b *testing.B) {
			a, x, y, dst := benchMatrix(m, n), benchMatrix(1, n).Data, benchMatrix(1, m).Data, make([]float64, max(m, n))
			run := func(name string, f func()) { b.Run(name, func(b *testing.B) { benchRate(b, 8*m*n, "GB/s", f) }) }
			run("Sum", func() { Sum(a.Data) })
			run("Gemv", func() { Gemv(dst, a, x) })
			run("GemvT", func() { GemvT(dst, a, y) })
			run("Normal", func() { Normal(dst, a, y, x) })
		})
	}
}

func BenchmarkVector(b *testing.B) {
	for _, n := range []int{16, 1000} {
		x, dst, index := benchMatrix(1, n).Data, make([]float64, n), make([]int32, n)
		for i := range x {
			x[i], index[i] = x[i]+1, int32(7*i%n)
		}
		run := func(name string, f func()) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) { benchRate(b, n, "entries/ns", f) })
		}
		run("Dot", func() { Dot(x, x) })
		run("Axpy", func() { Axpy(dst, 2, x) })
		run("FirstNotFinite", func() { FirstNotFinite(x) })
		run("SparseDot", func() { SparseDot(index, x, x) })
		run("SparseAxpy", func() { SparseAxpy(dst, 2, index, x) })
		run("Exp", func() { Exp(dst, x) })
		run("Log", func() { Log(dst, x) })
		run("Log1p", func() { Log1p(dst, x) })
	}
}
