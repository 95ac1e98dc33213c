package builtin

import "github.com/kernel-qa/kqa/framework/plugin"

func benchmarks() []plugin.Plugin {
	return nil
}
