package kernel

import "os"

// A Level is a set of vector instructions.
type Level int

// The levels, each a superset of the one before.
const (
	Go Level = iota
	AVX2
	AVX512
)

func (l Level) String() string { return [...]string{"go", "avx2", "avx512"}[l] }

// level is the best that the CPU has, or a lower one that ORTHANT_KERNEL names.
var level = func() Level {
	for _, l := range Levels() {
		if os.Getenv("ORTHANT_KERNEL") == l.String() {
			return l
		}
	}
	return bestLevel()
}()

// Active returns the level in use.
func Active() Level { return level }

// Levels returns the levels that this CPU and build can run, the best last.
func Levels() []Level { return []Level{Go, AVX2, AVX512}[:bestLevel()+1] }

// Use switches to one of [Levels] until restore is called. It is for tests and
// benchmarks, and nothing else may be running.
func Use(l Level) (restore func()) {
	previous := level
	level = l
	return func() { level = previous }
}
