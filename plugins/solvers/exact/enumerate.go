package exact

import (
	"context"
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// enumeration sets the variables in order. It shares no arithmetic with the other solvers, whose oracle it is.
type enumeration struct {
	plugin.Problem
	levels []int
	// sums holds the inner sums of each Squares once a number of variables is set.
	sums [][][]float64
	// couplings holds each coupling under the later of its variables.
	couplings [][]qubo.Coupling

	best                 []int
	bestBroken, bestCost float64
}

// minimize returns the best feasible point. If there is none, it returns the best of those that miss the bounds by least.
func minimize(ctx context.Context, problem plugin.Problem) ([]int, error) {
	variables := len(problem.Model.Linear)
	e := enumeration{
		Problem:    problem,
		levels:     make([]int, variables),
		sums:       make([][][]float64, variables+1),
		couplings:  make([][]qubo.Coupling, variables),
		bestBroken: math.Inf(1),
		bestCost:   math.Inf(1),
	}
	for depth := range e.sums {
		for _, squares := range problem.Model.Squares {
			e.sums[depth] = append(e.sums[depth], slices.Clone(squares.Offsets))
		}
	}
	for _, c := range problem.Model.Couplings {
		e.couplings[max(c.I, c.J)] = append(e.couplings[max(c.I, c.J)], c)
	}
	e.visit(ctx, 0, 0)
	return e.best, ctx.Err()
}

func (e *enumeration) visit(ctx context.Context, variable int, energy float64) {
	if variable == len(e.levels) {
		e.score(energy)
		return
	}
	for level, added := range e.Model.Linear[variable] {
		if ctx.Err() != nil {
			return
		}
		e.levels[variable] = level
		for i, sums := range e.sums[variable+1] {
			copy(sums, e.sums[variable][i])
			e.Model.Squares[i].Accumulate(sums, variable, level, 1)
		}
		for _, c := range e.couplings[variable] {
			if e.levels[c.I] == int(c.LevelI) && e.levels[c.J] == int(c.LevelJ) {
				added += c.Weight
			}
		}
		e.visit(ctx, variable+1, energy+added)
	}
}

func (e *enumeration) score(energy float64) {
	for i, sums := range e.sums[len(e.levels)] {
		for t, weight := range e.Model.Squares[i].Weights {
			energy += weight * sums[t] * sums[t]
		}
	}
	if math.IsNaN(energy) || e.bestBroken == 0 && energy >= e.bestCost {
		return
	}
	var broken float64
	for i := range e.Constraints {
		c := &e.Constraints[i]
		sum := c.Sum(e.levels)
		broken += max(0, c.Lower-sum, sum-c.Upper)
	}
	if broken < e.bestBroken || broken == e.bestBroken && energy < e.bestCost {
		e.best, e.bestBroken, e.bestCost = slices.Clone(e.levels), broken, energy
	}
}
