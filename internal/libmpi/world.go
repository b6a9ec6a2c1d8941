//go:build !static

// Package libmpi binds the system's MPI, which it loads at run time. Package mpi
// shows the part of it that a solver needs. The command uses the rest too: messages
// of bytes, the library's name, and counts of the traffic.
package libmpi

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync/atomic"

	"github.com/orthant-opt/orthant/internal/dynlib"
)

// A World is this process's place among all that mpiexec started. It is not safe for
// concurrent use. Every rank must call Sum, Max, Gather, Broadcast and Close in the
// same order.
type World struct {
	lib        *library
	caller     dynlib.Caller
	rank, size int32
	cores      int
	crowded    bool // somewhere ranks outnumber cores
	usage      Usage

	request uint64 // an MPI_Request of either ABI
	done    int32

	closing chan struct{} // nil once closed
	closed  chan error
}

// Usage counts the all-reduces that a rank has made.
type Usage struct {
	Reductions int
	Bytes      int64 // that this rank put in
}

// started is set for good, since MPI cannot start twice in a process.
var started atomic.Bool

// Init joins the other ranks. A process that mpiexec did not start is a world of one.
// Init can succeed only once in a process, and [World.Close] must follow.
func Init() (*World, error) {
	lib, err := load()
	if err != nil {
		return nil, err
	}
	if started.Swap(true) {
		return nil, errors.New("MPI was already started in this process")
	}
	w := &World{lib: lib, closing: make(chan struct{}), closed: make(chan error)}
	ready := make(chan error)
	go w.ownThread(ready, w.closing)
	if err := <-ready; err != nil {
		return nil, err
	}
	if launched := Launched(); launched > 1 && w.size == 1 {
		err = fmt.Errorf("mpiexec started %d ranks, and %s sees one; name the library of that mpiexec in ORTHANT_MPI", launched, lib.version)
	} else {
		err = w.survey()
	}
	if err != nil {
		return nil, errors.Join(err, w.Close())
	}
	return w, nil
}

// ownThread starts MPI and ends it, which must happen on one thread. The calls in between
// may come from any.
func (w *World) ownThread(ready chan<- error, closing <-chan struct{}) {
	runtime.LockOSThread()
	err := w.start()
	if ready <- err; err == nil {
		<-closing
		w.closed <- w.try(w.lib.finalize)
	}
}

func (w *World) start() error {
	const serialized = 2 // MPI_THREAD_SERIALIZED
	provided := new(int32)
	if err := w.try(w.lib.initThread, 0, 0, serialized, dynlib.Pin(&w.caller, provided)); err != nil {
		return err
	}
	if *provided < serialized {
		return errors.Join(fmt.Errorf("%s was built without support for threads", w.lib.version), w.try(w.lib.finalize))
	}
	w.call(w.lib.commRank, w.lib.world, dynlib.Pin(&w.caller, &w.rank))
	w.call(w.lib.commSize, w.lib.world, dynlib.Pin(&w.caller, &w.size))
	return nil
}

// Rank returns this process's number, from 0.
func (w *World) Rank() int { return int(w.rank) }

// Size returns the number of ranks.
func (w *World) Size() int { return int(w.size) }

// Cores returns this rank's share, at least 1, of the cores on which it may run. It is
// the value for [runtime.GOMAXPROCS] that keeps ranks on one host out of each other's way.
func (w *World) Cores() int { return w.cores }

// Library returns the name and version of the MPI in use.
func (w *World) Library() string { return w.lib.version }

// Usage returns the counts so far.
func (w *World) Usage() Usage { return w.usage }

// Close leaves the world. Calls after the first do nothing.
func (w *World) Close() error {
	if w.closing == nil {
		return nil
	}
	close(w.closing)
	w.closing = nil
	return <-w.closed
}

// Abort ends all ranks at once with an exit code, and does not return. It is for a
// rank that cannot go on, and cannot reach the call at which the others wait.
func (w *World) Abort(code int) {
	if w.closing != nil {
		w.try(w.lib.abort, w.lib.world, uintptr(code))
	}
	os.Exit(code)
}

func (w *World) try(function dynlib.Symbol, args ...uintptr) error {
	if code := int32(w.caller.Call(function, args...)); code != 0 {
		return fmt.Errorf("%s failed with code %d", function.Name, code)
	}
	return nil
}

// call is for communication, on whose failure MPI ends the job by itself. Should it
// return instead, the ranks no longer hold the same numbers, and must not go on.
func (w *World) call(function dynlib.Symbol, args ...uintptr) {
	if err := w.try(function, args...); err != nil {
		fmt.Fprintf(os.Stderr, "rank %d: %v\n", w.rank, err)
		w.Abort(1)
	}
}
