package cqktest

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/newtoncqk"
)

// Precision returns the spacing of T near 1, and near 0.
func Precision[T newtoncqk.Float]() (epsilon, smallest float64) {
	if _, single := any(T(0)).(float32); single {
		return 0x1p-23, math.SmallestNonzeroFloat32
	}
	return 0x1p-52, math.SmallestNonzeroFloat64
}

// SimplexProblem states a projection onto the simplex as a knapsack problem.
func SimplexProblem[T newtoncqk.Float](y []T, radius T) newtoncqk.Problem[T] {
	return newtoncqk.Problem[T]{A: y, AllLower: newtoncqk.Set[T](0), R: radius}
}

// Verify judges what a solver made of p against the exact solution. Each entry
// must be, to a few units in its last place, that of an exact solution whose
// right-hand side is off by at most 256 float64 roundings of Σ|bx|; and the verdict
// must be right for some such right-hand side. A weight may also round a ± w.
func Verify[T newtoncqk.Float](p newtoncqk.Problem[T], x []T, err error) error {
	epsilon, smallest := Precision[T]()
	q := exactProblem(p)
	knots, target := q.knots(), q.target()
	multiplier, feasible := q.root(knots, target)
	if errors.Is(err, newtoncqk.ErrInfeasible) && !feasible {
		return nil
	}
	if err != nil {
		return err
	}
	size, slack := new(big.Rat), new(big.Rat)
	for _, v := range q.variables {
		size.Add(size, abs(mul(v.b, v.at(multiplier))))
		slack.Add(slack, mul(abs(v.b), add(v.rounding(), rat(smallest))))
	}
	slack.Add(slack, mul(size, rat(256*0x1p-52)))
	if miss := abs(sub(q.phi(multiplier), target)); miss.Cmp(add(slack, mul(size, rat(2*epsilon)))) > 0 {
		return fmt.Errorf("solved, though infeasible by %g", rounded(miss))
	}
	low, _ := q.root(knots, sub(target, slack))
	high, _ := q.root(knots, add(target, slack))
	for i, v := range q.variables {
		from, to := rounded(v.at(low)), rounded(v.at(high))
		from, to = min(from, to), max(from, to)
		margin := rounded(v.rounding()) + smallest
		got := float64(x[i])
		if !(got >= from-4*epsilon*math.Abs(from)-margin && got <= to+4*epsilon*math.Abs(to)+margin) ||
			clamp(rat(got), v.lower, v.upper).Cmp(rat(got)) != 0 {
			return fmt.Errorf("x[%d] = %v, want %v", i, got, rounded(v.at(multiplier)))
		}
	}
	return q.verifyConstraint(widen(x), 256*0x1p-52+2*epsilon, smallest)
}

// VerifyOrRefused is Verify for a solver with no multiple precision, which may refuse
// a problem as beyond its range, but must not answer it wrongly.
func VerifyOrRefused(p Problem, x []float64, err error) error {
	if errors.Is(err, orthant.ErrTooLarge) {
		return nil
	}
	return Verify(p, x, err)
}

// rounding returns how far x can move when a ± w is rounded, or a + λb underflows.
func (v variable) rounding() *big.Rat {
	lost := rat(math.SmallestNonzeroFloat64)
	if v.w.Sign() != 0 {
		lost.Add(lost, mul(add(abs(v.a), v.w), rat(0x1p-52)))
	}
	return quo(lost, v.d)
}

func (p problem) verifyConstraint(x []float64, tolerance, smallest float64) error {
	sum, limit := new(big.Rat), new(big.Rat)
	for i, v := range p.variables {
		sum.Add(sum, mul(v.b, rat(x[i])))
		limit.Add(limit, mul(abs(v.b), rat(tolerance*math.Abs(x[i])+smallest)))
	}
	if miss := abs(sub(sum, clamp(sum, p.atLeast, p.atMost))); miss.Cmp(limit) > 0 {
		return fmt.Errorf("the constraint is off by %g, with a limit of %g", rounded(miss), rounded(limit))
	}
	return nil
}

