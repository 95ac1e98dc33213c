// Kqa-solver-descent is a solver that lives outside kqa: it descends from many points and returns where it ends.
package main

import (
	"context"
	"math/rand/v2"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

func main() { plugin.Serve(&descent{}) }

// descent is a plugin.QUBOSolver, so kqa turns each model into bits for it, and decodes its answers.
type descent struct{ starts int }

func (*descent) Describe() plugin.Description {
	return plugin.Description{
		Name:    "descent",
		Version: "1.0.0",
		Summary: "Flips single bits downhill, from many starting points.",
		Options: []plugin.Option{
			{Name: "starts", Type: plugin.Int, Default: int64(20), Min: new(1.0), Doc: "The number of descents."},
		},
	}
}

func (d *descent) Configure(_ context.Context, config plugin.Config) error {
	d.starts = config.Options.Int("starts")
	return nil
}

func (*descent) Capacity(context.Context) (plugin.Capacity, error) {
	return plugin.Capacity{MaxBits: 2000, Machine: "this computer"}, nil
}

func (d *descent) SolveQUBO(ctx context.Context, request plugin.QUBORequest) (plugin.QUBOSolution, error) {
	touching := make([][]qubo.Entry, request.Objective.Bits)
	for _, entry := range request.Objective.Entries {
		touching[entry.I] = append(touching[entry.I], entry)
		if entry.J != entry.I {
			touching[entry.J] = append(touching[entry.J], entry)
		}
	}
	// The request's seed is the only source of chance, so a study repeats exactly.
	rng := rand.New(rand.NewPCG(request.Seed, 0))
	var solution plugin.QUBOSolution
	for start := 0; start < d.starts && ctx.Err() == nil; start++ {
		bits := make([]bool, len(touching))
		for i := range bits {
			bits[i] = rng.IntN(2) == 1
		}
		if start == 0 {
			copy(bits, request.Start) // The best point known, if there is one.
		}
		descend(bits, touching)
		solution.Samples = append(solution.Samples, bits)
	}
	return solution, ctx.Err()
}

// descend gives each bit its better value in turn, until none changes. A tie gives 0.
func descend(bits []bool, touching [][]qubo.Entry) {
	for changed := true; changed; {
		changed = false
		for i, was := range bits {
			bits[i] = true
			part := qubo.QUBO{Entries: touching[i]}
			bits[i] = part.Energy(bits) < 0
			changed = changed || bits[i] != was
		}
	}
}
