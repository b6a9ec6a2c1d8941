// Package cli is the orthant command. Each subcommand has a file of its own. It reads
// its input, calls a problem package, and hands a [result] to its [job], which does
// the printing and writing for all of them.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/orthant-opt/orthant"
	"github.com/orthant-opt/orthant/internal/safefile"
)

// The exit codes.
const (
	exitSolved     = 0
	exitFailed     = 1 // bad input, or a failed read or write
	exitUsage      = 2
	exitNoSolution = 3
	exitUnfinished = 4
)

// Main runs the command line args, and returns the exit code.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) (code int) {
	j := &job{ctx: ctx, args: args, stdout: stdout, stderr: stderr}
	j.in.Warn = j.warn
	defer j.close()
	defer func() {
		if cause := recover(); cause != nil {
			j.stderr = stderr // whichever rank this is
			code = j.fail(nil, fmt.Errorf("internal error: %v (please report it, with the output of --verbose)", cause))
			if j.verbose {
				stderr.Write(debug.Stack())
			}
			j.cluster.abort(code)
		}
	}()
	root := rootCommand(j)
	root.SetArgs(append([]string{}, args...))
	cmd, err := root.ExecuteC()
	if err != nil && j.name == "" {
		err = usageError{err} // cobra refused the line
	}
	if isUsage(err) {
		j.joinToRefuse()
	}
	if err = j.cluster.agree(err); err != nil {
		j.exit = j.fail(cmd, err)
	}
	return j.cluster.leave(j.exit)
}

// rootCommand returns the tree of commands, or only the branch that j.args start with.
func rootCommand(j *job) *cobra.Command {
	root := &cobra.Command{
		Use:   "orthant",
		Short: "Solve large convex problems",
		Long: `Orthant trains SVMs, fits sparse regressions, optimizes portfolios, and solves
linear, quadratic and conic programs. It says "optimal" only after checking the
answer on your own data. The examples use the files in its source's examples folder.

Exit codes: 0 solved, 1 bad input, 2 wrong usage, 3 infeasible or unbounded,
4 stopped early (the best point is still given).`,
		Example:       "  orthant demo\n  orthant lasso examples/houses.csv --target price\n  orthant --version",
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(j.args) > 0 {
				return usagef("missing COMMAND")
			}
			return cmd.Help()
		},
	}
	root.SetOut(j.stdout)
	root.SetErr(j.stderr)
	root.SetFlagErrorFunc(flagError)
	root.SetUsageFunc(printUsage)
	commands := map[string]func(*job) *cobra.Command{
		"svm": svmCommand, "regress": regressCommand, "lasso": lassoCommand, "predict": predictCommand,
		"pursuit": pursuitCommand, "portfolio": portfolioCommand, "solve": solveCommand, "project": projectCommand,
		"design": designCommand, "decompose": decomposeCommand, "demo": demoCommand, "info": infoCommand,
	}
	// Defining every command's flags takes as long as a small solve.
	if len(j.args) > 0 && commands[j.args[0]] != nil {
		root.AddCommand(commands[j.args[0]](j))
		return root
	}
	for _, command := range commands {
		root.AddCommand(command(j))
	}
	root.Version = version()
	root.Flags().Bool("version", false, "print the version") // without cobra's -v, which reads as verbose
	letSwitchesLead(root)
	addHelp(root)
	addCompletion(root)
	return root
}

// letSwitchesLead lets the common flags that take no value stand before one of cmd's
// members, as the others can. Cobra would take the member's name for their value.
func letSwitchesLead(cmd *cobra.Command) {
	for _, name := range []string{"json", "quiet", "verbose", "mpi"} {
		cmd.Flags().Bool(name, false, "")
		cmd.Flags().MarkHidden(name)
	}
}

// group returns a command that only holds others, and refuses an unknown one.
func group(cmd *cobra.Command, members ...*cobra.Command) *cobra.Command {
	cmd.AddCommand(members...)
	letSwitchesLead(cmd)
	cmd.FParseErrWhitelist.UnknownFlags = true // they are those of the member that was left out
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		var names []string
		for _, member := range members {
			names = append(names, member.Name())
		}
		if len(args) > 0 {
			return usagef("unknown command %q; %s must be followed by %s", args[0], cmd.Name(), oneOf(names))
		}
		return usagef("%s must be followed by %s", cmd.Name(), oneOf(names))
	}
	return cmd
}

// takes requires the named arguments, of which those in brackets may be left out.
func takes(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) > len(names):
			return usagef("unexpected argument %q", args[len(names)])
		case len(args) < len(names) && names[len(args)][0] != '[':
			return usagef("missing %s", strings.Join(names[len(args):], " and "))
		}
		return nil
	}
}

// A usageError is a fault in the command line, as opposed to one in a file.
type usageError struct{ error }

func usagef(format string, values ...any) error { return usageError{fmt.Errorf(format, values...)} }

func isUsage(err error) bool {
	return errors.As(err, new(usageError)) || errors.Is(err, orthant.ErrEngine)
}

// inFiles adds the names of a solver's input files to its complaint about them.
func inFiles(err error, paths ...string) error {
	if !errors.As(err, new(*orthant.InputError)) || isUsage(err) {
		return err
	}
	return fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
}

// fail prints err and returns its exit code.
func (j *job) fail(cmd *cobra.Command, err error) int {
	j.progress.erase()
	for line := range strings.Lines("orthant: " + err.Error()) {
		fmt.Fprintln(j.stderr, safefile.Terminal(strings.ReplaceAll(strings.TrimSuffix(line, "\n"), "\t", "  ")))
	}
	if !isUsage(err) {
		return exitFailed
	}
	fmt.Fprintf(j.stderr, "See '%s --help'.\n", cmd.CommandPath())
	return exitUsage
}

func exitCode(status orthant.Status) int {
	switch status {
	case orthant.Optimal, orthant.Stationary:
		return exitSolved
	case orthant.Infeasible, orthant.Unbounded:
		return exitNoSolution
	}
	return exitUnfinished
}

// version returns the module's version, as the Go tool recorded it.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
