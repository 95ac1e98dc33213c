package engine

import (
	"context"
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
)

// forecast is what the surrogate expects at a point.
type forecast struct {
	point              space.Point
	objectives, limits []plugin.Prediction
}

// contender is a point that might become the trial.
type contender struct {
	forecast
	// source is the subspace whose minimum it is, or nil.
	source *subspace
	// merit is the logarithm of the expected improvement, times the chance that it counts.
	merit float64
}

// pool gathers the contenders for one trial.
type pool struct {
	waiting []*contender
	offered []space.Point
	best    *contender
	gauge   *gauge
}

// offer adds a point unless it is infeasible or known.
func (c *cycle) offer(pool *pool, point space.Point, source *subspace) {
	offered := slices.ContainsFunc(pool.offered, func(other space.Point) bool { return slices.Equal(other, point) })
	if !offered && c.space.Allows(point) && !c.history.has(point) {
		pool.offered = append(pool.offered, point)
		pool.waiting = append(pool.waiting, &contender{forecast: forecast{point: point}, source: source})
	}
}

// rank scores the waiting contenders and keeps the best so far.
func (c *cycle) rank(ctx context.Context, pool *pool) error {
	if len(pool.waiting) == 0 {
		return nil
	}
	var points []space.Point
	for _, contender := range pool.waiting {
		points = append(points, contender.point)
	}
	if pool.gauge == nil {
		points = append(points, c.history.pendingPoints()...)
	}
	forecasts, err := c.forecast(ctx, points)
	if err != nil {
		return err
	}
	if pool.gauge == nil {
		pool.gauge = c.newGauge(forecasts[len(pool.waiting):])
	}
	for i, contender := range pool.waiting {
		contender.forecast = forecasts[i]
		contender.merit = c.merit(forecasts[i], pool.gauge)
		if pool.best == nil || contender.merit > pool.best.merit {
			pool.best = contender
		}
	}
	pool.waiting = nil
	return nil
}

func (c *cycle) forecast(ctx context.Context, points []space.Point) ([]forecast, error) {
	forecasts := make([]forecast, len(points))
	request := plugin.PredictRequest{Points: c.units(points...), Pending: c.pending}
	for k, t := range slices.Concat(c.objectives, c.activeLimits()) {
		predictions, err := t.predict(ctx, request)
		if err != nil {
			return nil, err
		}
		for i, prediction := range predictions {
			f := &forecasts[i]
			f.point = points[i]
			// Without noise, what the model cannot explain is as real a gain as what it can.
			if !c.config.Noisy {
				prediction.Deviation = math.Hypot(prediction.Deviation, prediction.Noise)
			}
			prediction.Deviation = max(prediction.Deviation, 1e-15*t.spread)
			if k < len(c.objectives) {
				f.objectives = append(f.objectives, prediction)
			} else {
				f.limits = append(f.limits, prediction)
			}
		}
	}
	return forecasts, nil
}

// newGauge measures improvement on the front, with the pending points counted at their predicted values.
func (c *cycle) newGauge(pending []forecast) *gauge {
	front := slices.Clone(c.aim.front)
	for _, f := range pending {
		if len(front) > 0 && !slices.ContainsFunc(f.limits, func(p plugin.Prediction) bool { return p.Mean > 0 }) {
			var means []float64
			for _, prediction := range f.objectives {
				means = append(means, prediction.Mean)
			}
			front = append(front, means)
		}
	}
	var spreads []float64
	for _, objective := range c.objectives {
		spreads = append(spreads, objective.spread)
	}
	return newGauge(front, spreads, c.rng)
}

// A point whose chance of not failing is below safeChance comes after the others.
const (
	safeChance   = 0.7
	unsafeWeight = 1e6
)

func (c *cycle) merit(f forecast, gauge *gauge) float64 {
	merit := gauge.logImprovement(f.objectives)
	for i, limit := range f.limits {
		chance := logNormalCDF(-limit.Mean / limit.Deviation)
		// The objective is never learned where trials fail, so its promise there never fades and would outweigh any risk.
		if i == len(c.limits) && chance < math.Log(safeChance) {
			chance *= unsafeWeight
		}
		merit += chance
	}
	if math.IsNaN(merit) {
		return math.Inf(-1)
	}
	return merit
}
