package engine

import (
	"context"
)

// How much an adaptive search tries for one trial.
const (
	subspacesPerTrial = 4
	movesPerTrial     = 8
	// samplesRanked bounds the samples of a single job that are ranked for one trial.
	samplesRanked = 16
)

// chooseAmongCandidates gathers new points and takes the one that promises most.
func (c *cycle) chooseAmongCandidates(ctx context.Context, shared *round) (forecast, error) {
	var pool pool
	if c.aim.descent != nil {
		for _, j := range c.overdue(c.aim.descent) {
			c.offer(&pool, c.movedIn(j, c.center, c.rng), nil)
		}
	}
	if len(pool.waiting) == 0 {
		if err := c.gather(ctx, &pool, shared); err != nil {
			return forecast{}, err
		}
	}
	if err := c.rank(ctx, &pool); err != nil {
		return forecast{}, err
	}
	if err := c.refine(ctx, &pool); err != nil {
		return forecast{}, err
	}
	return pool.best.forecast, nil
}

// gather offers the minima of a posterior draw on several subspaces, or the samples of one paid job, and some single moves.
func (c *cycle) gather(ctx context.Context, pool *pool, shared *round) error {
	if c.solver.Single {
		if err := c.solveOnce(ctx, shared); err != nil {
			return err
		}
		for _, sample := range shared.samples {
			if len(pool.waiting) < samplesRanked {
				c.offer(pool, sample, nil)
			}
		}
	} else {
		regions := make([]*subspace, subspacesPerTrial)
		for i := range regions {
			regions[i] = c.randomSubspace(i)
		}
		if err := c.offerMinima(ctx, pool, regions); err != nil {
			return err
		}
	}
	for range movesPerTrial {
		c.offer(pool, c.moved(c.center, c.rng), nil)
	}
	if len(pool.waiting) > 1 {
		return nil
	}
	point, err := c.walkToNew(c.center, c.rng)
	if err == nil {
		c.offer(pool, point, nil)
	}
	if len(pool.waiting) == 0 {
		return err
	}
	return nil
}

// refine solves again around the best candidate, on finer grids.
func (c *cycle) refine(ctx context.Context, pool *pool) error {
	leader := pool.best
	if leader.source == nil || !leader.source.coarse {
		return nil
	}
	if err := c.offerMinima(ctx, pool, []*subspace{c.finer(leader.source, leader.point)}); err != nil {
		return err
	}
	return c.rank(ctx, pool)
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
		// The model would lead a detour straight back to the best point.
		if len(samples[i]) > 0 && (!c.aim.detour || !c.isSpent(c.aim.descent, samples[i][0])) {
			c.offer(pool, samples[i][0], region)
		}
	}
	return nil
}
