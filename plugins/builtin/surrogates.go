package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/surrogates/adaptive"
	"github.com/kernel-qa/kqa/plugins/surrogates/kernel"
)

func surrogates() []plugin.Plugin {
	return []plugin.Plugin{adaptive.New(), kernel.New()}
}
