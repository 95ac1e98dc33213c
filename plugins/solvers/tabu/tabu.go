// Package tabu is the solver "tabu": it always makes the best move, uphill too, and bars the variable that moved
// for a few moves (its tenure), so that the search cannot fall straight back.
package tabu

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/search"
)

// New returns the solver.
func New() plugin.Solver {
	return search.New(search.Method{
		Name:     "tabu",
		Summary:  "Tabu search on all cores of this machine.",
		Factored: searchFactored,
		Dense:    searchDense,
	})
}

// scatterChance is the share of the variables that a read redraws before it starts.
func scatterChance(read *search.Read) float64 {
	if read.Number == 0 {
		return 0
	}
	return [...]float64{1, 0.5, 0.25}[read.Number%3]
}

// drawTenure is random, because a fixed tenure would let the search go round in circles. It leaves half the variables free.
func drawTenure(variables int, read *search.Read) int {
	shortest := 1 + variables/150
	return shortest + read.Rand.IntN(max(1, min(variables/2, 16)))
}
