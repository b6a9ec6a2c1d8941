package cli

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

// plane is y = 3 + 2s + t, for orthogonal s and t.
func planeFile(t *testing.T) string {
	return tempFile(t, "plane.csv", "s,t,y\n-1,-1,0\n-1,1,2\n1,-1,4\n1,1,6\n")
}

func TestRegressOptions(t *testing.T) {
	plane := planeFile(t)
	for _, c := range []struct {
		args []string
		want []float64
	}{
		{[]string{"--l1", "0.5"}, []float64{1.5, 0.5}},
		{[]string{"--l1", "0.5", "--l2", "1", "--solver", "admm"}, []float64{0.75, 0.25}},
		{[]string{"--loss", "huber", "--delta", "10", "--solver", "spg"}, []float64{2, 1}},
		{[]string{"--loss", "quantile", "--quantile", "0.3"}, []float64{2, 1}},
		{[]string{"--l1", "1.5", "--unpenalized", "T"}, []float64{0.5, 1}},
		{[]string{"--upper", "1.25"}, []float64{1.25, 1}},
		{[]string{"--l1", "0.25", "--path"}, []float64{1.75, 0.75}},
		{[]string{"--l1", "0.25", "--folds", "2"}, []float64{1.75, 0.75}},
		{[]string{"--l1", "0.25", "--coefficients", tempFile(t, "c.csv", "name,factor,upper\nt,2,inf\n")}, []float64{1.75, 0.5}},
		{[]string{"--coefficients", tempFile(t, "c.csv", "feature,max\n2,0.5\n")}, []float64{2, 0.5}},
		{[]string{"--upper", "1.5", "--coefficients", tempFile(t, "c.csv", "name,max,group\nt,0.5,\ns,,1\n")}, []float64{1.5, 0.5}},
		{[]string{"--l1", "0.7905694150420949", "--coefficients", tempFile(t, "g.csv", "group\n4\n4\n")}, []float64{1, 0.5}},
	} {
		a := solved(t, append([]string{"regress", plane}, c.args...)...)
		testutil.NearSlice(t, strings.Join(c.args, " "), append(a.X, a.Intercept), append(c.want, 3), 1e-3)
		if k := slices.Index(c.args, "--solver"); k >= 0 && a.Solver != c.args[k+1] {
			t.Errorf("%v ran as %s", c.args, a.Solver)
		}
	}
}

func TestRegressRefusals(t *testing.T) {
	plane := planeFile(t)
	for args, mention := range map[string]string{
		"--loss cubic": "squared, huber", "--l1 -1": "--l1", "--l2 nan": "--l2", "--delta 2": "--loss huber",
		"--loss huber --delta 0": "--delta", "--loss quantile --quantile 1": "--quantile", "--folds 1": "--folds",
		"--one-se": "--folds", "--path-length 5": "--path", "--path --l1 0": "--l1 0", "--lower 2 --upper 1": "--lower",
		"--solver vem": "admm, spg", "--loss quantile --solver spg": "pmm",
	} {
		invoke(t, append([]string{"regress", plane}, strings.Fields(args)...)...).exits(exitUsage, mention)
	}
	for table, mention := range map[string]string{
		"name,factor\nu,1\n": `no feature "u"`, "name,factor\ns,-1\n": "-1 is not", "name,size\ns,1\n": "size",
		"factor\n1\n": "1 row for 2", "name,lower,upper\ns,1,0\n": "no room", "name,factor\ns,1\nS,2\n": "already",
	} {
		invoke(t, "regress", plane, "--coefficients", tempFile(t, "c.csv", table)).exits(exitFailed, "c.csv", mention)
	}
	invoke(t, "regress", plane, "--loss", "logistic").exits(exitFailed, "classes")
}

func TestSeparableLogistic(t *testing.T) {
	file := tempFile(t, "two.csv", "x,y\n-1,no\n1,yes\n")
	invoke(t, "regress", file, "--loss", "logistic").exits(exitNoSolution, "the classes separate")
	invoke(t, "regress", file, "--loss", "logistic", "--quiet").exits(exitNoSolution, "the classes separate")
	testutil.Near(t, "w", solved(t, "regress", file, "--loss", "logistic", "--l1", "0.1").X[0], math.Log(9), 1e-6)
}

func TestLassoChoosesItsPenalty(t *testing.T) {
	const houses = "../../examples/houses.csv"
	dir := t.TempDir()
	model, plot := filepath.Join(dir, "m.json"), filepath.Join(dir, "p.svg")
	type point struct {
		L1    float64
		Error float64 `json:"held_out_loss"`
	}
	type validated struct {
		answer
		L1   float64
		Path []point
	}
	best := decode[validated](invoke(t, "lasso", houses, "--standardize", "--json", "--model", model, "--plot", plot).exits(exitSolved))
	least := slices.MinFunc(best.Path, func(a, b point) int { return int(math.Copysign(1, a.Error-b.Error)) })
	if len(best.Path) != 100 || best.L1 != least.L1 {
		t.Errorf("chose %v of %d, and the least error is at %v", best.L1, len(best.Path), least.L1)
	}
	if sparse := decode[validated](invoke(t, "lasso", houses, "--standardize", "--json", "--one-se")); sparse.L1 <= best.L1 {
		t.Errorf("--one-se chose %v, and the best is %v", sparse.L1, best.L1)
	}
	if svg := contentOf(t, plot); !strings.Contains(svg, "area") || !strings.Contains(svg, "Cross-validation") {
		t.Error("the plot lacks the path or the error curve")
	}
	want := best.Intercept
	for j, v := range []float64{89.5, 3, 6, 1.7, 0, 5, 40.6, 3.5} {
		want += v * best.X[j]
	}
	testutil.Near(t, "prediction", solved(t, "predict", model, houses).X[0], want, 1e-12)
	invoke(t, "lasso", houses).exits(exitSolved, "held-out loss", "area")
}

func TestRegressOutputs(t *testing.T) {
	plane, plot := planeFile(t), filepath.Join(t.TempDir(), "p.svg")
	invoke(t, "lasso", plane, "--l1", "1", "--out", "-").exits(exitSolved, "name,x\ns,1\nt,0\n(intercept),3\n")
	invoke(t, "lasso", plane, "--path", "--path-length", "2", "--l1", "1", "--out", "-").exits(exitSolved, "l1,objective,(intercept),s\n2,2.5,3,0\n1,2,3,1\n")
	constant := tempFile(t, "constant.csv", "x,y\n1,3\n2,3\n4,3\n")
	for _, args := range [][]string{{plane, "--l1", "1"}, {plane, "--path"}, {plane, "--path-ratio", "0.9"}, {constant}} {
		invoke(t, append([]string{"lasso", "--plot", plot}, args...)...).exits(exitSolved)
	}
}
