package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// gemmShapes returns m, n and k that meet every edge of a tile, block, slab and band.
func gemmShapes() [][3]int {
	shapes := [][3]int{{0, 0, 0}, {blockRows + 9, blockCols + 5, 3}, {13, 29, 2*maxSlabDepth + 1}, {9, 11, 2 * bandSlabs * maxSlabDepth}}
	step := 7
	if !testing.Short() {
		step, shapes = 1, append(shapes, [3]int{157, 163, 261})
	}
	for n := 0; n <= 200; n += step {
		shapes = append(shapes, [3]int{n, n % 11, n % 5}, [3]int{n % 17, n, n % 13}, [3]int{n % 10, n % 27, n})
	}
	return shapes
}

// fencedFactor returns a matrix a for which op(a) is rows×cols, and a reader of op(a).
func fencedFactor(rng *rand.Rand, rows, cols int, t Trans) (Matrix, func(i, j int) float64) {
	if t == T {
		a := newFenced(rng, cols, rows)
		return a.Matrix, func(i, j int) float64 { return a.Data[j*a.Stride+i] }
	}
	a := newFenced(rng, rows, cols)
	return a.Matrix, func(i, j int) float64 { return a.Data[i*a.Stride+j] }
}

func TestGemm(t *testing.T) {
	atEachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, shape := range gemmShapes() {
			for _, trans := range [][2]Trans{{N, N}, {N, T}, {T, N}, {T, T}} {
				m, n, k, ta, tb := shape[0], shape[1], shape[2], trans[0], trans[1]
				a, aAt := fencedFactor(rng, m, k, ta)
				b, bAt := fencedFactor(rng, k, n, tb)
				c, ab, what := newFenced(rng, m, n), NewMatrix(m, n), fmt.Sprint("depth ", k, trans)
				c.expect(t, what, func() { Gemm(c.Matrix, 2, a, ta, b, tb, -3) }, func(i, j int, old float64) float64 {
					var sum float64
					for p := range k {
						sum += aAt(i, p) * bAt(p, j)
					}
					ab.Row(i)[j] = sum
					return 2*sum - 3*old
				})

				c = newFenced(rng, m, n)
				for i := range m {
					Fill(c.Row(i), math.NaN())
				}
				c.expect(t, "over NaN, "+what, func() { Gemm(c.Matrix, 1, a, ta, b, tb, 0) },
					func(i, j int, _ float64) float64 { return ab.Row(i)[j] })
			}
		}
	})
}

func TestSyrk(t *testing.T) {
	atEachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, shape := range gemmShapes() {
			n, k := shape[0], shape[2]
			if n > blockRows && testing.Short() {
				n = 2*blockCols + 9
			}
			for _, ta := range []Trans{N, T} {
				a, at := fencedFactor(rng, n, k, ta)
				c, weights, what := newFenced(rng, n, n), fencedVector(rng, k), fmt.Sprint("depth ", k, ta)
				c.expect(t, "lower, "+what, func() { SyrkLower(c.Matrix, -1, a, ta, nil, 2) }, func(i, j int, old float64) float64 {
					if j > i {
						return old
					}
					for p := range k {
						old -= at(i, p) * at(j, p) / 2
					}
					return 2 * old
				})
				c.expect(t, what, func() { Syrk(c.Matrix, a, ta, weights) }, func(i, j int, _ float64) (sum float64) {
					for p, w := range weights {
						sum += at(i, p) * w * at(j, p)
					}
					return sum
				})
			}
		}
	})
}

func TestTranspose(t *testing.T) {
	atEachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, shape := range gemmShapes() {
			a, at := fencedFactor(rng, shape[0], shape[1], T)
			dst := newFenced(rng, shape[0], shape[1])
			dst.expect(t, "Transpose", func() { Transpose(dst.Matrix, a) }, func(i, j int, _ float64) float64 { return at(i, j) })
		}
	})
}
