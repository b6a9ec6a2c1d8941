package cli

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/testutil"
	"github.com/orthant-opt/orthant/model"
	"github.com/orthant-opt/orthant/problems/svm"
)

// svmModel trains on a text, and returns the answer and the model's path.
func svmModel(t *testing.T, name, data string, flags ...string) (answer, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model")
	return solved(t, append([]string{"svm", "train", tempFile(t, name, data), "--model", path}, flags...)...), path
}

type forecasted[T any] struct {
	X                     []T
	Decision, Probability []float64
	Accuracy, MSE, Inside *float64
}

func predicted[T any](t *testing.T, modelPath, name, data string) forecasted[T] {
	t.Helper()
	return decode[forecasted[T]](invoke(t, "predict", modelPath, tempFile(t, name, data), "--json").exits(exitSolved))
}

func TestSVMKeepsTheIndexBase(t *testing.T) {
	one, _ := svmModel(t, "one", "1 1:1\n-1 1:-1\n")
	zero, path := svmModel(t, "zero", "1 0:1\n-1 0:-1\n")
	testutil.Near(t, "objective", zero.Objective, one.Objective, 1e-12)
	// Index 1 is then a feature that the model has not seen.
	got := predicted[float64](t, path, "new", "1 1:1\n")
	testutil.Near(t, "f", got.Decision[0], 0, 1e-12)
}

func TestSVMUnseenFeature(t *testing.T) {
	_, path := svmModel(t, "data", "1 1:1\n-1 1:-1\n", "--gamma", "1", "--cost", "10")
	got := predicted[float64](t, path, "new", "1 1:1 2:2\n")
	testutil.Near(t, "f", got.Decision[0], math.Exp(-4), 1e-6)
	testutil.Near(t, "accuracy", *got.Accuracy, 1, 0)
}

const threeKinds = "size,kind,age\n1,ant,100\n2,ant,300\n11,bee,200\n12,bee,100\n21,cat,300\n22,cat,200\n"

func TestSVMNamesAndClasses(t *testing.T) {
	_, path := svmModel(t, "data.csv", threeKinds, "--target", "kind", "--standardize", "--cost", "10")
	const unlabelled = "age,size\n200,22\n100,1\n"
	if got := predicted[string](t, path, "new.csv", unlabelled); !slices.Equal(got.X, []string{"cat", "ant"}) || got.Accuracy != nil {
		t.Errorf("got %+v", got)
	}
	o := invoke(t, "predict", path, tempFile(t, "new.csv", "kind,age,size\ncat,200,22\ndog,100,1\n")).exits(exitSolved, "accuracy 50.00%")
	if o.stdout != "cat\nant\n" {
		t.Errorf("standard output is %q", o.stdout)
	}
	invoke(t, "predict", path, tempFile(t, "new.csv", "age,mass\n1,2\n")).exits(exitFailed, "size")
}

func TestLongLabelsKeepTheirDigits(t *testing.T) {
	const data = "x,zip\n1,20240101\n9,31000000\n"
	_, path := svmModel(t, "data.csv", data)
	invoke(t, "predict", path, tempFile(t, "new.csv", data)).exits(exitSolved, "20240101\n31000000\n")
}

func TestSVMFoldsAndWeights(t *testing.T) {
	data := tempFile(t, "data.csv", threeKinds)
	invoke(t, "svm", "train", data, "--target", "kind", "--ignore", "age", "--folds", "2").exits(exitSolved, "100.00% in 2-fold")

	const tied = "x,w,y\n1,1,a\n1,3,b\n1,1,b\n"
	got, _ := svmModel(t, "data.csv", tied, "--weights", "w", "--class-weight", "a=2")
	testutil.Near(t, "weighted", got.Objective, -4, 1e-9)
	got, _ = svmModel(t, "data.csv", tied, "--weights", "w", "--class-weight", " A=2")
	testutil.Near(t, "spelled otherwise", got.Objective, -4, 1e-9)
	got, _ = svmModel(t, "data.csv", tied, "--weights", "w", "--class-weight", "balanced")
	testutil.NearSlice(t, "balanced", got.X, []float64{2.5, 1.875, 0.625}, 1e-9)
}

