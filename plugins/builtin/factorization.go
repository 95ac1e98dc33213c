package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/surrogates/fm"
)

func factorization() []plugin.Plugin {
	return []plugin.Plugin{fm.New()}
}
