package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// helpWidth is the column at which the help wraps a flag's description.
const helpWidth = 100

// addHelp adds cobra's help command, and makes an unknown topic wrong usage.
func addHelp(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Use, help.Long = "help [COMMAND]", "Print a command's help, as its --help does"
	help.Example = "  orthant help svm train"
	help.Args = func(_ *cobra.Command, topic []string) error {
		if _, rest, _ := root.Find(topic); len(rest) > 0 {
			return usagef("unknown command %q", strings.Join(topic, " "))
		}
		return nil
	}
}

// addCompletion adds cobra's completion command, and makes an unknown shell wrong usage.
func addCompletion(root *cobra.Command) {
	root.CompletionOptions = cobra.CompletionOptions{HiddenDefaultCmd: true, DisableNoDescFlag: true}
	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"})
	shells := slices.Clone(completion.Commands())
	for _, shell := range shells {
		shell.Example = "  " + shell.CommandPath()
	}
	completion.Args, completion.Example = nil, shells[0].Example
	completion.RemoveCommand(shells...)
	group(completion, shells...)
}

// printUsage prints the part of a command's help that follows its description.
func printUsage(cmd *cobra.Command) error {
	w := cmd.OutOrStderr()
	if !cmd.HasAvailableSubCommands() {
		fmt.Fprintf(w, "Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), cmd.Example)
		printFlags(w, cmd.Flags())
		return nil
	}
	fmt.Fprintf(w, "Usage:\n  %s COMMAND\n\nExamples:\n%s\n\nCommands:\n", cmd.CommandPath(), cmd.Example)
	for _, member := range cmd.Commands() {
		if member.IsAvailableCommand() {
			fmt.Fprintf(w, "  %-*s %s\n", member.NamePadding(), member.Name(), member.Short)
		}
	}
	fmt.Fprintf(w, "\n'%s COMMAND --help' lists a command's flags.\n", cmd.CommandPath())
	return nil
}

// printFlags prints the flags that are offered, section by section.
func printFlags(w io.Writer, all *pflag.FlagSet) {
	var sections []*pflag.FlagSet
	all.VisitAll(func(flag *pflag.Flag) {
		heading := flag.Annotations[sectionKey]
		if flag.Hidden || heading == nil { // --help itself is in none
			return
		}
		if len(sections) == 0 || sections[len(sections)-1].Name() != heading[0] {
			sections = append(sections, pflag.NewFlagSet(heading[0], pflag.ContinueOnError))
		}
		sections[len(sections)-1].AddFlag(flag)
	})
	for _, section := range sections {
		section.SortFlags = false
		fmt.Fprintf(w, "\n%s:\n%s", section.Name(), section.FlagUsagesWrapped(helpWidth))
	}
}
