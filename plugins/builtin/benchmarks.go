package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/evaluators/benchmark"
)

func benchmarks() []plugin.Plugin {
	return []plugin.Plugin{benchmark.New()}
}
