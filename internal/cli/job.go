package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/input"
	"github.com/orthant-opt/orthant/internal/safefile"
)

// A job is one run of the command.
type job struct {
	options
	ctx            context.Context
	args           []string
	stdout, stderr io.Writer
	cluster        *cluster // nil without --mpi

	name  string // of the command, once its line has been parsed
	flags flags
	in    input.Options // for the main data file

	readFrom, solveFrom time.Time // when each phase began
	progress            progress
	warnings            []string
	cleanups            []func()
	exit                int
}

// runs gives cmd the common flags, and makes run its action. Before run is called, the
// flags are checked and the output files are known to be writable. run reads its input,
// calls [job.beginSolve], solves, and ends with [job.finish].
func (j *job) runs(cmd *cobra.Command, has features, engines []orthant.Engine, run func(args []string) error) *cobra.Command {
	j.options.addTo(flagsOf(cmd), has, engines)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		j.name, j.flags = cmd.CommandPath(), flagsOf(cmd)
		if j.mpi && has&withMPI != 0 {
			if err := j.join(); err != nil {
				return err
			}
		}
		j.readFrom = time.Now()
		if err := j.checkOptions(args); err != nil {
			return err
		}
		if threads := cmp.Or(j.threads, j.cluster.threads()); threads > 0 {
			previous := runtime.GOMAXPROCS(threads)
			j.onClose(func() { runtime.GOMAXPROCS(previous) })
		}
		return run(args)
	}
	return cmd
}

// given reports whether any of the named flags is on the command line.
func (j *job) given(names ...string) bool { return slices.ContainsFunc(names, j.flags.Changed) }

// beginSolve ends the reading phase. From here on the first interrupt cancels the
// context, so that the solver returns its best point, and a second one kills.
func (j *job) beginSolve() (context.Context, orthant.Settings) {
	j.solveFrom = time.Now()
	j.cluster.beginSolve()
	ctx, stop := signal.NotifyContext(j.ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	j.onClose(stop)

	settings := j.settings
	if !j.quiet {
		settings.Progress = j.progress.start(j.stderr, terminalColumns(j.stderr), j.verbose)
	}
	return ctx, settings
}

// times returns how long the reading took, and the solve until now.
func (j *job) times() (read, solve time.Duration) {
	return j.solveFrom.Sub(j.readFrom), time.Since(j.solveFrom)
}

// warn tells the user of something that does not stop the job.
func (j *job) warn(message string) {
	j.warnings = append(j.warnings, message)
	if !j.quiet {
		j.progress.erase()
		fmt.Fprintln(j.stderr, "warning:", safefile.Terminal(message))
	}
}

// onClose has cleanup called when the job ends, before those added earlier.
func (j *job) onClose(cleanup func()) { j.cleanups = append(j.cleanups, cleanup) }

func (j *job) close() {
	for _, cleanup := range slices.Backward(j.cleanups) {
		cleanup()
	}
}
