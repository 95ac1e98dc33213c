// Package sa is the solver "sa": simulated annealing.
package sa

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/search"
)

// New returns the solver.
func New() plugin.Solver {
	return search.New(search.Method{
		Name:     "sa",
		Summary:  "Simulated annealing on all cores of this machine.",
		Factored: annealFactored,
		Dense:    annealDense,
	})
}
