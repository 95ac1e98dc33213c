package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/framework/space"
)

// solve returns feasible points for each subspace, the lowest in its model first.
func (c *cycle) solve(ctx context.Context, regions []*subspace) ([][]space.Point, error) {
	job, err := c.job(ctx, regions)
	if err != nil {
		return nil, err
	}
	solutions, err := c.config.Solver.Solve(ctx, job)
	if err != nil {
		return nil, err
	}
	if len(solutions) != len(regions) {
		return nil, fmt.Errorf("the solver answered %d of %d problems", len(solutions), len(regions))
	}
	points := make([][]space.Point, len(regions))
	for i, region := range regions {
		samples, err := bestFirst(solutions[i].Samples, &job.Problems[i])
		if err != nil {
			return nil, err
		}
		if !c.solver.Single {
			samples = samples[:min(1, len(samples))]
		}
		for _, levels := range samples {
			if point, found := c.space.Repair(region.point(levels), nil, c.rng); found {
				points[i] = append(points[i], point)
			}
		}
	}
	return points, nil
}

func (s *subspace) point(levels []int) space.Point {
	point := slices.Clone(s.center)
	for i, j := range s.free {
		point[j] = s.grids[i][levels[i]]
	}
	return point
}

// bestFirst checks a solver's samples and orders them by the host's own arithmetic: feasible ones first, then by energy.
func bestFirst(samples [][]int, problem *plugin.Problem) ([][]int, error) {
	for _, levels := range samples {
		if !slices.EqualFunc(levels, problem.Model.Linear, func(level int, linear []float64) bool { return level >= 0 && level < len(linear) }) {
			return nil, errors.New("the solver gave a sample that does not have one valid level for each variable")
		}
	}
	if len(samples) < 2 {
		return samples, nil
	}
	broken, energies := make([]int, len(samples)), make([]float64, len(samples))
	for i, levels := range samples {
		energies[i] = problem.Model.Energy(levels)
		for k := range problem.Constraints {
			if !problem.Constraints[k].Holds(levels) {
				broken[i]++
			}
		}
	}
	order := everyIndex(len(samples))
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(broken[a], broken[b]), cmp.Compare(energies[a], energies[b]))
	})
	sorted := make([][]int, len(samples))
	for i, index := range order {
		sorted[i] = samples[index]
	}
	return sorted, nil
}

// job asks the surrogate for the model of each subspace.
func (c *cycle) job(ctx context.Context, regions []*subspace) (Job, error) {
	request := plugin.AcquireRequest{Pending: c.pending}
	for _, region := range regions {
		request.Candidates = append(request.Candidates, c.candidate(region))
	}
	parts := make([][]*qubo.Model, len(regions))
	for k, t := range slices.Concat(c.objectives, c.activeLimits()) {
		request.Seed = c.drawSeed + uint64(k)
		models, err := t.regression.Acquire(ctx, request)
		if err != nil {
			return Job{}, fmt.Errorf("building the model of the %s: %w", t.name, err)
		}
		if !slices.EqualFunc(models, regions, covers) {
			return Job{}, errors.New("the surrogate's models do not have the variables and levels that were asked for")
		}
		for i, model := range models {
			parts[i] = append(parts[i], model)
		}
	}

	job := Job{Trial: c.number, SolveRequest: plugin.SolveRequest{Seed: c.rng.Uint64()}}
	for i, region := range regions {
		problem := plugin.Problem{Model: parts[i][0], Constraints: c.space.LevelConstraints(region.center, region.free, region.grids)}
		if len(parts[i]) > 1 {
			problem.Model = qubo.Blend(parts[i], slices.Concat(c.aim.weights, region.prices))
		}
		encoders := make([]string, len(region.free))
		for v, j := range region.free {
			problem.Start = append(problem.Start, space.NearestIn(region.grids[v], region.center[j]))
			encoders[v] = c.space.Dimensions[j].EncoderName()
		}
		job.Problems, job.Encoders = append(job.Problems, problem), append(job.Encoders, encoders)
	}
	return job, nil
}

func (c *cycle) candidate(region *subspace) plugin.Candidate {
	candidate := plugin.Candidate{
		Center:      c.units(region.center)[0],
		Free:        region.free,
		Grids:       make([][]float64, len(region.free)),
		Exploration: region.exploration,
	}
	for i, j := range region.free {
		if grid := region.grids[i]; &grid[0] != &c.grids[j][0] {
			candidate.Grids[i] = unitsOf(c.space.Dimensions[j].Variable, grid)
		}
	}
	return candidate
}

func covers(model *qubo.Model, region *subspace) bool {
	return model != nil && slices.EqualFunc(model.Linear, region.grids, func(linear, grid []float64) bool { return len(linear) == len(grid) })
}

// Problem returns the model of the whole space, on each dimension's own grid, from which the next trial would be
// drawn, and the coordinates of each dimension's levels. An adaptive surrogate gives its mean.
func (e *Engine) Problem(ctx context.Context) (Job, [][]float64, error) {
	if len(e.history.observations().complete) == 0 {
		return Job{}, nil, errors.New("there is no model before the first result")
	}
	c, err := e.newCycle(ctx, e.history.lastNumber()+1)
	if err != nil {
		return Job{}, nil, err
	}
	job, err := c.job(ctx, []*subspace{c.wholeSpace()})
	return job, e.grids, err
}
