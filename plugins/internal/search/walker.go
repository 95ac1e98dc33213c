package search

import "slices"

// Walker is a point of a factored model that knows the cost of changing any one variable.
type Walker struct {
	*landscape
	levels []int
	energy float64
	// fields holds, by slot, the linear part and the couplings with the other variables' levels.
	fields []float64
	pulls  []pulls

	// costs, by slot, is valid for the variables whose entry in costedAt equals moves.
	costs    []float64
	costedAt []int
	moves    int
}

func (l *landscape) newWalker(levels []int) *Walker {
	w := &Walker{
		landscape: l,
		levels:    slices.Clone(levels),
		fields:    slices.Clone(l.linear),
		costs:     make([]float64, len(l.linear)),
		costedAt:  make([]int, len(levels)),
		moves:     1,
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
	c := *w
	c.levels, c.fields = slices.Clone(w.levels), slices.Clone(w.fields)
	c.costs, c.costedAt = slices.Clone(w.costs), slices.Clone(w.costedAt)
	c.pulls = make([]pulls, len(w.pulls))
	for i, p := range w.pulls {
		c.pulls[i] = p.newPulls()
		c.pulls[i].total = p.total
		copy(c.pulls[i].values, p.values)
	}
	return &c
}

// Levels returns the point, which the caller must not change.
func (w *Walker) Levels() []int { return w.levels }

// Energy is relative to the point at which the search began.
func (w *Walker) Energy() float64 { return w.energy }

// Costs returns the change in energy for each level of a variable. It is valid until the next move.
func (w *Walker) Costs(variable int) []float64 {
	costs := w.of(variable, w.costs)
	if w.costedAt[variable] != w.moves {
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
	w.costedAt[variable] = w.moves
}

// Set moves one variable to a level.
func (w *Walker) Set(variable, level int) {
	from := w.levels[variable]
	if level == from {
		return
	}
	w.energy += w.Costs(variable)[level]
	w.couple(w.fields, variable, from, -1)
	w.couple(w.fields, variable, level, 1)
	for i := range w.pulls {
		w.pulls[i].move(variable, from, level)
	}
	w.levels[variable] = level
	w.moves++
	w.rebase(variable)
}

// maxDescentSweeps ends a descent that rounding errors keep alive among points of equal energy.
const maxDescentSweeps = 200

// descend gives each variable its best level in turn, until none moves.
func (w *Walker) descend(read *Read) {
	for sweep, before := 0, 0; before != w.moves && sweep < maxDescentSweeps; sweep++ {
		before = w.moves
		for j, best := range w.levels {
			costs := w.Costs(j)
			for level, cost := range costs {
				if cost < costs[best] {
					best = level
				}
			}
			w.Set(j, best)
		}
		if read.Stopped() {
			return
		}
	}
}
