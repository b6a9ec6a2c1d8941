//go:build !static

package gpu_test

import (
	"testing"

	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/cqktest"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// race times the same work on the device and on the host. The first call, in which
// the driver may compile, is not counted.
func race(b *testing.B, name string, onDevice, onHost func() error) {
	for i, run := range []func() error{onDevice, onHost} {
		b.Run(name+[]string{"/device", "/host"}[i], func(b *testing.B) {
			testutil.Must(b, run())
			for b.Loop() {
				testutil.Must(b, run())
			}
		})
	}
}

func BenchmarkDense(b *testing.B) {
	const rows, cols, count = 4000, 2000, 16
	d, rng := open(b), testutil.Rand(1)
	a, x, y := testutil.Matrix(rng, rows, cols), testutil.Matrix(rng, count, cols), testutil.Matrix(rng, count, rows)
	device, host := upload(b, d, a), linop.From(a)
	wide, tall := testutil.Matrix(rng, count, cols), testutil.Matrix(rng, count, rows)
	product := func(name string, run func(linop.Operator)) {
		race(b, name, func() error { run(device); return d.Err() }, func() error { run(host); return nil })
	}
	product("Apply", func(a linop.Operator) { a.Apply(tall.RawRowView(0), x.RawRowView(0)) })
	product("ApplyT", func(a linop.Operator) { a.ApplyT(wide.RawRowView(0), y.RawRowView(0)) })
	product("ApplyNormal", func(a linop.Operator) { linop.ApplyNormal(a, wide.RawRowView(0), nil, x.RawRowView(0)) })
	product("ApplyBlock", func(a linop.Operator) { linop.ApplyBlock(a, tall.RawMatrix(), x.RawMatrix()) })
	product("ApplyBlockT", func(a linop.Operator) { linop.ApplyBlockT(a, wide.RawMatrix(), y.RawMatrix()) })
}

func BenchmarkProjection(b *testing.B) {
	b.Run("float64", benchmarkProjection[float64])
	b.Run("float32", benchmarkProjection[float32])
}

// The vectors are on the device before the clock starts.
func benchmarkProjection[T newtoncqk.Float](b *testing.B) {
	const n = 1_000_000
	d, rng, x := open(b), testutil.Rand(1), make([]T, n)
	resident := func(p *gpu.Projection[T], a []T) func() error {
		dst, err := gpu.NewVector(d, x)
		testutil.Must(b, err)
		point, err := gpu.NewVector(d, a)
		testutil.Must(b, err)
		return func() error { _, err := p.Project(dst, point); return err }
	}
	var host newtoncqk.Solver[T]

	y := cqktest.Convert[T](testutil.Vector(rng, n))
	simplex, err := gpu.NewSimplex[T](d, 1)
	testutil.Must(b, err)
	race(b, "simplex", resident(simplex, y), func() error { _, err := host.Simplex(x, y, 1); return err })

	p := cqktest.ConvertProblem[T](cqktest.Knapsacks[0].Make(rng, n))
	knapsack, err := gpu.NewKnapsack(d, p)
	testutil.Must(b, err)
	race(b, "knapsack", resident(knapsack, p.A), func() error { _, err := host.Knapsack(x, p); return err })
}
