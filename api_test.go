package orthant_test

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/orthant-opt/orthant/internal/testutil"
)

// promises lists every exported name with its type, one on each line.
const promises = "testdata/api.txt"

var promise = flag.Bool("promise", false, "add new exported names to "+promises)

func TestExportedNamesKeepTheirPromise(t *testing.T) {
	text, err := os.ReadFile(promises)
	testutil.Must(t, err)
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	current := exported(t)
	for _, line := range promised {
		if !slices.Contains(current, line) {
			t.Errorf("removed or changed: %s", line)
		}
	}
	if *promise && !t.Failed() {
		testutil.Must(t, os.WriteFile(promises, []byte(strings.Join(current, "\n")+"\n"), 0o666))
		return
	}
	for _, line := range current {
		if !slices.Contains(promised, line) {
			t.Errorf("new, and to be recorded with -promise: %s", line)
		}
	}
}

// exported describes the public packages, as the compiler sees them.
func exported(t *testing.T) (lines []string) {
	files := map[string]string{}
	for _, fields := range goList(t, "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Export}}", "./...") {
		files[fields[0]] = fields[1]
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(name string) (io.ReadCloser, error) { return os.Open(files[name]) })
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if !strings.HasPrefix(name, module) || !isPublic(folder(name)) {
			continue
		}
		p, err := compiled.Import(name)
		testutil.Must(t, err)
		for _, member := range p.Scope().Names() {
			if o := p.Scope().Lookup(member); o.Exported() {
				lines = append(lines, describe(path.Base(name)+"."+member, o)...)
			}
		}
	}
	return lines
}

// describe returns a line for the object, and one for each of its fields and methods.
func describe(name string, o types.Object) []string {
	switch o := o.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s %s = %v", name, spell(o.Type()), o.Val())}
	case *types.TypeName:
		return describeType(name, o.Type())
	}
	return []string{name + " " + spell(o.Type())}
}

func describeType(name string, typ types.Type) (lines []string) {
	switch shape := typ.Underlying().(type) {
	case *types.Interface: // on one line, because a new method would break its implementations
		var methods []string
		for m := range shape.Methods() {
			if m.Exported() {
				methods = append(methods, m.Name()+strings.TrimPrefix(spell(m.Type()), "func"))
			}
		}
		if !shape.IsMethodSet() {
			return []string{name + " " + spell(shape)}
		}
		return []string{name + " interface{" + strings.Join(methods, "; ") + "}"}
	case *types.Struct:
		lines = append(lines, name+" struct")
		for i := range shape.NumFields() {
			if f := shape.Field(i); f.Exported() {
				lines = append(lines, strings.TrimSpace(name+"."+f.Name()+" "+spell(f.Type())+" "+shape.Tag(i)))
			}
		}
	default:
		lines = append(lines, name+" "+spell(shape))
	}
	byValue := types.NewMethodSet(typ)
	for m := range types.NewMethodSet(types.NewPointer(typ)).Methods() {
		if !m.Obj().Exported() {
			continue
		}
		receiver := name
		if byValue.Lookup(nil, m.Obj().Name()) == nil {
			receiver = "(*" + name + ")"
		}
		lines = append(lines, receiver+"."+m.Obj().Name()+" "+spell(m.Type()))
	}
	return lines
}

// spell writes a type without the names of its parameters, which callers do not see.
func spell(typ types.Type) string {
	if f, ok := typ.(*types.Signature); ok {
		typ = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	return types.TypeString(typ, (*types.Package).Name)
}

func unnamed(list *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range list.Variables() {
		vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(vars...)
}
