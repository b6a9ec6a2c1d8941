//go:build !static

package cli

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

// clusterFiles returns a folder with the examples, and files that are awkward to share.
func clusterFiles(t *testing.T) string {
	folder := t.TempDir()
	testutil.Must(t, os.CopyFS(folder, os.DirFS("../../examples")))
	houses := slices.Collect(strings.Lines(contentOf(t, filepath.Join(folder, "houses.csv"))))
	rows := func(from, to int) string { return houses[0] + strings.Join(houses[from:to], "") }
	array := func(shape string, n int) string {
		header := fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", "{'descr': '<f8', 'fortran_order': False, 'shape': ("+shape+"), }")
		file, _ := binary.Append(header, binary.LittleEndian, testutil.Vector(testutil.Rand(1), n))
		return string(file)
	}
	// Each of these holds one class, and they differ in their least and greatest index.
	const minus, plus = "-1 1:1 2:3\n-1 1:2\n-1 2:1\n", "1 0:1 1:1\n1 2:2 4:1\n"
	for name, content := range map[string]string{
		"table.npy": array("40, 5", 200), "vector.npy": array("100,", 100), "pair.npy": array("2,", 2), "row.npy": array("1, 7", 7),
		"two.csv": "a,y\n1,2\n2,5\n", "row.csv": "p,q,r,s\n0.5,-2,1,0.75\n", "one.csv": "d,a,w\n2,3,1\n",
		"h-00.csv": rows(1, 1), "h-01.csv": rows(1, 9), "h-02.csv": rows(9, len(houses)),
		"s.svm": minus + plus, "s0.svm": minus, "s1.svm": "", "s2.svm": plus,
		"k.csv": "a,w\n1,1\n5,2\n-4,1\n", "k0.csv": "a,w\n1,1\n", "k1.csv": "a,w\n", "k2.csv": "a,w\n5,2\n-4,1\n",
		"v.csv": "1\n2\n2.5\n", "v0.csv": "", "v1.csv": "1\n2\n", "v2.csv": "2.5\n",
		"x0.csv": "1\n", "x1.csv": "2\n", "x2.csv": "3\n", "x3.csv": "4\n",

		"bad.csv": rows(1, 60) + "1,2,3,4,5,6,7,oops,9\n", "gap.csv": rows(1, 60) + "1,2,3,4,5,6,7,,9\n",
		"inf.csv": "1\n2\n3\n4\n5\n6\n7\n8\nInf\n", "concave.csv": "d,a\n1,1\n1,1\n1,1\n1,1\n1,1\n-1,1\n",
		"c0.csv": "a,b\n1,2\n", "c1.csv": "a,b\n2,1\n", "c2.csv": "b,a\n1,2\n",
		"m0.svm": minus, "m2.svm": plus, "e0.csv": "", "e1.csv": "", "e2.csv": "",
		"three.svm": minus + plus + "2 1:1\n",
	} {
		testutil.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666))
	}
	return folder
}

// inFolder makes the line's file, its first word with a dot, one in the folder.
func inFolder(folder, line string) []string {
	args := strings.Fields(line)
	file := slices.IndexFunc(args, func(arg string) bool { return strings.Contains(arg, ".") })
	args[file] = filepath.Join(folder, args[file])
	return args
}

// matches adds a line that must reach the optimum which one process finds for another.
func (s *script) matches(t *testing.T, folder, line, alone string) {
	want := solved(t, inFolder(folder, alone+" --tol 1e-9")...)
	s.add(line+" --tol 1e-9 --json", func(o outcome) {
		got := decode[answer](o.exits(exitSolved, `"all_reduces"`))
		testutil.Near(o.t, "objective", got.Objective, want.Objective, 2e-9)
		testutil.NearSlice(o.t, "x", append(got.X, got.Intercept), append(want.X, want.Intercept), 1e-3)
		if !slices.Equal(got.Names, want.Names) {
			o.t.Errorf("the names are %q, want %q", got.Names, want.Names)
		}
	})
}

