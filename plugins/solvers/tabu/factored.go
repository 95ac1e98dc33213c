package tabu

import (
	"cmp"
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/search"
)

const minShortlist = 12

// walk is one read on a factored model. Any move changes the costs of all variables, so scoring them all for each move
// would take too long. A sweep scores them once, and then makes its moves among a shortlist of the cheapest.
type walk struct {
	*search.Walker
	read *search.Read
	now  int
	// freeAt is the move at which each variable's tenure ends.
	freeAt []int

	best  []int
	least float64

	// Buffers.
	offered, chosen []qubo.Move
}

func searchFactored(walker *search.Walker, read *search.Read) {
	walker.Scatter(scatterChance(read), read.Rand)
	size := len(walker.Levels())
	w := walk{Walker: walker, read: read, freeAt: make([]int, size), best: slices.Clone(walker.Levels()), least: walker.Energy()}
	ranking, costs := read.Rand.Perm(size), make([]float64, size)
	shortlist := ranking[:min(size, max(minShortlist, int(math.Sqrt(2*float64(size)))))]
	for sweep := 0; sweep < read.Sweeps && !read.Stopped(); sweep++ {
		if len(shortlist) < size {
			for j := range costs {
				costs[j] = w.offer(j)
			}
			slices.SortFunc(ranking, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
		}
		for range len(shortlist)/2 + 1 {
			w.step(shortlist)
		}
	}
	walker.SetAll(w.best)
}

// offer puts the best way to change a variable in offered, and returns its cost: +Inf if there is none.
func (w *walk) offer(variable int) float64 {
	least, here := math.Inf(1), w.Levels()[variable]
	for level, cost := range w.Costs(variable) {
		if level != here && cost < least && w.admits(variable, cost) {
			least, w.offered = cost, append(w.offered[:0], qubo.Move{Variable: variable, Level: level})
		}
	}
	if moves := w.Compound(variable, w.read.Rand); moves != nil {
		cost := w.Cost(moves)
		if cost < least && !slices.ContainsFunc(moves, func(m qubo.Move) bool { return !w.admits(m.Variable, cost) }) {
			least, w.offered = cost, append(w.offered[:0], moves...)
		}
	}
	return least
}

// admits lets a barred variable move only to a new best point.
func (w *walk) admits(variable int, cost float64) bool {
	return w.freeAt[variable] <= w.now || w.Energy()+cost < w.least-w.read.Scale.Noise()
}

func (w *walk) step(shortlist []int) {
	least := math.Inf(1)
	w.chosen = w.chosen[:0]
	for _, j := range shortlist {
		if cost := w.offer(j); cost < least {
			least, w.chosen = cost, append(w.chosen[:0], w.offered...)
		}
	}
	w.Apply(w.chosen)
	w.now++
	for _, move := range w.chosen {
		w.freeAt[move.Variable] = w.now + drawTenure(len(w.freeAt), w.read)
	}
	if w.Energy() < w.least {
		w.least = w.Energy()
		copy(w.best, w.Levels())
	}
}
