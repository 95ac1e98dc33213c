package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/kernel-qa/kqa/framework/plugin"
)

func TestExponentialTransformIsThePapers(t *testing.T) {
	for _, c := range []struct {
		costs             []float64
		alpha, cost, want float64
	}{
		{[]float64{2, 6, 100}, 0, 3, -math.Exp(-3.0 / 4)},
		{[]float64{2, 6, 100}, 0.5, 3, -math.Exp(-3.0 / 2)},
		{[]float64{-2, 6, 100}, 1, 3, -math.Exp(-5.0 / 4)},
	} {
		if got := (Transform{"exponential", c.alpha}).fit(c.costs, 2).target(c.cost); !scalar.EqualWithinRel(got, c.want, 1e-14) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestTransformsKeepTheOrderAndInvert(t *testing.T) {
	costs := []float64{4, 5, -1e100, -1e6, -40, 0, 30}
	for _, name := range []string{"none", "exponential", "rank"} {
		w, previous := Transform{Name: name}.fit(costs, 2), math.Inf(-1)
		for _, cost := range slices.Sorted(slices.Values(costs)) {
			target := w.target(cost)
			if !(target > previous) || !scalar.EqualWithinAbsOrRel(w.cost(target), cost, 1e-9, 1e-9) {
				t.Errorf("%s: %v gives %v and then %v", name, cost, target, w.cost(target))
			}
			previous = target
		}
	}
}

func TestNormalTailsEqualQuadrature(t *testing.T) {
	for _, z := range []float64{3, 0, -4, -24.9, -25.1, -300} {
		// With u = z − N, the density of u ≥ 0 is φ(z) exp(zu − u²/2).
		moment := func(power float64) float64 {
			return logNormalDensity(z) + math.Log(quad.Fixed(func(u float64) float64 {
				return math.Pow(u, power) * math.Exp(z*u-u*u/2)
			}, 0, 40/max(2, -z), 400, nil, 0))
		}
		if math.Abs(logNormalCDF(z)-moment(0)) > 1e-4 || math.Abs(logUnitImprovement(z)-moment(1)) > 1e-4 {
			t.Errorf("z = %v: got %v and %v, want %v and %v", z, logNormalCDF(z), logUnitImprovement(z), moment(0), moment(1))
		}
	}
}

func TestGaugeOrdersPointsByTheAreaTheyAdd(t *testing.T) {
	g := newGauge([][]float64{{0, 10}, {2, 8}, {10, 0}}, []float64{1, 1}, rand.New(rand.NewPCG(1, 1)))
	previous := math.Inf(1)
	for _, point := range [][2]float64{{3, 3}, {6, 5}, {1, 9}, {5, 9}} { // they add 35, 12, 1 and 0
		gain := g.logImprovement([]plugin.Prediction{{Mean: point[0], Deviation: 0.01}, {Mean: point[1], Deviation: 0.01}})
		if !(gain < previous) {
			t.Errorf("%v gains %v, after %v", point, gain, previous)
		}
		previous = gain
	}
}

func TestLongHistoryKeepsTheBestAndTheLatest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var data []*observation
	for number := range 5000 {
		data = append(data, &observation{number: number, costs: []float64{rng.Float64()}, feasible: true})
	}
	kept := representatives(slices.Clone(data), 1)
	for _, o := range data {
		if (o.costs[0] < 0.05 || o.number >= 4700) && !slices.Contains(kept, o) {
			t.Fatalf("observation %d of cost %v is lost", o.number, o.costs)
		}
	}
	if len(kept) != maxMembers || 10_000-lastCheckpoint(10_000) > maxGrowth {
		t.Errorf("%d kept; the last fit of 10,000 is at %d", len(kept), lastCheckpoint(10_000))
	}
}
