package main

import (
	"math"
	"slices"
)

// Lengths are in metres, speeds in m/s and powers in MW. The farm is invented, with typical figures.
const (
	sitesPerRow = 8
	spacing     = 300.0

	rotorRadius, hubHeight    = 50.0, 90.0
	ratedPower                = 2.5
	cutIn, ratedSpeed, cutOut = 3.0, 12.0, 25.0
	thrustCoefficient         = 0.8
	wakeGrowth                = 0.075
	soundPower                = 105.0 // dB

	directions   = 72
	weibullScale = 8.0
	hoursPerYear = 8766
)

// position is east and north of the first site.
type position struct{ x, y float64 }

var (
	substation = position{-300, 300}
	village    = position{2600, 1500}
)

func sitePosition(site int) position {
	return position{float64(site%sitesPerRow) * spacing, float64(site/sitesPerRow) * spacing}
}

func (p position) distance(q position) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

// speedUp is the wind at a place relative to that on the plain. A hill rises in the north-east.
func speedUp(p position) float64 {
	return 1 + 0.15*math.Exp(-math.Pow(p.distance(position{1600, 1600})/700, 2))
}

// wake is the share of the wind's speed that a turbine takes from a place, in Jensen's model: a cone that widens evenly.
func wake(turbine, place position, heading float64) float64 {
	sin, cos := math.Sincos(heading)
	dx, dy := place.x-turbine.x, place.y-turbine.y
	downwind, across := dx*cos+dy*sin, dy*cos-dx*sin
	radius := rotorRadius + wakeGrowth*downwind
	if downwind <= 0 || math.Abs(across) > radius {
		return 0
	}
	return (1 - math.Sqrt(1-thrustCoefficient)) * rotorRadius * rotorRadius / (radius * radius)
}

// meanPower averages the power curve over a Weibull distribution of shape 2.
func meanPower(scale float64) float64 {
	const step = 0.5
	cube := func(x float64) float64 { return x * x * x }
	var mean float64
	for speed := cutIn + step/2; speed < cutOut; speed += step {
		power := ratedPower * min(1, (cube(speed)-cube(cutIn))/(cube(ratedSpeed)-cube(cutIn)))
		mean += power * 2 * speed / (scale * scale) * math.Exp(-speed*speed/(scale*scale)) * step
	}
	return mean
}

// energy is the farm's output in GWh a year. The wind mostly blows toward the east-north-east, and wakes add in squares.
func energy(turbines []position) float64 {
	var power float64
	for direction := range directions {
		heading := 2 * math.Pi * float64(direction) / directions
		frequency := (1 + 0.8*math.Cos(heading-math.Pi/8)) / directions
		for _, place := range turbines {
			var deficit float64
			for _, turbine := range turbines {
				deficit = math.Hypot(deficit, wake(turbine, place, heading))
			}
			power += frequency * meanPower(weibullScale*speedUp(place)*(1-deficit))
		}
	}
	return power * hoursPerYear / 1000
}

// cable is the length in km of the shortest tree that joins the turbines to the substation, by Prim's algorithm.
func cable(turbines []position) float64 {
	waiting := slices.Clone(turbines)
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(waiting))
	joined, length := substation, 0.0
	for len(waiting) > 0 {
		for i, turbine := range waiting {
			gaps[i] = min(gaps[i], turbine.distance(joined))
		}
		nearest := slices.Index(gaps, slices.Min(gaps))
		joined, length = waiting[nearest], length+gaps[nearest]
		waiting, gaps = slices.Delete(waiting, nearest, nearest+1), slices.Delete(gaps, nearest, nearest+1)
	}
	return length / 1000
}

// noise is the level in the village in dB, for sound that spreads over a hemisphere and loses 5 dB a km to the air.
func noise(turbines []position) float64 {
	var intensity float64
	for _, turbine := range turbines {
		r := math.Hypot(turbine.distance(village), hubHeight)
		intensity += math.Pow(10, (soundPower-0.005*r)/10) / (2 * math.Pi * r * r)
	}
	return 10 * math.Log10(intensity)
}
