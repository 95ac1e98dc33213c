package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// addChoice adds a flag that takes one of a few words, by default the first.
func addChoice[T ~string](command *cobra.Command, name, usage string, choices ...T) *T {
	chosen, words := choices[0], make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	command.Flags().Func(name, fmt.Sprintf("%s: %s (default %s)", usage, strings.Join(words, " or "), chosen), func(word string) error {
		if chosen = T(strings.ToLower(word)); !slices.Contains(choices, chosen) {
			return fmt.Errorf("it must be %s", strings.Join(words, " or "))
		}
		return nil
	})
	cobra.CheckErr(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
	return &chosen
}
