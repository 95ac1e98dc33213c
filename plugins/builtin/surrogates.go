package builtin

import "github.com/kernel-qa/kqa/framework/plugin"

func surrogates() []plugin.Plugin {
	return nil
}
