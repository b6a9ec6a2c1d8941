package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/plural"
	"github.com/orthant-opt/orthant/problems/svm"
)

// An svmJob holds the flags of svm train, and the problem that they describe.
type svmJob struct {
	*job
	problem      svm.Problem
	classWeights []string
	folds        orthant.Folds
	format       string
}

func (o *svmJob) addFlags(f flags) {
	p := &o.problem
	f.TextVar(&p.Type, "type", svm.Classify, "the `type` of model: c-svc, epsilon-svr or one-class")
	f.number(&p.Cost, "cost", 1, positive, "C, the price of an error")
	f.number(&p.Epsilon, "epsilon", 0.1, nonNegative, "the error that epsilon-svr does not charge for")
	f.number(&p.Nu, "nu", 0.5, share, "the share of outliers in one-class")
	f.StringArrayVar(&o.classWeights, "class-weight", nil, "multiply a class's cost: `label=weight`, once for each class, or balanced")
	f.BoolVar(&p.Standardize, "standardize", false, "give each feature mean 0 and variance 1; the model remembers how")
	addFoldFlags(f, &o.folds, "also score the parameters by cross-validation with `K` folds")
	f.choice(&o.format, "model-format", "the format of --model", "orthant", "libsvm")
	f.endSection("The model")

	convex := interval{0, math.MaxFloat64, nonNegative.words + ", for the problem to be convex"}
	f.TextVar(&p.Kernel.Kind, "kernel", svm.RBF, "the `kernel`: rbf, linear or poly")
	f.number(&p.Kernel.Gamma, "gamma", 0, nonNegative, "gamma of the rbf and poly kernels (default: 1/features)")
	f.integer(&p.Kernel.Degree, "degree", 3, 1, unlimited, "the degree of the poly kernel")
	f.number(&p.Kernel.Coef0, "coef0", 0, convex, "the constant of the poly kernel")
	cache := &checked{kind: "size", must: "a size such as 500MB or 4GB", parse: func(text string) (ok bool) {
		p.CacheBytes, ok = parseSize(text)
		return ok
	}}
	cache.Set("1GB")
	f.Var(cache, "cache", "memory for kernel rows, such as 500MB or 4GB; a bare number is MB")
	f.endSection("The kernel")
	o.addReadingFlags(f, samples)
}

func (o *svmJob) check() error {
	p := &o.problem
	switch {
	case o.given("epsilon") && p.Type != svm.Regress:
		return usagef("--epsilon needs --type epsilon-svr")
	case o.given("nu") && p.Type != svm.OneClass:
		return usagef("--nu needs --type one-class")
	case o.given("class-weight") && p.Type != svm.Classify:
		return usagef("--class-weight needs --type c-svc")
	case o.given("seed") && !o.given("folds"):
		return usagef("--seed needs --folds")
	case o.given("model-format") && !o.given("model"):
		return usagef("--model-format needs --model")
	case o.format == "libsvm" && p.Standardize && p.Kernel.Kind != svm.Linear:
		return usagef("LIBSVM's format cannot keep --standardize, except with --kernel linear")
	}
	// A search over kernels and types passes these to all of them, as LIBSVM allows.
	unused := func(flag string, used bool, by fmt.Stringer) {
		if o.given(flag) && !used {
			o.warn(fmt.Sprintf("--%s has no effect on a model that is %v", flag, by))
		}
	}
	unused("cost", p.Type != svm.OneClass, p.Type)
	unused("gamma", p.Kernel.Kind != svm.Linear, p.Kernel.Kind)
	unused("degree", p.Kernel.Kind == svm.Polynomial, p.Kernel.Kind)
	unused("coef0", p.Kernel.Kind == svm.Polynomial, p.Kernel.Kind)
	return nil
}

// parseSize reads a positive number of bytes, such as 1.5GB. Units are powers of 1024.
func parseSize(text string) (bytes int, ok bool) {
	text = strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "IB"), "B")
	unit := float64(1 << 20)
	for power, suffix := range []string{"K", "M", "G", "T"} {
		if number, found := strings.CutSuffix(text, suffix); found {
			text, unit = number, math.Pow(1024, float64(power+1))
			break
		}
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return int(v * unit), err == nil && v*unit >= 1 && v*unit < math.MaxInt/2
}

// read loads the samples into o.problem.
func (o *svmJob) read(path string) (*input.Dataset, error) {
	p := &o.problem
	goal := [...]input.Goal{svm.Classify: input.Classes, svm.Regress: input.Response, svm.OneClass: input.NoTarget}[p.Type]
	data, err := o.in.Dataset(path, goal)
	if err != nil {
		return nil, err
	}
	if p.Type == svm.Classify && len(data.Classes) == 1 {
		return nil, fmt.Errorf("%s has only one class, %q; classification needs two, and --type one-class finds outliers", data.File, data.Classes[0])
	}
	n, _ := data.X.Dims()
	if classes := len(data.Classes); classes > 10 && 4*classes > n {
		o.warn(fmt.Sprintf("%s has %d classes in %d samples; to predict a number, use --type epsilon-svr", data.File, classes, n))
	}
	if o.folds.Count > n {
		return nil, fmt.Errorf("%s has %s, too few for %d folds", data.File, plural.Count(n, "sample"), o.folds.Count)
	}
	p.X, p.Y, p.Weights = data.X, data.Y, data.Weights
	p.ClassWeights, err = parseClassWeights(o.classWeights, data)
	return data, err
}

func parseClassWeights(flags []string, data *input.Dataset) (map[float64]float64, error) {
	if slices.Equal(flags, []string{"balanced"}) {
		return balancedWeights(data), nil
	}
	weights := map[float64]float64{}
	for _, flag := range flags {
		cut := strings.LastIndex(flag, "=")
		weight, err := strconv.ParseFloat(flag[cut+1:], 64)
		if cut < 0 || err != nil || !(weight >= 0) || math.IsInf(weight, 1) {
			return nil, usagef("--class-weight is %q, and must be balanced alone, or like spam=2.5", flag)
		}
		class := slices.IndexFunc(data.Classes, func(name string) bool { return sameLabel(name, flag[:cut]) })
		if class < 0 {
			return nil, fmt.Errorf("--class-weight names the class %q, which %s does not have", flag[:cut], data.File)
		}
		weights[float64(class)] = weight
	}
	return weights, nil
}

// balancedWeights gives each class the same total weight, and keeps the sum.
func balancedWeights(data *input.Dataset) map[float64]float64 {
	weights, total := map[float64]float64{}, 0.0
	for i, class := range data.Y {
		if w := sampleWeight(data.Weights, i); w > 0 {
			weights[class] += w
			total += w
		}
	}
	for class, sum := range weights {
		weights[class] = total / (float64(len(weights)) * sum)
	}
	return weights
}

// sameLabel reports whether two labels are one class to the readers: the same text but for
// letter case and spacing, or the same number.
func sameLabel(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return input.Key(a) == input.Key(b) || errA == nil && errB == nil && x == y
}
