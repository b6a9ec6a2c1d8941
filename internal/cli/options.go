package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/safefile"
)

// options are the flags that the commands share.
type options struct {
	settings             orthant.Settings
	threads              int
	device               string
	mpi                  bool
	json, quiet, verbose bool
	out, model, plot     string
}

// features say which of the common flags a command can honor.
type features int

const (
	withSolver features = 1 << iota
	withSteps           // it solves in steps, between which it can report or stop
	withOut
	withModel
	withPlot
	withDevice
	withMPI

	iterative = withSolver | withSteps
)

// featureFlags are the flags that a command hides if it lacks their feature. It refuses
// those that ask for a file or for other hardware. Of the others it only warns, so that
// a script can pass the same limits to every command.
var featureFlags = []struct {
	name    string
	needs   features
	refused bool
}{
	{"solver", withSolver, false}, {"tol", withSolver, false},
	{"max-iter", withSteps, false}, {"time-limit", withSteps, false}, {"verbose", withSteps, false},
	{"out", withOut, true}, {"model", withModel, true}, {"plot", withPlot, true},
	{"device", withDevice, true}, {"mpi", withMPI, true},
}

// maxThreads is far above any machine's cores, and below what exhausts the runtime.
const maxThreads = 4096

// addTo adds the common flags. engines are those that fit some problem of the command.
func (o *options) addTo(f flags, has features, engines []orthant.Engine) {
	names := []string{orthant.Auto.String()}
	for _, engine := range engines {
		names = append(names, engine.String())
	}
	f.TextVar(&o.settings.Engine, "solver", orthant.Auto, "the `engine`: "+oneOf(names))
	f.number(&o.settings.Tolerance, "tol", orthant.DefaultTolerance, properShare, "the relative tolerance of the gap and the residuals")
	f.integer(&o.settings.MaxIterations, "max-iter", 0, 0, unlimited, "the iteration limit (default: the engine's own)")
	f.Var(&checked{kind: "duration", must: "a time with its unit, such as 30s or 5m", parse: func(text string) bool {
		limit, err := time.ParseDuration(text)
		o.settings.TimeLimit = limit
		return err == nil && limit >= 0
	}}, "time-limit", "the time limit of the solve, such as 30s or 5m")
	f.integer(&o.threads, "threads", 0, 0, maxThreads, "the number of threads (default: all cores)")
	f.choice(&o.device, "device", "where to compute", "cpu", "gpu")
	f.BoolVar(&o.mpi, "mpi", false, "share the work among the ranks that mpiexec started")
	f.endSection("Computing")

	f.BoolVar(&o.json, "json", false, "print the result as one JSON object")
	f.StringVar(&o.out, "out", "", "write the result to a CSV `file`; - is standard output")
	f.StringVar(&o.model, "model", "", "write the fitted model to a `file`, for predict")
	f.StringVar(&o.plot, "plot", "", "draw the result in an .svg or .png `file`")
	f.BoolVar(&o.quiet, "quiet", false, "print no progress and no warnings")
	f.BoolVar(&o.verbose, "verbose", false, "print progress line by line")
	f.endSection("Output")

	for _, flag := range featureFlags {
		f.Lookup(flag.name).Hidden = has&flag.needs == 0
	}
}

// checkOptions checks the common flags against the command, each other, and the files.
func (j *job) checkOptions(args []string) error {
	if err := j.flags.checkNotEmpty(); err != nil {
		return err
	}
	for _, flag := range featureFlags {
		switch f := j.flags.Lookup(flag.name); {
		case !f.Hidden || f.Value.String() == f.DefValue:
		case flag.refused:
			return usagef("%s does not support --%s", strings.TrimPrefix(j.name, "orthant "), flag.name)
		default:
			j.warn(fmt.Sprintf("--%s has no effect on %s", flag.name, j.name))
		}
	}
	inputs := append(j.flags.files(), args...)
	stdin := slices.Index(inputs, "-")
	switch {
	case j.mpi && j.device != "cpu":
		return usagef("--mpi and --device %s exclude each other", j.device)
	case j.quiet && j.verbose:
		return usagef("--quiet and --verbose exclude each other")
	case howMany(j.json, j.out == "-", j.model == "-") > 1:
		return usagef("only one of --json, --out - and --model - can have standard output")
	case j.plot != "" && plotFormat(j.plot) == "":
		return usagef("--plot %s must end in .svg or .png", j.plot)
	case stdin >= 0 && slices.Contains(inputs[stdin+1:], "-"):
		return usagef("only one file can come from standard input")
	case stdin >= 0 && j.mpi:
		return usagef("--mpi cannot read standard input, which only one rank has")
	case !j.cluster.leads():
		return nil
	}
	return j.checkOutputs(j.cluster.everyFile(inputs))
}

// checkOutputs makes sure that each output can be written, and overwrites neither
// an input nor another output.
func (o *options) checkOutputs(taken []string) error {
	for _, path := range []string{o.out, o.model, o.plot} {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(taken, func(other string) bool { return safefile.Same(path, other) }) {
			return usagef("%s is named twice, and would be overwritten", path)
		}
		if err := safefile.Check(path); err != nil {
			return err
		}
		taken = append(taken, path)
	}
	return nil
}

// howMany counts the conditions that hold.
func howMany(conditions ...bool) (n int) {
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}

// addFoldFlags adds the flags of a command that can cross-validate.
func addFoldFlags(f flags, folds *orthant.Folds, usage string) {
	f.integer(&folds.Count, "folds", 0, 2, unlimited, usage)
	f.Uint64Var(&folds.Seed, "seed", 0, "the `number` that seeds the split into folds")
}
