package engine_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
	"github.com/kernel-qa/kqa/plugins/surrogates/adaptive"
)

func TestContinuousAndLogVariablesAreRefinedPastAnyGrid(t *testing.T) {
	config := newConfig(t, adaptive.New(), reals(2, 0),
		space.Variable{Name: "rate", Type: space.Real, Min: 1e-9, Max: 1, Log: true},
		space.Variable{Name: "count", Type: space.Integer, Min: 0, Max: 1e9})
	config.Goals.Objectives[0].Maximize = true
	trials := run(t, config, 80, valueOf(func(x space.Point) float64 {
		return -bowl(space.Point{x[0], x[1], math.Log10(x[2])/5 + 1, x[3] / 1e9})
	}))
	if best := config.Goals.Best(trials).Results["value"]; best < -1e-6 {
		t.Errorf("best = %v", best)
	}
}

func TestMeasuredConstraintIsLearned(t *testing.T) {
	config := newConfig(t, adaptive.New(), reals(4, 0))
	config.Goals.Measured = []space.Constraint{{Name: "ball", Relation: space.AtMost, Terms: []space.Term{
		{Coefficient: 1, Factors: []space.Factor{{Result: "radius"}}}, {Coefficient: -0.25},
	}}}
	trials := run(t, config, 90, func(x space.Point) map[string]float64 {
		return map[string]float64{"value": floats.Sum(x), "radius": floats.Dot(x, x)}
	})
	// The ball is 2% of the space, and its lowest sum is −1.
	if best := config.Goals.Best(trials); best == nil || best.Results["value"] > -0.95 {
		t.Errorf("best = %+v", best)
	}
}

func TestSearchLeavesARegionThatFails(t *testing.T) {
	config := newConfig(t, adaptive.New(), reals(3, 0))
	// The bowl's bottom lies where evaluations fail, so a search that ignored them would stay there.
	trials := run(t, config, 90, func(x space.Point) map[string]float64 {
		if x[0] > -0.2 {
			return nil
		}
		return valueOf(bowl)(x)
	})
	var failed int
	for _, done := range trials[40:] {
		if done.State == trial.Failed {
			failed++
		}
	}
	if best := config.Goals.Best(trials).Results["value"]; failed > 25 || best > 0.55*0.55+0.1 {
		t.Errorf("%d of the last 50 failed; best = %v", failed, best)
	}
}

func TestFrontIsFoundAlongItsLength(t *testing.T) {
	config := newConfig(t, adaptive.New(), bits(12))
	config.Goals.Objectives = []trial.Objective{{Name: "cost"}, {Name: "gain", Maximize: true}}
	// For each number of bits set, only the choice of the last ones is on the front.
	trials := run(t, config, 70, func(x space.Point) map[string]float64 {
		return map[string]float64{"cost": floats.Sum(x), "gain": floats.Dot(x, floats.Span(make([]float64, 12), 1, 12))}
	})
	var exact int
	for _, member := range config.Goals.Front(trials) {
		if count := member.Results["cost"]; member.Results["gain"] == count*(25-count)/2 {
			exact++
		}
	}
	if exact < 11 {
		t.Errorf("%d of the front's 13 points were found", exact)
	}
}

func TestNoisyStudyIsNotWonByLuck(t *testing.T) {
	var chosen, luckiest float64
	for seed := range uint64(4) {
		config := newConfig(t, adaptive.New(), bits(12))
		config.Noisy, config.Seed = true, seed
		e, noise := must(engine.New(t.Context(), config)), rand.New(rand.NewPCG(seed, 9))
		trials := runTo(t, e, 150, valueOf(func(x space.Point) float64 { return floats.Sum(x) + 1.5*noise.NormFloat64() }))
		chosen += floats.Sum(must(e.Recommend(t.Context())).Point)
		luckiest += floats.Sum(config.Goals.Best(trials).Point)
	}
	if chosen > luckiest/2 {
		t.Errorf("true values: %v by the model, %v by the lowest result", chosen, luckiest)
	}
}
