//go:build !static

package libmpi_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/libmpi"
	"github.com/orthant-opt/orthant/internal/testutil"
)

// asRank returns the arguments with which mpiexec runs TestRank on n ranks, in a role.
func asRank(n int, role string, env ...string) []string {
	return slices.Concat([]string{"-n", strconv.Itoa(n), "env", "ORTHANT_TEST_ROLE=" + role}, env, []string{os.Args[0], "-test.run=^TestRank$"})
}

// launch requires an exit code of mpiexec, and each mention in its output.
func launch(t *testing.T, l testutil.Launcher, args []string, code int, mentions ...string) {
	t.Helper()
	cmd := l.Command(t, args...)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != code {
		t.Fatalf("%v, want exit code %d\n%s", err, code, out)
	}
	for _, mention := range mentions {
		if !strings.Contains(string(out), mention) {
			t.Errorf("no mention of %q in\n%s", mention, out)
		}
	}
}

// TestRank is what each process does in the other tests.
func TestRank(t *testing.T) {
	role := os.Getenv("ORTHANT_TEST_ROLE")
	if role == "" {
		t.Skip("the other tests run this one under mpiexec")
	}
	w, err := libmpi.Init()
	if role == "refused" && err != nil {
		fmt.Println(err)
		return
	}
	testutil.Must(t, err)
	if role == "abort" && w.Rank() == 1 {
		w.Abort(7)
	}
	checkSum(t, w)
	checkMax(t, w)
	checkBytes(t, w)
	checkProcess(t, w)
	testutil.Must(t, w.Close())
	testutil.Must(t, w.Close())
	fmt.Printf("rank %d of %d on %s\n", w.Rank(), w.Size(), w.Library())
}

// long is more numbers than one message takes.
const long = 1<<19 + 3

func checkSum(t *testing.T, w *libmpi.World) {
	for _, n := range []int{0, 1, 1000, long} {
		got, want := testutil.Vector(testutil.Rand(uint64(w.Rank())), n), make([]float64, n)
		for rank := range w.Size() {
			kernel.Axpy(want, 1, testutil.Vector(testutil.Rand(uint64(rank)), n))
		}
		w.Sum(got)
		testutil.NearSlice(t, "sum", got, want, 1e-15)
		greatest := slices.Clone(got)
		if w.Max(greatest); !slices.Equal(greatest, got) {
			t.Errorf("the ranks' sums of %d numbers differ", n)
		}
	}
	if got, want := w.Usage(), (libmpi.Usage{Reductions: 8, Bytes: 16 * (1001 + long)}); got != want {
		t.Errorf("usage is %+v, want %+v", got, want)
	}
}

// checkMax gives three ranks every triple of some awkward numbers.
func checkMax(t *testing.T, w *libmpi.World) {
	awkward := []float64{math.NaN(), math.Copysign(math.NaN(), -1), math.Inf(-1), -2, -1, math.Copysign(0, -1), 0, 5e-324, math.Inf(1)}
	entry := func(rank, i int) float64 { return awkward[i/[]int{1, 9, 81}[rank]%9] }
	got := make([]float64, 9*9*9)
	for i := range got {
		got[i] = entry(w.Rank(), i)
	}
	w.Max(got)
	for i := range got {
		want := math.Inf(-1)
		for rank := range w.Size() {
			want = max(want, entry(rank, i))
		}
		if fmt.Sprint(got[i]) != fmt.Sprint(want) {
			t.Errorf("maximum %d is %v, want %v", i, got[i], want)
		}
	}
}

func checkBytes(t *testing.T, w *libmpi.World) {
	dataOf := func(rank int) []byte { return bytes.Repeat([]byte{1, 2, byte(rank)}, []int{5, 3 * long, 0}[rank]) }
	var want [][]byte
	for rank := 0; rank < w.Size() && w.Rank() == 0; rank++ {
		want = append(want, dataOf(rank))
	}
	if !slices.EqualFunc(w.Gather(dataOf(w.Rank())), want, bytes.Equal) {
		t.Error("Gather gave the wrong data")
	}
	for k := range 3 {
		if !bytes.Equal(w.Broadcast(dataOf((k+w.Rank())%3)), dataOf(k)) {
			t.Errorf("Broadcast %d gave the wrong data", k)
		}
	}
}

func checkProcess(t *testing.T, w *libmpi.World) {
	if want := max(runtime.NumCPU()/w.Size(), 1); w.Cores() != want || libmpi.Launched() != w.Size() {
		t.Errorf("%d cores, want %d; %d ranks launched, want %d", w.Cores(), want, libmpi.Launched(), w.Size())
	}
	if _, err := libmpi.Init(); err == nil {
		t.Error("MPI started twice")
	}
	v := make([]float64, 3)
	testutil.NoAllocs(t, "an all-reduce", func() { w.Sum(v); w.Max(v) })
	defer func() {
		if recover() == nil {
			t.Error("a nil pointer no longer panics")
		}
	}()
	var none *libmpi.World
	t.Log(none.Rank())
}

func TestCollectives(t *testing.T) {
	testutil.EachMPI(t, func(t *testing.T, l testutil.Launcher) {
		library := map[string]string{"mpich": "MPICH", "openmpi": "Open MPI"}[l.Name]
		for n := 1; n <= 3; n++ {
			launch(t, l, asRank(n, "collectives"), 0, fmt.Sprintf("rank %d of %d on %s", n-1, n, library))
		}
	})
}

func TestAbortEndsRanksThatWait(t *testing.T) {
	testutil.EachMPI(t, func(t *testing.T, l testutil.Launcher) { launch(t, l, asRank(2, "abort"), 7) })
}

func TestRanksThatCannotWorkTogether(t *testing.T) {
	testutil.EachMPI(t, func(t *testing.T, l testutil.Launcher) {
		launch(t, l, asRank(1, "refused", "OMPI_COMM_WORLD_SIZE=4", "ORTHANT_MPI="+map[string]string{"mpich": "libmpich.so.12", "openmpi": "libmpi.so.40"}[l.Name]),
			0, "mpiexec started 4 ranks")
		if kernel.Active().String() != "go" {
			launch(t, l, slices.Concat(asRank(1, "refused"), []string{":"}, asRank(1, "refused", "ORTHANT_KERNEL=go")), 0, "round differently")
		}
	})
}

func TestNoLibrary(t *testing.T) {
	t.Setenv("ORTHANT_MPI", "libabsent.so")
	if _, err := libmpi.Init(); err == nil || !strings.Contains(err.Error(), "libabsent.so") {
		t.Errorf("got %v, want an error that names the library", err)
	}
}