func TestClusterReachesTheOptimum(t *testing.T) {
	folder := clusterFiles(t)
	var s script
	for _, line := range []string{
		"lasso houses.csv --l1 0.5",
		"regress houses.csv --loss huber --delta 20 --l1 0.5",
		"regress reviews.svm --loss logistic --l1 0.01",
		"regress parts.csv --loss logistic --l2 0.1 --solver spg",
		"regress table.npy --l1 0.02 --solver admm",
		"regress two.csv --l1 0.1", // fewer rows than ranks
		"project simplex scores.csv",
		"project simplex pair.npy",
		"project simplex row.npy",
		"project l1ball row.csv --radius 2",
		"project l1ball vector.npy --radius 9",
		"project knapsack dispatch.csv --rhs 700",
		"project knapsack one.csv --at-most 0.5",
	} {
		s.matches(t, folder, line, line)
	}
	for _, line := range []string{"project l1ball vector.npy --radius 30", "project simplex scores.csv"} {
		_, want, _ := strings.Cut(invoke(t, inFolder(folder, line)...).stdout, "nonzeros")
		s.exits(line, exitSolved, want)
	}
	eachMPI(t, func(t *testing.T, l testutil.Launcher) {
		for n := 1; n <= 3; n++ {
			s.run(t, l, n, folder)
		}
	})
}

func TestClusterHardCases(t *testing.T) {
	folder := clusterFiles(t)
	var s script
	for line, alone := range map[string]string{ // one file of each set has no rows
		"lasso h-{rank:2}.csv --l1 0.5":                "lasso houses.csv --l1 0.5",
		"regress s{rank}.svm --loss logistic --l2 0.1": "regress s.svm --loss logistic --l2 0.1",
		"project knapsack k{rank}.csv --rhs 2":         "project knapsack k.csv --rhs 2",
		"project simplex v{rank}.csv":                  "project simplex v.csv",
	} {
		s.matches(t, folder, line, alone)
	}
	s.add("project simplex scores.csv --json", func(o outcome) {
		fields := surface{}
		fields.addFields("--mpi", "mpi", decode[map[string]any](o)["mpi"])
		fields.keeps(o.t, promised(o.t), "--mpi")
	})
	s.exits("lasso houses.csv --folds 2 --path-length 3", exitSolved, "over 2 folds")
	s.exits("project simplex x{rank}.csv", exitSolved, "x3.csv is left out")
	s.exits("lasso gap.csv --l1 1 --drop-missing", exitSolved, "warning: rank 2: gap.csv: dropped 1 of")
	s.exits("lasso houses.csv --path-length 100000 --time-limit 50ms", exitUnfinished, "time_limit")
	s.exits("project knapsack dispatch.csv --rhs 1e9", exitNoSolution, "infeasible")
	s.add("regress s{rank}.svm --loss logistic --l2 0.1 --model s.model", func(o outcome) {
		o.exits(exitSolved)
		invoke(o.t, "predict", filepath.Join(folder, "s.model"), filepath.Join(folder, "s.svm")).exits(exitSolved)
	})
	for line, mention := range map[string]string{
		"lasso bad.csv":                        "rank 2: bad.csv, line 61, column 8",
		"lasso m{rank}.svm":                    "rank 1: m1.svm: ",
		"lasso absent.csv":                     "orthant: absent.csv: ",
		"lasso c{rank}.csv":                    "0 and 2 do not have the same columns",
		"lasso e{rank}.csv":                    "no rank has a row",
		"lasso houses.csv --out absent/x.csv":  "rank 0: cannot write",
		"lasso houses.csv --unpenalized attic": `no feature "attic"`,
		"regress three.svm --loss logistic":    "3 classes",
		"project simplex inf.csv":              "rank 2: inf.csv: entry 9 ",
		"project simplex houses.csv":           "not one vector",
		"project knapsack concave.csv --rhs 1": "rank 2: concave.csv, line 7, column 1",
		"project knapsack c{rank}.csv --rhs 1": "do not have the same columns",
	} {
		s.exits(line, exitFailed, mention)
	}
	for line, mention := range map[string]string{
		"regress houses.csv --loss quantile":         "needs a smooth loss",
		"regress parts.csv --loss hinge":             "needs a smooth loss",
		"lasso houses.csv --solver vem":              "admm",
		"lasso houses.csv --device gpu":              "exclude each other",
		"lasso houses.csv --colour":                  "--colour",
		"lasso -":                                    "standard input",
		"lasso " + os.DevNull:                        "cannot share",
		"lasso h-{rank:2}.csv --out h-02.csv":        "would be overwritten",
		"project simplex scores.csv --method median": "only --method jacobi",
		"svm train parts.csv":                        "does not support --mpi",
	} {
		s.exits(line, exitUsage, mention)
	}
	eachMPI(t, func(t *testing.T, l testutil.Launcher) { s.run(t, l, 3, folder) })
}

