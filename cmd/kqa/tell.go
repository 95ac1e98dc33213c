package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/kernel-qa/kqa/framework/runner"
	"github.com/kernel-qa/kqa/framework/sheet"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

func init() { register(newTellCommand) }

func newTellCommand(global *globals) *cobra.Command {
	command := &cobra.Command{
		Use:   "tell STUDY.hcl (FILE | --trial N NAME=VALUE... | --trial N --failed)",
		Short: "Record the results of points from kqa ask",
		Long: `Tell reads the sheet that kqa ask printed, filled in; - is standard input. Rows without results stay pending.
If the values that were used differ from those asked for, give the ones that were used.
Telling the same again changes nothing. One wrong or conflicting row, and nothing is recorded.`,
		Example: `  kqa tell study.hcl round1.csv
  kqa tell study.hcl --trial 7 yield=81.5 temp=61
  kqa tell study.hcl --trial 7 yield=85.1 --correct
  kqa tell study.hcl --trial 8 --failed`,
	}
	flags := newSheetFlags(command)
	var number *int
	command.Flags().Func("trial", "tell trial `N` from the command line instead of a file", wholeNumber(&number))
	failed := command.Flags().Bool("failed", false, "with --trial: the trial gave no results")
	correct := command.Flags().Bool("correct", false, "replace results that were told before")

	command.Args = func(_ *cobra.Command, args []string) error {
		switch {
		case number == nil && *failed:
			return errors.New("--failed needs --trial N")
		case number == nil && len(args) != 2:
			return errors.New("name the study file and one sheet, or give --trial N")
		case number != nil && (len(args) == 0 || len(args) == 1 && !*failed):
			return errors.New("name the study file, and give the results as NAME=VALUE, or --failed")
		}
		return nil
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		var content []byte
		if number == nil {
			var err error
			if content, err = readSheetFile(command, args[1]); err != nil {
				return err
			}
		}
		return flags.enter(command, global, args[0], func(config runner.Config, reader sheet.Reader) (runner.Receipt, error) {
			return runner.Tell(command.Context(), config, *correct, func(asked func(int) space.Point) ([]sheet.Row, error) {
				if reader.Asked = asked; number == nil {
					return reader.Read(args[1], content)
				}
				return assigned(reader, *number, args[1:], *failed)
			})
		})
	}
	return command
}

// assigned makes a row of the arguments of tell --trial.
func assigned(reader sheet.Reader, number int, arguments []string, failed bool) ([]sheet.Row, error) {
	row, err := reader.Assignments(number, arguments)
	switch {
	case err != nil:
		return nil, err
	case failed && row.Trial.State == trial.Complete:
		return nil, usagef("a failed trial has no results: give the results or --failed, not both")
	case failed:
		row.Trial.State, row.Trial.Failure = trial.Failed, cmp.Or(row.Trial.Failure, "marked as failed")
	case row.Trial.State == trial.Pending:
		return nil, usagef("trial %d needs its results: give %s=VALUE, or --failed", number, reader.Goals.Objectives[0].Name)
	}
	return []sheet.Row{row}, nil
}