// VerifyL1Ball is Verify for the ℓ1 ball. Nil weights are ones.
func VerifyL1Ball[T newtoncqk.Float](y, weights []T, radius T, x []T, err error) error {
	p, sizes := L1BallProblem(y, weights, radius), make([]T, len(x))
	for i := range x {
		if sizes[i] = x[i]; y[i] < 0 {
			sizes[i] = -x[i]
		}
	}
	return Verify(p, sizes, err)
}

// L1BallProblem states a projection onto the ℓ1 ball as a knapsack problem in |x|.
func L1BallProblem[T newtoncqk.Float](y, weights []T, radius T) newtoncqk.Problem[T] {
	sizes := make([]T, len(y))
	for i, v := range y {
		sizes[i] = max(v, -v)
	}
	return newtoncqk.Problem[T]{A: sizes, B: weights, AllLower: newtoncqk.Set[T](0), AtMost: newtoncqk.Set(radius)}
}

// Optimal checks the optimality conditions of x and its multiplier in linear time,
// for problems too long for Verify.
func Optimal[T newtoncqk.Float](p newtoncqk.Problem[T], x []T, multiplier float64) error {
	epsilon, _ := Precision[T]()
	p = Expand(p)
	var sum, lost, size float64
	for i := range p.A {
		d, a, b, w, got := float64(p.D[i]), float64(p.A[i]), float64(p.B[i]), float64(p.W[i]), float64(x[i])
		t := a + multiplier*b
		want := min(max((t-min(max(t, -w), w))/d, float64(p.Lower[i])), float64(p.Upper[i]))
		limit := 4*0x1p-52*(math.Abs(a)+math.Abs(multiplier*b)+w)/d + epsilon*math.Abs(want)
		if !(math.Abs(got-want) <= limit) || x[i] < p.Lower[i] || x[i] > p.Upper[i] {
			return fmt.Errorf("x[%d] = %v, and the multiplier %v gives %v", i, got, multiplier, want)
		}
		term := float64(b*got) - lost
		next := sum + term
		sum, lost, size = next, (next-sum)-term, size+math.Abs(b*got)
	}
	from, to := float64(p.R), float64(p.R)
	if unset := (newtoncqk.Scalar[T]{}); p.AtLeast != unset || p.AtMost != unset {
		from, to = float64(p.AtLeast.Or(T(math.Inf(-1)))), float64(p.AtMost.Or(T(math.Inf(1))))
	}
	limit := (512*0x1p-52 + epsilon) * size
	if sum < from-limit || sum > to+limit || multiplier > 0 && sum > from+limit || multiplier < 0 && sum < to-limit {
		return fmt.Errorf("the sum is %v, for [%v, %v] and the multiplier %v", sum, from, to, multiplier)
	}
	return nil
}

func widen[T newtoncqk.Float](x []T) []float64 { return Convert[float64](x) }

// Convert returns a copy of x in another type. Nil stays nil.
func Convert[To, From newtoncqk.Float](x []From) []To {
	if x == nil {
		return nil
	}
	y := make([]To, len(x))
	for i, v := range x {
		y[i] = To(v)
	}
	return y
}

// ConvertProblem is Convert for a problem.
func ConvertProblem[T newtoncqk.Float](p newtoncqk.Problem[float64]) newtoncqk.Problem[T] {
	scalar := func(s newtoncqk.Scalar[float64]) (converted newtoncqk.Scalar[T]) {
		if s != (newtoncqk.Scalar[float64]{}) {
			converted = newtoncqk.Set(T(s.Or(0)))
		}
		return converted
	}
	return newtoncqk.Problem[T]{
		D: Convert[T](p.D), A: Convert[T](p.A), B: Convert[T](p.B), W: Convert[T](p.W),
		Lower: Convert[T](p.Lower), Upper: Convert[T](p.Upper), R: T(p.R),
		AllD: scalar(p.AllD), AllB: scalar(p.AllB), AllW: scalar(p.AllW),
		AllLower: scalar(p.AllLower), AllUpper: scalar(p.AllUpper), AtLeast: scalar(p.AtLeast), AtMost: scalar(p.AtMost),
	}
}