func TestClusterFailsAsOne(t *testing.T) {
	folder := clusterFiles(t)
	lasso := func(file string) []string { return []string{"orthant", "lasso", filepath.Join(folder, file), "--mpi"} }
	eachMPI(t, func(t *testing.T, l testutil.Launcher) {
		if o := ended(t, l.Command(t, onRanks(2, lasso("bad.csv")...)...)).exits(exitFailed); strings.Count(o.stderr, "line 61") != 1 {
			t.Errorf("want the message once, in\n%s", o.stderr)
		}
		unlike := slices.Concat(onRanks(1, lasso("c0.csv")...), []string{":"}, onRanks(1, lasso("c1.csv")...))
		ended(t, l.Command(t, unlike...)).exits(exitUsage, "rank 1: the command line")
	})
}

func TestRanksSeeDifferentFilesByOneName(t *testing.T) {
	_, err := assemble([]part{{Rows: 1, FileSize: 10}, {Rows: 1, FileSize: 11}})
	if err == nil || !strings.Contains(err.Error(), "different files") {
		t.Errorf("got %v", err)
	}
}

func TestClusterInterrupt(t *testing.T) {
	eachMPI(t, func(t *testing.T, l testutil.Launcher) {
		for _, target := range []string{"one rank", "mpiexec"} {
			folder := t.TempDir()
			pid, out := filepath.Join(folder, "pid"), filepath.Join(folder, "x.csv")
			line := []string{"orthant", "lasso", "../../examples/houses.csv", "--path-length", "100000", "--mpi", "--verbose", "--out", out}
			cmd := l.Command(t, slices.Concat(onRanks(1, line...), []string{":"}, slices.Insert(onRanks(1, line...), 2, "env", "ORTHANT_TEST_PID="+pid))...)
			code := exitUnfinished
			if target == "mpiexec" && l.Name == "openmpi" {
				// It waits this long before SIGTERM and again before SIGKILL, and has a code of its own.
				cmd.Env, code = append(cmd.Env, "OMPI_MCA_odls_base_sigkill_timeout=2"), 1
			}
			var stdout, stderr strings.Builder
			cmd.Stdout = &stdout
			pipe, err := cmd.StderrPipe()
			testutil.Must(t, err)
			testutil.Must(t, cmd.Start())
			for lines, sent := bufio.NewScanner(pipe), false; lines.Scan(); {
				if !strings.HasPrefix(lines.Text(), "iteration") {
					fmt.Fprintln(&stderr, lines.Text())
				} else if !sent {
					process := cmd.Process
					if target == "one rank" {
						id, err := strconv.Atoi(contentOf(t, pid))
						testutil.Must(t, err)
						process, _ = os.FindProcess(id)
					}
					testutil.Must(t, process.Signal(os.Interrupt))
					sent = true
				}
			}
			cmd.Wait()
			if target == "mpiexec" && l.Name == "mpich" && cmd.ProcessState.Success() {
				code = 0 // once it has passed on a signal, it does not always pass back the ranks' code
			}
			outcome{t, cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}.exits(code, "cancelled")
			if !strings.Contains(contentOf(t, out), "(intercept)") {
				t.Errorf("after an interrupt of %s, the best point was not written", target)
			}
		}
	})
}
