package trial_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

// The results take few values, so that ties are common.
func TestBestAndFrontEqualTheirDefinitions(t *testing.T) {
	unit, err := space.New([]space.Variable{{Name: "x", Type: space.Real, Max: 1}})
	if err != nil {
		t.Fatal(err)
	}
	cool := space.Constraint{Relation: space.AtMost, Terms: []space.Term{{Coefficient: 1, Factors: []space.Factor{{Result: "heat"}}}}}
	goals := trial.Goals{Space: unit, Objectives: []trial.Objective{{Name: "gain", Maximize: true}, {Name: "cost"}}, Measured: []space.Constraint{cool}}
	weighted := goals
	weighted.Objectives = []trial.Objective{{Name: "gain", Maximize: true, Weight: 2}, {Name: "cost", Weight: 3}}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		var trials, feasible []trial.Trial
		for i := range rng.IntN(20) {
			drawn := trial.Trial{
				Number: i + 1, State: []trial.State{trial.Complete, trial.Complete, trial.Failed, trial.Pending}[rng.IntN(4)], Point: space.Point{1.2 * rng.Float64()},
				Results: map[string]float64{"gain": float64(rng.IntN(4)), "cost": float64(rng.IntN(4)), "heat": float64(rng.IntN(4) - 2)},
			}
			if trials = append(trials, drawn); drawn.State == trial.Complete && drawn.Point[0] <= 1 && drawn.Results["heat"] <= 0 {
				feasible = append(feasible, drawn)
			}
		}
		var front []int
		best, highest := 0, -99.0
		for _, a := range feasible {
			if !slices.ContainsFunc(feasible, func(b trial.Trial) bool {
				more, cheaper := b.Results["gain"]-a.Results["gain"], a.Results["cost"]-b.Results["cost"]
				return more >= 0 && cheaper >= 0 && more+cheaper > 0
			}) {
				front = append(front, a.Number)
			}
			if profit := 2*a.Results["gain"] - 3*a.Results["cost"]; profit > highest {
				best, highest = a.Number, profit
			}
		}
		if got := goals.Front(trials); !slices.EqualFunc(got, front, func(member trial.Trial, number int) bool { return member.Number == number }) {
			t.Fatalf("the front is %v, want trials %v", got, front)
		}
		if got := weighted.Best(trials); (got == nil) != (best == 0) || got != nil && got.Number != best {
			t.Fatalf("the best is %v, want trial %d", got, best)
		}
	}
}
