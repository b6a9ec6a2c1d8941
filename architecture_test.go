package orthant_test

import (
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

const module = "github.com/orthant-opt/orthant"

var (
	testSupport = []string{"internal/testutil", "internal/planted", "internal/cqktest"}
	commandOnly = []string{"model", "gpu", "mpi"}
)

// goList returns the tab-separated fields on each line that go list prints.
func goList(t *testing.T, args ...string) (lines [][]string) {
	out, err := exec.Command("go", append([]string{"list"}, args...)...).Output()
	testutil.Must(t, err)
	for line := range strings.Lines(string(out)) {
		lines = append(lines, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return lines
}

// folder returns the folder of one of the module's packages.
func folder(importPath string) string {
	return path.Clean("." + strings.TrimPrefix(importPath, module))
}

func isPublic(folder string) bool {
	return !strings.Contains(folder, "internal/") && !strings.HasPrefix(folder, "cmd/")
}

// list returns a field of go list for each package of the module but the test
// support, by its folder.
func list(t *testing.T, field string) map[string][]string {
	packages := map[string][]string{}
	for _, fields := range goList(t, "-f", "{{.ImportPath}}\t{{join ."+field+` " "}}`, "./...") {
		if name := folder(fields[0]); !slices.Contains(testSupport, name) {
			packages[name] = strings.Fields(fields[1])
		}
	}
	return packages
}

// layers returns the patterns in each row of the manual's table, from the top.
func layers(t *testing.T) (rows [][]string) {
	page, err := os.ReadFile("docs/architecture.md")
	testutil.Must(t, err)
	for _, cell := range regexp.MustCompile("(?m)^\\| (`[^|]*`) \\|").FindAllStringSubmatch(string(page), -1) {
		rows = append(rows, strings.Fields(strings.ReplaceAll(cell[1], "`", "")))
	}
	return rows
}

func TestImportsFollowTheLayers(t *testing.T) {
	rows := layers(t)
	depth := func(name string) int {
		return slices.IndexFunc(rows, func(patterns []string) bool {
			return slices.ContainsFunc(patterns, func(pattern string) bool {
				matched, _ := path.Match(pattern, name)
				return matched
			})
		})
	}
	for name, imports := range list(t, "Imports") {
		if depth(name) < 0 {
			t.Errorf("%s is not in the table", name)
		}
		for _, imported := range imports {
			if strings.HasPrefix(imported, module) && depth(folder(imported)) <= depth(name) {
				t.Errorf("%s imports %s, which is not below it", name, imported)
			}
			if slices.Contains(commandOnly, folder(imported)) && name != "internal/cli" {
				t.Errorf("%s imports %s, which only the command may", name, imported)
			}
		}
	}
}

func TestNumericalPackagesStayLight(t *testing.T) {
	heavy := regexp.MustCompile(`spf13/|gonum.org/v1/plot|purego`)
	allowed := []string{"cmd/orthant", "internal/cli", "gpu", "mpi", "internal/opencl", "internal/libmpi", "internal/dynlib"}
	for name, dependencies := range list(t, "Deps") {
		if i := slices.IndexFunc(dependencies, heavy.MatchString); i >= 0 && !slices.Contains(allowed, name) {
			t.Errorf("%s pulls in %s", name, dependencies[i])
		}
	}
}
