package engine

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/trial"
)

// aim is what one trial tries to improve on.
type aim struct {
	// center is the observation that the search starts from.
	center *observation
	// weights blend the objectives' targets into one.
	weights []float64
	// front has the targets of the feasible observations that no other dominates: with one objective, the center's.
	// It is empty while no observation is feasible.
	front [][]float64
	// descent is set if the center is its lead, and detour if that is not the best point.
	descent *descent
	detour  bool
}

func (e *Engine) takeAim(ctx context.Context, rng *rand.Rand) (aim, error) {
	feasible := e.feasibleObservations()
	switch {
	case len(feasible) == 0:
		return aim{center: e.leastInfeasible(), weights: e.randomWeights(rng)}, nil
	case len(e.objectives) > 1:
		return e.aimAtFront(feasible, rng), nil
	case e.config.Noisy:
		center, mean, err := e.bestByModel(ctx, feasible, contendersPerTrial)
		return aim{center: center, weights: []float64{1}, front: [][]float64{{mean}}}, err
	}
	return e.aimAtBest(feasible, rng), nil
}

// aimAtBest starts from the best observation, or makes a detour once its basin is spent.
func (e *Engine) aimAtBest(feasible []*observation, rng *rand.Rand) aim {
	aim := aim{center: feasible[0], weights: []float64{1}}
	for _, o := range feasible {
		if o.costs[0] <= aim.center.costs[0] { // the latest of equals, so that the search drifts across a plateau
			aim.center = o
		}
	}
	if e.adaptive {
		d := e.follow()
		if d.lead != nil && d.lead.costs[0] > aim.center.costs[0] && rng.Float64() < detourShare {
			aim.center, aim.detour = d.lead, true
		}
		if aim.center == d.lead {
			aim.descent = d
		}
	}
	aim.front = [][]float64{{e.objectives[0].of(aim.center)}}
	return aim
}

func (e *Engine) feasibleObservations() []*observation {
	return slices.DeleteFunc(slices.Clone(e.history.observations().complete), func(o *observation) bool { return !o.feasible })
}

// leastInfeasible prefers a point of the space, then small excesses, then a low first cost.
func (e *Engine) leastInfeasible() *observation {
	badness := func(o *observation) []float64 {
		var outside, excess float64
		if !o.allowed {
			outside = 1
		}
		for _, limit := range e.limits {
			excess += max(0, limit.of(o)) / limit.spread
		}
		return []float64{outside, excess, o.costs[0]}
	}
	return slices.MinFunc(e.history.observations().complete, func(a, b *observation) int { return slices.Compare(badness(a), badness(b)) })
}

// randomWeights draws uniformly from the simplex, with each objective in units of its spread.
func (e *Engine) randomWeights(rng *rand.Rand) []float64 {
	if len(e.objectives) == 1 {
		return []float64{1}
	}
	weights := make([]float64, len(e.objectives))
	for i, objective := range e.objectives {
		weights[i] = rng.ExpFloat64() / objective.spread
	}
	return weights
}

// aimAtFront draws weights and starts from the member of the front that suits them. Half the time it starts from any
// member, since no weights favour one in a hollow of the front.
func (e *Engine) aimAtFront(feasible []*observation, rng *rand.Rand) aim {
	members := trial.Nondominated(feasible, func(o *observation) []float64 { return o.costs })
	aim := aim{weights: e.randomWeights(rng)}
	lowest := math.Inf(1)
	for _, o := range members {
		targets := make([]float64, len(e.objectives))
		var blended float64
		for i, objective := range e.objectives {
			targets[i] = objective.of(o)
			blended += aim.weights[i] * targets[i]
		}
		aim.front = append(aim.front, targets)
		if blended < lowest || aim.center == nil {
			aim.center, lowest = o, blended
		}
	}
	if rng.IntN(2) == 0 {
		aim.center = members[rng.IntN(len(members))]
	}
	return aim
}

// In a noisy study the model compares so many of the lowest results, and as many of the latest.
const (
	contendersPerTrial = 12
	contendersAtTheEnd = 256
)

// bestByModel returns the observation that the model is surest is good, and its predicted target.
func (e *Engine) bestByModel(ctx context.Context, feasible []*observation, count int) (*observation, float64, error) {
	latest := max(0, len(feasible)-count)
	earlier := slices.Clone(feasible[:latest])
	slices.SortStableFunc(earlier, func(a, b *observation) int { return cmp.Compare(a.costs[0], b.costs[0]) })
	contenders := slices.Concat(earlier[:min(count, len(earlier))], feasible[latest:])
	predictions, err := e.objectives[0].predict(ctx, plugin.PredictRequest{Points: e.units(pointsOf(contenders)...)})
	if err != nil {
		return nil, 0, err
	}
	best := 0
	for i, p := range predictions {
		if p.Mean+p.Deviation < predictions[best].Mean+predictions[best].Deviation {
			best = i
		}
	}
	return contenders[best], predictions[best].Mean, nil
}

// Recommend returns the best feasible trial, or nil. In a noisy study with one goal, the model chooses it.
func (e *Engine) Recommend(ctx context.Context) (*trial.Trial, error) {
	feasible := e.feasibleObservations()
	if !e.config.Noisy || len(e.objectives) > 1 || len(feasible) == 0 {
		return e.config.Goals.Best(e.history.trials), nil
	}
	if err := e.fit(ctx); err != nil {
		return nil, err
	}
	best, _, err := e.bestByModel(ctx, feasible, contendersAtTheEnd)
	if err != nil {
		return nil, err
	}
	return e.history.trial(best.number), nil
}
