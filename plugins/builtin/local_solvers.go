package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/solvers/exact"
	"github.com/kernel-qa/kqa/plugins/solvers/sa"
	"github.com/kernel-qa/kqa/plugins/solvers/tabu"
)

func localSolvers() []plugin.Plugin {
	return []plugin.Plugin{sa.New(), tabu.New(), exact.New()}
}
