//go:build !static

package mpi

import (
	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/libmpi"
)

// A World is this process's place among all that mpiexec started, its ranks. It must
// come from [Init], and is not safe for concurrent use. Every rank must call Sum, Max
// and Close in the same order, and with slices of the same length.
type World struct{ world *libmpi.World }

var _ orthant.Reducer = (*World)(nil)

// Init joins the other ranks. A process that mpiexec did not start is a world of one.
// Init can succeed only once in a process, and [World.Close] must follow.
func Init() (*World, error) {
	world, err := libmpi.Init()
	if err != nil {
		return nil, err
	}
	return &World{world}, nil
}

// Rank returns this process's number, from 0.
func (w *World) Rank() int { return w.world.Rank() }

// Size returns the number of ranks.
func (w *World) Size() int { return w.world.Size() }

// Cores returns this rank's share, at least 1, of the cores on which it may run. It is
// the value for [runtime.GOMAXPROCS] that keeps ranks on one host out of each other's way.
func (w *World) Cores() int { return w.world.Cores() }

// Sum replaces each entry of v with its sum over the ranks.
func (w *World) Sum(v []float64) { w.world.Sum(v) }

// Max replaces each entry of v with its maximum over the ranks. As with Go's max, a
// NaN wins, and 0 is greater than −0.
func (w *World) Max(v []float64) { w.world.Max(v) }

// Close leaves the world, after which Sum and Max must not be called. Calls after the
// first do nothing.
func (w *World) Close() error { return w.world.Close() }

// Abort ends all ranks at once with an exit code, and does not return. It is for a
// rank that cannot go on, and cannot reach the call at which the others wait.
func (w *World) Abort(code int) { w.world.Abort(code) }
