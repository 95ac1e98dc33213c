package main

import (
	"math"
	"testing"
)

func TestAgainstClosedForms(t *testing.T) {
	one := []position{{0, 0}}
	for name, pair := range map[string][2]float64{
		"wake of twice the rotor's radius": {wake(one[0], position{rotorRadius / wakeGrowth, 0}, 0), (1 - math.Sqrt(0.2)) / 4},
		"no wake upwind":                   {wake(one[0], position{-500, 0}, 0), 0},
		"cable of an L":                    {cable([]position{{300, 700}, {0, 300}, {300, 300}}), 1},
		"two sources add 3 dB":             {noise(append(one, one...)) - noise(one), 10 * math.Log10(2)},
		"a lone turbine has no losses":     {energy(one), meanPower(weibullScale*speedUp(one[0])) * 8.766},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-9 {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestWakesCostMoreAlongThePrevailingWind(t *testing.T) {
	alone, across, along := energy([]position{{0, 0}}), energy([]position{{0, 0}, {0, -300}}), energy([]position{{0, 0}, {-300, 0}})
	if !(alone < along && along < across && across < 2*alone) {
		t.Errorf("one turbine gives %v, two along the wind %v, two across it %v", alone, along, across)
	}
}
