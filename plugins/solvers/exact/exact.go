// Package exact is the solver "exact": it tries every point of a small model.
package exact

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kernel-qa/kqa/framework/plugin"
)

const defaultMaxPoints = 1 << 22

type solver struct{ maxPoints int }

// New returns the solver. It works with its defaults before it is configured.
func New() plugin.Solver { return &solver{maxPoints: defaultMaxPoints} }

func (*solver) Describe() plugin.Description {
	return plugin.Description{
		Name:    "exact",
		Version: "1.0.0",
		Summary: "Tries every point of a small model, and so finds its true minimum.",
		Options: []plugin.Option{{
			Name: "max_points", Type: plugin.Int, Default: int64(defaultMaxPoints), Min: new(1.0),
			Doc: "A model with more points than this is refused.",
		}},
	}
}

func (s *solver) Configure(_ context.Context, config plugin.Config) error {
	s.maxPoints = config.Options.Int("max_points")
	return nil
}

func (s *solver) Solve(ctx context.Context, request plugin.SolveRequest) ([]plugin.Solution, error) {
	for _, problem := range request.Problems {
		if err := s.checkSize(problem.Model.Linear); err != nil {
			return nil, err
		}
	}
	solutions := make([]plugin.Solution, len(request.Problems))
	for i, problem := range request.Problems {
		best, err := minimize(ctx, problem)
		if err != nil {
			return nil, err
		}
		if best == nil {
			return nil, errors.New("no point of the model has a finite energy")
		}
		solutions[i].Samples = [][]int{best}
	}
	return solutions, nil
}

func (s *solver) checkSize(shape [][]float64) error {
	points, digits := 1.0, 0.0
	for _, levels := range shape {
		points *= float64(len(levels))
		digits += math.Log10(float64(len(levels)))
	}
	if points <= float64(s.maxPoints) {
		return nil
	}
	count := fmt.Sprintf("%.0f", points)
	if digits > 12 {
		count = fmt.Sprintf("about 10^%.0f", digits)
	}
	return fmt.Errorf(`the model has %s points, too many to try them all (max_points is %d); use solver "sa" or "tabu"`, count, s.maxPoints)
}
