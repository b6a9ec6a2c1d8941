package regress_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/regress"
)

// shard returns the share of one of four ranks. Rank 1 has no samples, and rank 3
// stores its own as a sparse matrix.
func shard(p regress.Problem, rank int, r orthant.Reducer) regress.Problem {
	n := len(p.Y)
	cuts := []int{0, n / 5, n / 5, n / 2, n}
	var rows []int
	q := p
	q.X, q.Y, q.Weights, q.Reducer = nil, nil, nil, r
	for i := cuts[rank]; i < cuts[rank+1]; i++ {
		rows, q.Y, q.Weights = append(rows, i), append(q.Y, p.Y[i]), append(q.Weights, orDefault(p.Weights, i, 1))
	}
	if rows != nil {
		if q.X = linop.From(p.X).SelectRows(rows); rank == 3 && n%4 == 0 {
			q.X = sparseOf(q.X)
		}
	}
	return q
}

func TestRanksMatchOneProcess(t *testing.T) {
	offset := sample(testutil.Rand(1), 40, 3, 1, regress.Squared{})
	offset.X.(*mat.Dense).Apply(func(_, j int, v float64) float64 { return v + 1e6*float64(j) }, offset.X)
	problems := []regress.Problem{offset, randomFeatures(100, 300), documents(400, 800, 10)}
	problems[2].L1 /= 20
	for seed := range uint64(10) {
		if p, _ := randomProblem(2000 + seed); !testing.Short() || seed < 2 {
			problems = append(problems, p)
		}
	}
	for _, p := range problems {
		for _, engine := range smoothEngines {
			settings := orthant.Settings{Engine: engine}
			want, err := regress.Solve(t.Context(), p, settings)
			testutil.Must(t, err)
			var results [4]regress.Result
			var errs [4]error
			testutil.Ranks(4, func(rank int, r orthant.Reducer) {
				results[rank], errs[rank] = regress.Solve(t.Context(), shard(p, rank, r), settings)
			})
			testutil.Must(t, errors.Join(errs[:]...))
			for _, r := range results {
				if r.Status != want.Status || r.Certificate != results[0].Certificate || !slices.Equal(r.X, results[0].X) {
					t.Fatalf("%+v beside %+v, and %+v on one process", r.Report, results[0].Report, want.Report)
				}
			}
			if want.Status == orthant.Optimal && want.Objective > 1e-12 {
				testutil.Near(t, "objective", newTwin(p).objective(results[0].X, results[0].Intercept), want.Objective, 1e-6)
			}
		}
	}
}

func TestRanksCrossValidate(t *testing.T) {
	p, grid := sample(testutil.Rand(2), 60, 5, 1, regress.Logistic{}), regress.Grid{Count: 4, Ratio: 0.05}
	of := slices.Repeat([]int{0, 1, 2}, 20)
	want, err := regress.CrossValidate(t.Context(), p, grid, orthant.Folds{Of: of}, orthant.Settings{})
	testutil.Must(t, err)
	testutil.Ranks(4, func(rank int, r orthant.Reducer) {
		q := shard(p, rank, r)
		v, err := regress.CrossValidate(t.Context(), q, grid, orthant.Folds{Of: of[:len(q.Y)]}, orthant.Settings{})
		dealt, other := regress.CrossValidate(t.Context(), q, grid, orthant.Folds{}, orthant.Settings{})
		if err != nil || other != nil || len(dealt.Error) != grid.Count {
			t.Errorf("%v, %v, %v", err, other, dealt.Error)
		}
		testutil.NearSlice(t, "errors", v.Error, want.Error, 1e-4)
	})
}

