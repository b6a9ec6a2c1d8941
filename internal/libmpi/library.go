//go:build !static

package libmpi

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant/internal/dynlib"
)

// A library is a loaded MPI.
type library struct {
	version string
	handles

	initThread, finalize, abort, commRank, commSize   dynlib.Symbol
	allreduce, iallreduce, ibcast, isend, irecv, test dynlib.Symbol
	sleep                                             dynlib.Symbol // of the C library
}

// handles are the constants of mpi.h on which the two ABIs differ.
type handles struct {
	world, byte, int64, float64, sum, max uintptr
	inPlace, ignoreStatus                 uintptr
}

// MPICH's handles are integers, fixed by its ABI.
var mpichHandles = handles{
	world: 0x44000000, byte: 0x4c00010d, int64: 0x4c00083a, float64: 0x4c00080b, sum: 0x58000003, max: 0x58000001,
	inPlace: ^uintptr(0), ignoreStatus: 1,
}

// mpichFamily matches the versions of the libraries that keep MPICH's ABI.
var mpichFamily = regexp.MustCompile(`MPICH|MVAPICH|Intel\(R\) MPI`)

// Open MPI's handles are the addresses of its variables.
func openMPIHandles(lib *dynlib.Library) (handles, error) {
	h := handles{inPlace: 1, ignoreStatus: 0}
	for name, handle := range map[string]*uintptr{
		"comm_world": &h.world, "byte": &h.byte, "int64_t": &h.int64, "double": &h.float64, "op_sum": &h.sum, "op_max": &h.max,
	} {
		symbol, err := lib.Lookup("ompi_mpi_" + name)
		if err != nil {
			return h, err
		}
		*handle = symbol.Address
	}
	return h, nil
}

// The variables in which each mpiexec gives the number of ranks.
const (
	openMPISize = "OMPI_COMM_WORLD_SIZE"
	mpichSize   = "PMI_SIZE"
)

// Launched returns the number of ranks that mpiexec says it started, or 0 if this
// process is not one of them. It loads no library.
func Launched() int {
	for _, name := range []string{openMPISize, mpichSize} {
		if size, err := strconv.Atoi(os.Getenv(name)); err == nil {
			return size
		}
	}
	return 0
}

// libraryNames returns the libraries to try. Both kinds may be installed, and each
// works only under its own launcher.
func libraryNames() []string {
	openMPI, mpich := []string{"libmpi.so.40"}, []string{"libmpi.so.12", "libmpich.so.12"}
	if runtime.GOOS == "darwin" {
		openMPI = []string{"libmpi.40.dylib", "/opt/homebrew/lib/libmpi.40.dylib"}
		mpich = []string{"libmpi.12.dylib", "/opt/homebrew/lib/libmpi.12.dylib"}
	}
	switch {
	case os.Getenv("ORTHANT_MPI") != "":
		return []string{os.Getenv("ORTHANT_MPI")}
	case os.Getenv(openMPISize) != "":
		return openMPI
	case os.Getenv(mpichSize) != "":
		return append(mpich, openMPI...) // Slurm sets the variable for either
	case os.Getenv("PMIX_RANK") != "":
		return append(openMPI, mpich...)
	}
	return append(mpich, openMPI...)
}

func load() (*library, error) {
	// UCX, which either MPI may load, would take the signals that Go turns into panics.
	if _, set := os.LookupEnv("UCX_ERROR_SIGNALS"); !set {
		os.Setenv("UCX_ERROR_SIGNALS", "")
	}
	lib, err := dynlib.Open(libraryNames()...)
	if err != nil {
		return nil, fmt.Errorf("cannot load MPI; install MPICH or Open MPI, or name its library in ORTHANT_MPI:\n%w", err)
	}
	l := new(library)
	var getVersion dynlib.Symbol
	err = lib.Bind(map[string]*dynlib.Symbol{
		"MPI_Get_library_version": &getVersion, "MPI_Init_thread": &l.initThread, "MPI_Finalize": &l.finalize,
		"MPI_Abort": &l.abort, "MPI_Comm_rank": &l.commRank, "MPI_Comm_size": &l.commSize,
		"MPI_Allreduce": &l.allreduce, "MPI_Iallreduce": &l.iallreduce, "MPI_Ibcast": &l.ibcast,
		"MPI_Isend": &l.isend, "MPI_Irecv": &l.irecv, "MPI_Test": &l.test, "usleep": &l.sleep,
	})
	if err != nil {
		return nil, fmt.Errorf("this is not a library of MPI 3 or later: %w", err)
	}
	l.version = versionOf(getVersion)
	if l.handles, err = openMPIHandles(lib); err == nil {
		return l, nil
	}
	if !mpichFamily.MatchString(l.version) {
		return nil, fmt.Errorf("%s is %q, which has neither MPICH's ABI nor Open MPI's", lib.Name, l.version)
	}
	l.handles = mpichHandles
	return l, nil
}

// versionOf returns the name and number that begin a library's account of itself.
func versionOf(getVersion dynlib.Symbol) string {
	const longest = 8192 // MPICH's MPI_MAX_LIBRARY_VERSION_STRING; Open MPI's is 256
	var c dynlib.Caller
	text := make([]byte, longest)
	c.Call(getVersion, dynlib.Pin(&c, &text[0]), dynlib.Pin(&c, new(int32)))
	if end := bytes.IndexAny(text, ",\n\x00"); end >= 0 {
		text = text[:end]
	}
	return strings.Join(strings.Fields(string(text)), " ")
}
