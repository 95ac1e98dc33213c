package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/space"
)

// descent follows how the search of one objective fares, so that it can do something else when the model stops
// finding gains: first try each variable alone, and then descend into another basin.
// It depends on the observations alone, so a resumed study finds it as it was.
type descent struct {
	edition, seen int
	// best is the best feasible observation, and lead the best outside the spent basins.
	best, lead *observation
	spent      []space.Point
	// stalled counts the observations since lead last gained.
	stalled int
	// tried has, for each dimension, the count of observations when it was last changed alone.
	tried []int
	// negligible is a gain too small to end a stall.
	negligible float64
}

// follow takes in the new observations.
func (e *Engine) follow() *descent {
	observed, d := e.history.observations(), &e.descent
	if d.tried == nil || d.edition != observed.edition {
		*d = descent{edition: observed.edition, tried: make([]int, len(e.dimensions))}
	}
	for _, o := range observed.attempted[d.seen:] {
		d.seen, d.stalled = d.seen+1, d.stalled+1
		if d.lead != nil {
			if j, alone := onlyChange(d.lead.point, o.point); alone {
				d.tried[j] = d.seen
			}
		}
		if o.feasible {
			e.compete(d, o)
		}
		if d.lead != nil && d.stalled >= int(knob("PAT0", 20)+knob("PAT", 2)*float64(len(e.dimensions))) {
			e.abandon(d, observed.attempted[:d.seen])
		}
	}
	return d
}

func onlyChange(from, to space.Point) (changed int, alone bool) {
	for j := range from {
		if from[j] != to[j] {
			if alone {
				return 0, false
			}
			changed, alone = j, true
		}
	}
	return changed, alone
}

func (e *Engine) compete(d *descent, o *observation) {
	cost := o.costs[0]
	if d.best == nil || cost < d.best.costs[0]-d.negligible {
		if d.best != nil {
			d.negligible = max(d.negligible/2, knob("NEGL", 1e-3)*(d.best.costs[0]-cost))
		}
		d.best = o
		d.spent = slices.DeleteFunc(d.spent, func(basin space.Point) bool { return e.sameBasin(basin, o.point) })
	}
	if d.lead != nil && cost > d.lead.costs[0] || e.isSpent(d, o.point) {
		return
	}
	if d.lead == nil || cost < d.lead.costs[0]-d.negligible {
		d.stalled = 0
	}
	d.lead = o
}

// Only so many basins are remembered, which bounds the work in a long study.
const maxSpent = 32

// abandon marks the lead's basin as spent, and starts from the best observation outside all such.
func (e *Engine) abandon(d *descent, observed []*observation) {
	if d.spent = append(d.spent, d.lead.point); len(d.spent) > maxSpent {
		d.spent = nil
	}
	d.lead, d.stalled = nil, 0
	for _, o := range observed {
		if o.feasible && (d.lead == nil || o.costs[0] < d.lead.costs[0]) && !e.isSpent(d, o.point) {
			d.lead = o
		}
	}
}

func (e *Engine) isSpent(d *descent, point space.Point) bool {
	return slices.ContainsFunc(d.spent, func(basin space.Point) bool { return e.sameBasin(basin, point) })
}

// sameBasin compares the squared distance of two points with that of two random ones.
func (e *Engine) sameBasin(a, b space.Point) bool {
	var squared, random float64
	for j, dimension := range e.space.Dimensions {
		levels := float64(len(e.grids[j]))
		if dimension.Ordered() {
			step := dimension.Unit(a[j]) - dimension.Unit(b[j])
			squared, random = squared+step*step, random+(levels+1)/(6*max(1, levels-1))
		} else if random += (levels - 1) / levels; a[j] != b[j] {
			squared++
		}
	}
	return squared < knob("BASIN", 0.15)*random
}

// overdue returns the dimensions that have gone longest without being changed alone, if the search has stalled.
// It leaves out those that were tried during this stall.
func (c *cycle) overdue(d *descent) []int {
	stalled := float64(d.stalled)
	if c.rng.Float64() >= math.Min(knob("SWEEPMAX", 0.67), (stalled-knob("SWEEP0", 3))/(stalled+knob("SWEEP1", 6))) {
		return nil
	}
	dimensions := slices.DeleteFunc(c.rng.Perm(len(d.tried)), func(j int) bool { 
		return d.tried[j] > d.seen-d.stalled || c.dimensions[j].Ordered && len(c.grids[j]) > int(knob("SWEEPLEVELS", 8))
	})
	slices.SortStableFunc(dimensions, func(a, b int) int { return cmp.Compare(d.tried[a], d.tried[b]) })
	return dimensions[:min(len(dimensions), int(knob("OVERDUE", 8)))]
}
