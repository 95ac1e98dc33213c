package engine

import (
	"math/rand/v2"
	"slices"

	"github.com/kernel-qa/kqa/framework/space"
)

// attempts is how often a random choice of a point is tried before a more thorough way.
const attempts = 200

// randomNew draws a feasible point that has not been proposed, and lists the space if chance finds none.
func (e *Engine) randomNew(rng *rand.Rand) (space.Point, error) {
	for range attempts {
		if point, found := e.space.RandomFeasible(rng); found && !e.history.has(point) {
			return point, nil
		}
	}
	for point, err := range e.space.Points() {
		if err != nil {
			e.notify("no untried feasible point was found, though the space could not be listed to prove that none is left")
		} else if !e.history.has(point) {
			return point, nil
		}
	}
	return nil, ErrExhausted
}

// walkToNew moves one variable at a time until it reaches a point that has not been proposed.
func (e *Engine) walkToNew(point space.Point, rng *rand.Rand) (space.Point, error) {
	for range attempts {
		if e.space.Allows(point) && !e.history.has(point) {
			return point, nil
		}
		point = e.moved(point, rng)
	}
	return e.randomNew(rng)
}

// moved changes one variable, and others as the constraints then demand. Half the time the variable is drawn anew,
// which escapes a local minimum, and otherwise it moves by one level, which settles into one.
// The point comes back unchanged if no repair is found.
func (e *Engine) moved(point space.Point, rng *rand.Rand) space.Point {
	return e.movedIn(rng.IntN(len(point)), point, rng)
}

func (e *Engine) movedIn(j int, point space.Point, rng *rand.Rand) space.Point {
	dimension, moved := e.space.Dimensions[j], slices.Clone(point)
	switch size := dimension.Size(); {
	case size == 1:
	case !dimension.Ordered():
		moved[j] = dimension.At((dimension.Nearest(point[j]) + 1 + rng.Int64N(size-1)) % size)
	case rng.IntN(2) == 0:
		moved[j] = dimension.Random(rng)
	default:
		grid := e.grids[j]
		level := space.NearestIn(grid, point[j])
		if level == 0 || level < len(grid)-1 && rng.IntN(2) == 0 {
			moved[j] = grid[level+1]
		} else {
			moved[j] = grid[level-1]
		}
	}
	if repaired, found := e.space.Repair(moved, []int{j}, rng); found {
		return repaired
	}
	return point
}
