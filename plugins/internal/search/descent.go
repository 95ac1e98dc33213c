package search

// maxDescentSweeps ends a descent that rounding errors keep alive among points of equal energy.
const maxDescentSweeps = 200

// descend ends at a point that no move of one variable improves, nor a compound or block move that it tried.
func (w *Walker) descend(read *Read) {
	for range maxDescentSweeps {
		before := w.stamp
		for j, level := range w.levels {
			w.Set(j, leastLevel(w.Costs(j), level))
		}
		if w.stamp == before && w.forest != nil {
			w.descendBlocks(read)
		}
		if w.stamp == before && w.tracker != nil {
			w.descendCompound(read)
		}
		if w.stamp == before || read.Stopped() {
			return
		}
	}
}

// descendBlocks moves whole stretches of the forest at once. Its minimum treats everything outside the forest
// as fixed fields, which is only a guess where many variables move, so each stretch has to prove itself.
func (w *Walker) descendBlocks(read *Read) {
	for j := range w.levels {
		w.freeCosts(j)
	}
	for _, moves := range w.forest.stretches(w.levels, w.forest.minimize(w.landscape, w.costs, w.levels)) {
		if w.feasibleAfter(moves) && w.Cost(moves) < -read.Scale.Noise() {
			w.Apply(moves)
		}
	}
}

// leastLevel returns the index of the least cost, which is preferred on a tie.
func leastLevel(costs []float64, preferred int) int {
	least := costs[preferred]
	for level, cost := range costs {
		if cost < least {
			preferred, least = level, cost
		}
	}
	return preferred
}
