package model

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/linop"
	"github.com/orthant-opt/orthant/problems/regress"
	"github.com/orthant-opt/orthant/problems/svm"
)

// The fixtures are never regenerated: every later release must read them, and give
// these values and this prediction at the point (1, 2).
var fixtures = map[string]struct {
	values     []float64
	prediction float64
}{
	"v1-linear.json":       {[]float64{4}, 4},
	"v1-huber.json":        {[]float64{-1.5}, -1.5},
	"v1-quantile.json":     {[]float64{7}, 7},
	"v1-logistic.json":     {[]float64{-0.75}, -0.75},
	"v1-hinge.json":        {[]float64{0.5}, 0.5},
	"v1-c-svc.json":        {[]float64{math.Exp(-0.5) - 1, 2*math.Exp(-2) - 1.5, math.Exp(-2) - math.Exp(-0.5) - 0.25}, 0},
	"v1-c-svc-linear.json": {[]float64{1, 3, -1}, 20},
	"v1-c-svc-sparse.json": {[]float64{2*math.Exp(-0.5) - 2*math.Exp(-2) - 0.5}, 1},
	"v1-epsilon-svr.json":  {[]float64{17}, 17},
	"v1-one-class.json":    {[]float64{1}, 1},
}

func fixture(t testing.TB, name string) string {
	text, err := os.ReadFile(filepath.Join("testdata", name))
	testutil.Must(t, err)
	return string(text)
}

// values returns what a model computes before it picks any class.
func values(f *File, x mat.Matrix) ([]float64, error) {
	if f.Linear != nil {
		return f.Linear.Predict(x)
	}
	d, err := f.SVM.Decision(x)
	if err != nil {
		return nil, err
	}
	return d.RawMatrix().Data, nil
}

func TestVersion1(t *testing.T) {
	files, err := os.ReadDir("testdata")
	testutil.Must(t, err)
	if files = slices.DeleteFunc(files, os.DirEntry.IsDir); len(files) != len(fixtures) {
		t.Errorf("%d files, and the values of %d", len(files), len(fixtures))
	}
	x := mat.NewDense(1, 2, []float64{1, 2})
	for name, want := range fixtures {
		f, err := Load(filepath.Join("testdata", name))
		testutil.Must(t, err)
		got, err := values(f, x)
		testutil.Must(t, err)
		testutil.NearSlice(t, name, got, want.values, 1e-14)
		if f.SVM != nil {
			got, err = f.SVM.Predict(x)
			testutil.Must(t, err)
		}
		testutil.Near(t, name, got[0], want.prediction, 1e-14)
		var again strings.Builder
		if testutil.Must(t, f.Write(&again)); again.String() != strings.ReplaceAll(fixture(t, name), "\r", "") {
			t.Errorf("%s is written back as %s", name, again.String())
		}
	}
}

func TestTheFormatCanGrow(t *testing.T) {
	for name, want := range fixtures {
		// Every object gets a field from the future.
		text := strings.ReplaceAll(fixture(t, name), "{", `{"notes":{"by":[1,"a",null]},`)
		f, err := Read(strings.NewReader(text))
		testutil.Must(t, err)
		got, err := values(f, mat.NewDense(1, 2, []float64{1, 2}))
		testutil.Must(t, err)
		testutil.NearSlice(t, name, got, want.values, 1e-14)
	}
	// The version is the reason given, even if it follows what cannot be decoded.
	_, err := Read(strings.NewReader(`{"svm":{"kernel":{"kind":"sigmoid"}},"format":"orthant-model","version":2}`))
	testutil.Refused(t, err, ErrVersion, "version 2")
}

// trained returns models of every type and kernel, on dense and sparse data, with
// samples that they have not seen.
func trained(t *testing.T, standardize bool) (models []*svm.Model, unseen *linop.Sparse) {
	const n, features = 90, 12
	rng := testutil.Rand(1)
	draw := func() *linop.Sparse {
		var entries []linop.Entry
		for k := range 2 * n {
			entries = append(entries, linop.Entry{Row: k / 2, Col: rng.IntN(features), Value: rng.NormFloat64()})
		}
		x, err := linop.NewSparse(n, features, entries)
		testutil.Must(t, err)
		return x
	}
	x, y := draw(), make([]float64, n)
	for k, kind := range []svm.Type{svm.Classify, svm.Classify, svm.Regress, svm.OneClass} {
		for i := range y {
			y[i] = float64(3*rng.IntN(2+2*k) - 1)
		}
		for _, kernel := range []svm.Kernel{{}, {Kind: svm.Linear}, {Kind: svm.Polynomial, Coef0: 1}} {
			if kind == svm.OneClass && kernel.Kind == svm.Linear {
				continue // the origin is inside the data, so its signs are noise
			}
			for _, data := range []mat.Matrix{x, mat.DenseCopyOf(x)} {
				p := svm.Problem{X: data, Y: y, Type: kind, Kernel: kernel, Cost: 20, Standardize: standardize}
				r, err := svm.Solve(t.Context(), p, orthant.Settings{})
				testutil.Must(t, err)
				models = append(models, r.Model)
			}
		}
	}
	return models, draw()
}

