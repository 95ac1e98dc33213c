package search

import (
	"math"
	"slices"
)

// Scale describes the costs of changing one variable at the first local minimum. Both are 0 on a flat model.
type Scale struct {
	// Typical is the mean cost.
	Typical float64
	// Small is the lower quartile, over the variables, of the cheapest change that is not free.
	Small float64
}

// Noise is a gain too small to tell from rounding errors.
func (s Scale) Noise() float64 { return 1e-12 * s.Typical }

// measureScale takes the absolute costs, since a constraint may forbid a change that would lower the energy.
func measureScale(variables int, costsOf func(variable int) []float64) Scale {
	var total float64
	cheapest := make([]float64, 0, variables)
	for j := range variables {
		least, all, count := math.Inf(1), 0.0, 0.0
		for _, cost := range costsOf(j) {
			if cost = math.Abs(cost); cost > 0 {
				least, all, count = min(least, cost), all+cost, count+1
			}
		}
		if count > 0 {
			total += all / count
			cheapest = append(cheapest, least)
		}
	}
	if len(cheapest) == 0 {
		return Scale{}
	}
	slices.Sort(cheapest)
	return Scale{Typical: total / float64(len(cheapest)), Small: cheapest[len(cheapest)/4]}
}
