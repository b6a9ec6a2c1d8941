package newtoncqk

import (
	"math"

	"github.com/orthant-opt/orthant/internal/dualroot"
	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/scalar"
)

const (
	// foldFrom is the least n at which fixing variables repays its pass.
	foldFrom = 2048

	// From bracketFrom on, a sample brackets λ tightly enough to fold at once.
	// Below it, Newton steps over all the variables come first.
	bracketFrom = 1 << 18

	// Keeping this share of the variables costs about as much as one more pass.
	fewUndecided = 1. / 12

	// A warm start is bracketed by this fraction of its size.
	warmRadius = 0x1p-9

	// The most brackets to try, Newton steps on the sample before those on the whole
	// input, and steps on the whole input before a bracket.
	maxBrackets, sampleSteps, maxApproaches = 3, 3, 5
)

// solveByFolding brackets the root, fixes every variable that has no breakpoint
// in the bracket, and solves for the rest. If the root turns out to lie outside,
// that solution is still a good guess, and centres the next bracket. After a few
// misses it gives up, and returns the best guess.
func (e *engine) solveByFolding(target float64) (r root, found bool) {
	centre, radius := e.firstBracket(target)
	r.At.Hi = centre
	for range maxBrackets {
		bracket := around(centre, radius)
		if !scalar.IsFinite(bracket.to - bracket.from) {
			break
		}
		if e.fold(bracket); e.fault != nil {
			break
		}
		r = e.newton(&e.kept, &dualroot.Search{Target: target, At: multiplier{Hi: centre}}, newtonBudget)
		switch solved := r.State == dualroot.Solved; {
		case solved && bracket.from < r.At.Hi && r.At.Hi < bracket.to:
			return r, e.keptDigits(r)
		case solved:
			centre, radius = r.At.Hi, math.Abs(r.At.Hi-centre)/2
		case e.hint.set: // it was far off
			e.hint.set = false
			centre, radius = e.firstBracket(target)
		default:
			return r, false
		}
	}
	return r, false
}

// keptDigits reports whether the folded line was good enough for the root. If its
// sums were much larger than those at the root, digits were lost to cancellation.
// And what its slope lost to underflow grows with the distance from the origin.
func (e *engine) keptDigits(r root) bool {
	distance := r.At.Sub(multiplier{Hi: e.kept.origin})
	drift := e.kept.folded.slope * distance
	atRoot := max(math.Abs(r.Target), e.latest.Magnitude-2*drift) // at least this
	return e.latest.Magnitude <= 4*atRoot && distance*float64(e.input.n)*kernel.SmallestNormal <= atRoot
}

// firstBracket returns an interval that very likely holds the root.
func (e *engine) firstBracket(target float64) (centre, radius float64) {
	guess, long := e.hint.multiplier, e.input.n >= bracketFrom
	if e.hint.set && !long {
		return guess, warmRadius * math.Abs(guess)
	}
	share := e.drawVariables()
	if !long {
		if centre, radius, ok := e.approach(target, e.sampleRoot(share*target, sampleSteps)); ok {
			return centre, radius
		}
	}
	likely := e.sampleBracket(share * target)
	centre, radius = likely.from/2+likely.to/2, likely.to/2-likely.from/2
	if e.hint.set && math.Abs(guess-centre) <= radius {
		return guess, min(radius/4, warmRadius*math.Abs(guess))
	}
	return centre, radius
}

// approach takes Newton steps over the whole input until a bracket on the scale of
// the last one would leave few variables undecided. It fails where φ is more like
// a staircase than a curve, so that its slope says little.
func (e *engine) approach(target float64, start multiplier) (centre, radius float64, ok bool) {
	s := dualroot.Search{Target: target, At: start}
	for s.Steps < maxApproaches {
		from := s.At
		if state := s.Step(e.dual(&e.input).evaluate(s.At)); state != dualroot.Evaluate {
			return s.At.Hi, 0, state == dualroot.Solved
		}
		step := math.Abs(s.At.Sub(from))
		share := func(radius float64) float64 { return e.undecidedShare(s.At.Hi-radius, s.At.Hi+radius) }
		switch likely := share(step / 6); { // the next step is seldom longer
		case likely <= fewUndecided/64 && share(2*step) <= fewUndecided/2: // caution is cheap
			return s.At.Hi, 2 * step, true
		case likely <= fewUndecided:
			return s.At.Hi, step / 6, true
		}
	}
	return 0, 0, false
}

// fold makes e.kept the problem that equals the input's while λ is in bracket.
func (e *engine) fold(bracket interval) {
	e.countPass(&e.input)
	folded, undecided := e.reap(job{visit: (*engine).foldBlock, n: e.input.n, bracket: bracket}, blockSize)
	e.inspect(folded.invalid)
	e.kept.adopt(&e.input, &undecided.values)
	e.kept.folded, e.kept.origin = folded, bracket.from
}

func (e *engine) foldBlock(w *worker, p *part, from, to int) {
	s, valid := w.read(&e.input, from, to).Fold(w.marks[:], e.job.bracket.from, e.job.bracket.to)
	p.addBlock(s)
	p.invalid = p.invalid || !valid
	offsets := w.marked(to - from)
	for c := range e.input.columns {
		if source := &e.input.columns[c]; source.len() > 0 {
			w.values[c] = gather(w.values[c], &source.vector, from, offsets)
		}
	}
}
