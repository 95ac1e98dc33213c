package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/evaluators/command"
	"github.com/kernel-qa/kqa/plugins/evaluators/grpc"
	"github.com/kernel-qa/kqa/plugins/evaluators/slurm"
)

func evaluators() []plugin.Plugin {
	return []plugin.Plugin{command.New(), grpc.New(), slurm.New()}
}
