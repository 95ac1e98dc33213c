// Package sa is the solver "sa": simulated annealing.
package sa

import (
	"context"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/search"
)

type solver struct{ options search.Options }

// New returns the solver. It works with its defaults before it is configured.
func New() plugin.Solver { return &solver{} }

func (*solver) Describe() plugin.Description {
	return plugin.Description{
		Name:    "sa",
		Summary: "Simulated annealing on all cores of this machine.",
		Options: search.Describe("offers a move to every variable"),
	}
}

func (s *solver) Configure(_ context.Context, config plugin.Config) error {
	s.options = search.NewOptions(config.Options)
	return nil
}

func (s *solver) Solve(ctx context.Context, request plugin.SolveRequest) ([]plugin.Solution, error) {
	return search.Solve(ctx, request, s.options, search.Method{Factored: annealFactored, Dense: annealDense})
}
