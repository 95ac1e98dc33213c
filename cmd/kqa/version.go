package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

const release = "0.1.0"

func init() { register(newVersionCommand) }

func newVersionCommand(*globals) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version of kqa and how it was built",
		Example: "  kqa version",
		Args:    cobra.NoArgs,
		Run:     func(command *cobra.Command, _ []string) { fmt.Fprintln(command.OutOrStdout(), "kqa", version()) },
	}
}

func version() string {
	var commit, modified string
	if build, found := debug.ReadBuildInfo(); found {
		for _, setting := range build.Settings {
			switch {
			case setting.Key == "vcs.revision":
				commit = fmt.Sprintf("commit %.12s, ", setting.Value)
			case setting.Key == "vcs.modified" && setting.Value == "true":
				modified = "modified, "
			}
		}
	}
	return fmt.Sprintf("%s (%s%s%s, %s/%s)", release, commit, modified, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
