package svm

import (
	"context"
	"math"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/monitor"
)

// A fallback is the best point measured so far.
//
// One product with the kernel matrix can take many seconds, so it is abandoned when
// the context ends. An operator cannot tell its engine so. The engine stops at its own
// next look at the context, but all that it has found since the product is void, and
// the fallback is returned in its place.
type fallback struct {
	orthant.Certificate
	beta, gradient []float64
}

func (f *fallback) set(c orthant.Certificate, beta, gradient []float64) {
	f.Certificate, f.beta, f.gradient = c, append(f.beta[:0], beta...), append(f.gradient[:0], gradient...)
}

// markStart makes t.beta the fallback. Only at zero is its certificate known for free.
func (t *trainer) markStart() {
	c := orthant.Certificate{Objective: math.NaN(), Gap: math.Inf(1)}
	if kernel.NormInf(t.beta) == 0 {
		c = t.dual.certify(t.beta, t.dual.linear)
	}
	t.fallback.set(c, t.beta, t.dual.linear)
}

// fallBack moves to the fallback once ctx has ended, and amends a report to match.
func (t *trainer) fallBack(ctx context.Context, r orthant.Report) orthant.Report {
	copy(t.beta, t.fallback.beta)
	copy(t.gradient, t.fallback.gradient)
	r.Status, r.Certificate = monitor.Ended(ctx), t.fallback.Certificate
	return r
}
