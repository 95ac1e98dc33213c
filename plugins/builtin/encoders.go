package builtin

import "github.com/kernel-qa/kqa/framework/plugin"

func encoders() []plugin.Plugin {
	return nil
}
