package builtin

import "github.com/kernel-qa/kqa/framework/plugin"

func cloudSolvers() []plugin.Plugin {
	return nil
}
