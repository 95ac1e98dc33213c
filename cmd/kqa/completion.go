package main

import "github.com/spf13/cobra"

// addCompletion adds cobra's own completion command, which comes without examples.
func addCompletion(root *cobra.Command) {
	examples := map[string]string{
		"bash":       "  source <(kqa completion bash)",
		"zsh":        "  source <(kqa completion zsh)",
		"fish":       "  kqa completion fish | source",
		"powershell": "  kqa completion powershell | Out-String | Invoke-Expression",
	}
	root.InitDefaultCompletionCmd()
	completion, _, err := root.Find([]string{"completion"})
	cobra.CheckErr(err)
	completion.Example = examples["bash"]
	for _, shell := range completion.Commands() {
		shell.Example = examples[shell.Name()]
	}
}
