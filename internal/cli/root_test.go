package cli

import (
	"math"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
)

func TestWrongUsage(t *testing.T) {
	for line, mention := range map[string]string{
		"inof":                              `unknown command "inof"`,
		"info extra":                        `unexpected argument "extra"`,
		"info --colour":                     "--colour",
		"info --solver simplex":             "auto, admm, spg, pmm, vem",
		"info --tol NaN":                    "--tol",
		"info --time-limit 30":              "--time-limit",
		"info --threads -1":                 "--threads",
		"lasso":                             "missing FILE",
		"portfolio a b":                     `unexpected argument "b"`,
		"svm data.csv --cost 1":             "svm must be followed by train",
		"project":                           "simplex, l1ball or knapsack",
		"portfolio a --bounds=":             "--bounds is empty",
		"lasso a --seed -1":                 "a whole number from 0",
		"predict - -":                       "only one file",
		"lasso a --out - --model -":         "only one of",
		"lasso a --l1 1 --folds 2 --one-se": "need --path",
		"lasso a --plot a.pdf":              ".svg or .png",
		"project simplex a --dates dmy":     "unknown flag",
		"svm train a --seed 1":              "--seed needs --folds",
		"info --mpi":                        "orthant: info does not support --mpi",
		"help nosuch":                       `unknown command "nosuch"`,
		"help svm nosuch":                   `unknown command "svm nosuch"`,
		"completion":                        "bash, fish, powershell or zsh",
		"completion nosuch":                 `unknown command "nosuch"`,
		"--json":                            "missing COMMAND",
	} {
		invoke(t, strings.Fields(line)...).exits(exitUsage, mention)
	}
}

func TestHelpAndLeadingFlags(t *testing.T) {
	for line, mention := range map[string]string{
		"":                                   "Commands:",
		"help":                               "Commands:",
		"help svm train":                     "--kernel",
		"--version":                          "orthant version",
		"completion zsh":                     "#compdef orthant",
		"--json project simplex @scores.csv": `{"status":"optimal"`,
		"project --json simplex @scores.csv": `{"status":"optimal"`,
		"--threads 3 --quiet --json info":    `"threads":3`,
	} {
		invoke(t, expand(line, examples)...).exits(exitSolved, mention)
	}
}

func TestAFlagWithNoEffectIsNoted(t *testing.T) {
	for line, warning := range map[string]string{
		"info --tol 0.1": "--tol has no effect on orthant info",
		"project simplex @scores.csv --time-limit 1s":                         "--time-limit has no effect",
		"project simplex @scores.csv --solver auto --device cpu":              "",
		"svm train @parts.csv --kernel linear --gamma 2":                      "--gamma has no effect",
		"svm train @parts.csv --degree 2":                                     "--degree has no effect",
		"svm train @parts.csv --kernel poly --degree 2 --gamma 0.1 --coef0 1": "",
	} {
		got := solved(t, expand(line, examples)...).Warnings
		if len(got) != howMany(warning != "") || !strings.Contains(strings.Join(got, ""), warning) {
			t.Errorf("%s: the warnings are %q", line, got)
		}
	}
}

func TestInfo(t *testing.T) {
	got := decode[struct {
		Vector  string
		Threads int
	}](invoke(t, "info", "--json", "--threads", "3").exits(exitSolved))
	if got.Vector != kernel.Active().String() || got.Threads != 3 {
		t.Errorf("got %+v", got)
	}
}

func TestJSONStaysValid(t *testing.T) {
	var o object
	o.numbers("x", []float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1), 1e-7})
	o.objects("a\"", []object{{}, {}})
	if got, want := string(appendObject(nil, o)), `{"x":[null,null,0,1e-07],"a\"":[{},{}]}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNamesStayTextInCSV(t *testing.T) {
	var out strings.Builder
	testutil.Must(t, writeCSV(&out, []column{{name: "name", texts: []string{"=1+1", "a,b"}}, {name: "x", numbers: []float64{-1, 0.5}}}))
	if want := "name,x\n'=1+1,-1\n\"a,b\",0.5\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}
