package main

import "github.com/spf13/cobra"

func init() { register(newStatusCommand) }

func newStatusCommand(*globals) *cobra.Command {
	command := &cobra.Command{
		Use:   "status STUDY.hcl",
		Short: "Show a study's progress and its best trial, also during a run",
		Example: `  kqa status study.hcl
  kqa status study.hcl --json`,
		Args: studyArgument,
	}
	flags := newStudyFlags(command)
	asJSON := command.Flags().Bool("json", false, "print the summary as JSON")
	command.RunE = func(command *cobra.Command, args []string) error {
		snapshot, err := flags.read(command, args[0])
		if err != nil {
			return err
		}
		return printSummary(command.OutOrStdout(), snapshot, *asJSON)
	}
	return command
}
