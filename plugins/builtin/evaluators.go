package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/evaluators/command"
)

func evaluators() []plugin.Plugin {
	return []plugin.Plugin{command.New()}
}
