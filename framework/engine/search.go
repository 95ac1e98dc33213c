package engine

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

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
	c.trace(chosen)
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

// How much an adaptive search tries for one trial.
var (
	subspacesPerTrial = int(knob("SUBS", 4))
	movesPerTrial     = int(knob("MOVES", 4))
	refinements       = int(knob("REFINE", 1))
	// samplesRanked bounds the samples of a single job that are ranked for one trial.
	samplesRanked = 16
)

// chooseAmongCandidates minimizes posterior draws on several subspaces, adds some single moves,
// and takes the point that promises most.
func (c *cycle) chooseAmongCandidates(ctx context.Context, shared *round) (forecast, error) {
	var pool pool
	if c.aim.descent != nil {
		for _, j := range c.overdue(c.aim.descent) {
			c.offer(&pool, c.movedIn(j, c.center, c.rng), nil)
		}
		if len(pool.waiting) > 0 {
			if err := c.rank(ctx, &pool); err != nil {
				return forecast{}, err
			}
			return pool.best.forecast, nil
		}
	}
	if c.solver.Single {
		if err := c.solveOnce(ctx, shared); err != nil {
			return forecast{}, err
		}
		for _, sample := range shared.samples {
			if len(pool.waiting) < samplesRanked {
				c.offer(&pool, sample, nil)
			}
		}
	} else {
		regions := make([]*subspace, subspacesPerTrial)
		for i := range regions {
			regions[i] = c.randomSubspace(i)
		}
		if err := c.offerMinima(ctx, &pool, regions); err != nil {
			return forecast{}, err
		}
	}
	for range movesPerTrial {
		c.offer(&pool, c.moved(c.center, c.rng), nil)
	}
	if len(pool.waiting) < 2 {
		point, err := c.walkToNew(c.center, c.rng)
		if err != nil {
			return forecast{}, err
		}
		c.offer(&pool, point, nil)
	}
	if err := c.rank(ctx, &pool); err != nil {
		return forecast{}, err
	}
	return c.refine(ctx, &pool)
}

// refine solves again around the best candidate, on finer grids, for as long as that helps.
func (c *cycle) refine(ctx context.Context, pool *pool) (forecast, error) {
	for range refinements {
		leader := pool.best
		if leader.source == nil || !leader.source.coarse {
			break
		}
		if err := c.offerMinima(ctx, pool, []*subspace{c.finer(leader.source, leader.point)}); err != nil {
			return forecast{}, err
		}
		if err := c.rank(ctx, pool); err != nil {
			return forecast{}, err
		}
		if slices.Equal(pool.best.point, leader.point) {
			break
		}
	}
	return pool.best.forecast, nil
}

func (c *cycle) offerMinima(ctx context.Context, pool *pool, regions []*subspace) (err error) {
	for i, region := range regions {
		if regions[i], err = c.fitted(ctx, region); err != nil {
			return err
		}
	}
	samples, err := c.solve(ctx, regions)
	if err != nil {
		return err
	}
	for i, region := range regions {
		if len(samples[i]) > 0 {
			c.offer(pool, samples[i][0], region)
		}
	}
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
