package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
)

// target is one quantity that the surrogate learns: a cost, a measured constraint's excess, or failure.
type target struct {
	name      string
	value     func(*observation) float64
	transform Transform
	// origin is set if the target may be compressed, and gives the value about which.
	origin func(values []float64) float64

	regression plugin.Regression
	// The regression started from the first fitted observations of this edition, and has taken in the first seen.
	edition, fitted, seen int
	// members are the observations in the regression.
	members []*observation
	warp    warp
	// compressed targets keep the warp of their last new fit.
	compressed bool
	// spread is the standard deviation of the members' targets, or 1 if they are all the same.
	spread float64
}

func (e *Engine) declareTargets() {
	goals := e.config.Goals
	costs := 1
	if goals.HasFront() {
		costs = len(goals.Objectives)
	}
	for i := range costs {
		e.objectives = append(e.objectives, &target{
			name:      "objective " + goals.Objectives[i].Name,
			value:     func(o *observation) float64 { return o.costs[i] },
			transform: e.config.Transform,
		})
	}
	for i, constraint := range goals.Measured {
		e.limits = append(e.limits, &target{
			name:  "constraint " + constraint.Name,
			value: func(o *observation) float64 { return o.excesses[i] },
		})
	}
	if e.adaptive && e.config.Transform.Name == "" {
		for _, objective := range e.objectives {
			objective.origin = slices.Min
		}
		for _, limit := range e.limits {
			limit.origin = func([]float64) float64 { return 0 }
		}
	}
	e.failure = &target{name: "failure", value: func(o *observation) float64 {
		if o.costs == nil {
			return 1
		}
		return -1
	}}
}

// activeLimits adds failure to the limits once a trial has failed.
func (e *Engine) activeLimits() []*target {
	if observed := e.history.observations(); len(observed.attempted) > len(observed.complete) {
		return append(slices.Clone(e.limits), e.failure)
	}
	return e.limits
}

// fit brings every regression up to date.
func (e *Engine) fit(ctx context.Context) error {
	observed := e.history.observations()
	for _, t := range slices.Concat(e.objectives, e.activeLimits()) {
		data := observed.complete
		if t == e.failure {
			data = observed.attempted
		}
		if err := e.fitTarget(ctx, t, data, observed.edition); err != nil {
			t.regression = nil
			return fmt.Errorf("fitting the %s: %w", t.name, err)
		}
	}
	return nil
}

func (e *Engine) fitTarget(ctx context.Context, t *target, data []*observation, edition int) (err error) {
	from := len(data)
	if e.adaptive {
		from = lastCheckpoint(len(data))
	}
	compressed := t.needsCompression(data)
	if t.regression == nil || t.edition != edition || e.adaptive && t.fitted != from || t.compressed != compressed {
		t.edition, t.fitted, t.seen, t.compressed = edition, from, from, compressed
		t.members = slices.Clone(data[:from])
		if e.adaptive {
			t.members = representatives(t.members, len(e.objectives))
		}
		if compressed {
			values := t.values(t.members)
			t.warp = newCompression(values, t.origin(values))
		}
		t.regression, err = e.config.Surrogate.Fit(ctx, plugin.FitRequest{
			Name:       t.name,
			Dimensions: e.dimensions,
			Points:     e.units(pointsOf(t.members)...),
			Targets:    t.targets(e.config.Initial),
			Seed:       e.random(0, fitStream).Uint64(),
			Noisy:      e.config.Noisy,
		})
		if err != nil {
			return err
		}
	}
	added := data[t.seen:]
	if len(added) == 0 {
		return nil
	}
	t.members, t.seen = append(t.members, added...), len(data)
	return t.regression.Update(ctx, e.units(pointsOf(added)...), t.targets(e.config.Initial))
}

func (t *target) values(list []*observation) []float64 {
	values := make([]float64, len(list))
	for i, o := range list {
		values[i] = bounded(t.value(o))
	}
	return values
}

func (t *target) needsCompression(data []*observation) bool {
	if t.origin == nil {
		return false
	}
	values := t.values(data)
	return hasHugeValues(values, t.origin(values))
}

// targets fits the transform to the members and applies it.
func (t *target) targets(initial int) []float64 {
	values := t.values(t.members)
	if !t.compressed {
		t.warp = t.transform.fit(values, initial)
	}
	for i, value := range values {
		values[i] = t.warp.target(value)
	}
	if t.spread = stat.PopStdDev(values, nil); !(t.spread > 0) {
		t.spread = 1
	}
	return values
}

// of returns the target of any observation.
func (t *target) of(o *observation) float64 { return t.warp.target(bounded(t.value(o))) }

func (t *target) predict(ctx context.Context, request plugin.PredictRequest) ([]plugin.Prediction, error) {
	predictions, err := t.regression.Predict(ctx, request)
	if err != nil {
		return nil, fmt.Errorf("predicting the %s: %w", t.name, err)
	}
	if len(predictions) != len(request.Points) {
		return nil, fmt.Errorf("the surrogate gave %d predictions for %d points", len(predictions), len(request.Points))
	}
	return predictions, nil
}

func pointsOf(list []*observation) []space.Point {
	points := make([]space.Point, len(list))
	for i, o := range list {
		points[i] = o.point
	}
	return points
}

// An adaptive surrogate is fitted anew to at most maxMembers observations, and takes in at most maxGrowth more before
// the next time. That bounds the cost of a trial however long the study is.
const (
	maxMembers = 1024
	maxGrowth  = 256
)

// lastCheckpoint is the number of observations at the latest new fit: one is due whenever they have grown by a quarter,
// and less often once fits are costly. It depends on the count alone, so a resumed study fits where an unbroken one did.
func lastCheckpoint(count int) int {
	const costlyFit = 200
	checkpoint := 1
	for {
		next := checkpoint + max(1, min(checkpoint/4+max(0, checkpoint-costlyFit)/4, maxGrowth))
		if next > count {
			return checkpoint
		}
		checkpoint = next
	}
}

// representatives keeps the best observations, the recent ones and an even spread of the rest, in their order.
func representatives(data []*observation, costs int) []*observation {
	if len(data) <= maxMembers {
		return data
	}
	const share = 3 * maxMembers / 8
	kept := map[*observation]bool{}
	for _, o := range data[len(data)-share:] {
		kept[o] = true
	}
	feasible := slices.DeleteFunc(slices.Clone(data), func(o *observation) bool { return !o.feasible })
	for i := range costs {
		slices.SortStableFunc(feasible, func(a, b *observation) int { return cmp.Compare(a.costs[i], b.costs[i]) })
		for _, o := range feasible[:min(len(feasible), share/costs)] {
			kept[o] = true
		}
	}
	rest := slices.DeleteFunc(slices.Clone(data), func(o *observation) bool { return kept[o] })
	for i, room := 0, maxMembers-len(kept); i < room; i++ {
		kept[rest[i*len(rest)/room]] = true
	}
	return slices.DeleteFunc(data, func(o *observation) bool { return !kept[o] })
}
