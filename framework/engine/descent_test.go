package engine_test

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/plugins/surrogates/adaptive"
)

// twoWells has a wide, shallow well at −0.5 on each axis, and a deep one at 0.5 whose far slopes are higher.
func twoWells(x space.Point) float64 {
	distance := func(to float64) float64 { return floats.Distance(x, slices.Repeat([]float64{to}, len(x)), 2) }
	return min(distance(-0.5)/4, 1.2-2*math.Exp(-1.5*distance(0.5)))
}

func TestASpentBasinIsLeftAndAResumedSearchDoesTheSame(t *testing.T) {
	const dimensions, budget = 4, 150
	config := newConfig(t, adaptive.New(), reals(dimensions, 21))
	config.Starts = []space.Point{slices.Repeat([]float64{-0.5}, dimensions)}
	trials := run(t, config, budget, valueOf(twoWells))
	if best := config.Goals.Best(trials).Results["value"]; best > -0.5 {
		t.Errorf("best = %v: the search stayed in the shallow well", best)
	}

	resumed := must(engine.New(t.Context(), config))
	for _, done := range trials[:70] {
		resumed.Tell(done)
	}
	if diff := cmp.Diff(pointsOf(trials), pointsOf(runTo(t, resumed, budget, valueOf(twoWells)))); diff != "" {
		t.Error(diff)
	}
}

func TestAStalledSearchTriesEveryBitAlone(t *testing.T) {
	const count = 30
	config := newConfig(t, adaptive.New(), bits(count))
	config.Starts = []space.Point{make(space.Point, count)}
	// Only one neighbour of the start is better, and nothing else hints at it.
	trials := run(t, config, 80, valueOf(func(x space.Point) float64 {
		if ones := floats.Sum(x); ones != 1 || x[17] != 1 {
			return math.Mod(ones*0.37, 1)
		}
		return -1
	}))
	if best := config.Goals.Best(trials).Results["value"]; best != -1 {
		t.Errorf("best = %v", best)
	}
}

func TestAHugePenaltyDoesNotHideTheRest(t *testing.T) {
	best := func(transform string) float64 {
		config := newConfig(t, adaptive.New(), reals(4, 0))
		config.Transform.Name = transform
		return config.Goals.Best(run(t, config, 60, valueOf(func(x space.Point) float64 {
			if x[0]+x[1] < -0.3 {
				return 1e12
			}
			return bowl(x)
		}))).Results["value"]
	}
	if compressed, plain := best(""), best("none"); compressed > 0.02 || compressed > plain/2 {
		t.Errorf("best = %v by default, and %v with no transform", compressed, plain)
	}
}
