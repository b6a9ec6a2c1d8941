package newtoncqk

import (
	"github.com/orthant-opt/orthant/internal/check"
	"github.com/orthant-opt/orthant/internal/enum"
)

// A Method is a way to find the multiplier. All reach the same solution.
type Method int

const (
	// Newton is the semismooth Newton method with variable fixing. It turns to
	// Median if progress stalls.
	Newton Method = iota
	// Jacobi is Newton with no fixing: every iteration sums over all variables.
	Jacobi
	// Median is the median search over the breakpoints, which takes linear time
	// on every input, but many times that of Newton on most.
	Median
)

var methodNames = enum.Names[Method]{"newton", "jacobi", "median"}

// String returns the name of m: newton, jacobi or median.
func (m Method) String() string { return methodNames.Of(m) }

// MarshalText implements [encoding.TextMarshaler].
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (m *Method) UnmarshalText(text []byte) error { return check.Name("method", m, text, methodNames) }
