package engine

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

// round is what the trials of one Ask share when the solver may have only one job for them all.
type round struct {
	solved  bool
	samples []space.Point
}

// search is one cycle of kernel-QA: fit the surrogate, minimize its model, and take a point that is new.
func (e *Engine) search(ctx context.Context, next *trial.Trial, shared *round) error {
	c, err := e.newCycle(ctx, next.Number)
	if err != nil {
		return err
	}
	if c.solver, err = e.config.Solver.Limits(ctx); err != nil {
		return err
	}
	var chosen forecast
	if e.adaptive {
		chosen, err = c.chooseAmongCandidates(ctx, shared)
	} else {
		chosen, err = c.chooseMinimum(ctx, shared)
	}
	next.Point, next.Predicted = chosen.point, e.predictedResults(chosen.objectives)
	return err
}

// cycle is the search for one trial.
type cycle struct {
	*Engine
	number int
	aim    aim
	solver Limits
	rng    *rand.Rand
	// center is the aim's center on the grid.
	center space.Point
	// pending is in unit coordinates.
	pending [][]float64
	// drawSeed gives all models of the cycle one posterior draw.
	drawSeed uint64
}

func (e *Engine) newCycle(ctx context.Context, number int) (*cycle, error) {
	if err := e.fit(ctx); err != nil {
		return nil, err
	}
	rng := e.random(number, pointStream)
	aim, err := e.takeAim(ctx, rng)
	if err != nil {
		return nil, err
	}
	return &cycle{
		Engine:   e,
		number:   number,
		aim:      aim,
		rng:      rng,
		center:   e.snapped(aim.center.point),
		pending:  e.units(e.history.pendingPoints()...),
		drawSeed: rng.Uint64(),
	}, nil
}

// chooseMinimum is the paper's step: one model of the whole space, and its minimum.
func (c *cycle) chooseMinimum(ctx context.Context, shared *round) (forecast, error) {
	if err := c.solveOnce(ctx, shared); err != nil {
		return forecast{}, err
	}
	point := c.center
	if len(shared.samples) > 0 {
		point, shared.samples = shared.samples[0], shared.samples[1:]
	}
	point, err := c.walkToNew(point, c.rng)
	if err != nil {
		return forecast{}, err
	}
	forecasts, err := c.forecast(ctx, []space.Point{point})
	if err != nil {
		return forecast{}, err
	}
	return forecasts[0], nil
}

// solveOnce fills the round with the samples of one problem, as large as the solver takes.
func (c *cycle) solveOnce(ctx context.Context, shared *round) error {
	if shared.solved && c.solver.Single {
		return nil
	}
	region, err := c.fitted(ctx, c.widestRegion())
	if err != nil {
		return err
	}
	samples, err := c.solve(ctx, []*subspace{region})
	if err != nil {
		return err
	}
	shared.solved, shared.samples = true, samples[0]
	return nil
}

// predictedResults turns predicted targets back into results. A weighted sum is no result, so it has none.
func (e *Engine) predictedResults(predictions []plugin.Prediction) map[string]float64 {
	objectives := e.config.Goals.Objectives
	if len(predictions) != len(objectives) {
		return nil
	}
	results := map[string]float64{}
	for i, objective := range objectives {
		if cost := bounded(e.objectives[i].warp.cost(predictions[i].Mean)); !math.IsNaN(cost) {
			results[objective.Name] = objective.Cost(cost)
		}
	}
	return results
}
