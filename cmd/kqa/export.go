package main

import (
	"github.com/spf13/cobra"

	"github.com/kernel-qa/kqa/framework/sheet"
)

func init() { register(newExportCommand) }

func newExportCommand(*globals) *cobra.Command {
	command := &cobra.Command{
		Use:   "export STUDY.hcl",
		Short: "Print every trial as CSV or JSON",
		Example: `  kqa export study.hcl > trials.csv
  kqa export study.hcl --format json --pareto`,
		Args: studyArgument,
	}
	flags := newStudyFlags(command)
	format := addChoice(command, "format", "the `FORMAT` to print", sheet.CSV, sheet.JSON)
	pareto := command.Flags().Bool("pareto", false, "print only the Pareto front, or with one objective the best trials")
	command.RunE = func(command *cobra.Command, args []string) error {
		snapshot, err := flags.read(command, args[0])
		if err != nil {
			return err
		}
		trials := snapshot.Trials
		if *pareto {
			trials = snapshot.Front()
		}
		return sheet.Export(command.OutOrStdout(), *format, snapshot.Goals, trials)
	}
	return command
}
