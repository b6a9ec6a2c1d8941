package newtoncqk

import (
	"math"
	"math/bits"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/kernel"
)

// A run is a row of neighbours sampled together.
const (
	shortestRun = 8 // as many as share a cache line
	longestRun  = 4 * shortestRun
	enoughRuns  = 64 // to judge the input by, even if neighbours are alike
)

// runs says where a sample is drawn.
type runs struct {
	length int
	lines  []int // the starts of their cache lines, run after run
}

// place puts a run in each of count equal stretches of n entries. Its place in the
// stretch is a hash, so that no period in the data goes unseen.
func (r *runs) place(count, length, n int, seed uint64) {
	stretch := float64(n/length) / float64(count)
	width, lines := uint64(stretch), r.lines[:0]
	for k := range count {
		seed = seed*6364136223846793005 + 1442695040888963407 // Knuth's linear congruential generator
		offset, _ := bits.Mul64(seed, width)
		start := length * (int(float64(k)*stretch) + int(offset))
		for from := start; from < start+length; from += shortestRun {
			lines = append(lines, from)
		}
	}
	r.length, r.lines = length, lines
}

// draw copies the runs of v to dst. Each line is a cache miss, and the shorter the
// loop, the more of them overlap.
func (r *runs) draw(dst []float64, v *vector) {
	wide := v.wide
	if wide == nil {
		for k, from := range r.lines {
			kernel.Widen(dst[k*shortestRun:], v.narrow[from:from+shortestRun])
		}
		return
	}
	for k, from := range r.lines {
		d, s := (*[shortestRun]float64)(dst[k*shortestRun:]), (*[shortestRun]float64)(wide[from:])
		d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
	}
}

// drawVariables makes e.sample a sample of about n^(2/3) variables of the input,
// and returns its share of them. Reaching a run costs more than reading it, so runs
// grow longer once there are enough of them.
func (e *engine) drawVariables() float64 {
	side := math.Cbrt(float64(e.input.n))
	length := shortestRun
	for length < longestRun && side*side >= float64(2*length*enoughRuns) {
		length *= 2
	}
	count := int(side*side) / length
	size := count * length
	e.runs.place(count, length, e.input.n, 0)
	for c := range e.sampled {
		e.sampled[c] = e.sampled[c][:0]
		if source := &e.input.columns[c]; source.len() > 0 {
			e.sampled[c] = kernel.Resize(e.sampled[c], size)
			e.runs.draw(e.sampled[c], &source.vector)
		}
	}
	e.sample.adopt(&e.input, &e.sampled)
	return float64(size) / float64(e.input.n)
}

// roughly is the relative accuracy that is worth having on a sample.
const roughly = 0x1p-14

// sampleRoot takes at most the given number of Newton steps on the sample.
func (e *engine) sampleRoot(target float64, steps int) multiplier {
	relaxed, _ := e.dual(&e.sample).relax()
	s := dualroot.Search{Target: target, At: multiplier{Hi: relaxed.root(target)}, Epsilon: roughly}
	return e.newton(&e.sample, &s, steps).At
}

// sampleBracket solves the sample for right-hand sides three standard errors on
// either side of its own.
func (e *engine) sampleBracket(target float64) interval {
	centre := e.sampleRoot(target, newtonBudget)
	deviation := e.standardError(centre)
	end := func(shift float64) float64 {
		s := dualroot.Search{Target: target + shift, At: centre, Slack: deviation / 4}
		return e.newton(&e.sample, &s, newtonBudget).At.Hi
	}
	return interval{end(-3 * deviation), end(3 * deviation)}
}

// undecidedShare estimates the share of the variables with a breakpoint in [from, to].
func (e *engine) undecidedShare(from, to float64) float64 {
	w, t, count := e.firstWorker(), &e.sample, 0
	for start := 0; start < t.n; start += blockSize {
		k := w.wide.read(t, start, min(start+blockSize, t.n))
		k.Fold(w.marks[:], from, to)
		for _, word := range w.marks[:kernel.Words(len(k.A))] {
			count += bits.OnesCount64(word)
		}
	}
	return float64(count) / float64(t.n)
}

// standardError estimates how much Σ bx(m) varies from one sample to another. It
// works from the differences between successive runs, so that neither a trend nor
// likeness between neighbours misleads it.
func (e *engine) standardError(m multiplier) float64 {
	w, t, run := e.firstWorker(), &e.sample, e.runs.length
	var squares, previous float64
	for from := 0; from < t.n; from += blockSize {
		k := w.wide.read(t, from, min(from+blockSize, t.n))
		w.wide.solution = kernel.Resize(w.wide.solution, len(k.A))
		k.Solution(w.wide.solution, m.Hi, m.Lo)
		for start := 0; start < len(k.A); start += run {
			sum := 0.0
			for i, x := range w.wide.solution[start : start+run] {
				if t.abs {
					x = math.Abs(x)
				}
				sum += k.B[start+i] * x
			}
			if from+start > 0 {
				squares += (sum - previous) * (sum - previous)
			}
			previous = sum
		}
	}
	return math.Sqrt(squares / 2)
}

// An entrySample is a sample of the entries of a ball, in two halves that were drawn
// independently.
type entrySample struct {
	entries
	fraction float64 // of all the entries
}

// drawEntries samples some 3√n entries, which balances their cost against that of
// the entries that a looser bracket would let through.
func (e *engine) drawEntries() entrySample {
	n := float64(e.ball.y.len())
	half := shortestRun * int(1.5*math.Sqrt(n)/shortestRun)
	y := kernel.Resize(e.sampled[colA], 2*half)
	for k := range 2 {
		e.runs.place(half/shortestRun, shortestRun, e.ball.y.len(), uint64(k))
		e.runs.draw(y[k*half:], &e.ball.y)
	}
	e.sampled[colA] = y
	return entrySample{entries{y: y, abs: e.ball.abs}, float64(len(y)) / n}
}

// likelyBound returns a number that is very likely below θ: each half exceeds
// it, and the sample does so by several times its share of the radius.
func (s *entrySample) likelyBound(radius float64) float64 {
	half := len(s.y) / 2
	bound := min(kernel.Peak(s.y[:half], s.abs), kernel.Peak(s.y[half:], s.abs))
	wanted := 3 * s.fraction * radius
	if excess, _ := s.excess(multiplier{Hi: bound}); !(excess > wanted) {
		theta, _ := s.threshold(wanted, hint{multiplier: -bound, set: true})
		bound = theta.Hi
	}
	return below(bound)
}

func (s *entrySample) shareAbove(bound float64) float64 {
	_, count := s.excess(multiplier{Hi: bound})
	return count / float64(len(s.y))
}

// likelyThreshold returns an estimate of θ, and three times its standard error.
func (s *entrySample) likelyThreshold(radius float64) (theta, spread float64) {
	share := s.fraction * radius
	root, _ := s.threshold(share, hint{})
	var squares, count float64 // in units of share
	for _, y := range s.y {
		if s.abs {
			y = math.Abs(y)
		}
		x := max((y-root.Hi)-root.Lo, 0) / share
		squares += x * x
		count += indicator(x > 0)
	}
	variance := max(squares-1/float64(len(s.y)), roughly*roughly)
	return root.Hi, 3 * math.Sqrt(variance) * share / count
}
