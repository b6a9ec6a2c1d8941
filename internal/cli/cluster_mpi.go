//go:build !static

package cli

import "github.com/orthant-opt/orthant/internal/libmpi"

type mpiWorld struct{ *libmpi.World }

func (w mpiWorld) traffic() traffic { return traffic{w.Usage().Reductions, w.Usage().Bytes} }

// openWorld is a variable so that a test can run many jobs on one start of MPI.
var openWorld = func() (world, error) {
	w, err := libmpi.Init()
	return mpiWorld{w}, err
}

// launched reports whether mpiexec started this process among others.
func launched() bool { return libmpi.Launched() > 1 }
