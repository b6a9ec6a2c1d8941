package orthant

import (
	"time"

	"github.com/orthant-opt/orthant/internal/enum"
)

// DefaultTolerance is the tolerance that the zero [Settings] ask for.
const DefaultTolerance = 1e-6

// Settings control a solve. The zero value is the right default.
type Settings struct {
	// Tolerance bounds every relative measure in the [Certificate] of an
	// optimal point. Zero means [DefaultTolerance].
	Tolerance float64

	// MaxIterations bounds the iterations. Zero leaves the bound to the engine.
	MaxIterations int

	// TimeLimit bounds the time spent solving. Zero means no limit.
	TimeLimit time.Duration

	// Engine chooses the method in a problem package, which refuses one that
	// does not fit the problem. The engines themselves ignore it.
	Engine Engine

	// Progress, if not nil, is called from the solving goroutine each time the
	// solver measures its current point.
	Progress func(Report)
}

// Engine names a method.
type Engine int

// The engines. ADMM, SPG, PMM and VEM are packages of the same names; the last two
// live inside the problem packages that use them.
const (
	Auto     Engine = iota // the fastest method for the problem at hand
	ADMM                   // inexact alternating direction method of multipliers
	SPG                    // spectral projected gradient
	PMM                    // proximal method of multipliers with semismooth Newton
	VEM                    // vertex exchange, and projected Newton on top of it
	Newton                 // proximal Newton in regressions, and the projector's own method
	Interior               // interior-point method, in conic programs
)

var engineNames = enum.Names[Engine]{"auto", "admm", "spg", "pmm", "vem", "newton", "interior"}

// String returns the engine's name in lower case.
func (e Engine) String() string { return engineNames.Of(e) }

// MarshalText implements [encoding.TextMarshaler].
func (e Engine) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (e *Engine) UnmarshalText(text []byte) error {
	return invalid("engine", engineNames.Parse(e, text))
}
