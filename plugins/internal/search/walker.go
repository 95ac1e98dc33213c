package search

import (
	"slices"

	"github.com/kernel-qa/kqa/framework/qubo"
)

// Walker is a point of a factored model that knows the cost of changing any one variable.
type Walker struct {
	*landscape
	levels []int
	energy float64
	// fields holds, by slot, the linear part and the couplings with the other variables' levels.
	fields []float64
	pulls  []pulls
	// tracker is nil if the problem has no constraints.
	tracker *qubo.Tracker

	// Each move gives the point a new stamp. costs, by slot, is valid for the variables that were costed at this stamp.
	stamp, stamps int
	costs         []float64
	costedAt      []int

	// Buffers.
	allowed        []float64
	undo, partners []qubo.Move
}

func (l *landscape) newWalker(levels []int) *Walker {
	w := &Walker{
		landscape: l,
		levels:    slices.Clone(levels),
		fields:    slices.Clone(l.linear),
		tracker:   l.newTracker(levels),
		stamp:     -1,
		costs:     make([]float64, len(l.linear)),
		costedAt:  make([]int, len(levels)),
	}
	for j, level := range levels {
		l.couple(w.fields, j, level, 1)
	}
	for i := range l.squares {
		p := l.squares[i].newPulls()
		p.place(levels)
		w.pulls = append(w.pulls, p)
	}
	return w
}

func (w *Walker) clone() *Walker {
	c := &Walker{
		landscape: w.landscape,
		levels:    slices.Clone(w.levels),
		energy:    w.energy,
		fields:    slices.Clone(w.fields),
		pulls:     make([]pulls, len(w.pulls)),
		tracker:   w.newTracker(w.levels),
		stamp:     w.stamp,
		stamps:    w.stamps,
		costs:     slices.Clone(w.costs),
		costedAt:  slices.Clone(w.costedAt),
	}
	for i, p := range w.pulls {
		c.pulls[i] = p.newPulls()
		c.pulls[i].total = p.total
		copy(c.pulls[i].values, p.values)
	}
	return c
}

// Levels returns the point, which the caller must not change.
func (w *Walker) Levels() []int { return w.levels }

// Energy is relative to the point at which the search began.
func (w *Walker) Energy() float64 { return w.energy }

// freeCosts returns the change in energy for each level of a variable, whatever the constraints say.
func (w *Walker) freeCosts(variable int) []float64 {
	costs := w.of(variable, w.costs)
	if w.costedAt[variable] != w.stamp {
		copy(costs, w.of(variable, w.fields))
		for i := range w.pulls {
			w.pulls[i].addEnergies(costs, variable, w.levels[variable])
		}
		w.rebase(variable)
	}
	return costs
}

// rebase makes a variable's costs relative to its level, and marks them as valid.
func (w *Walker) rebase(variable int) {
	costs := w.of(variable, w.costs)
	here := costs[w.levels[variable]]
	for level := range costs {
		costs[level] -= here
	}
	w.costedAt[variable] = w.stamp
}

// Set moves one variable to a level, whether the constraints allow that or not.
func (w *Walker) Set(variable, level int) {
	if level == w.levels[variable] {
		return
	}
	w.energy += w.freeCosts(variable)[level]
	w.shift(qubo.Move{Variable: variable, Level: level})
	w.stamps++
	w.stamp = w.stamps
	w.rebase(variable)
}

// SetAll moves to a point.
func (w *Walker) SetAll(levels []int) {
	for j, level := range levels {
		w.Set(j, level)
	}
}

// Apply makes moves.
func (w *Walker) Apply(moves []qubo.Move) {
	for _, move := range moves {
		w.Set(move.Variable, move.Level)
	}
}

// shift makes a move and leaves energy and costs to the caller.
func (w *Walker) shift(move qubo.Move) {
	from := w.levels[move.Variable]
	w.couple(w.fields, move.Variable, from, -1)
	w.couple(w.fields, move.Variable, move.Level, 1)
	for i := range w.pulls {
		w.pulls[i].move(move.Variable, from, move.Level)
	}
	if w.tracker != nil {
		w.tracker.Apply(move)
	}
	w.levels[move.Variable] = move.Level
}

// suppose makes moves of distinct variables, calls look, and takes them back.
func (w *Walker) suppose(moves []qubo.Move, look func()) {
	stamp, energy := w.stamp, w.energy
	w.undo = w.undo[:0]
	for _, move := range moves {
		w.undo = append(w.undo, qubo.Move{Variable: move.Variable, Level: w.levels[move.Variable]})
	}
	w.Apply(moves)
	look()
	for _, move := range w.undo {
		w.shift(move)
	}
	w.stamp, w.energy = stamp, energy
}

// Cost returns the change in energy that one or more moves of distinct variables would make together.
func (w *Walker) Cost(moves []qubo.Move) (cost float64) {
	before, last := w.energy, moves[len(moves)-1]
	w.suppose(moves[:len(moves)-1], func() { cost = w.energy - before + w.freeCosts(last.Variable)[last.Level] })
	return cost
}
