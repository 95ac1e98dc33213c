package engine

import (
	"cmp"
	"slices"

	"github.com/kernel-qa/kqa/framework/space"
)

// descent follows how the search of one objective fares, so that it can do something else when the model stops
// finding gains: first try each variable alone, and then descend into another basin.
// It depends on the observations alone, so a resumed study finds it as it was.
type descent struct {
	edition, seen int
	// best is the best feasible observation but for negligible gains, and lead the best outside the spent basins.
	best, lead *observation
	spent      []space.Point
	// stalled counts the observations since lead last gained.
	stalled int
	// tried has, for each dimension, the count of observations when it was last changed alone.
	tried []int
	// negligible is a gain too small to end a stall: about a thousandth of the latest ones.
	negligible float64
}

const (
	// A basin is spent after so many observations without a gain, and two more for each dimension.
	patience = 20
	// basinSize bounds the squared distance within a basin, as a share of that between two random points.
	basinSize = 0.15
	// Only so many basins are remembered, which bounds the work in a long study.
	maxSpent = 32
	// detourShare of the trials start from the lead while it is not the best point.
	detourShare = 0.67
)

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
		if d.lead != nil && d.stalled >= patience+2*len(e.dimensions) {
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

// compete makes a feasible observation the best or the lead, if it is. The latest of equals leads.
func (e *Engine) compete(d *descent, o *observation) {
	cost := o.costs[0]
	if d.best == nil || cost < d.best.costs[0]-d.negligible {
		if d.best != nil {
			d.negligible = max(d.negligible/2, (d.best.costs[0]-cost)/1000)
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
			continue
		}
		random += (levels - 1) / levels
		if a[j] != b[j] {
			squared++
		}
	}
	return squared < basinSize*random
}

// overdue returns some dimensions to change alone: ever more often as a stall goes on, and those first that have waited
// longest. A model that takes rare interactions for noise can overlook them for good. Dimensions with many ordered
// levels are left out, since a blind move there seldom gains.
func (c *cycle) overdue(d *descent) []int {
	const count, fewLevels, largestChance = 8, 8, 0.67
	if stalled := float64(d.stalled); c.rng.Float64() >= min((stalled-3)/(stalled+6), largestChance) {
		return nil
	}
	dimensions := slices.DeleteFunc(c.rng.Perm(len(d.tried)), func(j int) bool {
		return d.tried[j] > d.seen-d.stalled || c.dimensions[j].Ordered && len(c.grids[j]) > fewLevels
	})
	slices.SortStableFunc(dimensions, func(a, b int) int { return cmp.Compare(d.tried[a], d.tried[b]) })
	return dimensions[:min(len(dimensions), count)]
}
