package search

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kernel-qa/kqa/framework/qubo"
)

// A descent tries the most promising compound moves only, since all pairs of moves would be too many.
const (
	// patience is the number of first moves that may fail in a row.
	patience = 32
	// maxPartners is the number of second moves that are scored for each.
	maxPartners = 8
	// maxStep is how many levels a first move may go.
	maxStep = 4
)

func (l *landscape) newTracker(levels []int) *qubo.Tracker {
	if len(l.constraints) == 0 {
		return nil
	}
	return qubo.NewTracker(l.constraints, levels)
}

func (w *Walker) constrained(variable int) bool {
	return w.tracker != nil && w.tracker.Constrained(variable)
}

// Costs returns the change in energy for each level of a variable: +Inf where that move alone breaks a constraint.
// The result lasts until the walker's next call.
func (w *Walker) Costs(variable int) []float64 {
	costs := w.freeCosts(variable)
	if !w.constrained(variable) {
		return costs
	}
	w.allowed = append(w.allowed[:0], costs...)
	for level := range costs {
		if level != w.levels[variable] && !w.tracker.Allows(qubo.Move{Variable: variable, Level: level}) {
			w.allowed[level] = math.Inf(1)
		}
	}
	return w.allowed
}

// Compound draws a move of the variable and returns it with the moves of others that it needs to stay feasible.
// It returns nil if it needs none, or if none are found. The result lasts until the next call.
func (w *Walker) Compound(variable int, rng *rand.Rand) []qubo.Move {
	levels := w.levelsOf(variable)
	if !w.constrained(variable) || levels == 1 {
		return nil
	}
	step := 1 + rng.IntN(levels-1)
	if rng.IntN(2) == 0 {
		step = [...]int{1, levels - 1}[rng.IntN(2)] // One level up or down.
	}
	first := qubo.Move{Variable: variable, Level: (w.levels[variable] + step) % levels}
	if w.tracker.Allows(first) {
		return nil
	}
	return w.tracker.Complete(first, rng)
}

// Scatter gives each variable, with some chance, a random level, and then restores feasibility.
// It stays where it is if that fails.
func (w *Walker) Scatter(chance float64, rng *rand.Rand) {
	levels := slices.Clone(w.levels)
	for j := range levels {
		if rng.Float64() < chance {
			levels[j] = rng.IntN(w.levelsOf(j))
		}
	}
	if w.tracker != nil {
		w.tracker.Reset(levels)
		restored := w.tracker.Restore(rng)
		copy(levels, w.tracker.Levels())
		w.tracker.Reset(w.levels)
		if !restored {
			return
		}
	}
	w.SetAll(levels)
}

// feasibleAfter reports whether the constraints would hold after moves of distinct variables.
func (w *Walker) feasibleAfter(moves []qubo.Move) bool {
	if w.tracker == nil {
		return true
	}
	for _, move := range moves {
		w.tracker.Apply(move)
	}
	feasible := w.tracker.Feasible()
	for _, move := range moves {
		w.tracker.Apply(qubo.Move{Variable: move.Variable, Level: w.levels[move.Variable]})
	}
	return feasible
}

// descendCompound makes compound moves that lower the energy.
func (w *Walker) descendCompound(read *Read) {
	var firsts []qubo.Move
	for j, here := range w.levels {
		for level := max(0, here-maxStep); w.constrained(j) && level < min(w.levelsOf(j), here+maxStep+1); level++ {
			if move := (qubo.Move{Variable: j, Level: level}); !w.tracker.Allows(move) {
				firsts = append(firsts, move)
			}
		}
	}
	// Short steps come first: a long one can look best alone and yet overshoot once its partner has moved.
	slices.SortStableFunc(firsts, func(a, b qubo.Move) int { return cmp.Or(w.distance(a)-w.distance(b), w.cheaper(a, b)) })
	failures := 0
	for _, first := range firsts {
		if failures == patience || read.Stopped() {
			return
		}
		failures++
		if moves := w.bestCompound(first, read.Rand); moves != nil && w.Cost(moves) < -read.Scale.Noise() {
			w.Apply(moves)
			failures = 0
		}
	}
}

func (w *Walker) distance(move qubo.Move) int {
	return max(move.Level-w.levels[move.Variable], w.levels[move.Variable]-move.Level)
}

func (w *Walker) cheaper(a, b qubo.Move) int {
	return cmp.Compare(w.freeCosts(a.Variable)[a.Level], w.freeCosts(b.Variable)[b.Level])
}

// bestCompound returns a move with the best of its most promising partners, or with a random chain if it has none.
func (w *Walker) bestCompound(first qubo.Move, rng *rand.Rand) []qubo.Move {
	w.partners = w.tracker.Partners(w.partners[:0], first)
	if len(w.partners) == 0 {
		return w.tracker.Complete(first, rng)
	}
	shortlist := make([]qubo.Move, 0, maxPartners+1)
	for _, partner := range w.partners {
		if len(shortlist) < maxPartners || w.cheaper(partner, shortlist[maxPartners-1]) < 0 {
			place, _ := slices.BinarySearchFunc(shortlist, partner, w.cheaper)
			shortlist = slices.Insert(shortlist, place, partner)[:min(len(shortlist)+1, maxPartners)]
		}
	}
	moves := []qubo.Move{first, {}}
	w.suppose(moves[:1], func() { moves[1] = slices.MinFunc(shortlist, w.cheaper) })
	return moves
}