func TestSVMRegressionAndOutliers(t *testing.T) {
	const line = "x,y\n0,1\n1,3\n2,5\n"
	_, path := svmModel(t, "data.csv", line, "--type", "epsilon-svr", "--epsilon", "0", "--kernel", "linear", "--cost", "100")
	got := predicted[float64](t, path, "new.csv", "x,y\n10,23\n")
	testutil.Near(t, "prediction", got.X[0], 21, 1e-5)
	testutil.Near(t, "mse", *got.MSE, 4, 1e-4)

	const cloud = "x,y,note\n0,0,a\n0,1,b\n1,0,c\n1,1,d\n"
	_, path = svmModel(t, "data.csv", cloud, "--type", "one-class", "--target", "note")
	got = predicted[float64](t, path, "new.csv", "x,y,note\n0.5,0.5,e\n9,9,f\n")
	testutil.NearSlice(t, "inside", got.X, []float64{1, -1}, 0)
}

func TestSVMRefusals(t *testing.T) {
	data := tempFile(t, "data", "1 1:1\n-1 1:-1\n")
	for flags, mention := range map[string]string{
		"--cost 0": "--cost", "--gamma NaN": "--gamma", "--coef0 -1": "convex", "--kernel sigmoid": "rbf, linear, poly",
		"--nu 0.1": "one-class", "--folds 1": "--folds", "--cache lots": "--cache", "--class-weight 1": "spam=2.5", "--solver pmm": "vem",
		"--model - --model-format libsvm --standardize": "--standardize",
	} {
		invoke(t, append([]string{"svm", "train", data}, strings.Fields(flags)...)...).exits(exitUsage, mention)
	}
	invoke(t, "svm", "train", data, "--class-weight", "7=2").exits(exitFailed, `class "7"`)
	invoke(t, "svm", "train", tempFile(t, "data", "1 1:1\n1 1:2\n")).exits(exitFailed, "only one class")
	invoke(t, "svm", "train", tempFile(t, "data", "1 1:1\n-1 1:NaN\n")).exits(exitFailed, "NaN")
	invoke(t, "svm", "train", data, "--model", "-", "--model-format", "libsvm").exits(exitSolved, "label 1 -1")
	invoke(t, "svm", "train", tempFile(t, "data", "1 1:1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n")).exits(exitSolved, "warning", "epsilon-svr")
	invoke(t, "predict", data, data).exits(exitFailed, "not a valid orthant model")
	invoke(t, "predict", tempFile(t, "model", `{"format":"orthant-model","version":99}`), data).exits(exitFailed, "newer", "version 99")
}

func TestPredictLinearModels(t *testing.T) {
	got := predicted[float64](t, "../../model/testdata/v1-linear.json", "new.csv", "dose,age\n2,1\n")
	testutil.NearSlice(t, "prediction", got.X, []float64{4}, 1e-15)
	labelled := predicted[string](t, "../../model/testdata/v1-logistic.json", "new.csv", "1,2\n2,1\n")
	if !slices.Equal(labelled.X, []string{"ham", "spam"}) {
		t.Errorf("got %v", labelled.X)
	}
	testutil.Near(t, "probability", labelled.Probability[0], 1/(1+math.Exp(0.75)), 1e-15)
}

func TestPredictAModelSavedFromGo(t *testing.T) {
	r, err := svm.Solve(t.Context(), svm.Problem{X: mat.NewDense(3, 1, []float64{0, 5, 10}), Y: []float64{-2.5, 30, 4}}, orthant.Settings{})
	testutil.Must(t, err)
	path := filepath.Join(t.TempDir(), "model")
	testutil.Must(t, (&model.File{SVM: r.Model}).Save(path))
	got := predicted[float64](t, path, "new", "4 1:10\n-2.5 1:0\n30 1:5\n")
	testutil.NearSlice(t, "labels", append(got.X, *got.Accuracy), []float64{4, -2.5, 30, 1}, 0)
}

// The objective is LIBSVM's, refined in float64.
func TestSVMOnHeart(t *testing.T) {
	heart := testutil.Corpus(t, "classify/heart_scale")
	for _, solver := range []string{"vem", "spg", "admm"} {
		testutil.Near(t, solver, solved(t, "svm", "train", heart, "--gamma", "0.1", "--solver", solver).Objective, -98.1773106166, 1e-6)
	}
}

func TestSVMSuggestsStandardizing(t *testing.T) {
	var rows strings.Builder
	rng := testutil.Rand(1)
	for i := range 30 {
		fmt.Fprintf(&rows, "%g,%g,%d\n", rng.NormFloat64(), 1e6+1e5*rng.NormFloat64(), i%2)
	}
	data := tempFile(t, "data.csv", rows.String())
	invoke(t, "svm", "train", data, "--kernel", "poly").exits(exitUnfinished, "--standardize")
	solved(t, "svm", "train", data, "--kernel", "poly", "--standardize")
}