func TestOneRankStopsAll(t *testing.T) {
	p := sample(testutil.Rand(3), 50, 5, 1, regress.Logistic{})
	for _, c := range []struct {
		spoil   func(*regress.Problem)
		kind    error
		mention string
	}{
		{func(q *regress.Problem) { q.Y[2] = math.NaN() }, orthant.ErrNotFinite, "Y[2]"},
		{func(q *regress.Problem) { q.Y[2] = 0 }, orthant.ErrInvalid, "third class"},
		{func(q *regress.Problem) { q.X.(*linop.Dense).RawMatrix().Data[6] = math.NaN() }, orthant.ErrNotFinite, "X[1] has NaN in column 1"},
		{func(q *regress.Problem) { q.X = mat.NewDense(len(q.Y), 4, nil) }, orthant.ErrDimension, "X is"},
		{func(q *regress.Problem) { q.L1 = 1 }, orthant.ErrInvalid, "the same on every process"},
	} {
		testutil.Ranks(4, func(rank int, r orthant.Reducer) {
			q := shard(p, rank, r)
			if rank == 2 {
				c.spoil(&q)
			}
			_, err := regress.Solve(t.Context(), q, orthant.Settings{})
			testutil.Refused(t, err, c.kind, c.mention)
		})
	}
	for _, engine := range smoothEngines {
		testutil.Ranks(4, func(rank int, r orthant.Reducer) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			settings := orthant.Settings{Engine: engine}
			if rank == 1 {
				settings.Progress = func(orthant.Report) { cancel() }
			}
			if result, err := regress.Solve(ctx, shard(p, rank, r), settings); err != nil || result.Status != orthant.Cancelled {
				t.Errorf("rank %d: %+v, %v", rank, result.Report, err)
			}
		})
	}
}

// A thief is a backend that takes the matrix and leaves NaN in its place, so that
// only products through it can give an answer.
type thief struct {
	orthant.Operator
	uploads, products int
	failAfter         int
}

func (b *thief) Upload(a *linop.Dense) (orthant.Operator, error) {
	if b.uploads++; b.failAfter < 0 {
		return nil, errors.New("out of device memory")
	}
	b.Operator = a.Scaled(nil, nil)
	for i := range a.RawMatrix().Data {
		a.RawMatrix().Data[i] = math.NaN()
	}
	return b, nil
}

func (b *thief) ApplyT(dst, y []float64) {
	b.Operator.ApplyT(dst, y)
	if b.products++; b.failAfter > 0 && b.products > b.failAfter {
		copy(dst, slices.Repeat([]float64{math.NaN()}, len(dst)))
	}
}

func TestBackendDoesTheProducts(t *testing.T) {
	for _, loss := range smoothLosses {
		for _, engine := range smoothEngines {
			problem := func(backend linop.Backend) regress.Problem {
				p := sample(testutil.Rand(4), 60, 90, 1, loss)
				p.L1, p.PenaltyFactors, p.Backend = 0.05, append(make([]float64, 3), slices.Repeat([]float64{1}, 87)...), backend
				return p
			}
			backend, settings := new(thief), orthant.Settings{Engine: engine}
			r := optimum(t, problem(backend), settings)
			testutil.Near(t, "objective", r.Objective, optimum(t, problem(nil), settings).Objective, 1e-6)
			if backend.uploads != 1 || backend.products < r.Iterations || r.Engine != engine {
				t.Errorf("%d uploads and %d products for %+v", backend.uploads, backend.products, r.Report)
			}
			for _, after := range []int{1, 9} {
				if r, err := regress.Solve(t.Context(), problem(&thief{failAfter: after}), settings); err == nil && r.Status != orthant.Stalled {
					t.Errorf("with a broken backend: %+v", r.Report)
				}
			}
		}
	}
	p := sample(testutil.Rand(4), 10, 3, 1, nil)
	p.Backend = new(thief)
	if r := optimum(t, p, orthant.Settings{}); r.Engine != orthant.ADMM {
		t.Errorf("the default engine on a backend is %v", r.Engine)
	}
	p = sample(testutil.Rand(4), 10, 3, 1, nil)
	p.Backend = &thief{failAfter: -1}
	if _, err := regress.Solve(t.Context(), p, orthant.Settings{}); err == nil || err.Error() != "out of device memory" {
		t.Errorf("got %v", err)
	}
	p.X = sparseOf(p.X)
	_, err := regress.Solve(t.Context(), p, orthant.Settings{})
	testutil.Refused(t, err, orthant.ErrInvalid, "sparse")
}
