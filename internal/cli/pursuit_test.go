package cli

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

func TestPursuitCommand(t *testing.T) {
	a, b := tempFile(t, "a.csv", "1,0,1\n0,1,1\n"), tempFile(t, "b.txt", "3\n2\n")
	testutil.NearSlice(t, "x", solved(t, "pursuit", a, b, "--sigma", "0").X, []float64{1, 0, 2}, 1e-6)
	testutil.Near(t, "objective", solved(t, "pursuit", a, b, "--radius", "1").Objective, 2.5, 1e-6)
	testutil.Near(t, "objective", solved(t, "pursuit", a, b, "--radius", "0").Objective, 6.5, 1e-15)

	invoke(t, "pursuit", a, b).exits(exitUsage, "either --radius or --sigma")
	invoke(t, "pursuit", a, b, "--sigma", "-1").exits(exitUsage, `--sigma is "-1"`)
	invoke(t, "pursuit", a, b, "--sigma", "0", "--solver", "pmm").exits(exitUsage, "admm, spg, vem")
	invoke(t, "pursuit", a, b, "--sigma", "0", "--out", b).exits(exitUsage, "would be overwritten")
	invoke(t, "pursuit", a, tempFile(t, "b.txt", "1\n2\n3\n"), "--sigma", "0").exits(exitFailed, "2 rows", "3 values")
	invoke(t, "pursuit", tempFile(t, "a.csv", "1\n1\n"), b, "--sigma", "0").exits(exitNoSolution, "least residual is about 0.7071")
	invoke(t, "pursuit", tempFile(t, "a.csv", "1\n1\n"), b, "--sigma", "0", "--json").exits(exitNoSolution, `"objective":null,"gap":null`, `"reason":"no x`)
	invoke(t, "pursuit", a, b, "--sigma", "0", "--solver", "spg", "--max-iter", "1").exits(exitUnfinished, "iteration_limit")
}

func TestDesignCommand(t *testing.T) {
	parabola := tempFile(t, "a.csv", "one,t,t2\n1,-1,1\n1,0,0\n1,0.5,0.25\n1,1,1\n")
	testutil.NearSlice(t, "D", solved(t, "design", parabola, "--budget", "3").X, []float64{1, 1, 0, 1}, 1e-5)
	testutil.NearSlice(t, "A", solved(t, "design", parabola, "--criterion", "A").X, []float64{0.25, 0.5, 0, 0.25}, 1e-5)
	bounds := tempFile(t, "b.csv", "upper\n1\n0\n1\n1\n")
	testutil.NearSlice(t, "bounded", solved(t, "design", parabola, "--bounds", bounds).X, []float64{1. / 3, 0, 1. / 3, 1. / 3}, 1e-5)

	partial := tempFile(t, "b.csv", "min,max\n0,\nNA,0\n0,\n0,inf\n")
	testutil.NearSlice(t, "with gaps", solved(t, "design", parabola, "--bounds", partial).X, []float64{1. / 3, 0, 1. / 3, 1. / 3}, 1e-5)

	gap := tempFile(t, "gap.csv", "a,b\n1,NA\n0.1,0.1\n1,0\n0,1\n")
	invoke(t, "design", gap, "--drop-missing").exits(exitSolved, "\n3 ", "\n4 ")
	invoke(t, "design", gap, "--drop-missing", "--out", "-").exits(exitSolved, "row,x\n2,0\n3,0.")
	invoke(t, "design", parabola, "--max-weight", "0.2").exits(exitNoSolution, "between 0 and 0.8")
	invoke(t, "design", parabola, "--criterion", "e").exits(exitUsage, "--criterion")
	invoke(t, "design", tempFile(t, "flat.csv", "1,2\n2,4\n3,6\n")).exits(exitFailed, "flat.csv", "do not span")
}

func TestDecomposeCommand(t *testing.T) {
	series := tempFile(t, "y.csv", "y\n0\n0\n0\n0\n4\n4\n4\n4\n0\n0\n0\n0\n")
	out, picture := filepath.Join(t.TempDir(), "parts.csv"), filepath.Join(t.TempDir(), "parts.svg")
	invoke(t, "decompose", series, "--out", out, "--plot", picture).exits(exitSolved, "stationary", "±2, with 2 jumps")
	if !strings.HasPrefix(contentOf(t, out), "series,noise,smooth,levels\n") || !strings.Contains(contentOf(t, picture), "two-level part") {
		t.Errorf("the table or the plot lacks its labels")
	}
	invoke(t, "decompose", tempFile(t, "y.csv", "t,y\n1,1\n2,NA\n3,2\n")).exits(exitFailed, "y.csv", "3", "missing")
	dated := tempFile(t, "dated.csv", "date,u,v\n2024-01-03,3,9\n2024-01-02,2,9\n2024-01-01,1,9\n")
	invoke(t, "decompose", dated, "--target", "2", "--out", "-").exits(exitSolved, "levels\n2024-01-01,1,")
	invoke(t, "decompose", series, "--target", "z").exits(exitFailed, "--target z")
}
