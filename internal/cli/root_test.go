package cli

import (
	"math"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant/internal/kernel"
	"github.com/orthant-opt/orthant/internal/testutil"
)

func TestEveryHelpHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		invoke(t, append(strings.Fields(cmd.CommandPath())[1:], "--help")...).exits(exitSolved, "Examples:", "  "+cmd.CommandPath())
		for _, member := range cmd.Commands() {
			visit(member)
		}
	}
	visit(rootCommand(new(job)))
}

func TestWrongUsage(t *testing.T) {
	for line, mention := range map[string]string{
		"inof":                  `unknown command "inof"`,
		"info extra":            `unexpected argument "extra"`,
		"info --colour":         "--colour",
		"info --solver simplex": "auto, admm, spg, pmm, vem",
		"info --tol NaN":        "--tol",
		"info --time-limit 30":  "--time-limit",
		"info --threads -1":     "--threads",
		"info --mpi":            "does not support --mpi",
	} {
		invoke(t, strings.Fields(line)...).exits(exitUsage, mention)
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
