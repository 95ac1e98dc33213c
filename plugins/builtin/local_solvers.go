package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/solvers/exact"
	"github.com/kernel-qa/kqa/plugins/solvers/sa"
)

func localSolvers() []plugin.Plugin {
	return []plugin.Plugin{sa.New(), exact.New()}
}
