//go:build !static

package cli

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

// TestClusterRank is the process that mpiexec starts for the other tests. It is the
// command itself, or else it runs the lines of a script and records their outcomes.
func TestClusterRank(t *testing.T) {
	args := flag.Args()
	switch {
	case len(args) > 0 && args[0] == "orthant":
		if path := os.Getenv("ORTHANT_TEST_PID"); path != "" {
			testutil.Must(t, os.WriteFile(path, []byte(strconv.Itoa(os.Getpid())), 0o666))
		}
		os.Exit(Main(t.Context(), args[1:], os.Stdout, os.Stderr))
	case len(args) == 0 || args[0] != "script":
		t.Skip("the other tests run this one under mpiexec")
	}
	w, err := openWorld()
	testutil.Must(t, err)
	openWorld = func() (world, error) { return keptOpen{w}, nil }
	var records []record
	for _, line := range args[2:] {
		o := invoke(t, strings.Fields(line+" --mpi")...)
		records = append(records, record{o.code, o.stdout, o.stderr})
	}
	testutil.Must(t, os.WriteFile(fileOf(args[1], w.Rank()), pack(records), 0o666))
	testutil.Must(t, w.Close())
}

type keptOpen struct{ world }

func (keptOpen) Close() error { return nil }

type record struct {
	Code           int
	Stdout, Stderr string
}

// onRanks returns the arguments with which mpiexec runs a line on n ranks.
func onRanks(n int, line ...string) []string {
	self, _ := os.Executable()
	return append([]string{"-n", strconv.Itoa(n), self, "-test.run=^TestClusterRank$", "--"}, line...)
}

// ended runs a command to its end.
func ended(t *testing.T, cmd *exec.Cmd) outcome {
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return outcome{t, cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// A script is command lines, each with a check of what it gives under --mpi.
type script struct {
	lines  []string
	checks []func(outcome)
}

func (s *script) add(line string, check func(outcome)) {
	s.lines, s.checks = append(s.lines, line), append(s.checks, check)
}

// exits adds a line that must give an exit code, and each mention.
func (s *script) exits(line string, code int, mentions ...string) {
	s.add(line, func(o outcome) { o.exits(code, mentions...) })
}

// run runs the lines on n ranks in a folder. All ranks must exit alike, and only rank 0
// may print.
func (s *script) run(t *testing.T, l testutil.Launcher, n int, folder string) {
	results := filepath.Join(t.TempDir(), rankField)
	cmd := l.Command(t, onRanks(n, slices.Concat([]string{"script", results}, s.lines)...)...)
	cmd.Dir = folder
	ended(t, cmd).exits(0)
	records := make([][]record, n)
	for rank := range records {
		records[rank] = unpack[[]record]([]byte(contentOf(t, fileOf(results, rank))))
	}
	for k, line := range s.lines {
		t.Run(fmt.Sprint(n, " ", line), func(t *testing.T) {
			first := records[0][k]
			for rank := 1; rank < n; rank++ {
				if got := records[rank][k]; got != (record{Code: first.Code}) {
					t.Errorf("rank %d gave %+v, want only the exit code %d", rank, got, first.Code)
				}
			}
			s.checks[k](outcome{t, first.Code, first.Stdout, first.Stderr})
		})
	}
}

// eachMPI runs a test under every MPI that is installed, which is too slow for -short.
func eachMPI(t *testing.T, test func(*testing.T, testutil.Launcher)) {
	if testing.Short() {
		t.Skip("starting MPI is slow")
	}
	testutil.EachMPI(t, test)
}
