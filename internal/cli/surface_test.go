package cli

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/orthant-opt/orthant/internal/testutil"
)

// A surface is sets of what users can rely on, by heading, such as "lasso: flags".
type surface map[string]map[string]bool

func (s surface) add(heading string, items ...string) {
	if s[heading] == nil {
		s[heading] = map[string]bool{}
	}
	for _, item := range items {
		s[heading][item] = true
	}
}

// addFields adds the path and the type of each value in some JSON, as in "path[].l1:number".
func (s surface) addFields(heading, path string, value any) {
	switch v := value.(type) {
	case map[string]any:
		for name, member := range v {
			if path == "periods.missing" {
				name = "*" // an asset
			}
			s.addFields(heading, strings.TrimPrefix(path+"."+name, "."), member)
		}
	case []any:
		for _, member := range v {
			s.addFields(heading, path+"[]", member)
		}
	case float64:
		s.add(heading, path+":number")
	case string:
		s.add(heading, path+":text")
	case bool:
		s.add(heading, path+":bool")
	}
}

// promised reads testdata/surface.txt, in which items are indented under their heading.
func promised(t *testing.T) surface {
	s, heading := surface{}, ""
	for line := range strings.Lines(contentOf(t, "testdata/surface.txt")) {
		if line[0] == '\t' {
			s.add(heading, strings.Fields(line)...)
		} else {
			heading = strings.TrimSpace(line)
		}
	}
	return s
}

// keeps requires s to be what was promised, under each heading that ends in kind.
func (s surface) keeps(t *testing.T, promises surface, kind string) {
	t.Helper()
	for heading, items := range promises {
		for item := range items {
			if strings.HasSuffix(heading, kind) && !s[heading][item] {
				t.Errorf("%s: %s was promised, and is gone", heading, item)
			}
		}
	}
	for heading, items := range s {
		for _, item := range slices.Sorted(maps.Keys(items)) {
			if strings.HasSuffix(heading, kind) && !promises[heading][item] {
				t.Errorf("%s: %s is new; add it to testdata/surface.txt", heading, item)
			}
		}
	}
}

func everyCommand() (all []*cobra.Command) {
	all = append(all, rootCommand(new(job)))
	for k := 0; k < len(all); k++ {
		all = append(all, all[k].Commands()...)
	}
	return all
}

// amongExamples moves the test to a folder that holds a copy of examples, and the files.
func amongExamples(t *testing.T, files map[string]string) {
	folder := t.TempDir()
	testutil.Must(t, os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../../examples")))
	for name, content := range files {
		testutil.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666))
	}
	t.Chdir(folder)
}

func TestEveryHelpHasExamplesThatRun(t *testing.T) {
	amongExamples(t, nil)
	ran := map[string]bool{}
	for _, cmd := range everyCommand() {
		invoke(t, append(strings.Fields(cmd.CommandPath())[1:], "--help")...).exits(exitSolved, "Examples:\n"+cmd.Example)
		if !strings.Contains(cmd.Example, "  "+cmd.CommandPath()) {
			t.Errorf("%s has no example of itself", cmd.CommandPath())
		}
		for line := range strings.SplitSeq(cmd.Example, "\n") {
			if ran[line] {
				continue
			}
			if o := invoke(t, strings.Fields(line)[1:]...); o.code != exitSolved || strings.Contains(o.stderr, "warning") {
				t.Errorf("%s: exit code %d\n%s", line, o.code, o.stderr)
			}
			ran[line] = true
		}
	}
}

func TestFlagsStay(t *testing.T) {
	s := surface{}
	for _, cmd := range everyCommand() {
		heading, help := cmd.CommandPath()+": flags", cmd.UsageString()
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if f.Hidden {
				return
			}
			if !strings.Contains(help, " --"+f.Name) {
				t.Errorf("%s: the help lacks --%s", heading, f.Name)
			}
			if slices.Contains([]string{"", "0", "false", "[]"}, f.DefValue) {
				s.add(heading, "--"+f.Name)
			} else {
				s.add(heading, "--"+f.Name+"="+f.DefValue)
			}
		})
	}
	s.keeps(t, promised(t), ": flags")
}

var surfaceFiles = map[string]string{
	"gap.csv":    "a,b,y\n1,0,1\n,1,2\n2,1,1\n0,3,2\n4,1,2\n",
	"three.csv":  "a,y\n1,ant\n5,bee\n9,cat\n",
	"two.csv":    "a,y\n-1,no\n1,yes\n",
	"dated.csv":  "date,A,B\n2024-01-01,.01,.02\n2024-01-02,.03,\n2024-01-03,-.01,.01\n2024-01-04,.02,0\n",
	"column.csv": "1\n1\n", "b.csv": "3\n2\n",
	"ray.mps": "ROWS\n N c\nCOLUMNS\n x c -1\nENDATA\n",
}

