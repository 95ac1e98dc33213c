package builtin

import "github.com/kernel-qa/kqa/framework/plugin"

func factorization() []plugin.Plugin {
	return nil
}
