package orthant_test

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

var selfEvident = []string{"Error", "String", "Unwrap"}

func TestPublicPackagesAreDocumented(t *testing.T) {
	for name := range list(t, "Imports") {
		if !isPublic(name) {
			continue
		}
		p := readDocs(t, name)
		examples := p.Examples
		need := func(what, comment string) {
			if comment == "" && !slices.Contains(selfEvident, what) {
				t.Errorf("%s: %s has no doc comment", name, what)
			}
		}
		functions := func(list ...[]*doc.Func) {
			for _, f := range slices.Concat(list...) {
				need(f.Name, f.Doc)
				examples = append(examples, f.Examples...)
			}
		}
		need("the package", p.Doc)
		functions(p.Funcs)
		for _, typ := range p.Types {
			need(typ.Name, typ.Doc)
			examples = append(examples, typ.Examples...)
			functions(typ.Funcs, typ.Methods)
		}
		if len(examples) == 0 {
			t.Errorf("%s has no example", name)
		}
	}
}

func readDocs(t *testing.T, folder string) *doc.Package {
	paths, err := filepath.Glob(filepath.Join(folder, "*.go"))
	testutil.Must(t, err)
	positions := token.NewFileSet()
	files := make([]*ast.File, len(paths))
	for i, path := range paths {
		files[i], err = parser.ParseFile(positions, path, nil, parser.ParseComments)
		testutil.Must(t, err)
	}
	p, err := doc.NewFromFiles(positions, files, folder)
	testutil.Must(t, err)
	return p
}
