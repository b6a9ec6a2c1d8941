//go:build !static

package gpu_test

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/gpu"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
)

var _ linop.Backend = (*gpu.Device)(nil)

// A matrix is all that Upload promises of its operator.
type matrix interface {
	linop.Operator
	linop.Blocker
	linop.Fuser
	linop.Coster
}

func upload(t testing.TB, d *gpu.Device, a *mat.Dense) matrix {
	t.Helper()
	m, err := d.Upload(linop.NewDense(a.RawMatrix()))
	testutil.Must(t, err)
	return m.(matrix)
}

// strided returns a random matrix, and the wider one of which it is a view.
func strided(seed uint64, rows, cols int) (view, whole *mat.Dense) {
	whole = testutil.Matrix(testutil.Rand(seed), rows, cols+3)
	return whole.Slice(0, rows, 1, cols+1).(*mat.Dense), whole
}

// checkProducts compares every product of m with gonum's, on count vectors.
func checkProducts(t *testing.T, m matrix, a *mat.Dense, count int) {
	t.Helper()
	const tolerance = 1e-12
	rows, cols := a.Dims()
	x, _ := strided(1, count, cols)
	y, _ := strided(2, count, rows)

	ax, aty := make([]float64, rows), make([]float64, cols)
	var want, weighted, normal mat.VecDense
	want.MulVec(a, x.RowView(0))
	m.Apply(ax, x.RawRowView(0))
	testutil.NearSlice(t, "Ax", ax, want.RawVector().Data, tolerance)

	normal.MulVec(a.T(), &want)
	m.ApplyNormal(aty, nil, x.RawRowView(0))
	testutil.NearSlice(t, "AᵀAx", aty, normal.RawVector().Data, tolerance)

	weighted.MulElemVec(&want, y.RowView(0))
	normal.MulVec(a.T(), &weighted)
	m.ApplyNormal(aty, y.RawRowView(0), x.RawRowView(0))
	testutil.NearSlice(t, "AᵀWAx", aty, normal.RawVector().Data, tolerance)

	normal.MulVec(a.T(), y.RowView(0))
	m.ApplyT(aty, y.RawRowView(0))
	testutil.NearSlice(t, "Aᵀy", aty, normal.RawVector().Data, tolerance)

	got, gotWhole := strided(3, count, rows)
	block, blockWhole := strided(3, count, rows)
	m.ApplyBlock(got.RawMatrix(), x.RawMatrix())
	block.Mul(x, a.T())
	testutil.NearSlice(t, "XAᵀ and its margins", gotWhole.RawMatrix().Data, blockWhole.RawMatrix().Data, tolerance)

	got, gotWhole = strided(4, count, cols)
	block, blockWhole = strided(4, count, cols)
	m.ApplyBlockT(got.RawMatrix(), y.RawMatrix())
	block.Mul(y, a)
	testutil.NearSlice(t, "YA and its margins", gotWhole.RawMatrix().Data, blockWhole.RawMatrix().Data, tolerance)
}

func TestProducts(t *testing.T) {
	shapes := [][2]int{{1, 1}, {1, 70}, {70, 1}, {5, 3}, {16, 16}, {33, 17}, {130, 257}, {1025, 31}, {20, 9000}, {40000, 3}}
	for name, restrict := range map[string]func(d *gpu.Device, rows, cols int){
		"whole":        func(*gpu.Device, int, int) {},
		"in pieces":    func(d *gpu.Device, rows, cols int) { d.Limits().MaxAllocation = uint64(8 * cols * (rows/3 + 1)) },
		"small groups": func(d *gpu.Device, _, _ int) { d.Limits().LocalMemory = 1000 },
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name == "small groups" {
				t.Skip("compiles the kernels again")
			}
			d := open(t)
			for i, shape := range shapes {
				t.Run(fmt.Sprint(shape), func(t *testing.T) {
					restrict(d, shape[0], shape[1])
					a, _ := strided(uint64(i), shape[0], shape[1])
					m := upload(t, d, a)
					checkProducts(t, m, a, []int{1, 19, 4}[i%3])
					testutil.Must(t, d.Err())
				})
			}
		})
	}
}

