package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/kernel-qa/kqa/framework/host"
	"github.com/kernel-qa/kqa/framework/plugin"
)

func init() { register(pluginsCommand) }

func (g *globals) listPlugins() (entries []host.Entry) {
	_ = withHost(g, host.Config{}, func(plugins *host.Host) error {
		entries = plugins.List()
		return nil
	})
	return entries
}

func pluginsCommand(global *globals) *cobra.Command {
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
	command.AddCommand(describeCommand(global), conformanceCommand(global))
	return command
}

func describeCommand(global *globals) *cobra.Command {
	return &cobra.Command{
		Use:               "describe KIND NAME",
		Short:             "Show a plugin's options",
		Example:           "  kqa plugins describe solver sa",
		Args:              cobra.MatchAll(cobra.ExactArgs(2), startsWithKind),
		ValidArgsFunction: global.completePlugin,
		RunE: func(command *cobra.Command, args []string) error {
			return withHost(global, host.Config{Notify: remark}, func(plugins *host.Host) error {
				kind, name := plugin.Kind(args[0]), args[1]
				opened, err := plugins.Open(command.Context(), kind, name)
				if err == nil {
					printDescription(command.OutOrStdout(), kind, name, opened.Describe())
				}
				return blameName(err)
			})
		},
	}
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

func printDescription(w io.Writer, kind plugin.Kind, name string, description plugin.Description) {
	fmt.Fprintln(w, strings.TrimSpace(fmt.Sprintf("%s %q %s", kind, name, description.Version)))
	fmt.Fprintln(w, overview(description, "%s"))
	if len(description.Options) == 0 {
		fmt.Fprintln(w, "\nIt has no options.")
	}
	for _, option := range description.Options {
		facts := []string{string(option.Type), rangeOf(option)}
		if option.Required {
			facts = append(facts, "required")
		} else if option.Default != nil {
			facts = append(facts, "default "+optionLiteral(option.Default))
		}
		facts = slices.DeleteFunc(facts, func(fact string) bool { return fact == "" })
		fmt.Fprintf(w, "\n  %s (%s)\n      %s\n", option.Name, strings.Join(facts, "; "), option.Doc)
	}
	if shared := kind.HostAttributes(); len(shared) > 0 {
		fmt.Fprintf(w, "\nEvery %s block also takes %s.\n", kind, strings.Join(shared, ", "))
	}
}

// overview is a plugin's summary and the traits that matter to a user. The format marks up a name.
func overview(description plugin.Description, format string) string {
	text := cmp.Or(description.Summary, "It gives no summary.")
	if description.Solver.Paid {
		text += " Its jobs cost money."
	}
	if transform := description.Surrogate.Transform; transform != "" {
		text += fmt.Sprintf(" Its default transform is "+format+".", transform)
	}
	for _, secret := range description.SecretEnvironment {
		text += fmt.Sprintf(" It reads credentials from "+format+".", secret)
	}
	return text
}

// rangeOf says which values an option allows, or nothing if all of its type.
func rangeOf(option plugin.Option) string {
	bound := func(value *float64) string {
		if option.Type == plugin.Duration {
			return optionLiteral(time.Duration(*value * float64(time.Second)))
		}
		return literal(*value)
	}
	switch {
	case len(option.Choices) > 0:
		return "one of " + strings.Trim(literal(option.Choices), "[]")
	case option.Min != nil && option.Max != nil:
		return bound(option.Min) + " to " + bound(option.Max)
	case option.Min != nil:
		return "at least " + bound(option.Min)
	case option.Max != nil:
		return "at most " + bound(option.Max)
	default:
		return ""
	}
}

// optionLiteral writes the value of an option as a study file does.
func optionLiteral(value any) string {
	switch value := value.(type) {
	case time.Duration:
		return literal(value.String())
	case map[string]string:
		var pairs []string
		for _, key := range slices.Sorted(maps.Keys(value)) {
			pairs = append(pairs, literal(key)+" = "+literal(value[key]))
		}
		return "{" + strings.Join(pairs, ", ") + "}"
	default:
		return literal(value)
	}
}
