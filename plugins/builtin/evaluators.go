package builtin

import "github.com/kernel-qa/kqa/framework/plugin"

func evaluators() []plugin.Plugin {
	return nil
}