func TestConcurrentProductsHaveTheSameBits(t *testing.T) {
	d, rng := open(t), testutil.Rand(1)
	m, x, want := upload(t, d, testutil.Matrix(rng, 600, 40)), testutil.Vector(rng, 40), make([]float64, 40)
	m.ApplyNormal(want, nil, x)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			got, other := make([]float64, 40), make([]float64, 600)
			for range 10 {
				m.Apply(other, want)
				if m.ApplyNormal(got, nil, x); !slices.Equal(got, want) {
					t.Error("the product changed")
				}
			}
		})
	}
	group.Wait()
}

func TestProductsDoNotAllocate(t *testing.T) {
	d, rng := open(t), testutil.Rand(1)
	m, x, y := upload(t, d, testutil.Matrix(rng, 30, 20)), testutil.Matrix(rng, 2, 20), testutil.Matrix(rng, 2, 30)
	testutil.NoAllocs(t, "a product", func() {
		m.Apply(y.RawRowView(0), x.RawRowView(0))
		m.ApplyT(x.RawRowView(1), y.RawRowView(0))
		m.ApplyNormal(x.RawRowView(1), y.RawRowView(0), x.RawRowView(0))
		m.ApplyBlock(y.RawMatrix(), x.RawMatrix())
		m.ApplyBlockT(x.RawMatrix(), y.RawMatrix())
	})
}

func TestFailedProductIsNaNAndSticks(t *testing.T) {
	for mention, fault := range map[string]func(*gpu.Device, matrix){
		"CL_INVALID_MEM_OBJECT": func(d *gpu.Device, _ matrix) { d.Break() },
		"x has 3 entries":       func(_ *gpu.Device, m matrix) { m.Apply(make([]float64, 2), make([]float64, 3)) },
		"after Close":           func(d *gpu.Device, _ matrix) { d.Close() },
	} {
		d := open(t)
		m, dst := upload(t, d, mat.NewDense(2, 2, []float64{1, 2, 3, 4})), make([]float64, 2)
		fault(d, m)
		if m.ApplyT(dst, []float64{1, 1}); !math.IsNaN(dst[0]) || !math.IsNaN(dst[1]) {
			t.Errorf("after %q the product is %v", mention, dst)
		}
		testutil.Must(t, d.Close())
		mentions(t, d.Err(), mention)
	}
}

func TestUploadRefusals(t *testing.T) {
	d := open(t)
	refused := func(a *linop.Dense, kind error, mention string) {
		t.Helper()
		m, err := d.Upload(a)
		if testutil.Refused(t, err, kind, mention); m != nil || d.Allocated() != 0 || d.Err() != nil {
			t.Errorf("a refusal left %v, %d bytes and %v", m, d.Allocated(), d.Err())
		}
	}
	refused(nil, orthant.ErrInvalid, "nil")
	refused(linop.NewDense(linop.Block{}), orthant.ErrDimension, "empty")
	refused(linop.NewDense(mat.NewDense(1, 2, []float64{1, math.NaN()}).RawMatrix()), orthant.ErrNotFinite, "column 1")

	a := linop.NewDense(mat.NewDense(512, 512, nil).RawMatrix())
	d.Limits().GlobalMemory = 1 << 20
	refused(a, gpu.ErrMemory, "2.0 MiB are needed")
	d.Limits().GlobalMemory = 2<<20 + 1000 // the matrix, but not its workspace
	refused(a, gpu.ErrMemory, "512 × 512")
	d.Limits().MaxAllocation = 1000
	refused(a, gpu.ErrMemory, "largest allocation")
	d.Limits().Float64 = false
	refused(a, gpu.ErrFloat64, d.Info().Name)
}

func TestAbandonedMatricesMakeRoom(t *testing.T) {
	d, a := open(t), testutil.Matrix(testutil.Rand(1), 256, 256)
	d.Limits().GlobalMemory = 3 << 19 // two of them, with their workspace
	kept := upload(t, d, a)
	for range 5 {
		upload(t, d, a)
	}
	checkProducts(t, kept, a, 2)
}
