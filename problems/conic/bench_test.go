package conic_test

import (
	"path"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/admm"
	"github.com/orthant-opt/orthant/internal/chol"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/symmetric"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/conic"
	"github.com/orthant-opt/orthant/prox"
)

func benchmark(b *testing.B, p conic.Problem, engine orthant.Engine) {
	for b.Loop() {
		r := solve(b, p, orthant.Settings{Engine: engine})
		if r.Status != optimal {
			b.Fatal(r.Status)
		}
		b.ReportMetric(float64(r.Iterations), "iterations")
	}
}

func BenchmarkBoundedLeastSquares(b *testing.B) {
	b.Run("fast-decay", func(b *testing.B) { compareLinearSolvers(b, 0.3) })
	b.Run("slow-decay", func(b *testing.B) { compareLinearSolvers(b, 1) })
}

// The first two run the bare engine on the dense matrix, and differ only in the linear
// solver. The last is the whole solve, with its test of convexity and its stricter check.
func compareLinearSolvers(b *testing.B, frequency float64) {
	const n = 4000
	p := boundedLeastSquares(testutil.Rand(1), n, frequency)
	dense := p.P.(*mat.Dense).RawMatrix()
	engine := func(direct admm.Factorizer) func(*testing.B) {
		return func(b *testing.B) {
			f, box := &orthant.Quadratic{P: symmetric.Operator{Dense: linop.NewDense(dense)}, Q: p.Q}, prox.Box{Lower: p.Lower, Upper: p.Upper}
			for b.Loop() {
				r, err := new(admm.Solver).Solve(b.Context(), make(vec, n), admm.Problem{F: f, G: box, Direct: direct}, orthant.Settings{})
				if err != nil || r.Status != optimal {
					b.Fatal(r.Status, err)
				}
				b.ReportMetric(float64(r.Iterations), "iterations")
			}
		}
	}
	b.Run("nystrom", engine(nil))
	b.Run("cholesky", engine(&cholesky{kernel.Matrix(dense), kernel.NewMatrix(n, n)}))
	b.Run("conic", func(b *testing.B) { benchmark(b, p, orthant.Auto) })
}

// cholesky solves ADMM's systems for a problem with no M.
type cholesky struct{ p, factor kernel.Matrix }

func (c *cholesky) Factor(penalty, proximal float64) error {
	copy(c.factor.Data, c.p.Data)
	for i := range c.p.Rows {
		c.factor.Row(i)[i] += penalty + proximal
	}
	if !chol.Factor(c.factor) {
		return orthant.ErrNotConvex
	}
	return nil
}

func (c *cholesky) Solve(dst, rhs vec) {
	copy(dst, rhs)
	chol.Solve(c.factor, dst)
}

func BenchmarkPublished(b *testing.B) {
	for _, name := range []string{"qp/CONT-101.qps.gz", "qp/QSHIP08L.qps.gz", "lp/25fv47.mps.gz", "lp/pilot.mps.gz", "conic/nql30.cbf.gz", "conic/arch0.dat-s.gz"} {
		b.Run(path.Base(name), func(b *testing.B) { benchmark(b, readCorpus(b, name), orthant.Auto) })
	}
}

func BenchmarkUpdate(b *testing.B) {
	p, rng := smoothing(1000), testutil.Rand(1)
	b.Run("cold", func(b *testing.B) { benchmark(b, p, orthant.Auto) })
	b.Run("warm", func(b *testing.B) {
		s, err := conic.NewSolver(p)
		for testutil.Must(b, err); b.Loop(); testutil.Must(b, err) {
			for j := range p.Q {
				p.Q[j] += 1e-3 * rng.NormFloat64()
			}
			testutil.Must(b, s.SetQ(p.Q))
			_, err = s.Solve(b.Context(), orthant.Settings{})
		}
	})
}
