package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/solvers/amplify"
	"github.com/kernel-qa/kqa/plugins/solvers/dwave"
)

func cloudSolvers() []plugin.Plugin {
	return []plugin.Plugin{amplify.New(), dwave.New()}
}