func TestSavedModelsPredictTheSameBits(t *testing.T) {
	models, x := trained(t, true)
	path := filepath.Join(t.TempDir(), "model")
	for _, m := range models {
		saved := &File{SVM: m}
		testutil.Must(t, saved.Save(path))
		loaded, err := Load(path)
		testutil.Must(t, err)
		want, _ := values(saved, x)
		if got, err := values(loaded, x); err != nil || !slices.Equal(got, want) {
			t.Errorf("%v, %v: the values changed; error %v", m.Type, m.Kernel.Kind, err)
		}
	}
}

func TestDamagedFiles(t *testing.T) {
	for _, c := range []struct {
		file, old, new string
		kind           error
		mention        string
	}{
		{"v1-linear.json", `"version":1,"schema":{`, `"version":2,"schema":[],"new":{`, ErrVersion, "version 2"},
		{"v1-linear.json", `"version":1,`, ``, ErrFormat, "no version"},
		{"v1-linear.json", `orthant-model`, `other`, ErrFormat, "not written by"},
		{"v1-linear.json", `{"format"`, `svm_type c_svc`, ErrFormat, "LIBSVM"},
		{"v1-linear.json", `3}}`, ``, ErrFormat, "cut short"},
		{"v1-linear.json", `"linear"`, `"other"`, ErrFormat, "either"},
		{"v1-linear.json", `2,-0.5`, `2`, ErrFormat, "1 features"},
		{"v1-linear.json", `squared`, `cubed`, ErrFormat, "cubed"},
		{"v1-logistic.json", `"ham",`, ``, ErrFormat, "1 classes"},
		{"v1-c-svc.json", `"rbf"`, `"sigmoid"`, ErrFormat, "sigmoid"},
		{"v1-c-svc.json", `[0,1,2]`, `[0,1,3]`, ErrFormat, "label 3"},
		{"v1-c-svc.json", `[0,1,2]`, `[0,1]`, ErrFormat, "Machines"},
		{"v1-c-svc.json", `"index":[1,2]`, `"index":[1,3]`, ErrFormat, "Machines[2].Index[1]"},
		{"v1-c-svc.json", `"rows":3`, `"rows":3000000000000`, ErrFormat, "size"},
		{"v1-epsilon-svr.json", `[0,1,2]`, `[0,9,2]`, ErrFormat, "start"},
	} {
		_, err := Read(strings.NewReader(strings.Replace(fixture(t, c.file), c.old, c.new, 1)))
		testutil.Refused(t, err, c.kind, c.mention)
	}
}

func TestByteOrderMark(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model")
	testutil.Must(t, os.WriteFile(path, []byte("\ufeff"+fixture(t, "v1-linear.json")), 0o666))
	f, err := Load(path)
	testutil.Must(t, err)
	testutil.Near(t, "intercept", f.Linear.Intercept, 3, 0)
}

func TestWhatCannotBeWritten(t *testing.T) {
	custom, err := Read(strings.NewReader(fixture(t, "v1-c-svc.json")))
	testutil.Must(t, err)
	var out bytes.Buffer
	if custom.WriteLIBSVM(&out) == nil {
		t.Error("a model that standardizes was written for LIBSVM")
	}
	custom.SVM.Kernel.Func = func(_, _ []float64) float64 { return 1 }
	notFinite := &regress.Model{Loss: "squared", Coefficients: []float64{math.NaN()}}
	for k, f := range []*File{nil, {}, custom, {Linear: notFinite}} {
		if f.Write(&out) == nil || out.Len() > 0 {
			t.Errorf("file %d was written", k)
		}
	}
}

// Whatever is accepted can predict, and can be written and read again.
func FuzzRead(f *testing.F) {
	for name := range fixtures {
		f.Add([]byte(fixture(f, name)))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		file, err := Read(bytes.NewReader(text))
		if err != nil {
			return
		}
		if n := file.Schema.Features; n <= 1000 {
			x := mat.NewDense(1, n, slices.Repeat([]float64{1}, n))
			if _, err := values(file, x); err != nil {
				testutil.Refused(t, err, orthant.ErrTooLarge, "not finite")
			}
		}
		var out bytes.Buffer
		testutil.Must(t, file.Write(&out))
		_, err = Read(&out)
		testutil.Must(t, err)
	})
}
