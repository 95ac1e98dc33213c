package builtin

import "github.com/kernel-qa/kqa/framework/plugin"

func localSolvers() []plugin.Plugin {
	return nil
}
