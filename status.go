package orthant

import "github.com/orthant-opt/orthant/internal/enum"

// Status is the outcome of a solve.
type Status int

// The outcomes. Optimal, Stationary, Infeasible and Unbounded are verdicts,
// each backed by a check. The rest come with the best point found.
const (
	Unsolved       Status = iota // no solve has finished
	Optimal                      // the certificate is within the tolerance
	Stationary                   // a fixed point of the method, on a problem that is not convex
	Infeasible                   // no point meets the constraints
	Unbounded                    // the objective falls without end
	IterationLimit               // Settings.MaxIterations was reached
	TimeLimit                    // Settings.TimeLimit, or the context's deadline, was reached
	Cancelled                    // the context was cancelled
	Stalled                      // progress ended before the tolerance was met
)

var statusNames = enum.Names[Status]{
	"unsolved", "optimal", "stationary", "infeasible", "unbounded",
	"iteration_limit", "time_limit", "cancelled", "stalled",
}

// String returns the status as the command prints it, such as "time_limit".
func (s Status) String() string { return statusNames.Of(s) }

// MarshalText implements [encoding.TextMarshaler].
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Status) UnmarshalText(text []byte) error {
	return invalid("status", statusNames.Parse(s, text))
}
