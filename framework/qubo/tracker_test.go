package qubo_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kernel-qa/kqa/framework/qubo"
)

const trackedVariables, trackedLevels = 5, 3

// constraintsThrough draws linear and quadratic constraints that the given levels meet.
func constraintsThrough(levels []int, rng *rand.Rand) []qubo.Constraint {
	constraints := make([]qubo.Constraint, 1+rng.IntN(3))
	for i := range constraints {
		c := &constraints[i]
		for range 2 + rng.IntN(4) {
			var product qubo.Product
			for _, j := range rng.Perm(trackedVariables)[:1+rng.IntN(2)] {
				product = append(product, qubo.Factor{Variable: j, Values: []float64{0, float64(rng.IntN(4) - 1), float64(rng.IntN(3))}})
			}
			c.Products = append(c.Products, product)
		}
		c.Lower, c.Upper = c.Sum(levels)-[]float64{0, math.Inf(1)}[rng.IntN(2)], c.Sum(levels)
	}
	return constraints
}

func holdAfter(constraints []qubo.Constraint, levels []int, moves ...qubo.Move) bool {
	levels = slices.Clone(levels)
	for _, move := range moves {
		levels[move.Variable] = move.Level
	}
	return !slices.ContainsFunc(constraints, func(c qubo.Constraint) bool { return !c.Holds(levels) })
}

func TestTrackerAgreesWithDirectSums(t *testing.T) {
	var moves []qubo.Move
	for i := range trackedVariables * trackedLevels {
		moves = append(moves, qubo.Move{Variable: i / trackedLevels, Level: i % trackedLevels})
	}
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		constraints := constraintsThrough([]int{1, 2, 0, 1, 2}, rng)
		tracker := qubo.NewTracker(constraints, make([]int, trackedVariables))
		if !tracker.Restore(rng) || !holdAfter(constraints, tracker.Levels()) {
			t.Fatalf("seed %d: Restore ended at %v", seed, tracker.Levels())
		}
		for range 30 {
			levels, first := slices.Clone(tracker.Levels()), moves[rng.IntN(len(moves))]
			alone := holdAfter(constraints, levels, first)
			partners := slices.DeleteFunc(slices.Clone(moves), func(second qubo.Move) bool {
				return alone || second.Variable == first.Variable || !holdAfter(constraints, levels, first, second)
			})
			got := tracker.Partners(nil, first)
			slices.SortFunc(got, func(a, b qubo.Move) int { return slices.Index(moves, a) - slices.Index(moves, b) })
			if tracker.Allows(first) != alone || !slices.Equal(got, partners) {
				t.Fatalf("seed %d: %v is allowed: %v, with partners %v; want %v and %v", seed, first, tracker.Allows(first), got, alone, partners)
			}
			chain := tracker.Complete(first, rng)
			if alone && len(chain) != 1 || len(partners) > 0 && len(chain) != 2 || !slices.Equal(tracker.Levels(), levels) {
				t.Fatalf("seed %d: Complete(%v) = %v, and %v became %v", seed, first, chain, levels, tracker.Levels())
			}
			for _, move := range chain {
				tracker.Apply(move)
				if tracker.Feasible() != holdAfter(constraints, tracker.Levels()) {
					t.Fatalf("seed %d: Feasible is wrong at %v", seed, tracker.Levels())
				}
			}
			if !tracker.Feasible() {
				t.Fatalf("seed %d: %v broke a constraint", seed, chain)
			}
		}
	}
}

func TestTrackerExchangesRowsOfAnAssignment(t *testing.T) {
	const n = 8
	constraints := make([]qubo.Constraint, 2*n)
	for j := range n * n {
		for _, c := range []*qubo.Constraint{&constraints[j/n], &constraints[n+j%n]} {
			c.Products = append(c.Products, qubo.Product{{Variable: j, Values: []float64{0, 1}}})
			c.Lower, c.Upper = 1, 1
		}
	}
	rng := rand.New(rand.NewPCG(1, 0))
	tracker := qubo.NewTracker(constraints, make([]int, n*n))
	if !tracker.Restore(rng) {
		t.Fatal("found no assignment")
	}
	for j, level := range slices.Clone(tracker.Levels()) {
		chain := tracker.Complete(qubo.Move{Variable: j, Level: 1 - level}, rng)
		if len(chain) != 4 || !holdAfter(constraints, tracker.Levels(), chain...) {
			t.Errorf("flipping bit %d takes %v, want four moves", j, chain)
		}
	}
}
