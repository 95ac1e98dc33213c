package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/kernel-qa/kqa/framework/host"
	"github.com/kernel-qa/kqa/framework/plugin"
)

func init() { register(newPluginsCommand) }

func (g *globals) listPlugins() (entries []host.Entry) {
	_ = withHost(g, host.Config{}, func(plugins *host.Host) error {
		entries = plugins.List()
		return nil
	})
	return entries
}

func newPluginsCommand(global *globals) *cobra.Command {
	command := &cobra.Command{
		Use:   "plugins",
		Short: "List, describe and test plugins",
		Long: `Lists the built-in plugins, and the executables named kqa-KIND-NAME in the folders given by
--plugin-dir, then by KQA_PLUGIN_PATH, then in kqa/plugins in your config folder. It starts none of them.`,
		Example: `  kqa plugins
  kqa plugins --plugin-dir ./bin`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, entry := range global.listPlugins() {
				about := strings.Join(entry.Arguments, " ")
				if entry.Builtin != nil {
					about = entry.Builtin.Summary
				}
				fmt.Fprintf(table, "%s\t%s\t%s\n", entry.Kind, entry.Name, about)
			}
			return table.Flush()
		},
	}
	command.AddCommand(newDescribeCommand(global), newConformanceCommand(global))
	return command
}

// blameName makes an unknown plugin a mistake of the command line.
func blameName(err error) error {
	if _, unknown := errors.AsType[*host.NotFoundError](err); unknown {
		return usageError{err}
	}
	return err
}

func startsWithKind(_ *cobra.Command, args []string) error {
	if len(args) == 0 || !slices.Contains(plugin.Kinds(), plugin.Kind(args[0])) {
		return errors.New("the first argument must be encoder, surrogate, solver or evaluator")
	}
	return nil
}

func (g *globals) completePlugin(_ *cobra.Command, args []string, _ string) (words []string, _ cobra.ShellCompDirective) {
	if len(args) > 1 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	for _, entry := range g.listPlugins() {
		if len(args) == 0 {
			words = append(words, string(entry.Kind))
		} else if string(entry.Kind) == args[0] {
			words = append(words, entry.Name)
		}
	}
	return slices.Compact(words), cobra.ShellCompDirectiveNoFileComp
}