// surfaceLines bring out every field and column between them. @ is the folder of examples.
const surfaceLines = `svm train gap.csv --drop-missing --kernel linear --folds 2 --model svc.model
svm train three.csv --model three.model
svm train gap.csv --drop-missing --type epsilon-svr --folds 2 --model svr.model
svm train gap.csv --drop-missing --type one-class --ignore y --folds 2 --model one.model
regress gap.csv --drop-missing --loss logistic --l2 1 --folds 2 --path --path-length 2 --model logistic.model
regress two.csv --loss logistic
regress gap.csv --drop-missing
lasso gap.csv --drop-missing --folds 2 --path-length 2
lasso gap.csv --drop-missing --path --path-length 2
predict three.model three.csv
predict logistic.model gap.csv --drop-missing
predict svr.model gap.csv --drop-missing
predict one.model gap.csv --drop-missing
pursuit @sensing.mtx @readings.txt --sigma 0
pursuit column.csv b.csv --sigma 0
portfolio dated.csv --shrink --min-weight -1 --max-leverage 2 --min-return 0.001 --periods-per-year 52
portfolio dated.csv --frontier 2 --periods-per-year 52
portfolio @prices.csv --prices --risk cvar --holdings @holdings.csv --cost 0.001
portfolio @prices.csv --prices --risk semideviation
portfolio @prices.csv --prices --risk kelly --periods-per-year 52
portfolio @prices.csv --prices --benchmark banks --max-sharpe --periods-per-year 52
portfolio @prices.csv --prices --max-weight 0.1
solve @workshop.qps
solve @overbooked.mps
solve ray.mps
project simplex @scores.csv
project l1ball @scores.csv
project knapsack @dispatch.csv --rhs 700
project knapsack @dispatch.csv --rhs 1e9
design gap.csv --drop-missing
design @candidates.csv --max-weight 0.01
decompose dated.csv --target A`

// expand splits a command line, in which @ stands for a folder.
func expand(line, folder string) []string {
	return strings.Fields(strings.ReplaceAll(line, "@", folder))
}

func TestFieldsAndColumnsStay(t *testing.T) {
	s, promises := surface{}, promised(t)
	amongExamples(t, surfaceFiles)
	t.Setenv("ORTHANT_OPENCL", "absent") // TestInfoListsDevices has the rest
	for line := range strings.SplitSeq(surfaceLines+"\ndemo --max-iter 1\ninfo", "\n") {
		args := expand(line+" --json", "examples/")
		cmd, _, err := rootCommand(new(job)).Find(args)
		testutil.Must(t, err)
		writes := !cmd.Flag("out").Hidden
		if writes {
			args = append(args, "--out", "out.csv")
		}
		o := invoke(t, args...)
		fields := decode[map[string]any](o)
		delete(fields, "warnings") // any command may have them
		if s.addFields(cmd.CommandPath()+": fields", "", fields); writes && o.code == exitSolved {
			header, _, _ := strings.Cut(contentOf(t, "out.csv"), "\n")
			s.add(cmd.CommandPath()+": columns", header)
		}
	}
	s.keeps(t, promises, ": fields")
	s.keeps(t, promises, ": columns")
}

func TestExitCodesStay(t *testing.T) {
	if got := []int{exitSolved, exitFailed, exitUsage, exitNoSolution, exitUnfinished}; !slices.Equal(got, []int{0, 1, 2, 3, 4}) {
		t.Errorf("the exit codes are %v", got)
	}
}

func TestManualHasEveryFlagAndField(t *testing.T) {
	name := regexp.MustCompile(`[\w-]+`)
	documented := map[string]bool{}
	for _, code := range regexp.MustCompile("`[^`\n]+`").FindAllString(contentOf(t, "../../docs/commands.md"), -1) {
		for _, word := range name.FindAllString(code, -1) {
			documented[word] = true
		}
	}
	for heading, items := range promised(t) {
		for item := range items {
			end := strings.IndexAny(item+"=", "=:") // of the name, before a default or a type
			for _, word := range name.FindAllString(item[:end], -1) {
				if !documented[word] && !strings.HasSuffix(heading, ": columns") { // some of which are the data's
					t.Errorf("%s: docs/commands.md lacks %s", heading, word)
				}
			}
		}
	}
}

// Whatever a solve has reached when it is interrupted, every output must cope with it.
func TestCancelledJobsStillReport(t *testing.T) {
	amongExamples(t, surfaceFiles)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	cancelled := 0
	for line := range strings.SplitSeq(surfaceLines+"\ndemo", "\n") {
		args := expand(line, "examples/")
		cmd, _, _ := rootCommand(new(job)).Find(args)
		for flag, file := range map[string]string{"out": "out.csv", "plot": "plot.svg"} {
			if !cmd.Flag(flag).Hidden {
				args = append(args, "--"+flag, file)
			}
		}
		for _, form := range []string{"--json=false", "--json"} {
			var output strings.Builder
			if code := Main(ctx, append(args, form), &output, &output); code == exitFailed || code == exitUsage {
				t.Errorf("%s: exit code %d\n%s", line, code, &output)
			} else if code == exitUnfinished && strings.Contains(output.String(), "cancelled") {
				cancelled++
			}
		}
	}
	if cancelled < strings.Count(surfaceLines, "\n") { // half of the runs
		t.Errorf("only %d runs were cancelled", cancelled)
	}
}
