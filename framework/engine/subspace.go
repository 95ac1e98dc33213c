package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/space"
)

// subspace is the part of the space that one model covers.
type subspace struct {
	center space.Point
	// free lists dimensions in increasing order, and grids the coordinates of their levels.
	free  []int
	grids [][]float64
	// radius bounds the move of an ordered dimension, in unit coordinates.
	radius float64
	// coarse grids skip some of the values within the radius.
	coarse      bool
	exploration float64
	// prices weigh each active limit against the objective.
	prices []float64
}

// widestRegion frees every dimension, for a surrogate with a fixed grid or a solver that gets one job.
func (c *cycle) widestRegion() *subspace {
	if c.adaptive {
		region := c.randomSubspace(c.number)
		if c.number%2 == 0 {
			region.free = everyIndex(len(c.center))
			c.layGrids(region)
		}
		return region
	}
	return c.wholeSpace()
}

func (c *cycle) wholeSpace() *subspace {
	return &subspace{center: c.center, free: everyIndex(len(c.center)), grids: c.grids, prices: c.randomPrices()}
}

func everyIndex(count int) []int {
	indices := make([]int, count)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// randomSubspace frees between one and all dimensions, within a radius from tiny to whole, both on a log scale.
// No one size suits every problem or stage, and the ranking keeps the one that does.
func (c *cycle) randomSubspace(index int) *subspace {
	const greedyShare, localShare = 0.25, 0.67
	dimensions := len(c.center)
	stratum := (float64(index%subspacesPerTrial) + c.rng.Float64()) / float64(subspacesPerTrial)
	count := min(dimensions, int(math.Pow(2*float64(dimensions), stratum)))
	region := &subspace{center: c.center, radius: 1, exploration: 1, prices: c.randomPrices()}
	if c.rng.Float64() < greedyShare {
		region.exploration = 0
	}
	if c.rng.Float64() < localShare {
		region.radius = c.logUniform(c.smallestRadius(), 1)
	}
	if c.rng.IntN(3) == 0 { // neighbours in a list, such as layers or stages, often act together
		first := max(0, min(c.rng.IntN(dimensions+count-1)-count+1, dimensions-count))
		region.free = everyIndex(dimensions)[first : first+count]
	} else {
		region.free = c.rng.Perm(dimensions)[:count]
	}
	region.free = c.withPartners(region.free)
	c.layGrids(region)
	return region
}

func (c *cycle) logUniform(low, high float64) float64 {
	return low * math.Pow(high/low, c.rng.Float64())
}

// smallestRadius follows the search down: it is a fraction of the distance from the center to the nearest recent trial.
func (c *cycle) smallestRadius() float64 {
	const recent, largest, smallest = 16, 0.03, 1e-9
	complete := c.history.observations().complete
	nearest := 1.0
	for _, o := range complete[max(0, len(complete)-recent):] {
		var distance float64
		for j, dimension := range c.space.Dimensions {
			if c.dimensions[j].Partial {
				distance = max(distance, math.Abs(dimension.Unit(o.point[j])-dimension.Unit(c.center[j])))
			}
		}
		if distance > 0 {
			nearest = min(nearest, distance)
		}
	}
	return max(smallest, min(nearest/4, largest))
}

// withPartners adds dimensions that can make up, in a known constraint, for a change in the given ones. It sorts them.
func (c *cycle) withPartners(free []int) []int {
	const mostPartners = 16
	all := slices.Clone(free)
	for _, j := range free[:min(len(free), mostPartners)] {
		linked := c.space.Linked(j)
		// A chosen bit can only trade places with one that is not chosen.
		unlike := slices.DeleteFunc(slices.Clone(linked), func(i int) bool { return c.center[i] == c.center[j] })
		if len(unlike) > 0 {
			linked = unlike
		}
		if len(linked) > 0 {
			all = append(all, linked[c.rng.IntN(len(linked))])
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// randomPrices draws a Lagrange multiplier for each limit, since the right one is not known.
func (c *cycle) randomPrices() []float64 {
	var scale float64
	for i, objective := range c.objectives {
		scale += c.aim.weights[i] * objective.spread
	}
	var prices []float64
	for _, limit := range c.activeLimits() {
		price := c.logUniform(0.03, 5)
		if len(c.aim.front) == 0 {
			price *= 30
		}
		prices = append(prices, price*scale/limit.spread)
	}
	return prices
}

// finer is the same subspace around one of its points, within about one step of its grids.
func (c *cycle) finer(region *subspace, center space.Point) *subspace {
	finer := *region
	finer.center, finer.radius = center, min(0.5, region.radius)*3/float64(c.levelsFor(len(region.free)))
	c.layGrids(&finer)
	return &finer
}

// levelsFor shares out a budget: a model's size grows with the square of the levels of each free dimension.
func (c *cycle) levelsFor(free int) int {
	const budget, fewest, most, mostOnAChip = 5000, 5, 64, 8
	levels := max(fewest, min(int(math.Sqrt(budget/float64(free))), most))
	if c.solver.MaxBits > 0 || c.solver.Single {
		return min(levels, mostOnAChip)
	}
	return levels
}

func (c *cycle) layGrids(region *subspace) {
	levels := c.levelsFor(len(region.free))
	region.grids, region.coarse = make([][]float64, len(region.free)), false
	for i, j := range region.free {
		var coarse bool
		region.grids[i], coarse = c.gridAround(j, region.center[j], region.radius, levels)
		region.coarse = region.coarse || coarse
	}
}

// gridAround returns about so many coordinates of a dimension, its center among them, and whether it skipped some.
func (c *cycle) gridAround(j int, center, radius float64, levels int) (grid []float64, coarse bool) {
	dimension, own := c.space.Dimensions[j], c.grids[j]
	size := dimension.Size()
	if size > 0 && size <= int64(levels) && (size <= 5 || radius == 1 || !dimension.Ordered()) {
		return own, false
	}
	grid = append(make([]float64, 0, levels+4), center)
	if !dimension.Ordered() {
		for _, level := range c.rng.Perm(len(own))[:levels-1] {
			grid = append(grid, own[level])
		}
	} else {
		if size > 0 {
			level := dimension.Nearest(center)
			grid = append(grid, dimension.At(max(0, level-1)), dimension.At(min(size-1, level+1)))
		}
		// One value beyond each end snaps to a bound that the radius reaches.
		unit := dimension.Unit(center)
		low, high := max(0, unit-radius), min(1, unit+radius)
		step := (high - low) / float64(levels-2)
		for i, first := 0, low-step*c.rng.Float64(); i < levels; i++ {
			grid = append(grid, dimension.FromUnit(max(0, first+float64(i)*step)))
		}
		coarse = size == 0 || step*float64(size-1) > 1
	}
	slices.Sort(grid)
	return slices.Compact(grid), coarse
}

// fitted returns the subspace, with random dimensions fixed until its bits fit the solver.
func (c *cycle) fitted(ctx context.Context, region *subspace) (*subspace, error) {
	if c.solver.MaxBits == 0 {
		return region, nil
	}
	var kept []int
	room, fewest := c.solver.MaxBits, math.MaxInt
	for _, i := range c.rng.Perm(len(region.free)) {
		codebook, err := c.config.Encoders.Codebook(ctx, c.space.Dimensions[region.free[i]].EncoderName(), len(region.grids[i]))
		if err != nil {
			return nil, err
		}
		bits := codebook.Penalty.Bits
		if bits > c.solver.MaxBits {
			c.notify("%q needs more bits than the solver's %d, so only moves beside the solver's points change it",
				c.space.Dimensions[region.free[i]].Name, c.solver.MaxBits)
		}
		if fewest = min(fewest, bits); bits <= room {
			kept, room = append(kept, i), room-bits
		}
	}
	if len(kept) == len(region.free) {
		return region, nil
	}
	if len(kept) == 0 {
		return nil, fmt.Errorf("the solver takes %d bits, and the smallest variable needs %d: use fewer levels or another solver", c.solver.MaxBits, fewest)
	}
	c.notify("the model is larger than the solver's %d bits, so each trial frees only as many variables as fit", c.solver.MaxBits)
	slices.Sort(kept)
	part := *region
	part.free, part.grids = nil, nil
	for _, i := range kept {
		part.free, part.grids = append(part.free, region.free[i]), append(part.grids, region.grids[i])
	}
	return &part, nil
}
