// Package builtin lists the plugins that are compiled into kqa.
package builtin

import (
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// Plugins returns a new, unconfigured instance of each built-in plugin.
func Plugins() []plugin.Plugin {
	return slices.Concat(encoders(), surrogates(), factorization(), localSolvers(), cloudSolvers(), benchmarks(), evaluators())
}
