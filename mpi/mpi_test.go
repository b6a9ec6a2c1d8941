//go:build !static

package mpi_test

import (
	"os"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/mpi"
)

// TestRank is what each process does in TestExamples.
func TestRank(t *testing.T) {
	example := map[string]func(){"regression": Example, "projection": Example_projection}[os.Getenv("ORTHANT_TEST_ROLE")]
	if example == nil {
		t.Skip("TestExamples runs this under mpiexec")
	}
	example()
}

// The examples need several processes, so their output is checked here.
func TestExamples(t *testing.T) {
	testutil.EachMPI(t, func(t *testing.T, l testutil.Launcher) {
		for name, lines := range map[string][]string{
			"regression": {"optimal on 2 ranks: y = 3.00 x - 1.00"},
			"projection": {"rank 0: [0.00 0.00]", "rank 1: [0.25 0.75]"},
		} {
			out, err := l.Command(t, "-n", "2", "env", "ORTHANT_TEST_ROLE="+name, os.Args[0], "-test.run=^TestRank$").CombinedOutput()
			for _, line := range lines {
				if err != nil || !strings.Contains(string(out), line) {
					t.Errorf("%s: want %q, and got the error %v after\n%s", name, line, err, out)
				}
			}
		}
	})
}

func TestNoLibraryGivesNoWorld(t *testing.T) {
	t.Setenv("ORTHANT_MPI", "libabsent.so")
	if world, err := mpi.Init(); world != nil || err == nil {
		t.Errorf("got %v and %v, want only an error", world, err)
	}
}
