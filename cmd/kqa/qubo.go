package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/kernel-qa/kqa/framework/qubo/qubofile"
	"github.com/kernel-qa/kqa/framework/runner"
)

func init() { register(newQUBOCommand) }

func newQUBOCommand(global *globals) *cobra.Command {
	command := &cobra.Command{
		Use:   "qubo STUDY.hcl",
		Short: "Print a trial's QUBO in a form that dimod and kqa solve read",
		Long: `Qubo fits the surrogate to what was known when a trial was proposed, and prints its model of the whole space
as a QUBO with penalties, in dimod's COO format. Comments give the constant and the meaning of each bit.
It calls no solver, and works during a run.`,
		Example: `  kqa qubo study.hcl --trial 50 > trial50.coo
  kqa qubo study.hcl --surrogate kernel > next.coo`,
		Args: studyArgument,
	}
	flags := newStudyFlags(command)
	flags.addInputs(command)
	command.Flags().StringVar(&flags.overrides.Surrogate, "surrogate", "", "use the surrogate `NAME` (default: the one that the trial had)")
	var number *int
	command.Flags().Func("trial", "print the QUBO of trial `N` (default: the next trial)", wholeNumber(&number))

	command.RunE = func(command *cobra.Command, args []string) error {
		history, err := flags.read(command, args[0])
		if err != nil {
			return err
		}
		if number == nil {
			number = new(len(history.Trials) + 1)
		}
		then := history.StudyAt(*number)
		flags.inheritInputs(args[0], then)
		flags.overrides.Seed, flags.overrides.Surrogate = &then.Settings.Seed, cmp.Or(flags.overrides.Surrogate, then.Surrogate.Name)
		return flags.with(global, args[0], remark, func(config runner.Config) error {
			problem, err := runner.ProblemOf(command.Context(), config, history, *number)
			if err != nil {
				return err
			}
			for _, name := range problem.Unexpressed {
				remark(fmt.Sprintf("Constraint %q has no quadratic penalty, and is not in the QUBO.", name))
			}
			return qubofile.Write(command.OutOrStdout(), problem.QUBO, problem.Labels)
		})
	}
	return command
}
